"""A pulled proving as a folder of files. A file is replaced only by a longer form of the same record."""

import csv
import io
import json
from pathlib import Path
from typing import TYPE_CHECKING

from prover.hints import Run

from ..errors import BadInput
from ..files.run_table import runs_csv
from ..files.saving import InUse, all_or_none, is_held, read_back, refuse_different, remove, save, save_new
from ..files.site_file import site_text
from ..files.values import excel_proof
from ..output import to_json
from ..words import _, in_english
from .amendments import AMENDMENTS_FILE
from .marks import for_table
from .record import FORMAT, RECORD_FILE, Json, encode_stored, read_saved, sha256

if TYPE_CHECKING:
    from .pulled import Pulled

TABLES = ("site.toml", "runs.csv", "passes.csv", "result.json")
PROTOCOL = "protocol.pdf"


def _passes_csv(runs: list[Run]) -> bytes:
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(["point", "run", "subject", "detectors", "pass", "pulses", "seconds"])
    for run in runs:
        which = [run["point"], run["run"], run["subject"], excel_proof(run.get("detectors", ""))]
        writer.writerows([*which, place, *one] for place, one in enumerate(run.get("passes", []), 1))
    return out.getvalue().encode()


def _tables(pulled: "Pulled") -> dict[str, bytes]:
    files = {"runs.csv": runs_csv(for_table(pulled.runs, pulled.provenance.simulated))}
    if pulled.given:
        files["site.toml"] = site_text(pulled.given).encode()
    if any("passes" in run for run in pulled.runs):
        files["passes.csv"] = _passes_csv(pulled.runs)
    if pulled.result:
        files["result.json"] = (to_json(pulled.result) + "\n").encode()
    return files


def files_of(folder: Path) -> list[Path]:
    """All that must be of one proving. The record is last, as it vouches for the tables."""
    return [folder / name for name in (*TABLES, PROTOCOL, AMENDMENTS_FILE, RECORD_FILE)]


def shelve_protocol(folder: Path, shelf: Path) -> None:
    """Take a protocol away from tables that it no longer shows, and keep it under a name of its own."""
    if (folder / PROTOCOL).exists():
        protocol = read_back(folder / PROTOCOL)
        save_new(shelf / f"protocol-{sha256(protocol)[:8]}.pdf", protocol)
        remove(folder / PROTOCOL)


def saved_at(path: Path) -> tuple[Json, bytes] | None:
    """As `read_saved`, of a file that may be missing, or in the hands of a program that shares nothing."""
    try:
        return read_saved(path) if path.exists() else None
    except BadInput:
        if is_held(path):
            raise InUse(path) from None
        raise


def held_in(folder: Path) -> tuple[Json, bytes] | None:
    """The folder's record.json and the board's bytes in it, if it has one."""
    path = folder / RECORD_FILE
    try:
        return saved_at(path)
    except ValueError:
        raise BadInput(
            _("{path}: exists but is damaged, and is kept; move it, or write elsewhere", path=path)
        ) from None


def as_written(folder: Path, saved: Json) -> dict[str, str]:
    """The hash of each table that is still as we wrote it."""
    hashes = {name: sha256(read_back(folder / name)) for name in TABLES if (folder / name).is_file()}
    ours = (saved.get("files", {}), saved.get("replacing", {}))
    return {name: found for name, found in hashes.items() if any(known.get(name) == found for known in ours)}


def _save_record(pulled: "Pulled", folder: Path, **more: object) -> None:
    record = pulled.record
    saved = {"format": FORMAT, **record.summary(), "problems": pulled.problems, **more}
    saved["stored"] = encode_stored(record.stored)
    save(folder / RECORD_FILE, (json.dumps(in_english(saved), indent=1) + "\n").encode())


def write_proving(pulled: "Pulled", folder: Path, replace: bool = False) -> None:
    """Write all of the files or none. `replace` lets go of another proving, kept elsewhere."""
    folder = Path(folder)
    saved, before = held_in(folder) or ({}, b"")
    if not replace and not pulled.record.stored.startswith(before):
        raise BadInput(
            _(
                "{path}: holds another record (proving {number}), and is kept; move it, or write elsewhere",
                path=folder / RECORD_FILE,
                number=saved.get("number"),
            )
        )
    files, ours = _tables(pulled), as_written(folder, saved)
    stale = [name for name in TABLES if name not in files and saved and before != pulled.record.stored]
    for name in [*files, *stale]:
        if name not in ours:
            refuse_different(folder / name, files.get(name, b""))
    hashes = {name: sha256(data) for name, data in files.items()}
    if before == pulled.record.stored and "replacing" not in saved:
        # Pulled before, perhaps by a release that words the files otherwise: those stay.
        files = {name: data for name, data in files.items() if name not in ours}
        hashes |= ours
        if not files:
            return
    with all_or_none(files_of(folder)):
        if saved and before != pulled.record.stored:
            shelve_protocol(folder, folder)
        # The record goes first and names both forms of each table, so that a cut-short save can be repeated.
        _save_record(pulled, folder, files=hashes, replacing=ours)
        for name, data in files.items():
            if ours.get(name) != hashes[name]:
                save(folder / name, data)
        for name in stale:
            remove(folder / name)
        _save_record(pulled, folder, files=hashes)
