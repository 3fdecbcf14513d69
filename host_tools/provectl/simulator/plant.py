"""The simulated plant as a `Source`: a rig, the operator who runs it, and a scenario's events."""

import random
import threading
from collections.abc import Mapping
from typing import Any

from prover import hardware

from .physics import number
from .pulses import Span
from .rig import Rig, TruePass
from .scenario import EVERYDAY, Event, Scenario
from .signals import EDGE_INPUTS, SECOND, Controls, Edges, Slice, Trace
from .units import as_read
from .upsets import Upsets

_OUTPUTS = {"launch": hardware.LAUNCH, "forward": hardware.FORWARD, "reverse": hardware.REVERSE}
_SPARE_PATIENCE = 20  # seconds


class Plant:
    """Follows whatever site it is configured with. Its methods may be called from any thread.

    `passes` holds the truth about each pass so far, and `launches_ns` the moment of each launch.
    """

    def __init__(self, scenario: Scenario = EVERYDAY) -> None:
        self.scenario = scenario
        self.passes: list[TruePass] = []
        self.launches_ns: list[int] = []
        self.now_ns = 0
        self._lock = threading.Lock()
        self._chance = random.Random(scenario.seed)
        self._upsets = Upsets(scenario.line)
        self._rig: Rig | None = None
        self._inverted: frozenset[str] = frozenset()
        self._relevel: frozenset[str] = frozenset()
        self._controls = Controls()
        self._valves = (1, 0)
        self._heard_ns = self._rested_ns = 0
        self._wander = 0.0
        self._jumper = self._gating = self._told = False
        for event in scenario.events:
            if not event.passes:
                self._upsets.schedule(event, round(event.after * SECOND))

    @property
    def rig(self) -> Rig:
        assert self._rig, "the plant has not been given a site"
        return self._rig

    def configure(self, site: Mapping[str, Any]) -> None:
        """The same site again, as after a reset of the board, leaves everything where it is."""
        site = {name: table for name, table in site.items() if name not in ("protocol", "modbus")}
        with self._lock:
            if self._rig and self._rig.site == site:
                return
            self._rig = Rig(site, self.scenario, self._chance)
            self._rig.set_valves(*self._valves)
            inverted = frozenset(site["wiring"].get("inverted", ()))
            inverted |= {f"det{line}" for line in self.scenario.prover.active_low}
            self._relevel, self._inverted = self._relevel ^ inverted ^ self._inverted, inverted
            sequence = site["sequence"]
            settling = number(sequence, "stable_seconds") + number(sequence, "chamber_seconds")
            self._patience_ns = round((3 * settling + _SPARE_PATIENCE) * SECOND)
            hand = self.scenario.prover.hand_seconds
            self._hand_ns = round((settling + 2 if hand is None else hand) * SECOND)
            self._by_hand = sequence["launch"] == "manual"

    def operate(self, point: int, reference: int = 0) -> None:
        """Set the flow and the valves, and begin any launches by hand: for a target with no `show`."""
        with self._lock:
            self._operate(point, reference)
            self._told, self._rested_ns = True, self.now_ns

    def inject(self, event: Event) -> None:
        """Make something happen `event.after` seconds from now."""
        with self._lock:
            self._upsets.schedule(event, self.now_ns + round(max(event.after, 0) * SECOND))

    def true_factor(self, point: int, subject: str = "meter") -> float:
        """What a perfect proving finds, apart from scatter."""
        design = self.rig.design
        return (
            design.meter_factor(point) if subject == "meter" else design.reference_k(int(subject[-1]), point)
        )

    def readings(self) -> dict[str, float]:
        """The true value of every reading in the site's units, for whoever types them."""
        return {name: as_read(self.rig.site, name, it) for name, it in self.rig.conditions.readings.items()}

    def advance(self, controls: Controls, most_ns: int, most_edges: int) -> Slice:
        with self._lock:
            if not self._rig:
                self.now_ns += most_ns
                return Slice(self.now_ns)
            rig, upsets, now = self._rig, self._upsets, self.now_ns
            self._answer(controls)
            if not upsets.quiet:
                self._play_events()

            flow = rig.tonnes_a_second * upsets.flow_part(now)
            end = now + max(int(min(most_ns, rig.longest_slice_ns(flow, most_edges))), 1)
            end = int(min(end, upsets.next_change(now)))
            while (last := rig.tonnes_a_second * upsets.flow_part(end)) > 1.4 * flow > 0 and end > now + 1000:
                end = (now + end) // 2  # a steep ramp would bring more edges than were allowed for

            moving = bool(rig.prover and rig.prover.heading)
            traces, passes = rig.advance(Span(now, end, flow, last), len(self.launches_ns))
            self.passes += passes
            self.now_ns = end
            if moving and rig.prover and not rig.prover.heading:
                self._rest()
            waiting = controls.activity == hardware.WAITING and end - self._heard_ns < self._patience()
            hurry = waiting or (moving and end - self._heard_ns < self._patience())
            return Slice(end, self._on_pins(traces, now), self._levels(), self._milliamps(), hurry)

    def _patience(self) -> int:
        """A board that has shown nothing new for this long waits for a peer, not for the plant."""
        return self._patience_ns + (self._hand_ns if self._by_hand else 0)

    def _operate(self, point: int, reference: int) -> None:
        if (point, reference) != self._valves:
            self._valves = point, reference
            self._upsets.restore_flow(only_of_passes=False)
            if self._rig:
                self._rig.set_valves(point, reference)

    def _answer(self, controls: Controls) -> None:
        prover = self.rig.prover
        if controls != self._controls:
            if controls.activity != self._controls.activity:
                self._rested_ns = self.now_ns
            self._controls, self._heard_ns = controls, self.now_ns
            if controls.point:
                self._operate(controls.point, controls.reference or 0)
            gating = controls.activity == hardware.MOVING and (prover is None or self._valves[1] < 0)
            if gating != self._gating:
                self._gating = gating
                self._begin_pass(0) if gating else self._rest()
        if not prover:
            return
        flipped = (
            sum(bit for name, bit in _OUTPUTS.items() if name in self._inverted) if self._inverted else 0
        )
        heading = prover.wanted(controls.outputs ^ flipped)
        waits = self._told if controls.activity is None else controls.activity == hardware.WAITING
        asked = self._by_hand and waits and self._valves[1] >= 0
        if asked and not prover.heading and self.now_ns - self._rested_ns >= self._hand_ns:
            heading, self._rested_ns = prover.by_hand(), self.now_ns
        if heading:
            self._begin_pass(heading)

    def _begin_pass(self, heading: int) -> None:
        """With no heading, it is a gate between meters."""
        rig = self.rig
        self.launches_ns.append(self.now_ns)
        events = [event for event in self.scenario.events if len(self.launches_ns) in event.passes]
        self._upsets.restore_flow(only_of_passes=True)
        self._wander = self._chance.uniform(-1, 1) * self.scenario.line.wander
        rig.meters.scatter(self._chance)
        self._settle()
        rig.silent_detectors = {event.detector for event in events if event.do == "miss_detector"}
        stuck = any(event.do == "stick" for event in events)
        run_up = rig.launch(heading) if heading and not stuck else 0.0
        for event in events:
            self._upsets.schedule(event, self.now_ns + round(max(run_up + event.after, 0) * SECOND))

    def _rest(self) -> None:
        self._rested_ns = self.now_ns
        self._upsets.restore_flow(only_of_passes=True)

    def _settle(self) -> None:
        warming = self._wander + self._upsets.warming(self.now_ns)
        if warming != self.rig.conditions.warming:
            self.rig.conditions.warm(warming)
        self.rig.refresh()

    def _play_events(self) -> None:
        ended, begun = self._upsets.update(self.now_ns)
        for event in ended:
            self.rig.meters.end(event)
        for event in begun:
            self.rig.meters.begin(event)
            if event.do == "stray_hit":
                self.rig.detectors.hit(event.detector, self.now_ns)
            elif event.do in ("spike", "park"):
                self.rig.detectors.hold(event.detector, self.now_ns, event.seconds * SECOND)
            elif event.do.endswith("_jumper"):
                self._jumper = event.do == "close_jumper"
        self._settle()

    def _on_pins(self, traces: dict[str, Trace], start_ns: int) -> dict[str, Trace]:
        for name in self._inverted & traces.keys():
            traces[name] = Edges(traces[name].falls, traces[name].rises)
        for name in self._relevel.intersection(EDGE_INPUTS) - traces.keys():  # a new resting level
            traces[name] = Edges(rises=[start_ns]) if name in self._inverted else Edges(falls=[start_ns])
        self._relevel = frozenset()
        return traces

    def _levels(self) -> dict[str, bool]:
        active = self.rig.levels(leaking=bool(self._upsets.active("leak")))
        if "upstream" in active and self._upsets.active("false_upstream"):
            active["upstream"] = not active["upstream"]
        return {name: level != (name in self._inverted) for name, level in active.items()} | {
            "jumper": self._jumper
        }

    def _milliamps(self) -> Mapping[int, float]:
        conditions = self.rig.conditions
        if not self._upsets.in_force:
            return conditions.milliamps
        broken = {conditions.channel(event.reading) for event in self._upsets.active("open_loop")}
        silent = {conditions.channel(event.reading) for event in self._upsets.active("silence")}
        return {
            at: 0.0 if at in broken else it for at, it in conditions.milliamps.items() if at not in silent
        }
