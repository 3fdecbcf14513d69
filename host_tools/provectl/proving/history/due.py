"""When a meter's next verification and its next routine check fall due."""

import calendar
import datetime
from collections.abc import Iterator

from prover.metrology.procedures import API

from ...records.record import Json
from .timeline import Event


def last_day(date: datetime.date, months: int) -> datetime.date:
    """So many months on, less a day; or the end of a month that is too short for that."""
    year, month = divmod(date.year * 12 + date.month - 1 + months, 12)
    days = min(date.day - 2, calendar.monthrange(year, month + 1)[1] - 1)
    return datetime.date(year, month + 1, 1) + datetime.timedelta(days)


def _of_this_world(events: list[Event]) -> list[Event]:
    return [event for event in events if not {"simulated", "real"} & set(event.left_out)]


def _last_pass(events: list[Event], *kinds: str) -> Event | None:
    return next((it for it in reversed(events) if it.counted and it.entry.kind in kinds), None)


def _since_last_pass(events: list[Event]) -> list[Event]:
    """With those that may be: no doubt about a date, and no edit of a file, undoes a failure."""
    passed = _last_pass(events, "proving")
    return [
        event
        for event in _of_this_world(events)
        if not (passed and (event.entry.sha256 == passed.entry.sha256 or event.surely_before(passed)))
    ]


def _named(event: Event) -> Json:
    return {"kind": event.entry.kind, "date": event.date, "number": event.entry.number}


def _due(last: Event | None, date: datetime.date | None, today: datetime.date) -> Json:
    state = "unknown" if not last else "no_interval" if not date else "overdue" if today > date else "ok"
    return {"state": state, "date": date, "last": last and last.date, "cause": None}


def due_dates(events: list[Event], keys: Json, today: datetime.date) -> Json:
    """A failed proving or check stands until a proving is passed. A passed check does not undo it."""
    proved, seen = _last_pass(events, "proving"), _last_pass(events, "proving", "check")
    months, days = keys["verification_months"], keys["check_days"]
    until = last_day(proved.date, months) if proved and proved.date and months else None
    check_by = seen.date + datetime.timedelta(days) if seen and seen.date and days else None
    found = {"verification": _due(proved, until, today), "check": _due(seen, check_by, today)}
    if failure := next((event for event in _since_last_pass(events) if event.entry.failed), None):
        for one in found.values():
            one |= {"state": "now", "date": None, "cause": _named(failure)}
    if events and events[-1].entry.procedure == API:
        found["check"] = _due(None, None, today) | {"state": "no_check"}
    return found


def unsettled(events: list[Event]) -> Iterator[Json]:
    """A later record that neither passed nor failed for good, and so moves no date."""
    later = [it for it in _since_last_pass(events) if not it.counted and not it.entry.failed]
    sound = {event.entry.sha256 for event in events if event.counted}
    if later := [event for event in later if event.entry.sha256 not in sound]:
        failing = [event for event in later if event.entry.verdict == "fail"]
        code = "history_failing" if failing else "history_unsettled"
        yield {"code": code, "number": (failing or later)[-1].entry.number}
