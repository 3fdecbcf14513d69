"""Each meter's factors and checks over time, from pulled records. docs/guide/history.md lists the keys."""

import datetime
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from prover.metrology.fixed import ZERO, Fixed

from ...errors import BadInput
from ...records.record import Json
from ...words import _, say
from .due import due_dates, unsettled
from .keys import Keys
from .limits import Tests, curve_of
from .meters import Meter, meters_of, serial_of
from .search import Progress, find_records
from .series import series_of
from .timeline import Event, events_of, gaps

if TYPE_CHECKING:
    from ...records.pulled import Pulled

FORMAT = 1


def _worded(findings: Iterable[Json]) -> list[Json]:
    return [found | {"text": say(found["code"], found, "en")} for found in findings]


def _number(text: str | None) -> Fixed | None:
    return None if text is None else Fixed(text)


def _record(event: Event, tested: Json) -> Json:
    entry = event.entry
    curve, signed = curve_of(entry, entry.flow_unit), _number(entry.deviation)
    mean = sum((factor for _flow, factor in curve), ZERO) / len(curve) if curve else None
    return {
        **{"kind": entry.kind, "date": event.date, "time": entry.time, "number": entry.number},
        **{"board": entry.board, "line": event.line, "sha256": entry.sha256, "folders": event.folders},
        **{"procedure": entry.procedure, "verdict": entry.verdict, "simulated": entry.simulated},
        **{"counted": event.counted, "left_out": event.left_out, "changed": event.changed},
        **{"quantity": entry.quantity, "flow_unit": entry.flow_unit},
        "factor": mean if entry.factor is None else Fixed(entry.factor),
        "points": [{"flow": flow, "factor": factor} for flow, factor in curve],
        **{"deviation": signed and abs(signed), "signed_deviation": signed, "limit": _number(entry.limit)},
        **{"series": None, "carried": None, "tests": dict.fromkeys(("base", "previous", "control"))},
        **tested,
        "warnings": _worded(event.warnings),
    }


def _tested(events: list[Event], keys: Json) -> tuple[list[Json], dict[int, Json]]:
    """The series, and each event's tests by its id. The base curve is the first passed proving's."""
    summaries, tested = [], {}
    all_series = series_of(events, keys)
    for series in all_series:
        own = keys if series is all_series[-1] else keys | {"base": None, "flow": None}
        first = next((event for event in series if event.counted), None)
        entry = series[-1].entry
        if given := [(point["flow"], point["factor"]) for point in own.get("base") or ()]:
            if entry.quantity != "flow-correction" and (least := min(pair[1] for pair in given)) <= 0:
                raise BadInput(
                    _("history.toml, base: found the factor {found}, expected over 0", found=least)
                )
            first = None
        elif first:
            series = series[next(at for at, event in enumerate(series) if event is first) :]
        else:
            continue
        tests = Tests(entry, own, curve_of(first.entry, entry.flow_unit) if first else given)
        for event in series:
            tested[id(event)] = {"series": len(summaries), **tests.take(event, event is first)}
        summaries.append(
            {
                **{"quantity": entry.quantity, "flow_unit": entry.flow_unit, "n": tests.count},
                **{"flow": tests.flow, "base_factor": tests.base_factor, "base_date": first and first.date},
                "bounds": [Fixed(bound) for bound in entry.bounds],
                "base_low": tests.off_base(-keys["base_limit"]),
                "base_high": tests.off_base(keys["base_limit"]),
                "base": [{"flow": flow, "factor": factor} for flow, factor in tests.base],
            }
        )
    return summaries, tested


def _meter(meter: Meter, keys: Json, today: datetime.date, newest: Event | None = None) -> Json:
    """A failed proving is tested too, and joins no statistic. So is `newest`, whatever it is."""
    events = meter.events
    provings = [
        event
        for event in events
        if event.entry.kind == "proving"
        and event.entry.points
        and (event is newest or (not event.left_out and event.entry.verdict in ("pass", "fail")))
    ]
    series, tested = _tested(provings, keys)
    return {
        **{"name": meter.latest("meter.name"), "serial": meter.latest("meter.serial")},
        **{"line": events[-1].line, "board": events[-1].entry.board, "keys": keys},
        **due_dates(events, keys, today),
        "warnings": _worded(
            [*meter.warnings, *unsettled([it for it in events if it is not newest or it.counted])]
        ),
        "series": series,
        "records": [_record(event, tested.get(id(event), {})) for event in events],
    }


def read_history(
    folder: Path,
    today: datetime.date | None = None,
    rehearsal: bool = False,
    keys: Mapping[str, object] | None = None,
    serial: str | None = None,
    progress: Progress | None = None,
    without: str | None = None,
) -> Json:
    """What `provectl history --json` prints. `keys` overrule those at the top of a history.toml.

    `without` is the name of a folder in `folder` whose records are no part of it.
    """
    folder, today = Path(folder), today or datetime.date.today()
    limits, found = Keys(folder, keys or {}), find_records(folder, progress)
    found.unread = [it for it in found.unread if it["folder"].partition("/")[0] != without]
    events = events_of((it for it in found.copies if it[0].partition("/")[0] != without), today, rehearsal)
    meters = [(meter, limits.of(meter)) for meter in meters_of(events)]
    if serial is not None:
        known = ", ".join(meter.latest("meter.serial") for meter, _keys in meters if meter.serial) or "–"
        if not (meters := [pair for pair in meters if pair[0].serial == serial_of(serial)]):
            facts = {"path": folder, "serial": serial, "known": known}
            raise BadInput(_("{path}: found no meter {serial}, expected one of: {known}", **facts))
    return {
        **{"format": FORMAT, "today": today, "rehearsal": rehearsal},
        "meters": [_meter(meter, own, today) for meter, own in meters],
        "unread": _worded(found.unread),
        "warnings": _worded([*gaps(events), *limits.unused()]),
    }


def _against_history(pulled: "Pulled", folder: Path, progress: Progress | None) -> Json:
    from .reading import entry_of

    entry, today, found = entry_of(pulled), datetime.date.today(), find_records(folder, progress)
    events = events_of([*found.copies, ("", entry)], today, entry.simulated)
    newest = next(it for it in events if it.entry.sha256 == entry.sha256)
    meter = next(it for it in meters_of(events) if any(event is newest for event in it.events))
    summary = _meter(meter, Keys(folder, {}).of(meter), today, newest)
    return {
        "rehearsal": entry.simulated,
        "meter": summary,
        "record": next(record for record in summary["records"] if record["sha256"] == entry.sha256),
        "unread": _worded(it for it in found.unread if it["code"] != "history_no_record"),
    }


def against_history(pulled: "Pulled", folder: Path, progress: Progress | None = None) -> Json:
    """A proving or a check beside its meter's earlier ones under `folder`; a simulated one, beside such.

    It never raises, since nothing in a folder may spoil a proving that is made: `problem` then says why.
    """
    try:
        return _against_history(pulled, Path(folder), progress)
    except Exception as error:
        return {"problem": str(error) or type(error).__name__}
