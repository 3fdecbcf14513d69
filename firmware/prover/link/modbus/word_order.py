"""Tells a reading whose two words are swapped, by looking at it both ways.

Swapped, a float takes its exponent from its last digits: nine in ten come out absurdly large or small,
and the rest can look like any temperature. The chip's floats only judge here; no reading is made of them.
"""

import struct

from ...metrology.fixed import Fixed
from ...proving.readings import UNITS
from ...site.ranges import plausible
from .numbers import from_float_bits

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...proving.readings import Reading

# What a value says of the master's order. A write says the greatest of what its values say.
NOTHING = 0
EITHER = 1  # it could be a reading both ways
RIGHT = 2
IMPOSSIBLE = 3
SWAPPED = 4

_LEAST_STEP = 5e-6  # less is stored as 0
_SHORT = 6  # characters of a number that a person has typed, such as 866.48


def turned(data: bytes) -> bytes:
    return data[2:] + data[:2]


def exact(data: bytes, is_integer: int) -> Fixed:
    """Of four bytes, high word first."""
    whole = struct.unpack(">i", data)[0]
    return Fixed.ratio(whole, UNITS) if is_integer else from_float_bits(whole & 0xFFFFFFFF)


def judge(data: bytes, is_integer: int, reading: "Reading") -> int:
    layout, scale = (">i", UNITS) if is_integer else (">f", 1)
    value, last = struct.unpack(layout, data)[0] / scale, 0 if reading.problem else reading.raw / UNITS
    if last and "us" in reading.settings:
        last = (last - 32) / 1.8 if "_t" in reading.name else last / 145.0377
    least, most = plausible(reading.name)
    if not isinstance(least, int):
        least = -0.100000002  # the single that is nearest to a vacuum
    size, near, fits = abs(value), abs(last) / 20, least <= value <= most
    # 0 is 0 both ways, and a swap lands far from the last value. The chip also takes a denormal for 0.
    if not (size or any(data[1:])) or abs(value - last) < near:
        return NOTHING if fits else IMPOSSIBLE
    if size < 1e-10:  # too small even for the rounding error of a master's sum
        return SWAPPED
    other = struct.unpack(layout, turned(data))[0] / scale
    if not (least <= other <= most and abs(other) > _LEAST_STEP):
        return IMPOSSIBLE if not fits else RIGHT if size > _LEAST_STEP else EITHER
    if not _LEAST_STEP < size < 1e6:
        return SWAPPED
    is_short = len(str(exact(data, is_integer))) <= _SHORT
    other_is_short = len(str(exact(turned(data), is_integer))) <= _SHORT
    if is_short and not other_is_short:
        return RIGHT if fits else IMPOSSIBLE
    return EITHER if fits and is_short == other_is_short and abs(other - last) >= near else SWAPPED
