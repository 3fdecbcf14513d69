"""Corrections to a closed proving's names, serial numbers and heading, in a file beside its record.

Each names its record by hash. They change what a protocol prints, and never reach a calculation.
"""

import contextlib
import copy
import datetime
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from prover.hints import Site
from prover.site import schema

from ..errors import BadInput
from ..files.garbled import restored
from ..files.saving import remove, save
from ..files.text import nearest, quoted, read_bytes
from ..words import _
from .record import MOST_BYTES, UNREADABLE, Json, Record

FORMAT = 1
AMENDMENTS_FILE = "amendments.json"

# No date is among them: certificates are held against the proving's. N counts from 1.
AMENDABLE = (
    *(
        f"{device}.{name}"
        for device in ("meter", "master_meter", "control_meter", "prover", "densitometer")
        for name in ("name", "serial")
    ),
    *("liquid.name", "certificates.N.name", "certificates.N.number"),
    *(
        key
        for key, kind, *_rest in schema.rows()
        if key.startswith("protocol.") and kind == "text" and key != "protocol.date"
    ),
)


@dataclass(frozen=True)
class Amendment:
    key: str
    old: str  # empty if there was none
    new: str
    by: str
    reason: str
    time: int  # Unix seconds


def is_amendable(key: str) -> bool:
    return ".N." not in key and re.sub(r"\.[1-9]\.", ".N.", key) in AMENDABLE


def _table_of(site: Any, key: str) -> Json:
    """The table in which the key stands, or would."""
    table, *place, _name = key.split(".")
    if place and int(place[0]) > len(site.get(table, ())):
        raise BadInput(_("{key}: the proving has no such certificate", key=key))
    return site[table][int(place[0]) - 1] if place else site.setdefault(table, {})


def _check_key(key: str) -> None:
    if is_amendable(key):
        return
    known = re.sub(r"\.\w+\.", ".", key) in [row[0] for row in schema.rows()]
    if not known and (like := nearest(key, AMENDABLE, 0.75)):
        raise BadInput(_("{key}: unknown key; did you mean {like}?", key=key, like=like))
    raise BadInput(
        _(
            "{key}: cannot be amended; expected a name, a serial number or a line of the heading: {keys}",
            key=key,
            keys=", ".join(AMENDABLE),
        )
    )


def _check(entry: Json) -> None:
    _check_key(entry["key"])
    datetime.datetime.fromtimestamp(entry["time"], datetime.UTC)
    texts = {entry["key"]: entry["new"], "--by": entry["by"], "--reason": entry["reason"]}
    for name, text in texts.items():
        least = int(name != entry["key"])
        if not least <= len(text.strip()) <= schema.LONGEST_TEXT:
            facts = {"name": name, "found": len(text.strip()), "least": least, "most": schema.LONGEST_TEXT}
            raise BadInput(_("{name}: found {found} characters, expected {least} to {most}", **facts))


def _entries(folder: Path) -> list[Json]:
    path = folder / AMENDMENTS_FILE
    if not path.exists():
        return []
    data = read_bytes(path, MOST_BYTES)
    try:
        saved = json.loads(data)
        if saved["format"] <= FORMAT:
            for entry in saved["amendments"]:
                _check(entry)
                bytes.fromhex(entry["record"])
            return list(saved["amendments"])
    except (*UNREADABLE, BadInput, OverflowError, OSError):
        raise BadInput(
            _("{file} is damaged; put back a copy of it, or move it away and amend again", file=path)
        ) from None
    facts = {"file": path, "found": saved["format"], "format": FORMAT}
    raise BadInput(_("{file}: found format {found}, expected {format}: update provectl", **facts))


def _save(folder: Path, entries: list[Json]) -> None:
    text = json.dumps({"format": FORMAT, "amendments": entries}, indent=1, ensure_ascii=False) + "\n"
    save(folder / AMENDMENTS_FILE, text.encode(errors="backslashreplace"))


def _in_turn(record: Record, entries: Iterable[Json]) -> list[Amendment]:
    """An old value comes from the record or from the amendment before, whatever the file says of it."""
    recorded, now, found = restored(record.header.get("site", {})), {}, []
    for entry in entries:
        if entry["record"] == record.sha256:
            key = entry["key"]
            old = now.get(key, _table_of(recorded, key).get(key.rpartition(".")[2], ""))
            now[key] = entry["new"]
            found.append(Amendment(key, old, entry["new"], entry["by"], entry["reason"], entry["time"]))
    return found


def read_amendments(folder: Path, record: Record) -> list[Amendment]:
    return _in_turn(record, _entries(folder))


def add_amendments(
    folder: Path, record: Record, values: Mapping[str, str], by: str, reason: str, time: int
) -> list[Amendment]:
    """Append one for each key, and return them."""
    common = {"record": record.sha256, "by": by.strip(), "reason": reason.strip(), "time": time}
    earlier, entries = _entries(folder), [common | {"key": key, "new": new} for key, new in values.items()]
    for entry in entries:
        _check(entry)
    added = _in_turn(record, earlier + entries)[-len(entries) :]
    for one in added:
        if one.old == one.new:
            raise BadInput(_("{key}: it is {found} already", key=one.key, found=quoted(one.new)))
    _save(folder, earlier + [{"record": record.sha256, **asdict(one)} for one in added])
    return added


def copy_amendments(record: Record, sources: Iterable[Path], folder: Path) -> bool:
    """Give the folder those of a record's amendments that it lacks. True if it lacked any."""
    entries = _entries(folder)
    count = len(entries)
    for source in sources:
        entries += [one for one in _entries(source) if one["record"] == record.sha256 and one not in entries]
    if len(entries) > count:
        _save(folder, entries)
    return len(entries) > count


def move_amendments(record: Record, source: Path, folder: Path) -> None:
    copy_amendments(record, [source], folder)
    if others := [entry for entry in _entries(source) if entry["record"] != record.sha256]:
        _save(source, others)
    else:
        remove(source / AMENDMENTS_FILE)


def amended(site: Site, amendments: Sequence[Amendment]) -> Site:
    """A copy of the site, as its protocol prints it."""
    site = copy.deepcopy(site)
    for one in amendments:
        with contextlib.suppress(BadInput):  # cut out of the site file, which is thus marked as changed
            _table_of(site, one.key)[one.key.rpartition(".")[2]] = one.new
    return site
