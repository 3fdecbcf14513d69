"""Judges a pass that has ended, and adds passes up to runs."""

from ..capture.interpolation import Count
from ..metrology.fixed import Fixed
from ..metrology.refusal import Refusal
from .pulses import RATE_DECIMALS, check_flow, gap_percent, judge
from .readings import density_from_period

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..capture.trip import Trip
    from ..hints import Json, Run, Site
    from .events import Events
    from .sequence import Sequence
    from .setup import Setup

PULSE_DECIMALS = 7
_SECOND_DECIMALS = 9  # a tick is 16 ns
_PASSES_LIMIT = Fixed("0.05")


def _reason(sequence: "Sequence") -> Refusal:
    """The trip's fault, with the input or the reading behind it."""
    watch = sequence.watch
    fault = sequence.trip.fault
    if fault.startswith("reading_"):
        return Refusal(fault, reading=watch.culprit, cause=watch.readings[watch.culprit].cause())
    if fault == "temperature_drift":
        return Refusal(fault, reading=watch.culprit)
    if fault.startswith("detector_"):
        return Refusal(fault, detector=sequence.trip.culprit + 1)
    if fault.startswith("no_") and sequence.trip.spiked:  # they may be hits that are too short
        return Refusal(fault, spikes=sequence.trip.spiked)
    if fault != "pulses_stopped":
        return Refusal(fault)
    roles = [role for role, channel in zip(watch.roles, sequence.intake.gated) if channel.fault]
    role = roles[0] if roles else watch.roles[0]
    if role == "densitometer":
        return Refusal("reading_missing", reading="density", cause="period")
    return (
        Refusal("pulse_mismatch", missing="all", extra=0) if role == "meter_b" else Refusal(fault, input=role)
    )


def measure(sequence: "Sequence", flow_roles: list[str]) -> "tuple[list[dict[str, Count]], Json]":
    """Each gate's counts by role, and each flow's slowest and fastest rate. A Refusal rejects the pass."""
    trip, detectors = sequence.trip, sequence.intake.detectors
    spiked, detectors.spiked = detectors.spiked & trip.used if sequence.kind else 0, 0
    trip.spiked = [it.number + 1 for it in trip.switches if spiked >> it.number & 1]
    if trip.fault:
        raise _reason(sequence)
    channels = dict(zip(sequence.watch.roles, sequence.intake.gated))
    counts = [{role: Count(channels[role], trip, gate) for role in channels} for gate in trip.gates]
    return counts, judge(channels, counts, flow_roles, sequence.watch.leading_train)


def _gap_ticks(setup: "Setup", gate: "dict[str, Count]") -> int:
    """The subject's longest gap, and that of the reference meters, which share the flow."""
    return gate[setup.subject].gap_ticks + max([0] + [gate[ref].gap_ticks for ref in setup.refs])


def chosen(site: "Site", count: Count) -> Fixed:
    return count.double if site["capture"]["interpolation"] == "double" else count.quadruple


def report_pass(
    site: "Site", setup: "Setup", trip: "Trip", counts: "list[dict[str, Count]]", events: "Events"
) -> None:
    if trip.orphaned:  # the trip before this one had only its second detector
        events.reject(Refusal("no_first_detector"))
    for gate, found in zip(trip.gates, counts):
        own, gap = found[setup.subject], _gap_ticks(setup, found)
        doubts: Json = {"gap_percent": gap_percent(gap, own.seconds)} if gap else {}
        if trip.spiked:
            doubts["spikes"] = trip.spiked
        events.add(
            "pass",
            status="ok",
            detectors=gate.detectors if setup.kind else None,
            reverse=trip.reverse,
            seconds=own.seconds,
            pulses_double=own.double.rounded(PULSE_DECIMALS),
            pulses_quadruple=own.quadruple.rounded(PULSE_DECIMALS),
            refs=[chosen(site, found[ref]).rounded(PULSE_DECIMALS) for ref in setup.refs],
            **doubts,
        )


def judges() -> "Any":
    """For the listener, which is a unit of its own: as long as it has these, this one stays loaded."""
    return measure, report_pass


class RunMaker:
    """The passes of one run. With two pairs of detectors they make two runs."""

    def __init__(self, site: "Site", setup: "Setup", sequence: "Sequence") -> None:
        self.site = site
        self.setup = setup
        self.sequence = sequence
        self.made = 0
        self.reverse = False
        self.sums: list[Json] = []
        self.rates: Json = {}
        sequence.watch.begin_run()

    def add(self, counts: "list[dict[str, Count]]", rates: "Json") -> None:
        subject = self.setup.subject
        reverse = self.sequence.trip.reverse
        if self.made and self.setup.kind == "bidirectional" and reverse == self.reverse:
            raise Refusal("detectors_out_of_order")
        self.reverse = reverse
        if not self.made:
            self.sums = [{"passes": []} for _ in counts]
            self.rates = rates
        self.made += 1
        for role, (slowest, fastest) in rates.items():
            self.rates[role] = (min(slowest, self.rates[role][0]), max(fastest, self.rates[role][1]))
        for sums, gate in zip(self.sums, counts):
            own = gate[subject]
            pulses = chosen(self.site, own).rounded(PULSE_DECIMALS)
            if sums["passes"] and abs(pulses / sums["passes"][0][0] - 1) > _PASSES_LIMIT:
                raise Refusal(
                    "passes_disagree", first=sums["passes"][0][0].rounded(1), found=pulses.rounded(1)
                )
            sums["passes"].append([pulses, own.seconds])
            parts = {role + "_pulses": chosen(self.site, gate[role]) for role in gate}
            parts.update(seconds=own.seconds, pulses_double=own.double, pulses_quadruple=own.quadruple)
            sums["gap"] = sums.get("gap", 0) + _gap_ticks(self.setup, gate)
            for name in parts:
                sums[name] = parts[name] + sums.get(name, 0)

    def complete(self) -> bool:
        return self.made == self.setup.passes

    def runs(self) -> "list[Run]":
        """Rounded as they are stored, so that the board and the laptop start from the same digits."""
        for role, (slowest, fastest) in self.rates.items() if self.made > 1 else ():
            mean = self.sums[0][role + "_pulses"] / self.sums[0]["seconds"]
            check_flow(role, slowest, fastest, mean.scaled(RATE_DECIMALS))
        return [self._run(gate) for gate in range(len(self.sums))]

    def _run(self, gate: int) -> "Run":
        setup, sums, watch = self.setup, self.sums[gate], self.sequence.watch
        share = self.made if setup.kind == "compact" else 1  # a mean of passes; a round trip adds up
        run: Run = {"subject": setup.subject, "against": "refs" if setup.refs else "prover"}
        run["seconds"] = (sums["seconds"] / share).rounded(_SECOND_DECIMALS)
        for name in [role + "_pulses" for role in setup.counted] + ["pulses_double", "pulses_quadruple"]:
            run[name] = (sums[name] / share).rounded(PULSE_DECIMALS)
        if sums["gap"]:
            run["gap_percent"] = gap_percent(sums["gap"], sums["seconds"])
        if setup.kind:
            run["detectors"] = self.sequence.trip.gates[gate].detectors
        if self.made > 1:
            run["passes"] = sums["passes"]
        for reading in watch.needed:
            if reading.source != "period":
                run[reading.name] = reading.mean(gate, watch.samples[gate])
        if "densitometer" in setup.roles:
            density = density_from_period(self.site, sums["seconds"] / sums["densitometer_pulses"], run)
            run["density"] = watch.readings["density"].check(density)
        return run
