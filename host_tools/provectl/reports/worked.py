"""A proving worked out from its two files, with what its protocol may say of their origin."""

from dataclasses import dataclass
from pathlib import Path

from prover.hints import Run, Site

from ..proving.result_files import calculate_files
from ..records.hints import Result
from ..records.provenance import Provenance, provenance
from .proving import write_protocol


@dataclass
class Worked:
    site: Site
    runs: list[Run]
    result: Result
    origin: Provenance

    @property
    def is_open(self) -> bool:
        return self.origin.unfinished or self.result["open"]

    def write(self, out: Path, lang: str | None = None) -> None:
        write_protocol(out, self.site, self.runs, self.origin, lang, self.result)


def work_out(runs: Path, site: Path, routine: bool = False) -> Worked:
    loaded, table, result = calculate_files(runs, site, routine)
    origin = provenance(runs, table, loaded.given)
    if any(it["code"] == "check_of_a_proving" for it in result["warnings"]):
        origin = Provenance(simulated=origin.simulated)  # no board has made this check
    return Worked(loaded.site, table, result, origin)
