"""The folder's provings, and run tables that are brought in to be calculated by a line's file."""

import dataclasses
import datetime
import os
import shutil
from pathlib import Path

from ..errors import BadInput
from ..files.saving import read_back, save
from ..files.site_file import site_text
from ..output import note
from ..proving.history import read_history
from ..proving.pull import examine
from ..records.amendments import copy_amendments
from ..records.archive import keep
from ..records.record import Json
from ..reports.amending import record_in
from ..reports.worked import Worked, work_out
from ..words import _
from .draft import Shelf, text_of
from .files import fit_name
from .labels import full_label, pattern_of
from .site import demand_line_saved, example_places, read_line
from .typed import values_of

REHEARSAL, TABLES = "rehearsal", "tables"
RUNS, SITE = "runs.csv", "site.toml"


def history_of(shelf: Shelf, records: Path, is_rehearsal: bool) -> Json:
    return read_history(shelf.inside(records), rehearsal=is_rehearsal, without=REHEARSAL)


def runs_of(records: Path, record: Json) -> Path:
    """A record's own folder goes before the top one, which the next proving takes."""
    return records / max(record["folders"], key=lambda folder: folder != ".") / RUNS


def kept_for_good(runs: Path) -> Path:
    """The table of the proving on top of a folder of records, in a folder of its own."""
    pulled = examine(record_in(runs.parent))
    home = keep(pulled, runs.parent, pulled.record.identity.get("serial"), note)
    copy_amendments(pulled.record, [runs.parent], home)
    return home / RUNS


def worked(shelf: Shelf, runs: Path, sha256: str = "") -> Worked:
    """With `sha256`, only if the folder still holds that record."""
    runs, site = shelf.inside(runs), runs.with_name(SITE)
    demand_line_saved(shelf, site)
    found = work_out(runs, site, runs.stem == "check")
    if sha256 and found.origin.record_hash != sha256:
        raise BadInput(_("Another record has taken this one's place. Open it from the list again."))
    if runs.is_relative_to(shelf.root / REHEARSAL):  # a table too: it may rest on a practice line
        found.origin = dataclasses.replace(found.origin, simulated=True)
    return found


def example_labels(runs: Path) -> list[str]:
    """Of the values in the site file beside this table that are the template's."""
    places = example_places(values_of(text_of(runs.with_name(SITE)), SITE))
    return [full_label("site", pattern_of(".".join(place))) for place in places]


def bring_table(shelf: Shelf, records: Path, source: Path, line: Path, routine: bool) -> Path:
    """Keeps the table with a copy of the line's settings, so that later changes leave its result alone."""
    demand_line_saved(shelf, line)
    given = read_line(shelf, line).given
    work_out(source, line, routine)
    name = f"{datetime.datetime.now():%Y-%m-%d %H.%M.%S} {fit_name(line.stem)} - {fit_name(source.stem)}"
    folder = shelf.inside(records / TABLES / name.rstrip(". "))
    if folder.exists():
        raise BadInput(_("There is a “{name}” already. Give another name.", name=folder.name))
    try:
        save(folder / SITE, site_text(given).encode())
        save(runs := folder / f"{'check' if routine else 'table'}{source.suffix.lower()}", read_back(source))
    except BadInput:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    return runs


def tables_in(records: Path) -> list[Path]:
    """The newest first."""
    found = (records / TABLES).glob("*/*.*")
    return sorted((path for path in found if path.stem in ("table", "check")), reverse=True)


def named_from(folder: Path, path: Path) -> str:
    return Path(os.path.relpath(path, folder)).as_posix()
