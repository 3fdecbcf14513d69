"""Makes one event of a record's copies, and puts events in order even where a clock was wrong."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from prover.metrology.calculation import DAY_SECONDS

from ...records.record import RECORD_FILE, Json
from .entry import Entry

_EPOCH = datetime.date(1970, 1, 1)
_LINE_CHECK = 8  # characters of `Entry.line_checks` for each line


@dataclass
class Event:
    entry: Entry
    folders: list[str]
    names: dict[str, str]  # as amended
    changed: list[str]
    date: datetime.date | None = None
    left_out: list[str] = field(default_factory=list)  # why it counts in no statistic and no interval
    warnings: list[Json] = field(default_factory=list)
    earliest: float = 0  # the moments between which it was made, as far as its board's chain tells
    latest: float = math.inf

    @property
    def line(self) -> str:
        return self.entry.line or self.names["protocol.line"]

    @property
    def counted(self) -> bool:
        return self.entry.verdict == "pass" and not self.left_out

    def surely_before(self, other: "Event") -> bool:
        if self.entry.board != other.entry.board:  # by the other's own date too, which its chain may belie
            return self.latest < min(other.earliest, other.entry.time or other.earliest)
        return (self.latest, self.entry.number) < (other.earliest, other.entry.number)


def _merged(copies: list[tuple[str, Entry]]) -> Iterator[Event]:
    """One event for the sound copies of a record, and one for those that were changed."""
    # An amendment is made in one folder of records, and holds for the copies in all others.
    amendments = sorted((one for _folder, entry in copies for one in entry.amendments), key=lambda it: it[0])
    names = copies[0][1].names | {key: new for _time, key, new in amendments}
    for changed in (False, True):
        if some := [(folder, entry) for folder, entry in copies if bool(entry.changed) == changed]:
            files = sorted({name for _folder, entry in some for name in entry.changed})
            yield Event(some[0][1], [folder for folder, _entry in some if folder], names, files)


def _without_outgrown(events: list[Event]) -> list[Event]:
    """A proving that was pulled while open is the same one as its longer form."""
    by_header = defaultdict(list)
    for event in events:
        if RECORD_FILE not in event.changed:
            by_header[event.entry.line_checks[:_LINE_CHECK]].append(event.entry.line_checks)

    def is_outgrown(own: str) -> bool:
        return any(other != own and other.startswith(own) for other in by_header[own[:_LINE_CHECK]])

    return [it for it in events if it.entry.closed or it.changed or not is_outgrown(it.entry.line_checks)]


def local_time(seconds: int) -> datetime.datetime:
    """In this computer's time zone, as on a protocol."""
    return datetime.datetime.fromtimestamp(min(max(seconds, 10**6), 2**32))  # Windows converts no others


def _date(event: Event, today: datetime.date) -> None:
    entry = event.entry
    if entry.time:
        moment, event.date = entry.time, local_time(entry.time).date()
    elif entry.typed_day:
        moment, event.date = entry.typed_day * DAY_SECONDS, _EPOCH + datetime.timedelta(entry.typed_day)
        event.warnings.append({"code": "history_date_typed"})
    else:
        event.left_out.append("undated")
        return
    if (event.date - today).days > 1:  # a day is allowed, for time zones
        event.left_out.append("future")
    else:
        event.earliest = moment
        # A typed date may have stayed in the site file since last year.
        event.latest = moment if entry.time else math.inf


def _bound(events: list[Event]) -> None:
    """A record names the one before it on its board, which no clock can overrule."""
    by_number = sorted(events, key=lambda event: event.entry.number)
    by_hash = defaultdict(list)
    for event in events:
        by_hash[event.entry.sha256].append(event)
    for event in by_number:
        for before in by_hash.get(event.entry.previous or "", [])[:1]:
            if event.latest < before.earliest - DAY_SECONDS:
                event.warnings.append({"code": "history_clock_back"})
            if event.latest < before.earliest:
                event.latest = before.earliest
            event.earliest = max(event.earliest, before.earliest)
    for event in reversed(by_number):
        for before in by_hash.get(event.entry.previous or "", []):
            before.latest = min(before.latest, event.latest)


def events_of(copies: Iterable[tuple[str, Entry]], today: datetime.date, rehearsal: bool) -> list[Event]:
    """Oldest first. In a rehearsal the simulated records count, and the real ones do not."""
    by_hash = defaultdict(list)
    for folder, entry in copies:
        by_hash[entry.sha256].append((folder, entry))
    events = _without_outgrown([event for same in by_hash.values() for event in _merged(same)])
    for event in events:
        reasons = {
            "simulated": event.entry.simulated and not rehearsal,
            "real": rehearsal and not event.entry.simulated,
            "changed": event.changed,
            "unfinished": not event.entry.closed,
        }
        event.left_out = [reason for reason, holds in reasons.items() if holds]
        _date(event, today)
    _bound(events)
    return sorted(events, key=lambda it: (it.earliest, it.entry.number, it.entry.sha256, bool(it.changed)))


def gaps(events: Iterable[Event]) -> Iterator[Json]:
    """Records that a board made between those that are here. Any of them may be a failure."""
    numbers = defaultdict(set)
    for event in events:
        numbers[event.entry.board].add(event.entry.number)
    for board, present in sorted(numbers.items()):
        spans = [(low + 1, high - 1) for low, high in pairwise(sorted(present)) if high - low > 1]
        if spans:
            listed = ", ".join(str(first) if first == last else f"{first}–{last}" for first, last in spans)
            yield {"code": "history_gap", "board": board, "numbers": listed}
