"""Pulls all that a board holds into one folder, and tells the board what is safe to erase."""

import itertools
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from prover.storage import journal

from ..client import Client
from ..errors import BadInput, Refused
from ..files.saving import save
from ..records.archive import keep, may_hold, names_for
from ..records.fetch import fetch
from ..records.marks import ROUTINE
from ..records.pulled import Pulled
from ..records.record import FORMAT, Json, Record, encode_stored, read_record, sha256
from ..records.trail import Trail, pull_trail, read_trail
from ..words import _, say
from .pull import examine


@dataclass
class Archive:
    provings: list[Json] = field(default_factory=list)
    chosen: Pulled | None = None
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def _save_trail(client: Client, trail: Trail, out: Path, serial: object, archive: Archive) -> None:
    archive.problems += [_("audit trail: {problem}", problem=problem) for problem in trail.problems]
    for file, stored in trail.files.items():
        paths = (out / "trail" / f"{name}.json" for name in names_for(serial, file))
        entries = read_trail({file: stored}).entries
        saved = {"format": FORMAT, "first": file, "entries": entries, "stored": encode_stored(stored)}
        save(next(path for path in paths if may_hold(path, stored)), json.dumps(saved, indent=1).encode())
        if file != max(trail.files):
            _mark(client, archive, file=file, sha256=sha256(stored))


def _mark(client: Client, archive: Archive, **which: object) -> bool:
    """False if the board is proving, and so does not write to its flash."""
    try:
        client.call("mark_pulled", **which)
    except Refused as refusal:
        archive.warnings.append(_("saved, but not yet marked as pulled on the board: {cause}", cause=refusal))
        return False
    return True


def pull_all(
    client: Client, out: Path, number: int | None = None, progress: Callable[[Json], None] = lambda row: None
) -> Archive:
    """Save every proving and the trail. `chosen` is proving `number`, or the latest that has a run."""
    out, archive = Path(out), Archive()
    listing = client.call("list_records")
    if listing["format"] > journal.FORMAT:
        raise BadInput(
            _("the board's records are of format {format}: update provectl", format=listing["format"])
        )
    stored_numbers = range(listing["first"], listing["last"] + 1)
    if number is not None and number not in stored_numbers:
        raise BadInput(say("no_such_proving", {"number": number}))
    trail = pull_trail(client)
    erased = {entry["last"]: entry["sha256"] for entry in trail.entries if entry.get("what") == "provings"}
    anchor = erased.get(listing["first"] - 1, listing["anchor"])
    counted = trail.entries[-1]["counter"] if trail.entries else 0
    records = (read_record(at, fetch(client, "read_proving", number=at)) for at in stored_numbers)
    marking = True
    for record, following in itertools.pairwise(itertools.chain(records, [Record(0, b"")])):
        at, pulled = record.number, examine(record)
        if record.outcome is None and at != listing["last"] and not record.damage:
            pulled.problems.append(_("its end is missing"))
        if not record.damage and following.header.get("previous", record.sha256) != record.sha256:
            pulled.problems.append(_("the chain is broken: the next proving holds another hash of it"))
        if at == listing["first"] and record.header.get("previous", anchor) != anchor:
            archive.problems.append(
                _("the chain is broken: provings before {number} went with no erase", number=at)
            )
        if record.header.get("trail", 0) > counted and not trail.problems:
            trail.problems.append(_("it has fewer entries than when proving {number} began", number=at))
        folder = keep(pulled, out, listing["serial"], archive.warnings.append)
        if marking and at > listing["pulled"] and at != listing["open"]:
            marking = _mark(client, archive, number=at, sha256=record.sha256)
        archive.problems += [
            _("proving {number}: {problem}", number=at, problem=problem) for problem in pulled.problems
        ]
        archive.warnings += [
            _("proving {number}: {problem}", number=at, problem=warning) for warning in pulled.warnings
        ]
        archive.provings.append(_row(pulled, folder, at == listing["open"]))
        progress(archive.provings[-1])
        if at == number or (number is None and (record.runs or record.damage or not archive.chosen)):
            archive.chosen = pulled
    _save_trail(client, trail, out, listing["serial"], archive)
    return archive


def _row(pulled: Pulled, folder: Path, is_open: bool) -> Json:
    record = pulled.record
    return {
        "number": record.number,
        **({"kind": ROUTINE} if record.is_check else {}),
        **({"line": record.identity["line"]} if record.identity.get("line") else {}),
        "folder": str(folder),
        "open": is_open,
        "procedure": pulled.site.get("procedure"),
        "meter": pulled.site.get("meter", {}).get("serial"),
        "runs": len(record.runs),
        "verdict": pulled.result.get("verdict"),
        "started": record.header.get("time"),
        "finished": record.finished,
        "simulated": bool(record.identity.get("simulated")),
        "record_hash": record.sha256,
        "board_outcome": record.outcome,
        "problems": pulled.problems,
    }
