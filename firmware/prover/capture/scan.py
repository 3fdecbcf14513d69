"""The only code that reads a ring: viper on the chip, and the same lines as plain Python elsewhere.

A stamp leaves here counting up and cut to 30 bits. It is then a small integer on the chip, and
32-bit, 64-bit and unbounded arithmetic all give the same differences.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    micropython: Any = None
    ptr32 = Any
elif sys.implementation.name != "micropython":
    ptr32 = object

    class micropython:
        viper = staticmethod(lambda function: function)


STAMP_MASK = 0x3FFFFFFF
HALF_TURN = 0x1FFFFFFF  # 8.6 s: of two stamps closer than this, we can tell which came first


@micropython.viper
def stamp_at(ring: ptr32, slot: int) -> int:
    return (0 - ring[slot]) & 0x3FFFFFFF


@micropython.viper
def first_irregular(ring: ptr32, slot: int, previous: int, bounds: ptr32) -> int:
    """The first slot whose period is outside bounds[1]..bounds[2], or bounds[0] if none before it is."""
    end = bounds[0]
    shortest = bounds[1]
    spread = bounds[2] - shortest
    previous = 0 - previous
    while slot < end:
        word = ring[slot]
        if (previous - word - shortest) & 0x3FFFFFFF > spread:  # a short period wraps round to a long one
            break
        previous = word
        slot += 1
    return slot


@micropython.viper
def count_before(ring: ptr32, last_slot: int, first: int, stamps: int, mark: int) -> int:
    """How many of so many stamps, from number `first` on, precede the mark."""
    low = 0
    while low < stamps:
        middle = (low + stamps) >> 1
        if (0 - ring[(first + middle) & last_slot] - mark) & 0x20000000:
            low = middle + 1
        else:
            stamps = middle
    return low


def precedes(earlier: int, later: int) -> bool:
    return (earlier - later) & STAMP_MASK > HALF_TURN
