"""The audit trail: fetched, checked link by link, and put into words."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from prover.storage import lines
from prover.storage.packing import unpack
from prover.storage.revising import changes_between

from ..output import to_json
from ..words import Words, _, coded, moment, pgettext, say
from .fetch import fetch
from .record import UNREADABLE, Json, sha256

if TYPE_CHECKING:
    from ..client import Client

_LINK_DIGITS = 16


@dataclass
class Trail:
    files: dict[int, bytes]  # as stored, by the number of the first entry
    entries: list[Json] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def _changes(tables: Json, prefix: str = "") -> Iterator[Json]:
    for name, value in sorted(tables.items()):
        if isinstance(value, dict):
            yield from _changes(value, f"{prefix}{name}.")
        else:
            yield {"key": prefix + name, "old": value[0], "new": value[1]}


def _entry(line: bytes) -> tuple[str, Json]:
    _, counter, body = lines.parse(line) or ("", 0, b"")
    link, time, event, facts = unpack(body)
    if event == "settings":
        if site := facts.pop("site", None):  # of a line that has come or gone as a whole
            facts["changes"] = changes_between(*((site, {}) if facts["removed"] else ({}, site)))
        facts["changes"] = list(_changes(facts["changes"]))
    return link, {**facts, "counter": counter, "time": time, "event": event}


def read_trail(files: dict[int, bytes]) -> Trail:
    trail = Trail(files)
    counter = min(files, default=1) - 1
    expected = None  # the link that the next entry must hold; unknown at the start and after damage
    for _first, data in sorted(files.items()):
        for _end, line in lines.split([data]):
            try:
                link, entry = _entry(line)
            except UNREADABLE:
                counter, expected = counter + 1, None
                trail.problems.append(_("entry {number} is damaged", number=counter))
                continue
            if entry["counter"] > counter + 1:
                trail.problems.append(
                    _("entries {first} to {last} are missing", first=counter + 1, last=entry["counter"] - 1)
                )
            elif expected not in (None, link):
                trail.problems.append(
                    _("entry {number} does not follow from the one before it", number=entry["counter"])
                )
            counter, expected = entry["counter"], sha256(line)[:_LINK_DIGITS]
            trail.entries.append(entry)
    erased = [entry["last"] for entry in trail.entries if entry.get("what") == "trail"]
    if (first := min(files, default=1)) > max(erased, default=0) + 1:
        trail.problems.append(
            _("entries before {first} are missing, and no entry says that they were erased", first=first)
        )
    return trail


def pull_trail(client: "Client") -> Trail:
    files = client.call("list_records")["trail_files"]
    return read_trail({file: fetch(client, "read_trail", file=file) for file in files})


def time_text(unix: int | None) -> str:
    return (
        _("clock not set")
        if unix is None
        else moment(datetime.fromtimestamp(unix, UTC), seconds=True) + " UTC"
    )


def _value_text(value: Any) -> str:
    if value is None:
        return _("(not given)")
    if isinstance(value, list) and value:
        return f"[ {', '.join(map(_value_text, value))} ]"
    if isinstance(value, dict) and value:
        return "{ " + ", ".join(f"{key}: {_value_text(item)}" for key, item in value.items()) + " }"
    return value if isinstance(value, str) else to_json(value)


def _firmware_text(code: Json | None) -> str:
    return (
        f"{code['version']} (CRC-32 {code['crc32']}, {code['micropython']})"
        if code
        else pgettext("firmware", "none")
    )


def describe(entry: Json) -> str:
    """An entry in words, on several lines if it changed several settings."""
    return Words(lambda: _described(entry))


def _described(entry: Json) -> str:
    event = entry["event"]
    facts = {key: value for key, value in entry.items() if key not in ("counter", "time", "event", "lost")}
    if event == "settings":
        facts["changes"] = "".join(
            f"\n  {change['key']}: {_value_text(change['old'])} -> {_value_text(change['new'])}"
            for change in entry["changes"]
        )
    elif event in ("firmware", "clock"):
        text = _firmware_text if event == "firmware" else time_text
        facts |= {"old": text(entry["old"]), "new": text(entry["new"])}
    elif event == "seal":
        facts["state"] = pgettext("seal", "closed") if entry["closed"] else pgettext("seal", "opened")
    elif event == "reset":
        facts["cause"] = coded(entry.get("cause"), "reset")
    elif event == "erase":
        facts["what"] = coded(entry.get("what"), "erased")
    elif event == "fault":
        code = str(entry.get("code"))
        facts["cause"] = say(code, facts)
        if facts["cause"] == f"{code} code={code}":  # a rejected pass is kept without its facts
            facts["cause"] = coded(code, "setback")
    if event == "settings" and "line" in entry:
        event = "line_removed" if entry.get("removed") else "line_settings"
    elif event == "line":
        facts["owner"] = entry["by"]
    words = say(f"trail_{event}", facts).removeprefix("trail_")
    return words + (f"\n  {say('trail_lost', entry)}" if entry.get("lost") else "")
