"""Sorts a meter's provings into series. Within one, factors mean the same and can be compared."""

from collections import defaultdict
from collections.abc import Iterable

from ...records.record import Json
from .entry import FLOW_UNITS, Entry
from .timeline import Event


def _key(event: Event, keys: Json) -> Json:
    """What must be equal, under the code of the warning for when it is not."""
    entry, basis = event.entry, event.entry.basis
    return {
        "history_other_quantity": (entry.quantity, FLOW_UNITS[entry.flow_unit][1], basis.get("unit")),
        "history_other_scale": (basis.get("scale"), basis.get("compensated")),
        "history_restarted": "since" in keys and bool(event.date and event.date >= keys["since"]),
    }


def _applied_alike(one: Entry, other: Entry) -> bool:
    places = {entry.basis.get("applied_in") or "meter" for entry in (one, other)}
    return places != {"meter", "computer"}


def _installed_is_doubtful(before: Entry, entry: Entry) -> bool:
    """A new MF multiplies the installed one, which must thus be given, and be in the meter."""
    if entry.quantity not in ("mf", "flow-correction") or entry.basis.get("applied_in") == "computer":
        return False
    place_assumed = entry.basis.get("applied_in", "meter") is None
    return entry.installed != before.installed and (place_assumed or entry.installed is None)


def series_of(events: Iterable[Event], keys: Json) -> list[list[Event]]:
    """The series of the latest proving comes last."""
    found: list[list[Event]] = []
    by_key, last, ends = defaultdict(list), None, {}
    for at, event in enumerate(events):
        key = _key(event, keys)
        candidates = by_key[tuple(key.values())]
        series = next((it for it in reversed(candidates) if _applied_alike(it[-1].entry, event.entry)), None)
        if series is None:
            found.append(series := [])
            candidates.append(series)
            if last:
                code = next((code for code in key if key[code] != last[code]), "history_other_place")
                event.warnings.append({"code": code})
        elif _installed_is_doubtful(series[-1].entry, event.entry):
            event.warnings.append({"code": "history_installed_doubtful"})
        series.append(event)
        last, ends[id(series)] = key, at
    return sorted(found, key=lambda series: ends[id(series)])
