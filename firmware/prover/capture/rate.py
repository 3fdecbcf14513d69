"""The pulse rate of one input, over windows long enough that an uneven rotor does not count."""

from array import array

from .scan import STAMP_MASK

CLOCK_SHIFT = 8  # a channel's clock counts 256 ticks, and so wraps after 73 minutes, not 17 seconds
WINDOW_BLOCKS = 8
_LEAST_BLOCK_PULSES = 6  # a window of 48 pulses is whole turns of most rotors
_BLOCK_TICKS = 781_250  # 12.5 ms, for a window of about 0.1 s
_OVERDUE = 8 * _BLOCK_TICKS >> CLOCK_SHIFT
_KEPT = 16


class Rate:
    """Pulses come in blocks of equal size; a window slides over the last eight."""

    def __init__(self) -> None:
        self.clocks = array("i", bytes(4 * _KEPT))
        self.stamps = array("i", bytes(4 * _KEPT))
        self.period = 0  # mean ticks a pulse in the latest window; 0 while unknown
        self.block_pulses = _LEAST_BLOCK_PULSES
        self.left = self.blocks = 0
        # The shortest and longest whole window since `restart`, then the same for half windows.
        self.extremes = array("i", bytes(16))
        # Of the last gate: the pulses in a window (0 if it held none), the shortest window, the longest.
        self.window_pulses = self.shortest = self.longest = 0

    def forget(self) -> None:
        self.period = self.blocks = 0
        self.block_pulses = _LEAST_BLOCK_PULSES

    def assume(self, period: int) -> None:
        self.period = max(1, period)
        self.block_pulses = self._fitting()

    def _fitting(self) -> int:
        return max(_LEAST_BLOCK_PULSES, min(_BLOCK_TICKS // self.period, 4096))

    def is_overdue(self, clock: int) -> bool:
        """After a burst of noise, a block sized for it could take minutes to fill."""
        waited = (clock - self.clocks[self.blocks % _KEPT]) & STAMP_MASK
        return waited > _OVERDUE and self.block_pulses >= 2 * _LEAST_BLOCK_PULSES

    def restart(self, clock: int, stamp: int) -> None:
        self.blocks = 0
        self.left = self.block_pulses
        self.clocks[0] = clock
        self.stamps[0] = stamp
        self.extremes[0] = self.extremes[2] = STAMP_MASK
        self.extremes[1] = self.extremes[3] = 0

    def end_block(self, clock: int, stamp: int, may_resize: bool) -> None:
        # Counted in a circle, so that it stays a small integer however long the board is on.
        self.blocks = blocks = self.blocks + 1 if self.blocks < 3 * _KEPT - 1 else 2 * _KEPT
        self.left = self.block_pulses
        self.clocks[blocks % _KEPT] = clock
        self.stamps[blocks % _KEPT] = stamp
        span = min(blocks, WINDOW_BLOCKS)
        duration = self._duration(span)
        pulses = span * self.block_pulses
        if duration < STAMP_MASK >> CLOCK_SHIFT:
            self.period = max(1, (duration << CLOCK_SHIFT) // pulses)
        else:
            self.period = min(duration // pulses, STAMP_MASK >> CLOCK_SHIFT) << CLOCK_SHIFT
        if may_resize:
            fitting = self._fitting()
            if not fitting // 2 < self.block_pulses < 2 * fitting:
                self.block_pulses = fitting
                self.restart(clock, stamp)
            return
        if span == WINDOW_BLOCKS:
            self._note(0, duration)
        if WINDOW_BLOCKS // 2 <= blocks < 4 * WINDOW_BLOCKS:
            self._note(2, self._duration(WINDOW_BLOCKS // 2))

    def has_window(self) -> bool:
        return self.blocks >= WINDOW_BLOCKS

    def _duration(self, span: int) -> int:
        return (self.clocks[self.blocks % _KEPT] - self.clocks[(self.blocks - span) % _KEPT]) & STAMP_MASK

    def _note(self, at: int, duration: int) -> None:
        if duration < self.extremes[at]:
            self.extremes[at] = duration
        if duration > self.extremes[at + 1]:
            self.extremes[at + 1] = duration

    def keep_extremes(self) -> None:
        """A pass under four windows long is judged by half windows, or a ramp would not show in it."""
        whole = self.blocks >= 4 * WINDOW_BLOCKS
        at = 0 if whole else 2
        self.shortest = self.extremes[at]
        self.longest = self.extremes[at + 1]
        span = WINDOW_BLOCKS if whole else WINDOW_BLOCKS // 2
        self.window_pulses = span * self.block_pulses if self.longest else 0

    def latest(self) -> "tuple[int, int] | None":
        """Pulses and exact ticks of the latest window. Allocates."""
        blocks = self.blocks
        span = min(blocks, WINDOW_BLOCKS)
        if not span:
            return (1, self.period) if self.period else None
        new, old = blocks % _KEPT, (blocks - span) % _KEPT
        ticks = exact_ticks(self.clocks[new] - self.clocks[old], self.stamps[new] - self.stamps[old])
        return (span * self.block_pulses, ticks) if ticks > 0 else None


def exact_ticks(clock_difference: int, stamp_difference: int) -> int:
    """The clock tells how often the stamps wrapped; the stamps give the last tick. Allocates."""
    roughly = (clock_difference & STAMP_MASK) << CLOCK_SHIFT
    return roughly + ((stamp_difference - roughly + 1024) & STAMP_MASK) - 1024
