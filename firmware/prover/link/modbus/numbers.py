"""Fixed to registers and back, with whole numbers only: the chip's own floats would round twice."""

from ...metrology.fixed import DECIMALS, SCALE, Fixed

NO_INTEGER = -0x80000000
NOT_A_NUMBER = 0x7FC00000
_MOST_DECIMALS = 9
_FLOAT_DIGITS = 7


def scaled(value: "Fixed | None") -> tuple[int, int]:
    """A 32-bit integer and its decimals. Cut, not rounded, so that rounding it gives the printed digits."""
    if value is None:
        return NO_INTEGER, 0
    digits, decimals = abs(value.raw) // 10 ** (DECIMALS - _MOST_DECIMALS), _MOST_DECIMALS
    while digits > 0x7FFFFFFF:
        digits //= 10
        decimals -= 1
    return -digits if value.raw < 0 else digits, decimals


def float_bits(value: "Fixed | None") -> int:
    """The nearest IEEE 754 single, ties to even."""
    if value is None:
        return NOT_A_NUMBER
    size = abs(value.raw)
    if not size:
        return 0
    shift = 24 + 80 - (len(bin(size)) - 2)  # SCALE has 80 bits, so this gives 24 or 25
    while True:
        divisor = SCALE if shift >= 0 else SCALE << -shift
        mantissa, rest = divmod(size << shift if shift >= 0 else size, divisor)
        if mantissa < 1 << 24:
            break
        shift -= 1
    if 2 * rest > divisor or (2 * rest == divisor and mantissa & 1):
        mantissa += 1  # a carry goes into the exponent, as it should
    return (0x80000000 if value.raw < 0 else 0) | ((149 - shift) << 23) + mantissa


def from_float_bits(bits: int) -> Fixed:
    """To seven digits, which gives back the 866.48 that was meant. Raises ValueError for NaN and infinity."""
    exponent = bits >> 23 & 0xFF
    if exponent == 0xFF:
        raise ValueError
    size = ((bits & 0x7FFFFF | 0x800000) * SCALE << exponent) >> 150
    value = Fixed(-size if bits >> 31 else size, True)
    return value.rounded(min(DECIMALS, DECIMALS + _FLOAT_DIGITS - len(str(size))))
