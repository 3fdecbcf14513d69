"""The equipment of one site, set in motion: oil flows, meters count, a displacer passes the detectors."""

import math
import random
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .conditions import Conditions
from .design import Design
from .detectors import Detectors
from .meters import Meters
from .physics import number
from .provers import Compact, Mark, make_prover
from .pulses import Span
from .scenario import Scenario
from .signals import SECOND, Trace
from .units import plant_site

_LONGEST_RUN_UP = 3.0


@dataclass(frozen=True)
class TruePass:
    """What a perfect instrument would have counted between the two hits on one section."""

    number: int  # of the launch, from 1
    detectors: str
    heading: int  # 1 forward, -1 back
    start_ns: int
    end_ns: int
    pulses: Mapping[str, float]  # by role

    @property
    def seconds(self) -> float:
        return (self.end_ns - self.start_ns) / SECOND


class Rig:
    def __init__(self, site: Mapping[str, Any], scenario: Scenario, chance: random.Random) -> None:
        self.site, self._scenario, self._chance = site, scenario, chance
        site = plant_site(site)
        self.prover = make_prover(site["prover"])
        self.design = Design(site, scenario, self.prover.length if self.prover else 0.0)
        self.conditions = Conditions(site, scenario.line)
        self.meters = Meters(site, scenario, self.design)
        self.detectors = Detectors(scenario.prover)
        self.silent_detectors: set[int] = set()
        self._hits: dict[Mark, tuple[int, dict[str, tuple[int, float]]]] = {}
        self._hit_ns = self._seating_ns = math.inf
        self.set_valves(1, 0)

    def set_valves(self, point: int, reference: int) -> None:
        flow = self.design.flow(point) * self.meters.set_valves(point, reference)
        quantity = 1.0 if self.design.mass else self.conditions.meter_volume
        self.tonnes_a_second = flow / 3600 / quantity
        self._prover_share = self.meters.shares.get(f"ref{reference}", 1.0)
        self.refresh()

    def refresh(self) -> None:
        """After a change in the conditions or in a meter's error."""
        self.gains = self.meters.pulses_per_tonne(self.conditions)
        self._sweep = self._prover_share * self.conditions.prover_volume

    def launch(self, heading: int) -> float:
        """Send the displacer off. Returns the seconds to the first detector."""
        assert self.prover
        speed = self.tonnes_a_second * self._sweep
        pass_seconds = self.prover.length / speed
        blanking = self.site["capture"]["blanking_ms"] / 1000
        usual = min(max(pass_seconds / 5, 1.5 * blanking, 0.05), max(_LONGEST_RUN_UP, 1.5 * blanking))
        usual = min(usual, number(self.site["sequence"], "first_detector_seconds") / 2)
        seconds = self._scenario.prover.run_up_seconds or usual * self._chance.uniform(0.9, 1.0)
        # A flag has to clear before the next hit on its line.
        self._hit_ns = SECOND * min(pass_seconds / 4, seconds)
        self._seating_ns = SECOND * seconds / 5
        self._hits.clear()
        self.prover.launch(heading, speed * seconds)
        return seconds

    def longest_slice_ns(self, flow: float, most_edges: int) -> float:
        """Short in a run-up too, so that the board sees the valve seat before the first hit."""
        hertz = max(1.2 * flow * max(self.gains.values(), default=0), self.conditions.tube_hertz, 1.0)
        filled = SECOND * max(most_edges - 2, 1) / hertz
        return min(filled, self._seating_ns) if self.prover and self.prover.seating else filled

    def advance(self, tonnes: Span, launch: int) -> tuple[dict[str, Trace], list[TruePass]]:
        passes: list[TruePass] = []
        prover = self.prover
        if prover and prover.heading:
            heading, measuring = prover.heading, prover.measuring
            # A compact prover's piston is pulled back by its own drive, whatever the flow does.
            steady = self.tonnes_a_second
            carrying = tonnes if measuring else Span(tonnes.start_ns, tonnes.end_ns, steady, steady)
            for mark, swept in prover.move(carrying.total * self._sweep):
                self._hit(mark, carrying, swept / self._sweep)
                passes += self._finished(mark, heading, launch) if measuring else []
        traces = self.meters.advance(tonnes, self.gains, self.conditions.tube_hertz)
        return traces | self.detectors.until(tonnes.end_ns), passes

    def _hit(self, mark: Mark, tonnes: Span, gone: float) -> None:
        # A switch can only be late; its usual delay is part of the certified volume.
        jitter = self._scenario.prover.jitter_us * 1000
        late_ns = round(self._chance.uniform(0, 12**0.5 * jitter)) if jitter else 0
        at_ns = tonnes.moments([gone])[0]
        rate = tonnes.first + (tonnes.last - tonnes.first) * (at_ns - tonnes[0]) / (tonnes[1] - tonnes[0])
        gone += rate * late_ns / SECOND
        trains = self.meters.trains
        phases = {
            role: (trains[role].whole, trains[role].fraction + gone * k) for role, k in self.gains.items()
        }
        self._hits[mark] = at_ns + late_ns, phases
        if mark.line not in self.silent_detectors:
            self.detectors.hit(mark.line, at_ns + late_ns, self._hit_ns)

    def _finished(self, mark: Mark, heading: int, launch: int) -> list[TruePass]:
        assert self.prover
        passes = []
        for section in self.prover.sections:
            opens, closes = section[1:][::heading]
            if closes == mark and opens in self._hits:
                (start_ns, before), (end_ns, after) = self._hits[opens], self._hits[closes]
                pulses = {
                    role: (whole - before[role][0]) + (fraction - before[role][1])
                    for role, (whole, fraction) in after.items()
                }
                passes.append(TruePass(launch, section.detectors, heading, start_ns, end_ns, pulses))
        return passes

    def levels(self, leaking: bool) -> dict[str, bool]:
        """Active or not, before any inversion."""
        if isinstance(self.prover, Compact):
            return {"upstream": self.prover.upstream}
        return {"sealed": not (self.prover.seating or leaking)} if self.prover else {}
