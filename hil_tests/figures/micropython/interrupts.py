"""The usual way to count pulses in MicroPython, done well: hard interrupts, native code, no allocation.

After each pass between detectors 1 and 2 it prints the microseconds between them and, for each pulse
input, the whole pulses and the microseconds between the first pulses after each detector.
"""

from array import array
from time import sleep_ms, ticks_diff, ticks_us

import micropython
from machine import Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

FIRST_INPUT = 6
MARKED, COUNTS, TIMES = (
    1,
    2,
    4,
)  # places in an input's state, after its count; the handler has them as numbers

hits = array("i", (0, 0, 0))  # how many so far, and the time of each
inputs = [array("i", bytes(24)) for _ in range(4)]


def counter(state: "array[int]", hits: "array[int]") -> "Callable[[Pin], None]":
    @micropython.native
    def on_pulse(pin: Pin) -> None:
        state[0] += 1
        mark = state[1]
        if mark < hits[0]:
            state[4 + mark] = ticks_us()
            state[2 + mark] = state[0]
            state[1] = mark + 1

    return on_pulse


@micropython.native
def on_detector(pin: Pin) -> None:
    now = ticks_us()
    hits[1 + hits[0]] = now
    hits[0] += 1


for number, state in enumerate(inputs):
    Pin(FIRST_INPUT + number, Pin.IN).irq(counter(state, hits), Pin.IRQ_RISING, hard=True)
for number in (4, 5):
    Pin(FIRST_INPUT + number, Pin.IN).irq(on_detector, Pin.IRQ_RISING, hard=True)

while True:
    sleep_ms(20)
    if hits[0] == 2:
        sleep_ms(20)
        spans = [(it[COUNTS + 1] - it[COUNTS], ticks_diff(it[TIMES + 1], it[TIMES])) for it in inputs]
        print((ticks_diff(hits[2], hits[1]), spans))
        hits[0] = 0
        for state in inputs:
            state[MARKED] = 0
