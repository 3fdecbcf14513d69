"""Gates whatever passes come and reports their counts; stores nothing. For captures and for wiring."""

from ..metrology.refusal import Refusal
from .passes import judges
from .sequence import ARMED, READY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..hints import Site
    from .events import Events
    from .sequence import Sequence
    from .setup import Setup


class Listener:
    point = 0

    def __init__(self, site: "Site", setup: "Setup", sequence: "Sequence", events: "Events") -> None:
        self.site = site
        self.setup = setup
        self.sequence = sequence
        self.events = events
        self.measure, self.report_pass = judges()
        setup.readings = []
        setup.roles = [role for role in setup.roles if role != "densitometer"]
        setup.listening, setup.check_seal = True, False
        gates = sequence.trip.section_gates
        self.one_line = setup.kind == "compact" and gates[0].first == gates[0].second
        self.forward = None  # the count of the last good pass
        self.return_due = False

    def preset(self) -> tuple[int, int]:
        return self.setup.preset(self.site)

    def step(self) -> None:
        if self.sequence.phase != ARMED:
            self.sequence.wanted = True

    def end_capture(self) -> None:
        """No more edges will come: a pass that is still open is rejected for what it lacks."""
        sequence, trip = self.sequence, self.sequence.trip
        if sequence.phase != ARMED:
            return
        switch, trip.patient = sequence.held_switch(), False
        if trip.all_marked and sequence.intake.complete():  # it was waiting for the detectors' release
            trip.is_settled(sequence.board.ms())
            self.end_pass()
            sequence.phase = READY
        elif trip.marks or (trip.orphaned and not trip.return_due):
            if trip.all_marked and trip.gates is trip.section_gates:
                trip.fail("pulses_stopped")
            trip.expire()
        elif switch and switch.is_active() and switch.first < 0 and not self.events.rejection:
            trip.blame("detector_active", switch.number)  # from the start, so it has shown no hit

    def end_pass(self) -> None:
        forward, due = self.forward, self.return_due
        self.return_due = self.one_line and not due  # after a rejected pass too
        try:
            counts = self.measure(self.sequence, self.setup.counted)[0]
        except Refusal as refusal:
            self.events.reject(refusal)
            return
        pulses = counts[0][self.setup.subject].quadruple
        # On one line a return stroke looks like a pass, but for its count.
        if not due or (forward and abs(pulses - forward) * 200 <= forward):
            self.report_pass(self.site, self.setup, self.sequence.trip, counts, self.events)
            self.forward, self.return_due = pulses, self.one_line
