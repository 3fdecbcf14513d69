"""Counts the failures of points and of the range. The second ends a verification. It does not stay in RAM.

A point's count belongs to its proving. The range's follows the meter into the next one, and is kept in the
board's state, where `erase` does not reach.
"""

from binascii import crc32

from ..metrology.fitness import day_of
from ..metrology.procedures import API
from ..metrology.refusal import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping
    from typing import Any, Protocol

    from ..hints import Json
    from ..metrology.calculation import Calculation
    from ..storage.journal import Journal
    from ..storage.store import Store

    class Ledger(Protocol):
        store: Store
        journal: Journal
        calculation: Calculation
        number: int
        routine: bool

        def touch(self) -> None: ...

        def count_again(self, point: int) -> None: ...


_RANGE = 0  # in place of a point's number
_MOST_METERS = 16

# What a failure of the range came after.
_EARLIER_PROVING = -1
_LAST_RUN = 0
_FIRST_ROUND = 1
_SECOND_ROUND = 2


def _mark_of(meter: "Mapping[str, Any]", line: "str | None" = None) -> int:
    """A meter with no serial number is known by its line."""
    serial = meter.get("serial", "")
    if line and not serial.strip():
        serial = "\0" + line
    return crc32((meter.get("name", "") + "\0" + serial).encode()) >> 2


def _own_mark(ledger: "Ledger") -> int:
    return _mark_of(ledger.calculation.site["meter"], ledger.store.settings.line)


def _noted(store: "Store", subject: str, point: int) -> list[int]:
    failed = (note for note in store.journal.notes(store.journal.last_number) if note["kind"] == "failed")
    return [note["after"] for note in failed if (note["subject"], note["point"]) == (subject, point)]


def failed_meters(store: "Store") -> list[int]:
    """Those whose range has failed once. Release 0.1 kept that only in its latest proving."""
    if "failed" not in store.state:
        journal, marks = store.journal, []
        try:
            passed = any(note["kind"] == "passed" for note in journal.notes(journal.last_number))
            if not passed and len(_noted(store, "meter", _RANGE)) == 1:
                marks.append(_mark_of(journal.header(journal.last_number)["site"].get("meter", {})))
        except Refusal:
            pass
        store.remember(failed=marks)
    return store.state["failed"]


def _set_failed(ledger: "Ledger", failed: bool) -> None:
    mark = _own_mark(ledger)
    others = [other for other in failed_meters(ledger.store) if other != mark]
    ledger.store.remember(failed=(others + [mark] * failed)[-_MOST_METERS:])


def recall(ledger: "Ledger", heading: "Mapping[str, Any]") -> None:
    """Gives the calculation what the runs do not tell: the heading's date, and a second failure."""
    ledger.calculation.day = max(ledger.calculation.day, day_of(heading.get("date", "")))
    seen = []
    for note in ledger.journal.notes(ledger.number):
        if note["kind"] == "failed":
            where = {"subject": note["subject"], "point": note["point"]}
            if where in seen:
                ledger.calculation.ended = (
                    dict(where, code="point_failed_twice")
                    if note["point"]
                    else {"code": "range_failed_twice"}
                )
            seen.append(where)


def note_failure(ledger: "Ledger", subject: str, point: int, after: int) -> int:
    """The count so far. `after` tells attempts apart, so that one is never counted twice."""
    store = ledger.store
    earlier = _noted(store, subject, point)
    carried = not (point or earlier) and _own_mark(ledger) in failed_meters(store)
    for one in (_EARLIER_PROVING, after) if carried else (after,):
        if one not in earlier:
            ledger.journal.note("failed", subject=subject, point=point, after=one)
            earlier.append(one)
    recall(ledger, {})
    ledger.touch()
    if not point:
        _set_failed(ledger, len(earlier) == 1)
    return len(earlier)


def repeat(ledger: "Ledger", point: int, runs: "dict[str, list[int]]") -> None:
    """To repeat a point while δ is over its limit is to admit a failure. Each point may be repeated once."""
    calculation, journal = ledger.calculation, ledger.journal
    planned = calculation.site["plan"].get("flows", ())  # type: ignore
    failing = len(calculation.points("meter")) >= len(planned) and calculation.summary(1)["verdict"] == "fail"
    failing = failing and calculation.site["procedure"] != API  # which knows no second failure
    if failing:
        again = any(it["kind"] == "retried" and it["point"] == point for it in journal.notes(ledger.number))
        if note_failure(ledger, "meter", _RANGE, _SECOND_ROUND if again else _FIRST_ROUND) > 1:
            raise Refusal("range_failed_twice")
    try:
        journal.repeat(point, runs)
    finally:
        ledger.count_again(point)
    if failing:
        journal.note("retried", point=point)


def _marks_of_doubt(ledger: "Ledger") -> tuple[int, int]:
    """Of the meter, and of the meter with the factor that the site has as installed."""
    meter = ledger.calculation.site["meter"]
    factors = [meter.get("k_factor"), meter.get("installed")]
    factors += [point["factor"] for point in meter.get("installed_points", ())]
    mark = _own_mark(ledger)
    return mark, crc32(str(factors).encode(), mark) >> 2


def note_doubts(ledger: "Ledger") -> None:
    """Into a new check: that the meter has failed one, and that the site lacks a proving's new factor."""
    for kind, mark in zip(("failed_check_before", "factor_not_updated"), _marks_of_doubt(ledger)):
        if mark in ledger.store.state.get("doubts", ()):
            ledger.journal.note(kind)


def _keep_doubts(ledger: "Ledger", verdict: str) -> None:
    """Only a proving that passes clears a failed check, and it outdates the installed factor."""
    marks = _marks_of_doubt(ledger)
    if verdict in (("fail", "repeat") if ledger.routine else ("pass",)):
        mark = marks[not ledger.routine]
        others = [it for it in ledger.store.state.get("doubts", ()) if it not in (mark, marks[0])]
        ledger.store.remember(doubts=(others + [mark])[-_MOST_METERS:])


def close(ledger: "Ledger", verdict: str) -> "Json":
    """What `finish` tells of failures. After a pass or a second failure the meter starts afresh."""
    calculation = ledger.calculation
    _keep_doubts(ledger, verdict)
    if ledger.routine or calculation.site["procedure"] == API:  # neither is a Russian verification
        return {"failures": 0}
    if verdict == "fail" and not calculation.ended:
        note_failure(ledger, "meter", _RANGE, _LAST_RUN)
    if verdict == "pass" or calculation.ended:
        _set_failed(ledger, False)
    found: Json = {"failures": len(_noted(ledger.store, "meter", _RANGE)) if verdict == "fail" else 0}
    if calculation.ended:
        found["ended"] = calculation.ended
    return found
