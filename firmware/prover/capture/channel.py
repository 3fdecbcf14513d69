"""One pulse input: drains its ring, and notes the pulses on either side of each mark."""

from array import array

from ..hardware import COUNT_MASK, MS_MASK, TICKS_PER_SECOND
from .rate import CLOCK_SHIFT, Rate
from .scan import STAMP_MASK, count_before, first_irregular, precedes, stamp_at

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..hints import Board
    from .trip import Trip

MAX_MARKS = 4
NO_STAMP = -1
_TICKS_PER_MS = TICKS_PER_SECOND // 1000
_LEAST_SILENCE_MS = 500
_MOST_SILENCE_MS = 8000  # within scan.HALF_TURN
_JUMP_PULSES = 6  # this many odd periods in a row are a change of flow, not bad pulses
_MOST_IRREGULAR = 200  # counting more, one by one, would only overrun the ring


class Channel:
    """Nothing here allocates after `__init__`."""

    def __init__(self, board: "Board", index: int) -> None:
        self.board = board
        self.index = index
        self.ring = board.rings[index]
        self.length = board.ring_lengths[index]
        self.rate = Rate()
        self.tolerance = 45  # % by which a period in the gate may differ from the recent mean
        self.bounds = array("i", bytes(12))
        # For each mark: the count of pulses before it, the clock and stamp of the last one, the next stamp.
        self.counts = array("i", bytes(4 * MAX_MARKS))
        self.clocks = array("i", bytes(4 * MAX_MARKS))
        self.befores = array("i", bytes(4 * MAX_MARKS))
        self.afters = array("i", bytes(4 * MAX_MARKS))
        self.clock = self.heard_ms = 0
        self.arm()
        self.resume("pulses_stopped")

    def arm(self) -> None:
        self.crossed = 0  # marks with a pulse after them
        self.in_gate = self.finished = self.jumped = False
        self.missing = self.extra = self.irregular = self.in_a_row = 0
        self.last_irregular = self.last_extra = NO_STAMP
        self.fault = ""

    def resume(self, cause: str) -> None:
        """Go on from the newest stamp, with no link to the pulses before it."""
        self.taken = self.written = self.board.count(self.index)
        self.last = NO_STAMP
        self.break_cause = cause
        if self.in_gate:
            self.in_gate = False
            self.fault = self.fault or cause

    def look(self) -> None:
        self.written = self.board.count(self.index)

    def pending(self) -> int:
        return (self.written - self.taken) & COUNT_MASK

    def stamp(self, ahead: int) -> int:
        return stamp_at(self.ring, (self.taken + ahead) & (self.length - 1))

    def drain(self, trip: "Trip | None", hold: int, now_ms: int) -> None:
        """Take the stamps that `look` saw, but none from `hold` on."""
        if self.taken == self.written:
            self._listen_for_silence(trip, now_ms)
            return
        self.heard_ms = now_ms
        first = self.taken
        was_finished = self.finished
        uncrossed = trip is not None and not was_finished and self.crossed < trip.marks
        if (self.written - first) & COUNT_MASK < self.length and (not uncrossed or self._cross_marks(trip)):  # type: ignore
            self._take(self.pending() if hold == NO_STAMP else self._count_before(hold))
        # Counted again, because the DMA went on writing while we read.
        if (self.board.count(self.index) - first) & COUNT_MASK >= self.length:
            if trip and trip.marks and not was_finished:
                self.fault = "ring_overrun"
            self.resume("ring_overrun")

    def _listen_for_silence(self, trip: "Trip | None", now_ms: int) -> None:
        period_ms = self.rate.period // _TICKS_PER_MS if self.rate.period else _MOST_SILENCE_MS
        if (now_ms - self.heard_ms) & MS_MASK > min(max(4 * period_ms, _LEAST_SILENCE_MS), _MOST_SILENCE_MS):
            # Not `resume`: a pulse may have come since `look`.
            self.rate.forget()
            self.last = NO_STAMP
            self.break_cause = "pulses_stopped"
            self.in_gate = False
            if trip and trip.marks and not self.finished:
                self.fault = self.fault or "pulses_stopped"

    def _cross_marks(self, trip: "Trip") -> bool:
        """False if a mark is still waiting for the pulse after it."""
        while self.crossed < trip.marks and not self.fault:
            mark = trip.stamps[self.crossed]
            self._take(self._count_before(mark))
            if self.taken == self.written:
                return False
            if self.last == NO_STAMP or precedes(mark, self.last):
                self.fault = self.break_cause
                self.in_gate = False
                break
            at = self.crossed
            self.counts[at] = self.taken
            self.clocks[at] = self.clock
            self.befores[at] = self.last
            self.afters[at] = self.stamp(0)
            self.crossed += 1
            if at == 0:
                self._enter_gate()
            if self.crossed == trip.marks and trip.all_marked:
                self._take(1)  # the period in which the gate closed is checked too
                self.in_gate = False
                self.finished = True
                self.rate.keep_extremes()
        return True

    def _enter_gate(self) -> None:
        """With no mean period yet, or one that the latest two both belie, we start from those."""
        self.in_gate = True
        self._set_bounds()
        latest = (self.afters[0] - self.last) & STAMP_MASK
        change = ((self.last - self.stamp(-2)) & STAMP_MASK) - latest
        alike = abs(change) < latest // 3
        if not self.rate.period or (alike and not self.bounds[1] <= latest <= self.bounds[2]):
            self.rate.assume(latest + change // 2 if alike else latest)
            self._set_bounds()
        self.rate.restart(self.clock, self.last)

    def _count_before(self, mark: int) -> int:
        return count_before(
            self.ring, self.length - 1, self.taken, (self.written - self.taken) & COUNT_MASK, mark
        )

    def _take(self, pulses: int) -> None:
        rate = self.rate
        if pulses and self.last == NO_STAMP:
            self.last = self.stamp(0)
            self.taken = (self.taken + 1) & COUNT_MASK
            rate.restart(self.clock, self.last)
            pulses -= 1
        while pulses:
            slot = self.taken & (self.length - 1)
            step = min(pulses, rate.left, self.length - slot)
            if self.in_gate:
                step = self._check_periods(slot, step)
            newest = stamp_at(self.ring, slot + step - 1)
            elapsed = ((newest >> CLOCK_SHIFT) - (self.last >> CLOCK_SHIFT)) & (STAMP_MASK >> CLOCK_SHIFT)
            self.clock = (self.clock - STAMP_MASK - 1 + elapsed) & STAMP_MASK  # a plain sum could pass 2**30
            self.last = newest
            self.taken = (self.taken + step) & COUNT_MASK
            pulses -= step
            rate.left -= step
            if not rate.left:
                rate.end_block(self.clock, newest, not self.in_gate)
                if self.in_gate:
                    self._set_bounds()
            elif not self.in_gate and rate.is_overdue(self.clock):
                rate.forget()
                rate.restart(self.clock, newest)

    def _set_bounds(self) -> None:
        period = self.rate.period
        if not period or self.jumped or self.irregular >= _MOST_IRREGULAR:
            self.bounds[1] = 0
            self.bounds[2] = STAMP_MASK
            return
        slack = period // 100 * self.tolerance + period % 100 * self.tolerance // 100
        self.bounds[1] = period - slack
        self.bounds[2] = period + min(slack, STAMP_MASK - period)

    def _check_periods(self, slot: int, pulses: int) -> int:
        """How many of these pulses to take: up to the first irregular one, which is counted."""
        self.bounds[0] = slot + pulses
        odd = first_irregular(self.ring, slot, self.last, self.bounds)
        if odd == slot + pulses:
            return pulses
        previous = stamp_at(self.ring, odd - 1) if odd > slot else self.last
        stamp = stamp_at(self.ring, odd)
        period = (stamp - previous) & STAMP_MASK
        usual = self.rate.period
        if period > usual:
            self.missing += min(max(1, (period - usual // 2) // usual), 1_000_000)
        elif previous != self.last_extra:  # one extra pulse can make two short periods
            self.extra += 1
            self.last_extra = stamp
        self.in_a_row = self.in_a_row + 1 if previous == self.last_irregular else 1
        self.last_irregular = stamp
        self.irregular += 1
        self.jumped = self.in_a_row >= _JUMP_PULSES
        self._set_bounds()
        return odd - slot + 1
