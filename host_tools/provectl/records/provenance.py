"""Whether a run table and its settings are still what a board recorded.

Values are compared, not bytes, so that a table may pass through Excel or through our own workbook.
"""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from prover.hints import Run
from prover.metrology.calculation import which_run
from prover.metrology.fixed import Fixed
from prover.metrology.refusal import Refusal
from prover.site import schema
from prover.site.keys import UNSEALED
from prover.storage.settings import flatten

from ..files.garbled import restored
from ..files.text import read_bytes
from ..words import _
from .amendments import Amendment, is_amendable, read_amendments
from .marks import SIMULATED, for_table, has
from .record import MOST_BYTES, RECORD_FILE, UNREADABLE, Json, Record, read_record, read_saved

# The record supplies what a result needs of these, so a table may leave them out.
_OPTIONAL = ("time", "pulses_double", "pulses_quadruple", "board")
_NO_COLUMNS = {"passes", "format", "struck_by", "test", "earlier_attempt"}
_EXCEL_WIDTH = 11  # characters that a cell of the General format keeps when saved as CSV


@dataclass(frozen=True)
class Provenance:
    from_board: bool = False  # recorded by a board, and the same as recorded
    changed: bool = False  # there is a record, and `differences` says how this departs from it
    simulated: bool = False
    identity: Json | None = None
    record_hash: str | None = None
    number: int | None = None
    started: int | None = None  # Unix seconds; None if the board's clock was not set
    finished: int | None = None
    notes: list[Json] = field(default_factory=list)
    differences: list[str] = field(default_factory=list)
    unfinished: bool = False  # the board had not closed it when it was pulled
    amendments: list[Amendment] = field(default_factory=list)
    renamed: dict[str, str] = field(default_factory=dict)  # the differences, if amendments could settle all


def of_record(record: Record, differences: list[str], simulated: bool = False) -> Provenance:
    return Provenance(
        from_board=not differences,
        changed=bool(differences),
        simulated=simulated or bool(record.identity.get("simulated")),
        identity=record.identity or None,
        record_hash=record.sha256,
        number=record.number,
        started=record.header.get("time"),
        finished=record.finished,
        notes=record.notes,
        differences=differences,
        unfinished=record.outcome is None and not record.damage,
    )


def same_value(found: Any, recorded: Any) -> bool:
    if isinstance(found, Fixed) and isinstance(recorded, Fixed):
        decimals = max(_EXCEL_WIDTH - len(str(recorded).partition(".")[0]) - 1, 0)
        as_double = abs(found - recorded) * 10**14 <= abs(recorded)
        return as_double or found == recorded.rounded(decimals)
    if isinstance(found, str) and isinstance(recorded, str):
        return _wording(found) == _wording(recorded)
    return found == recorded


def _wording(reason: str) -> list[str]:
    """A workbook cannot hold control characters, and a CSV guards a formula with an apostrophe."""
    return re.findall(r"[^\s\x00-\x1f'\ufffd]+", reason)


def _run_differences(runs: list[Run], recorded: list[Run]) -> list[str]:
    def by_name(some: list[Run]) -> dict[str, Run]:
        return {_("point {point}, run {run} ({subject})", **which_run(run)): run for run in some}

    found, kept = by_name(runs), by_name(recorded)
    differences = [_("{run}: missing from the table", run=name) for name in kept if name not in found]
    for name, run in found.items():
        if name not in kept:
            differences.append(_("{run}: not in the record", run=name))
            continue
        for column in sorted((set(run) | set(kept[name])) - _NO_COLUMNS):
            now, then = run.get(column), kept[name].get(column)
            if not same_value(now, then) and not (now is None and column in _OPTIONAL):
                differences.append(_difference(name + f", {column}", now, then))
    return differences


def _difference(what: str, now: object, then: object) -> str:
    now, then = (_("nothing") if value is None else value for value in (now, then))
    return _("{what}: found {found}, recorded {recorded}", what=what, found=now, recorded=then)


def _sealed_settings(given: Json) -> dict[str, str]:
    site = schema.parse(restored(given))
    schema.fill_defaults(site)
    return dict(flatten({name: value for name, value in site.items() if name not in UNSEALED}))


def _changed_settings(
    given: Json, recorded: Json, amendments: list[Amendment]
) -> dict[str, tuple[str | None, str | None]]:
    """As found and as recorded. The site file may have a name as it was recorded, or as it was amended."""
    found, kept = _sealed_settings(given), _sealed_settings(recorded)
    allowed = {(one.key, one.new) for one in amendments}
    return {
        key: (found.get(key), kept.get(key))
        for key in sorted(found | kept)
        if found.get(key, "") != kept.get(key, "") and (key, found.get(key, "")) not in allowed
    }


def provenance(runs_path: Path, runs: list[Run], given: Json) -> Provenance:
    """Judged from the record.json beside the table. With none, it counts as typed, or as simulated."""
    path = Path(runs_path).with_name(RECORD_FILE)
    marked = any(has(run, SIMULATED) for run in runs)
    if not path.is_file():
        return Provenance(simulated=marked)
    # Looked for in the text too, so that the mark outlives damage to the rest of the file.
    simulated = marked or bool(re.search(rb'"simulated":\s*true', read_bytes(path, MOST_BYTES)))
    try:
        saved, stored = read_saved(path)
        record = read_record(saved["number"], stored)
        differences = [f"{RECORD_FILE}: " + problem for problem in record.damage or saved["problems"]]
        edited = [key for key, value in record.summary().items() if saved.get(key) != value]
        differences += [
            _("{file}: {key} does not agree with the stored record", file=RECORD_FILE, key=key)
            for key in edited
        ]
        amendments = read_amendments(path.parent, record)
        settings = _changed_settings(given, record.header["site"], amendments) if record.header else {}
        differences += [_difference(key, *values) for key, values in settings.items()]
        differences += _run_differences(runs, for_table(record.runs, marked))
        found = of_record(record, differences, simulated)
        renamed = {key: now or "" for key, (now, _then) in settings.items() if is_amendable(key)}
        # With other differences it may be another meter's site file: amending would relabel the record.
        settled = len(renamed) == len(differences)
        return replace(found, amendments=amendments, renamed=renamed if settled else {})
    except (*UNREADABLE, Refusal):
        return Provenance(
            changed=True, simulated=simulated, differences=[_("{file} is damaged", file=RECORD_FILE)]
        )
