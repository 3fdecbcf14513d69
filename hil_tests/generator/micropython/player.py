"""Takes the host's orders, keeps the lines fed, and reports the board's outputs."""

import select
import sys
import time
from array import array

import orders
import uctypes
from lines import Line, start_together
from machine import Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# The board's own numbers, so that the two Picos are wired pin to pin.
LINE_PINS = (6, 7, 8, 9, 10, 11, 12, 13)  # pulse1 to pulse4, det1 to det4
SEALED_PIN, UPSTREAM_PIN, JUMPER_PIN = 14, 15, 3
OUTPUT_PINS = (16, 17, 18)  # the board's launch, forward and reverse

_RING_BITS = (14, 14, 14, 14, 12, 12, 12, 12)  # 20 ms of pulses at 100 kHz
_REPORT_MS = 10
_CTRL_C = 3


class Player:
    def __init__(self) -> None:
        largest = 1 << _RING_BITS[0]
        self._memory = bytearray(sum(1 << bits for bits in _RING_BITS) + largest)
        address = (uctypes.addressof(self._memory) + largest - 1) & -largest
        self._lines = []
        for number, bits in enumerate(_RING_BITS):
            self._lines.append(Line(number, LINE_PINS[number], address, bits))
            address += 1 << bits
        self._sealed, self._upstream = Pin(SEALED_PIN, Pin.OUT), Pin(UPSTREAM_PIN, Pin.OUT)
        self._jumper = Pin(JUMPER_PIN, Pin.OPEN_DRAIN, value=1)  # a jumper shorts its pin to ground
        self._outputs = [Pin(pin, Pin.IN, Pin.PULL_DOWN) for pin in OUTPUT_PINS]
        self._host: Any = sys.stdin.buffer  # type: ignore
        self._poller: Any = select.poll()
        self._poller.register(sys.stdin, select.POLLIN)
        self._sync = bytearray(1)
        self._order = array("i", bytes(4 * orders.WORDS))
        self._reset()

    def _reset(self) -> None:
        for line in self._lines:
            line.reset()
        self._set_levels(0)
        self._levels: list[tuple[int, int]] = []
        self._held = self._playing = False
        self._started_ms = self._reported_ms = self._reported = 0

    def _set_levels(self, bits: int) -> None:
        self._sealed.value(bits & 1)
        self._upstream.value(bits & 2)
        self._jumper.value(not bits & 4)

    def run(self) -> None:
        """Until Ctrl-C comes between two orders."""
        while True:
            for _ in range(16):
                if not self._held and not self._take_order():
                    break
                self._held = not self._obey()
            if self._sync[0] == _CTRL_C:
                self._reset()
                return
            for line in self._lines:
                if not line.top_up():
                    self._reset()
                    print("late")
            if self._playing:
                self._keep_time(time.ticks_diff(time.ticks_ms(), self._started_ms))

    def _take_order(self) -> bool:
        for _ in self._poller.ipoll(0):
            self._host.readinto(self._sync)
            if self._sync[0] == orders.SYNC:
                self._host.readinto(self._order)
                return True
        return False

    def _obey(self) -> bool:
        """False if the order has to wait for room."""
        order = self._order
        kind = order[0] & 0xFF
        if kind == orders.RUN:
            line = self._lines[order[0] >> 8 & 7]
            if line.full():
                return False
            line.add(order)
        elif kind == orders.LEVELS:
            self._levels.append((order[1], order[2]))
        elif kind == orders.RESET:
            self._reset()
            print("ready")
        elif kind == orders.START:
            for line in self._lines:
                line.top_up()
                line.connect()
            start_together()
            self._started_ms, self._playing = time.ticks_ms(), True
        return True

    def _keep_time(self, now_ms: int) -> None:
        while self._levels and self._levels[0][0] <= now_ms:
            self._set_levels(self._levels.pop(0)[1])
        launch, forward, reverse = self._outputs
        outputs = launch.value() | forward.value() << 1 | reverse.value() << 2
        if outputs != self._reported or now_ms - self._reported_ms >= _REPORT_MS:
            self._reported, self._reported_ms = outputs, now_ms
            print(now_ms, outputs)
