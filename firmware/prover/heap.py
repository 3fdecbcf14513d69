"""Says when garbage is collected. Nothing in the heap ever moves, so that decides how it is cut up."""

import gc

from .hardware import MS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hints import Board

_LITTLE_GARBAGE = 12_000
_BOOT_GARBAGE = 32_000  # with twice as much, no piece is left that would take a long frame
_LARGE_BOOT_GARBAGE = 20_000
_LARGE_SETTINGS = 1500  # bytes in flash
_MOST_GARBAGE = 40_000
_FAR_END = 26_000  # no garbage reaches it, so it stays in one piece for a long frame or line
_BUSY_MS = 8  # a turn that took less has made no garbage to speak of
_NEVER = -1


def _allow(garbage: int) -> None:
    """More in a large heap: the virtual board compiles each unit that it loads."""
    gc.collect()
    gc.threshold(max(garbage, gc.mem_free() // 8))


def collect_often() -> None:
    """While things that stay are made, or they would lie strewn among the garbage."""
    _allow(_LITTLE_GARBAGE)


def collect_at_boot(settings_bytes: int = 0) -> None:
    """A collection takes some 40 ms, so a boot affords many only for a site that would cut the heap up."""
    _allow(_BOOT_GARBAGE if settings_bytes < _LARGE_SETTINGS else _LARGE_BOOT_GARBAGE)


def collect_seldom() -> None:
    gc.collect()
    gc.threshold(max(_LITTLE_GARBAGE, min(_MOST_GARBAGE, gc.mem_free() - _FAR_END)))


class Pacing:
    """During a pass, keeps collections out of answers and out of the run's calculation."""

    def __init__(self, board: "Board") -> None:
        self.ms = board.ms
        self.usual = 0  # the threshold outside passes, while we hold it off
        self.since_ms = 0

    def hold_off(self, holding: bool) -> None:
        """While held off, only `collects` or a full heap starts a collection."""
        if holding and not self.usual:
            self.usual = gc.threshold()
            gc.threshold(_NEVER)
        elif self.usual and not holding:
            gc.threshold(self.usual)
            self.usual = 0

    def collects(self) -> bool:
        """Once a turn. True if it has just spent this turn on a collection."""
        before_ms, self.since_ms = self.since_ms, self.ms()
        if not self.usual or (self.since_ms - before_ms) & MS_MASK < _BUSY_MS:
            return False
        gc.threshold(_LITTLE_GARBAGE)
        bytearray(1)  # MicroPython tells the garbage only by acting on it
        gc.threshold(_NEVER)
        return (self.ms() - self.since_ms) & MS_MASK >= _BUSY_MS
