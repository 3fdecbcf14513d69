"""A source of steady pulse trains and detector hits, whose true counts are plain arithmetic."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from provectl.simulator.signals import SECOND, Controls, Edges, Slice

_HIT_NS = 25_000_000


def _between(start: int, end: int, period: int, phase: int) -> range:
    return range(start + (phase - start) % period, end, period)


class Trains:
    """`periods_ns` is by input, and may be changed at any time."""

    def __init__(self, periods_ns: Mapping[str, int] | None = None) -> None:
        self.periods_ns = dict(periods_ns or {})
        self.milliamps = dict.fromkeys(range(1, 17), 12.0)
        self.now_ns = 0
        self._hits: list[tuple[str, int]] = []

    def configure(self, site: Mapping[str, Any]) -> None:
        """The trains are what they are."""

    def add_pass(self, after_ns: int, length_ns: int) -> int:
        """Detector 1, then detector 2. Returns when the second fires."""
        start = self.now_ns + after_ns
        self._hits += [("det1", start), ("det2", start + length_ns)]
        return start + length_ns

    def true_pulses(self, name: str, seconds: Fraction) -> Fraction:
        return seconds * SECOND / self.periods_ns[name]

    def advance(self, controls: Controls, most_ns: int, most_edges: int) -> Slice:
        start, end = self.now_ns, self.now_ns + most_ns
        self.now_ns = end
        traces = {
            name: Edges(_between(start, end, period, 0), _between(start, end, period, period // 2))
            for name, period in self.periods_ns.items()
        }
        for name, at in self._hits:
            if start <= at < end:
                traces[name] = Edges(rises=[at])
            elif start <= at + _HIT_NS < end:
                traces[name] = Edges(falls=[at + _HIT_NS])
        return Slice(end, traces, {"sealed": True, "upstream": True}, self.milliamps)
