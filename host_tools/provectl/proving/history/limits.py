"""The three tests of a factor: against the base curve, the previous proving, and the control limits."""

from itertools import pairwise
from math import isqrt

from prover.metrology.fixed import ZERO, Fixed, exceeds
from prover.metrology.procedures import API

from ...records.record import Json
from .entry import FLOW_UNITS, Entry
from .student import student
from .timeline import Event

LEAST_FOR_LIMITS = 3  # earlier provings
_BEYOND_CURVE = Fixed("1.1")  # a flow this far from the base curve's ends is worth a warning

Curve = list[tuple[Fixed, Fixed]]  # flow and factor, in order of flow


def _along(curve: Curve, flow: Fixed) -> Fixed:
    """On the lines between the points, and level beyond them."""
    for (low, at_low), (high, at_high) in pairwise(curve):
        if low <= flow < high:
            return at_low + (at_high - at_low) * (flow - low) / (high - low)
    return curve[0][1] if flow < curve[0][0] else curve[-1][1]


def curve_of(entry: Entry, flow_unit: str) -> Curve:
    curve = [(Fixed(flow), Fixed(factor)) for flow, factor in entry.points]
    if flow_unit == entry.flow_unit:
        return curve
    return [
        (flow * FLOW_UNITS[entry.flow_unit][0] / FLOW_UNITS[flow_unit][0], factor) for flow, factor in curve
    ]


def _judged(deviation: Fixed, limit: Fixed, **more: object) -> Json:
    return {"deviation": deviation, "limit": limit, "within": not exceeds(abs(deviation), limit), **more}


class Tests:
    """Takes a series' provings in order. It keeps sums, so the last takes no longer than the first."""

    def __init__(self, latest: Entry, keys: Json, base: Curve) -> None:
        self._keys, self._unit, self.base = keys, latest.flow_unit, sorted(base)
        # A flow correction is in % about zero; 100 more than it is in proportion to a factor.
        self._zero = Fixed(-100) if latest.quantity == "flow-correction" else ZERO
        self.flow: Fixed = keys.get("flow") or (self.base[0][0] + self.base[-1][0]) / 2
        self.base_factor = _along(self.base, self.flow)
        self.count = self._sum = self._squares = 0
        self._previous: tuple[Fixed, Event] | None = None

    def _percent(self, factor: Fixed, other: Fixed) -> Fixed:
        return (factor - other) * 100 / (other - self._zero)

    def off_base(self, percent: Fixed) -> Fixed:
        """The factor at the common flow that lies so far from the base curve."""
        return self.base_factor + (self.base_factor - self._zero) * percent / 100

    def _control(self, carried: Fixed, procedure: str) -> Json | None:
        if (n := self.count) < LEAST_FOR_LIMITS:
            return None
        mean = Fixed(self._sum, True) / n
        sd = Fixed(isqrt((n * self._squares - self._sum**2) // (n * (n - 1))), True)
        confidence = None if procedure == API else self._keys["confidence"]  # API 2560: ±3 SD
        multiplier = student(confidence, n - 1) if confidence else Fixed(3)
        half = multiplier * sd
        return {
            **{"n": n, "mean": mean, "sd": sd, "confidence": confidence, "multiplier": multiplier},
            **{"low": mean - half, "high": mean + half, "within": not exceeds(abs(carried - mean), half)},
        }

    def _installed_looks_stale(self, carried: Fixed, entry: Entry) -> bool:
        """With the last factor in the meter and the one before in the site file, that one is found again."""
        if entry.quantity == "k" or entry.basis.get("applied_in") == "computer":
            return False
        installed = Fixed(entry.installed or (0 if entry.quantity == "flow-correction" else 1))
        return abs(self._percent(carried, installed)) * 2 < self._keys["previous_limit"]

    def take(self, event: Event, is_base: bool) -> Json:
        """Its carried factor and its tests. One that counts then joins the earlier provings."""
        curve, keys = curve_of(event.entry, self._unit), self._keys
        deviations = [(self._percent(factor, _along(self.base, flow)), flow) for flow, factor in curve]
        carried = self.off_base(sum((percent for percent, _flow in deviations), ZERO) / len(curve))
        # The worst point, because a curve that tilts leaves the mean where it was.
        worst, flow = max(deviations, key=lambda pair: abs(pair[0]))
        tests = {
            "base": None if is_base else _judged(worst, keys["base_limit"], flow=flow),
            "previous": None,
            "control": self._control(carried, event.entry.procedure),
        }
        if self._previous:
            factor, before = self._previous
            shift = self._percent(carried, factor)
            tests["previous"] = _judged(shift, keys["previous_limit"], factor=factor, date=before.date)
            unchanged = event.entry.installed == before.entry.installed
            if (
                unchanged
                and not tests["previous"]["within"]
                and self._installed_looks_stale(carried, event.entry)
            ):
                event.warnings.append({"code": "history_installed_stale"})
        if curve[0][0] * _BEYOND_CURVE < self.base[0][0] or curve[-1][0] > self.base[-1][0] * _BEYOND_CURVE:
            event.warnings.append({"code": "history_beyond_base"})
        if event.counted:
            self.count += 1
            self._sum += carried.raw
            self._squares += carried.raw**2
            self._previous = carried, event
        return {"carried": carried, "tests": tests}
