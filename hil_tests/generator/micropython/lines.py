"""One output line: runs from the host are unrolled into a ring, which DMA feeds to a state machine."""

from array import array

import micropython
import rp2
from machine import Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    ptr32 = Any
    _names: Any = None
    out, label, jmp, pins, x, x_dec = _names  # the assembler lends these

_PIO_BASES = (0x50200000, 0x50300000)
_SET_BITS = 0x2000
_TX_FIFO = 0x10
_TRANSFERS = 0x3FFFFFFF  # 89 minutes at 100 kHz
_QUEUED_RUNS = 128

# Places in a line's state; then come the part of a cycle carried over, and the ring's mask.
_WRITTEN = 0
_RUNS_DONE = 1
_RUNS_QUEUED = 2


@rp2.asm_pio(out_init=rp2.PIO.OUT_LOW, out_shiftdir=rp2.PIO.SHIFT_RIGHT, autopull=True)
def _stretch() -> None:
    # A word is a level, and the cycles that it lasts less three.
    out(pins, 1)
    out(x, 31)
    label("hold")
    jmp(x_dec, "hold")


@micropython.viper
def _enqueue(queue: ptr32, state: ptr32, order: ptr32):  # noqa: ANN202
    at = (state[2] & 127) * 6
    for word in range(6):
        queue[at + word] = order[word]
    state[2] += 1


@micropython.viper
def _unroll(queue: ptr32, state: ptr32, ring: ptr32, until: int):  # noqa: ANN202
    written = state[0]
    carry = state[3]
    mask = state[4]
    while written < until and state[1] != state[2]:
        at = (state[1] & 127) * 6
        level = queue[at] >> 16 & 1
        toggles = queue[at] >> 17 & 1
        end = written + queue[at + 1]
        if end > until:
            break
        this = queue[at + 2]
        other = queue[at + 3]
        this_gain = queue[at + 4]
        other_gain = queue[at + 5]
        while written < end:
            carry += this
            ring[written & mask] = ((carry >> 14) - 3) << 1 | level
            carry &= 0x3FFF
            written += 1
            level ^= toggles
            spare = this + this_gain
            this = other
            other = spare
            spare = this_gain
            this_gain = other_gain
            other_gain = spare
        state[1] += 1
    state[0] = written
    state[3] = carry


class Line:
    def __init__(self, number: int, pin: int, address: int, ring_bits: int) -> None:
        """The ring lies at `address`, which is a multiple of its 2**ring_bits bytes."""
        self._number, self._pin, self._address, self._ring_bits = number, pin, address, ring_bits
        self._words = 1 << ring_bits - 2
        self._queue = array("i", bytes(24 * _QUEUED_RUNS))
        self._dma: Any = rp2.DMA()
        self.reset()

    def reset(self) -> None:
        self._dma.active(False)
        self._running = False
        self._state = array("i", [0, 0, 0, 0, self._words - 1])
        self._machine = rp2.StateMachine(self._number, _stretch, out_base=Pin(self._pin))

    def full(self) -> bool:
        return self._state[_RUNS_QUEUED] - self._state[_RUNS_DONE] == _QUEUED_RUNS

    def add(self, order: "array[int]") -> None:
        _enqueue(self._queue, self._state, order)

    def top_up(self) -> bool:
        """False if the DMA has run past what was written."""
        taken = _TRANSFERS - self._dma.count if self._running else 0
        if taken > self._state[_WRITTEN]:
            return False
        _unroll(self._queue, self._state, self._address, taken + self._words - 1)
        return True

    def connect(self) -> None:
        block, machine = divmod(self._number, 4)
        control = self._dma.pack_ctrl(
            inc_write=False, ring_size=self._ring_bits, ring_sel=False, treq_sel=8 * block + machine
        )
        fifo = _PIO_BASES[block] + _TX_FIFO + 4 * machine
        self._dma.config(read=self._address, write=fifo, count=_TRANSFERS, ctrl=control, trigger=True)
        self._running = True


@micropython.viper
def _enable(first: ptr32, second: ptr32):  # noqa: ANN202
    first[0] = 0xF0F
    second[0] = 0xF0F


def start_together() -> None:
    """The blocks start a few cycles apart. That delays all four detectors alike, so no count changes."""
    _enable(_PIO_BASES[0] + _SET_BITS, _PIO_BASES[1] + _SET_BITS)
