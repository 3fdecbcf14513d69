"""Results by API MPMS, of runs or of files, as `calc` gives them."""

from pathlib import Path
from typing import Any

from provectl.proving.result import calculate
from provectl.proving.result_files import calculate_files
from prover.site.load import load_site

from . import CASES, api

FIELD = CASES / api.FIELD
SITE, TABLE = ((FIELD / name).read_text("utf-8") for name in ("site.toml", "runs.csv"))
GOOD = [8000.1, 8000.9, 8001.6, 8000.4, 8001.2]  # within 0.02 %, and an MF of 1.003


def result_of(runs: list[Any], **changes: Any) -> Any:
    rows = [it if isinstance(it, dict) else api.run(at, it) for at, it in enumerate(runs, 1) if it]
    return calculate(load_site(api.site(**changes)), rows)


def codes(result: Any, key: str = "reasons") -> list[str]:
    return [finding["code"] for finding in result[key]]


def of_files(folder: Path, site: str = SITE, table: str = TABLE) -> Any:
    (folder / "site.toml").write_text(site, "utf-8")
    (folder / "runs.csv").write_text(table, "utf-8")
    return calculate_files(folder / "runs.csv", folder / "site.toml")[2]
