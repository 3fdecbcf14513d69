"""The events of a scenario as they fall due, and those that are in force."""

import math
from typing import NamedTuple

from .scenario import Event, Line
from .signals import SECOND

_STRAIGHTS_IN_A_RIPPLE = 16


class Timed(NamedTuple):
    start_ns: int
    end_ns: int
    event: Event

    def progress(self, at_ns: int) -> float:
        return min((at_ns - self.start_ns) / (self.end_ns - self.start_ns), 1.0)


class Upsets:
    def __init__(self, line: Line) -> None:
        self._line = line
        self._coming: list[Timed] = []
        self.in_force: list[Timed] = []
        self._settled: list[Event] = []  # ramps and heatings that have run their course

    @property
    def quiet(self) -> bool:
        return not (self._coming or self.in_force)

    def schedule(self, event: Event, at_ns: int) -> None:
        self._coming.append(Timed(at_ns, at_ns + max(round(event.seconds * SECOND), 1), event))

    def update(self, now_ns: int) -> tuple[list[Event], list[Event]]:
        """The events that end now, and those that begin."""
        ended = [timed.event for timed in self.in_force if timed.end_ns <= now_ns]
        begun = [timed for timed in self._coming if timed.start_ns <= now_ns]
        self._coming = [timed for timed in self._coming if timed.start_ns > now_ns]
        self.in_force = [timed for timed in self.in_force if timed.end_ns > now_ns] + begun
        self._settled += [event for event in ended if event.do in ("ramp", "heat")]
        return ended, [timed.event for timed in begun]

    def active(self, kind: str) -> list[Event]:
        return [timed.event for timed in self.in_force if timed.event.do == kind]

    def restore_flow(self, only_of_passes: bool) -> None:
        """The operator brings the flow back after a ramp."""

        def stays(event: Event) -> bool:
            return event.do != "ramp" or (only_of_passes and not event.passes)

        self._settled = [event for event in self._settled if stays(event)]
        self.in_force = [timed for timed in self.in_force if stays(timed.event)]

    def next_change(self, now_ns: int) -> float:
        """Until then the flow is a straight line."""
        moments = [timed.start_ns for timed in self._coming] + [timed.end_ns for timed in self.in_force]
        if self._line.ripple:
            straight = round(SECOND / self._line.ripple_hertz / _STRAIGHTS_IN_A_RIPPLE)
            moments.append(now_ns + straight - now_ns % straight)
        return min((moment for moment in moments if moment > now_ns), default=math.inf)

    def flow_part(self, at_ns: int) -> float:
        """The flow over the operator's setting."""
        percent = self._line.ripple * math.sin(2 * math.pi * self._line.ripple_hertz * at_ns / SECOND)
        percent += sum(event.percent for event in self._settled if event.do == "ramp")
        for timed in self.in_force:
            if timed.event.do in ("ramp", "step"):
                percent += timed.event.percent * (timed.progress(at_ns) if timed.event.do == "ramp" else 1)
        return max(1 + percent / 100, 0.0)

    def warming(self, at_ns: int) -> float:
        under_way = (it.event.degrees * it.progress(at_ns) for it in self.in_force if it.event.do == "heat")
        return sum(under_way) + sum(event.degrees for event in self._settled if event.do == "heat")
