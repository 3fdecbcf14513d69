"""What the inputs show now. For display only: no run is made of these."""

from ..hardware import MOVING, TICKS_PER_SECOND
from ..metrology.fixed import Fixed
from ..metrology.refusal import Refusal
from ..metrology.runs import sensor_of
from .readings import density_from_period
from .sequence import ARMED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..hints import Json, Site
    from .sequence import Sequence

STATES = ("idle", "waiting", "launched", "gating", "returning", "recalculating", "fault")


def state(sequence: "Sequence", working: bool, recalculating: bool, hindered: bool) -> str:
    if sequence.phase == ARMED:
        return "gating" if sequence.trip.marks else "waiting" if sequence.listening else "launched"
    if working:
        return "returning" if sequence.phase > ARMED else "waiting"
    return "recalculating" if recalculating else "fault" if hindered else "idle"


def blocker(sequence: "Sequence") -> "Refusal | None":
    """What the line or the prover still lacks for a launch."""
    code, about = sequence.blocker(), sequence.watch.about
    if not code or (sequence.phase == ARMED and sequence.activity() == MOVING):
        return None
    if code.startswith("reading_"):
        return Refusal(code, reading=about, cause=sequence.watch.readings[about].cause())
    switch = sequence.held_switch()
    if switch and switch.is_active() and code in ("detector_active", "flow_settling", "temperature_settling"):
        return Refusal("detector_active", detector=switch.number + 1)
    return Refusal(code, about=about) if code == "no_pulses" else Refusal(code)


def detectors(sequence: "Sequence") -> "list[Json]":
    """A hold is that of the last hit, or so far of one that goes on."""
    now_ms, spikes = sequence.board.ms(), sequence.intake.detectors.spikes
    return [
        {"active": it.is_active(), "held_us": it.hold_us(now_ms) or None, "spikes": spikes[it.number]}
        for it in sequence.trip.switches
    ]


def frequency(sequence: "Sequence", role: str) -> "Fixed | None":
    window = sequence.intake.roles[role].rate.latest()
    return Fixed.ratio(window[0] * TICKS_PER_SECOND, window[1]) if window else None


def reading(site: "Site", sequence: "Sequence", name: str) -> "Fixed | None":
    readings = sequence.watch.readings
    found = readings[name]
    if found.source != "period":
        return None if found.problem else found.value(found.raw)
    hertz = frequency(sequence, "densitometer")
    sensor = sensor_of(site, "density") + "_"
    beside: Any = {other: reading(site, sequence, other) for other in readings if other.startswith(sensor)}
    if hertz is None or None in beside.values():
        return None
    return density_from_period(site, 1 / hertz, beside)
