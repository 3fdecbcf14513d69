"""Calls a job from a hard interrupt: one garbage collection outlasts a ring, and delays any soft timer."""

from array import array

import micropython
import rp2
from machine import mem32
from micropython import const

from . import stamper

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .builtin import ptr32

_BEATS_A_SECOND = const(2000)
_PAUSE_BEATS = const(8)  # from the end of one call to the next, so the job can never take all the time

# RP2040 datasheet, 2.4.8 and 2.5.7. MicroPython 1.25 has no hard timer, so a paced DMA channel is one.
_DMA = const(0x50000000)
_AL1_TRANS_COUNT_TRIG = const(7)
_TIMER1 = const(0x50000424)
_TIMER1_REQUEST = const(0x3C)
_NVIC_IPR2 = const(0xE000E408)
_DMA_IRQ_0_LAST = const(3 << 30)


@micropython.viper
def _wind(channel: int) -> object:
    ptr32(_DMA)[16 * channel + _AL1_TRANS_COUNT_TRIG] = _PAUSE_BEATS


class Background:
    def __init__(self) -> None:
        self._timer: Any = rp2.DMA()
        self._word = word = array("I", (0,))
        mem32[_TIMER1] = 1 << 16 | 125_000_000 // _BEATS_A_SECOND
        control = self._timer.pack_ctrl(
            inc_read=False, inc_write=False, treq_sel=_TIMER1_REQUEST, irq_quiet=False
        )
        self._timer.config(read=word, write=word, ctrl=control)

    def start(self, job: "Callable[[], None]") -> None:
        self._job = job
        self._timer.irq(self._ring, hard=True)
        mem32[_NVIC_IPR2] |= _DMA_IRQ_0_LAST  # the serial ports may interrupt the job
        _wind(self._timer.channel)

    def _ring(self, timer: "Any") -> None:
        try:
            self._job()
        except Exception:  # it may have stopped halfway: `lost` now rejects the pass
            stamper.halt()
        _wind(timer.channel)

    def stop(self) -> None:
        self._timer.irq(None)
