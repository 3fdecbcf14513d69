"""Everything that sends pulses: the meter and its second train, the reference meters, the densitometer."""

import itertools
import math
import random
from collections.abc import Mapping
from typing import Any

from .conditions import Conditions
from .design import Design
from .pulses import Span, Train
from .scenario import Event, Meter, Scenario
from .signals import Trace

_BRANCHES = {"ref1": 1.0, "ref2": 0.992, "ref3": 1.008}  # parallel meters never share the flow evenly
_FOR_EVER = 10**15
_DRAWS = 40  # of a redrawn frequency, before they repeat


def _train(meter: Meter, chance: random.Random, lag: float) -> Train:
    blades = meter.blades
    errors = [chance.uniform(-1, 1) for _ in range(blades)]
    scale = meter.unevenness / 100 / max(map(abs, errors))
    errors = [error * scale - meter.burst_gap / 100 * blade for blade, error in enumerate(errors)]
    draws = [chance.gauss(0, meter.redraw / 100) for _ in range(_DRAWS if meter.redraw else 1)]
    mean = sum(draws) / len(draws)  # taken off, so that the meter catches up in the end
    swing = [meter.swing / 100 * math.sin(2 * math.pi * blade / blades) for blade in range(blades)]
    late = itertools.accumulate(draw - mean + longer for draw in draws for longer in swing)
    errors = [error + more for error, more in zip(itertools.cycle(errors), late)]
    return Train(meter.duty / 100, errors if any(errors) else [], lag, meter.ringing / 100)


class Meters:
    def __init__(self, site: Mapping[str, Any], scenario: Scenario, design: Design) -> None:
        self._scenario, self._design = scenario, design
        roles = {site["wiring"].get(f"pulse{n}", "none"): f"pulse{n}" for n in (1, 2, 3, 4)}
        self.inputs = {role: name for role, name in roles.items() if role != "none"}
        self.trains: dict[str, Train] = {}
        for role in self.inputs:
            # Both trains of the meter come from one rotor.
            kind = role.removesuffix("_b")
            meter = {"meter": scenario.meter, "densitometer": Meter()}.get(kind, scenario.references)
            lag = meter.lag / 100 * (kind != role)
            self.trains[role] = _train(meter, random.Random(f"{scenario.seed} {kind}"), lag)
        self._planned = max(site["plan"]["references"], 1)
        self._control = site.get("control_meter", {}).get("wired_as")
        self.shares: dict[str, float] = {}  # of the line's flow, for each reference meter
        self._k: dict[str, float] = {}
        self._errors: dict[str, float] = {}
        self._floods: dict[str, float] = {}

    def set_valves(self, point: int, reference: int) -> float:
        """Returns the line's flow over the point's: a reference meter always gets its planned part."""
        opened = list(_BRANCHES)[: -reference if reference < 0 else max(reference, self._planned)]
        total = sum(_BRANCHES[role] for role in opened)
        self.shares = {role: part / total * (role in opened) for role, part in _BRANCHES.items()}
        self._k = {role: self._design.reference_k(int(role[-1]), point) for role in _BRANCHES}
        if self._control:
            self._k[self._control] = self._design.control_k(point)
            self.shares[self._control] = 1.0 if reference == -1 else self.shares[self._control]
        self._k["meter"] = self._design.meter_k(point)
        return total / self._planned if reference else 1.0

    def scatter(self, chance: random.Random) -> None:
        """Uniform, so that a seed cannot make an outlier that nobody asked for."""
        for role in self._k:
            meter = self._scenario.meter if role == "meter" else self._scenario.references
            self._errors[role] = 1 + chance.uniform(-1, 1) * math.sqrt(3) * meter.scatter / 100

    def pulses_per_tonne(self, conditions: Conditions) -> dict[str, float]:
        """For each tonne that goes through the line."""
        design = self._design
        units = {
            role: share
            * (
                1.0
                if design.master or (design.mass and role == self._control)
                else conditions.reference_volume
            )
            for role, share in self.shares.items()
        }
        units["meter"] = 1.0 if design.mass else conditions.meter_volume
        gains = {role: units[role] * k * self._errors.get(role, 1.0) for role, k in self._k.items()}
        gains["meter_b"] = gains["meter"]
        return {role: gain for role, gain in gains.items() if role in self.trains}

    def advance(self, tonnes: Span, gains: Mapping[str, float], tube_hertz: float) -> dict[str, Trace]:
        traces: dict[str, Trace] = {}
        for role, train in self.trains.items():
            if not gains.get(role, 1):
                continue  # its branch is shut
            steady = self._floods.get(role, None if role in gains else tube_hertz)
            hertz = tonnes.times(gains[role]) if steady is None else Span(*tonnes[:2], steady, steady)
            traces[self.inputs[role]] = train.advance(hertz)
        return traces

    def begin(self, event: Event) -> None:
        train = self.trains.get(event.role)
        if train is None:
            return
        if event.do == "stop_pulses":
            train.mute(_FOR_EVER)
        elif event.do == "drop_pulses":
            train.mute(event.count)
        elif event.do == "extra_pulses":
            train.add_glitches(event.count)
        elif event.do == "flood":
            self._floods[event.role] = event.hertz
        elif event.do == "shift":
            self._errors[event.role] = self._errors.get(event.role, 1.0) * (1 + event.percent / 100)

    def end(self, event: Event) -> None:
        if event.do == "stop_pulses" and event.role in self.trains:
            self.trains[event.role].unmute()
        elif event.do == "flood":
            self._floods.pop(event.role, None)
