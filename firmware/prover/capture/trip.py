"""One trip of the displacer: which hits open and close which gate, and what is wrong with their order.

A mark is the moment at which a gate opens or closes. Nothing here allocates after `set_sections`.
"""

from array import array

from ..hardware import MS_MASK
from .channel import MAX_MARKS

WAITING = 0
ORPHANED = 1  # its closing detector came first
OPEN = 2
CLOSED = 3
REVERSED = 4  # closing detector, then opening


class Gate:
    def __init__(self, detectors: str) -> None:
        self.detectors = detectors
        self.first, self.second = (int(number) - 1 for number in detectors.split("-"))
        self.state = WAITING
        self.opened = self.closed = 0  # numbers of its marks


class Trip:
    def __init__(self) -> None:
        self.stamps = array("i", bytes(4 * MAX_MARKS))
        self.preset_gates = [Gate("1-1")]
        self.set_sections([])
        self.either_way = False  # listening to a bidirectional prover: the first hit tells the direction
        self.chatter_ms = 0  # when listening, a senseless hit this soon after its own last is bounce
        self.release_ms = 0  # twice the time for which a detector was last seen to be held
        self.opened_ms = self.orphaned_ms = 0
        self.arm(False, False)
        self.armed = False

    def set_sections(self, sections: list[str]) -> None:
        self.section_gates = self.gates = [Gate(detectors) for detectors in sections]

    def arm(self, reverse: bool, listening: bool, return_due: bool = False, preset: bool = False) -> None:
        self.gates = self.preset_gates if preset else self.section_gates
        for gate in self.gates:
            gate.state = WAITING
        self.armed = True
        self.reverse = reverse
        self.listening = listening
        self.return_due = return_due  # a compact prover's piston has yet to go back over the detectors
        self.marks = 0
        self.all_marked = False
        self.over = False  # no more hits belong to this trip
        self.orphaned = False
        self.repeat_ms = 0  # how long after the gate opened its opening detector fired again
        self.fault = ""

    def fail(self, reason: str) -> None:
        self.fault = self.fault or reason

    def offer(self, detector: int, stamp: int, now_ms: int, quiet_ms: int) -> bool:
        """`quiet_ms` is the time since this detector's last hit. False leaves the hit for the next trip."""
        if not self.armed or self.gates is self.preset_gates:
            return True
        if self.over:
            return not self.listening
        if self.either_way and self.listening and not self.marks:
            self._tell_direction(detector)
        if self.listening:
            chatter = quiet_ms < self.chatter_ms
            if self._starts_anew(detector):
                if chatter and not (self.marks and self.orphaned):
                    self.repeat_ms += quiet_ms if self.marks else 0
                    self.release_ms = 2 * quiet_ms
                    return True
                if self.marks:
                    self.repeat_ms = max(1, (now_ms - self.opened_ms) & MS_MASK)
                self.expire()
                return False
            # A closing detector bounces on release too. Either way round, that looks like the next trip.
            if not self.marks and (
                quiet_ms < self.release_ms if self.either_way else chatter and self._only_closes(detector)
            ):
                return True
        marked = False
        for gate in self.gates:
            marked = self._hit(gate, detector, now_ms) or marked
        if marked:
            self.mark(stamp, now_ms)
        else:
            self._see_if_over()
        return True

    def _tell_direction(self, detector: int) -> None:
        for gate in self.gates:
            if gate.first != gate.second and (detector == gate.first or detector == gate.second):  # noqa: SIM109
                self.reverse = detector == gate.second
                return

    def _starts_anew(self, detector: int) -> bool:
        """A detector that fires twice, with none between, is on another trip."""
        for gate in self.gates:
            if gate.first != gate.second:
                if gate.state == OPEN and detector == (gate.second if self.reverse else gate.first):
                    return True
                if gate.state == ORPHANED and detector == (gate.first if self.reverse else gate.second):
                    return True
        return False

    def _only_closes(self, detector: int) -> bool:
        for gate in self.gates:  # noqa: SIM110 (a generator would allocate)
            if detector == gate.first:
                return False
        return True

    def _hit(self, gate: Gate, detector: int, now_ms: int) -> bool:
        opens = detector == (gate.second if self.reverse else gate.first)
        closes = detector == (gate.first if self.reverse else gate.second)
        if gate.state == OPEN and closes:
            gate.state = CLOSED
            gate.closed = self.marks
            return True
        if gate.state == ORPHANED and opens and (self.return_due or not self.listening):
            gate.state = REVERSED
            if not self.return_due:
                self.fail("detectors_out_of_order")
        elif gate.state <= ORPHANED and opens:
            # After an orphan, a listener cannot know yet if this ends a reversed trip or starts a good one.
            gate.state = OPEN
            gate.opened = self.marks
            return True
        elif gate.state == WAITING and closes:
            gate.state = ORPHANED
            self.orphaned = True
            self.orphaned_ms = now_ms
        return False

    def mark(self, stamp: int, now_ms: int) -> None:
        if not self.marks:
            self.opened_ms = now_ms
        self.stamps[self.marks] = stamp
        self.marks += 1
        self._see_if_over()

    def _see_if_over(self) -> None:
        closed = 0
        for gate in self.gates:
            if gate.state < CLOSED:
                return
            closed += gate.state == CLOSED
        self.over = True
        self.all_marked = closed == len(self.gates)
        if closed and not self.all_marked:
            self.fail("detectors_out_of_order")

    def watch_time(self, now_ms: int, longest_ms: int) -> None:
        if self.over or not (self.marks or self.orphaned):
            return
        if (now_ms - (self.opened_ms if self.marks else self.orphaned_ms)) & MS_MASK > longest_ms:
            self.expire()

    def expire(self) -> None:
        """Give up on the hits that have not come."""
        reason = "no_first_detector"
        for gate in self.gates:
            if gate.state == OPEN:
                reason = "detectors_out_of_order" if self.orphaned else "no_second_detector"
        self.fail("gate_timeout" if self.gates is self.preset_gates else reason)
        self.over = True
