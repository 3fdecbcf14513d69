"""The four detector rings as one stream of hits, in order of time and without their bounce."""

from array import array

from ..hardware import COUNT_MASK, DETECTORS, MS_MASK, PULSE_INPUTS, TICKS_PER_SECOND
from .scan import STAMP_MASK, precedes, stamp_at

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..hints import Board

NO_HIT = -1
_NOT_BLANKED = -1
_BLANKING_FORGOTTEN_MS = 8000  # before the stamps wrap and an old hit looks new


class Detectors:
    """Nothing here allocates after `__init__`."""

    def __init__(self, board: "Board") -> None:
        self.board = board
        self.blanking_ticks = 0
        self.taken = array("i", bytes(4 * DETECTORS))
        self.written = array("i", bytes(4 * DETECTORS))
        self.hit_stamps = array("i", bytes(4 * DETECTORS))
        self.hit_ms = array("i", bytes(4 * DETECTORS))
        self.hits = array("i", bytes(4 * DETECTORS))  # for checking the wiring
        self.stamp = 0  # of the hit that `peek` returned
        self.any_new = False  # at the last `look`
        self.resume()

    def set_blanking(self, milliseconds: int) -> None:
        self.blanking_ticks = milliseconds * (TICKS_PER_SECOND // 1000)

    def resume(self) -> None:
        for detector in range(DETECTORS):
            self.taken[detector] = self.written[detector] = self.board.count(PULSE_INPUTS + detector)
            self.hit_stamps[detector] = _NOT_BLANKED

    def look(self, now_ms: int) -> bool:
        """False if a ring has overrun."""
        board, taken, hit_ms = self.board, self.taken, self.hit_ms
        self.any_new = False
        for detector in range(DETECTORS):
            ring = PULSE_INPUTS + detector
            written = board.count(ring)
            if written != taken[detector]:
                self.written[detector] = written
                self.any_new = True
                if (written - taken[detector]) & COUNT_MASK >= board.ring_lengths[ring]:
                    self.resume()
                    return False
            if (now_ms - hit_ms[detector]) & MS_MASK > _BLANKING_FORGOTTEN_MS:
                self.hit_stamps[detector] = _NOT_BLANKED
        return True

    def peek(self) -> int:
        """The detector (0 to 3) of the earliest hit not yet taken, or NO_HIT."""
        earliest = NO_HIT
        for detector in range(DETECTORS if self.any_new else 0):
            while self.taken[detector] != self.written[detector]:
                ring = PULSE_INPUTS + detector
                stamp = stamp_at(
                    self.board.rings[ring], self.taken[detector] & (self.board.ring_lengths[ring] - 1)
                )
                blanked_from = self.hit_stamps[detector]
                if blanked_from == _NOT_BLANKED or (stamp - blanked_from) & STAMP_MASK >= self.blanking_ticks:
                    if earliest == NO_HIT or precedes(stamp, self.stamp):
                        earliest = detector
                        self.stamp = stamp
                    break
                self.taken[detector] = (self.taken[detector] + 1) & COUNT_MASK
        return earliest

    def quiet_ms(self, detector: int) -> int:
        """Before the hit that `peek` returned. By its stamp, since it may have waited for the next trip."""
        if self.hit_stamps[detector] == _NOT_BLANKED:
            return MS_MASK
        return ((self.stamp - self.hit_stamps[detector]) & STAMP_MASK) // (TICKS_PER_SECOND // 1000)

    def take(self, detector: int, now_ms: int) -> None:
        self.taken[detector] = (self.taken[detector] + 1) & COUNT_MASK
        self.hit_stamps[detector] = self.stamp
        self.hit_ms[detector] = now_ms
        self.hits[detector] = (self.hits[detector] + 1) & 0xFFFF
