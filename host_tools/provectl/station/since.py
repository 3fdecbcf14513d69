"""What the board has found of a meter since the proving that a channel names."""

import datetime
from collections.abc import Iterator
from pathlib import Path

from ..errors import ProvectlError
from ..proving.history.meters import serial_of
from ..records.amendments import Amendment, read_amendments
from ..records.record import RECORD_FILE, UNREADABLE, Record, read_record, read_saved
from .dates import days_of
from .paperwork import reason
from .result import Channel, Json

_KEPT = (RECORD_FILE, f"provings/*/{RECORD_FILE}")


def nearby_records(folder: Path, within: Path | None) -> list[Path]:
    """All that `pull` has kept in a proving's folder or beside it. Nothing outside `within` is looked at."""
    folder = folder.resolve()
    top, step = (folder, "") if folder == within else (folder.parent, "*/")
    paths = (path for pattern in _KEPT for path in top.glob(step + pattern))
    return [path for path in paths if not within or path.resolve().is_relative_to(within)]


def _follows(saved: Json, own: Record) -> bool:
    """By the clock where there was one, since a board that was wiped numbers its records from 1 again."""
    if saved["identity"].get("serial") != own.identity.get("serial") or not saved["outcome"]:
        return False
    if saved["finished"] and own.finished and saved["finished"] != own.finished:
        return saved["finished"] > own.finished
    return saved["number"] > own.number


def _later(paths: list[Path], own: Record) -> list[tuple[Record, list[Amendment]]]:
    """Oldest first. Of a record's copies, the one that was amended most."""
    found: dict[str, tuple[Record, list[Amendment]]] = {}
    for path in paths:
        try:
            saved, stored = read_saved(path)
            if not _follows(saved, own) or (record := read_record(saved["number"], stored)).damage:
                continue
            copy = record, read_amendments(path.parent, record)
        except (*UNREADABLE, ProvectlError):
            continue  # no channel rests on it, and `history` names it
        found[record.sha256] = max(found.get(record.sha256, copy), copy, key=lambda it: len(it[1]))
    return sorted(found.values(), key=lambda it: (it[0].finished or 2**32, it[0].number))


def _same_meter(serial: str, own: Record, other: Record, amendments: list[Amendment]) -> bool:
    serials = [other.header["site"].get("meter", {}).get("serial", "")]
    serials += [one.new for one in amendments if one.key == "meter.serial"]
    line = own.identity.get("line")
    return serial_of(serials[-1]) == serial and bool(serial or (line and line == other.identity.get("line")))


def findings_since(channel: Channel, paths: list[Path], own: Record, date: datetime.date) -> Iterator[Json]:
    """What came after the verification's `date` does not undo it."""
    assert channel.proving
    serial = serial_of(channel.proving.site["meter"].get("serial", ""))
    proved = checked = None
    for record, amendments in _later(paths, own):
        verdict = (record.outcome or {}).get("verdict")
        in_time = all(day <= date for day in days_of([record.finished]))
        if in_time and verdict in ("pass", "fail") and _same_meter(serial, own, record, amendments):
            facts = {"own": own.number, "number": record.number}
            if not record.is_check:
                failed = verdict == "fail" and channel.verdict == "pass"
                warning = facts | {"code": "channel_proved_since"}
                proved = reason("channel_failed_since", "incomplete", **facts) if failed else warning
            elif verdict == "fail":
                checked = facts | {"code": "channel_check_failed_since"}
    yield from filter(None, (proved, checked))
