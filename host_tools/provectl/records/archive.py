"""Pulls all that a board holds into one folder, and tells the board what is safe to erase.

site.toml, runs.csv, result.json, protocol.pdf, record.json    the latest or the chosen proving
provings/SERIAL-000007/                                        each proving, for good
trail/SERIAL-000001.json                                       the audit trail
"""

import itertools
import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from prover.storage import lines

from ..errors import BadInput, Refused
from ..files.saving import save, save_new
from ..words import say
from .folder import TABLES, as_written, held_in, write_proving
from .pull import Pulled, examine, fetch
from .record import FORMAT, RECORD_FILE, Json, Record, encode_stored, read_record, read_saved, sha256
from .trail import Trail, pull_trail, read_trail

if TYPE_CHECKING:
    from ..client import Client

PROTOCOL = "protocol.pdf"


@dataclass
class Archive:
    provings: list[Json] = field(default_factory=list)
    chosen: Pulled | None = None
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def _names(serial: object, number: int) -> Iterator[str]:
    """A board that was wiped numbers its records from 1 again, so a name may be taken."""
    name = f"{re.sub(r'[^0-9A-Za-z]+', '_', str(serial))[:40]}-{number:06d}"
    yield name
    yield from (f"{name}-{again}" for again in itertools.count(2))


def _may_hold(path: Path, stored: bytes) -> bool:
    try:
        return not path.exists() or stored.startswith(read_saved(path)[1])
    except ValueError:
        return False


def keep(pulled: Pulled, out: Path, serial: object, warn: Callable[[str], None]) -> Path:
    """A folder whose tables the user has edited stays as it is; a longer record goes beside it."""
    for name in _names(serial, pulled.number):
        folder = out / "provings" / name
        if not _may_hold(folder / RECORD_FILE, pulled.record.stored):
            continue
        saved, stored = held_in(folder) or ({}, b"")
        edited = [
            name for name in TABLES if (folder / name).exists() and name not in as_written(folder, saved)
        ]
        if not edited:
            write_proving(pulled, folder)
            return folder
        if stored == pulled.record.stored:
            warn(f"{folder}: {', '.join(edited)} was edited since it was pulled, and is left so")
            return folder
    raise AssertionError("the names never run out")


def _save_trail(client: "Client", trail: Trail, out: Path, serial: object, archive: Archive) -> None:
    archive.problems += [f"audit trail: {problem}" for problem in trail.problems]
    for file, stored in trail.files.items():
        paths = (out / "trail" / f"{name}.json" for name in _names(serial, file))
        entries = read_trail({file: stored}).entries
        saved = {"format": FORMAT, "first": file, "entries": entries, "stored": encode_stored(stored)}
        save(next(path for path in paths if _may_hold(path, stored)), json.dumps(saved, indent=1).encode())
        if file != max(trail.files):
            _mark(client, archive, file=file, sha256=sha256(stored))


def _mark(client: "Client", archive: Archive, **which: object) -> bool:
    """False if the board is proving, and so does not write to its flash."""
    try:
        client.call("mark_pulled", **which)
    except Refused as refusal:
        archive.warnings.append(f"saved, but not yet marked as pulled on the board: {refusal}")
        return False
    return True


def pull_all(
    client: "Client", out: Path, number: int | None = None, progress: Callable[[Json], None] = lambda _: None
) -> Archive:
    """Save every proving and the trail. `chosen` is proving `number`, or the latest that has a run."""
    out, archive = Path(out), Archive()
    listing = client.call("list_records")
    if listing["format"] > lines.FORMAT:
        raise BadInput(f"the board's records are of format {listing['format']}: update provectl")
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
            pulled.problems.append("its end is missing")
        if not record.damage and following.header.get("previous", record.sha256) != record.sha256:
            pulled.problems.append("the chain is broken: the next proving holds another hash of it")
        if at == listing["first"] and record.header.get("previous", anchor) != anchor:
            archive.problems.append(f"the chain is broken: provings before {at} went with no erase")
        if record.header.get("trail", 0) > counted and not trail.problems:
            trail.problems.append(f"it has fewer entries than when proving {at} began")
        folder = keep(pulled, out, listing["serial"], archive.warnings.append)
        if marking and at > listing["pulled"] and at != listing["open"]:
            marking = _mark(client, archive, number=at, sha256=record.sha256)
        archive.problems += [f"proving {at}: {problem}" for problem in pulled.problems]
        archive.warnings += [f"proving {at}: {warning}" for warning in pulled.warnings]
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


def _make_way(out: Path, pulled: Pulled) -> None:
    """Keep the proving that lies on top of the folder, with its protocol, before another takes its place."""
    saved, stored = held_in(out) or ({}, b"")
    if stored == pulled.record.stored:
        return
    intact = as_written(out, saved)
    for name in [*TABLES, *([] if saved else [PROTOCOL])]:
        if (out / name).exists() and name not in intact:
            raise BadInput(
                f"{out / name}: exists with different content, and is kept; move it, or write elsewhere"
            )
    if not saved:
        return
    record = read_record(saved["number"], stored)
    folders = (out / "provings" / name for name in _names(record.identity.get("serial"), record.number))
    home = next(folder for folder in folders if not folder.exists() or _holds(folder, stored))
    if not home.exists():
        for name in (RECORD_FILE, *intact):
            save_new(home / name, (out / name).read_bytes())
    if (out / PROTOCOL).exists():
        protocol = (out / PROTOCOL).read_bytes()
        save_new(home / f"protocol-{sha256(protocol)[:8]}.pdf", protocol)
        (out / PROTOCOL).unlink()


def _holds(folder: Path, stored: bytes) -> bool:
    try:
        return (folder / RECORD_FILE).exists() and read_saved(folder / RECORD_FILE)[1].startswith(stored)
    except ValueError:
        return False


def put_on_top(pulled: Pulled, out: Path, lang: str = "ru") -> None:
    """Write a proving and its protocol into the folder itself, as `demo` does."""
    from ..reports.proving import write_protocol

    out = Path(out)
    _make_way(out, pulled)
    write_proving(pulled, out, replace=True)
    if pulled.result and pulled.runs and not (out / PROTOCOL).exists():
        write_protocol(out / PROTOCOL, pulled.site, pulled.runs, pulled.provenance, lang)
