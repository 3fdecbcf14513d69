"""Amends a pulled proving wherever its folder of records holds it, and writes its protocol anew."""

import time
from collections.abc import Mapping
from pathlib import Path

from ..errors import BadInput
from ..files.saving import all_or_none
from ..proving.result_files import calculate_files
from ..records.amendments import AMENDMENTS_FILE, Amendment, add_amendments, copy_amendments
from ..records.archive import copies_of
from ..records.folder import PROTOCOL, held_in, shelve_protocol
from ..records.provenance import Provenance, provenance
from ..records.record import RECORD_FILE, Record, read_record
from ..words import _
from .proving import write_protocol


def record_in(folder: Path) -> Record:
    if not (held := held_in(folder)):
        raise BadInput(
            _(
                "{folder}: found no {file}, expected a pulled proving's folder",
                folder=folder,
                file=RECORD_FILE,
            )
        )
    return read_record(held[0].get("number", 0), held[1])


def _write_anew(folder: Path, lang: str | None) -> Provenance:
    loaded, runs, result = calculate_files(folder / "runs.csv", folder / "site.toml")
    origin = provenance(folder / "runs.csv", runs, loaded.given)
    shelve_protocol(folder, folder)
    write_protocol(folder / PROTOCOL, loaded.site, runs, origin, lang, result)
    return origin


def amend_proving(
    folder: Path, values: Mapping[str, str], by: str, reason: str, lang: str | None = None
) -> tuple[list[Amendment], Provenance]:
    """`values` are by their keys in the site file. The earlier protocol is kept under a name of its own."""
    folder = Path(folder)
    record = record_in(folder)
    if record.damage:
        raise BadInput(f"{folder / RECORD_FILE}: {record.damage[0]}")
    if record.outcome is None:
        raise BadInput(
            _(
                "proving {number} is still open here: close it with `provectl finish`, and pull it again",
                number=record.number,
            )
        )
    others = [other for other in copies_of(record, folder) if not other.samefile(folder)]
    with all_or_none([one / name for one in (folder, *others) for name in (AMENDMENTS_FILE, PROTOCOL)]):
        copy_amendments(record, others, folder)
        added = add_amendments(folder, record, values, by, reason, round(time.time()))
        origin = _write_anew(folder, lang)
        for other in others:
            copy_amendments(record, [folder], other)
            if (other / PROTOCOL).exists():
                _write_anew(other, lang)
    return added, origin
