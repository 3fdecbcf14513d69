"""Decimal fixed point on Python integers: the only number type in metrology."""

DECIMALS = 24
SCALE = 10**DECIMALS
_HALF = SCALE >> 1
_TIE = 10**6  # 10⁻¹⁸: far above what rounding can add, far below what anyone can measure
_EXP_BITS = 104
_EXP_ONE = 1 << _EXP_BITS
_UNITS = tuple(10 ** (DECIMALS - decimals) for decimals in range(10))  # a power is slow on the chip
_PLAIN = (str, int, bool)
_LONGEST_TEXT = 64
_GREATEST_EXPONENT = 40


def divide(numerator: int, denominator: int) -> int:
    """The nearest whole quotient, halves away from zero."""
    if denominator < 0:
        numerator, denominator = -numerator, -denominator
    if numerator < 0:
        return -(((denominator >> 1) - numerator) // denominator)
    return (numerator + (denominator >> 1)) // denominator


def times(one: int, other: int) -> int:
    """The product of two raw values."""
    product = one * other
    return (product + _HALF) // SCALE if product >= 0 else -((_HALF - product) // SCALE)


def over(one: int, other: int) -> int:
    """The quotient of two raw values."""
    return divide(one * SCALE, other)


def _unit(decimals: int) -> int:
    return _UNITS[decimals] if 0 <= decimals < len(_UNITS) else 10 ** (DECIMALS - decimals)


def _parse(text: str) -> int:
    """As bytes: MicroPython looks each new `str` up among all its names."""
    mantissa, marker, power = text.encode().lower().partition(b"e")
    whole, _, fraction = (mantissa[1:] if mantissa[:1] in (b"+", b"-") else mantissa).partition(b".")
    digits = whole + fraction
    if len(text) > _LONGEST_TEXT or not digits.isdigit():
        raise ValueError(text)
    if marker and not power.lstrip(b"+-").isdigit():
        raise ValueError(text)
    exponent = int(power) if marker else 0
    if abs(exponent) > _GREATEST_EXPONENT:
        raise ValueError(text)
    shift = DECIMALS + exponent - len(fraction)
    raw = int(digits, 10) * 10**shift if shift >= 0 else divide(int(digits, 10), 10**-shift)
    return -raw if mantissa[:1] == b"-" else raw


def _raw(value: "Fixed | int") -> int:
    if isinstance(value, Fixed):
        return value.raw
    if isinstance(value, int):
        return value * SCALE
    raise TypeError("no floats in metrology")


class Fixed:
    """A number with 24 decimals. It mixes with whole numbers, never with floats."""

    def __init__(self, value: "Fixed | int | str", raw: bool = False) -> None:
        """With `raw`, the value is already in units of the last decimal."""
        self.raw: int = value if raw else _parse(value) if isinstance(value, str) else _raw(value)  # type: ignore

    @staticmethod
    def ratio(numerator: int, denominator: int) -> "Fixed":
        return Fixed(divide(numerator * SCALE, denominator), True)

    def __add__(self, other: "Fixed | int") -> "Fixed":
        return Fixed(self.raw + (other.raw if isinstance(other, Fixed) else _raw(other)), True)

    __radd__ = __add__

    def __sub__(self, other: "Fixed | int") -> "Fixed":
        return Fixed(self.raw - (other.raw if isinstance(other, Fixed) else _raw(other)), True)

    def __rsub__(self, other: int) -> "Fixed":
        return Fixed(_raw(other) - self.raw, True)

    def __mul__(self, other: "Fixed | int") -> "Fixed":
        if isinstance(other, int):
            return Fixed(self.raw * other, True)
        # `times`, written out: on the chip a call costs as much as the arithmetic.
        product = self.raw * (other.raw if isinstance(other, Fixed) else _raw(other))
        return Fixed((product + _HALF) // SCALE if product >= 0 else -((_HALF - product) // SCALE), True)

    __rmul__ = __mul__

    def __truediv__(self, other: "Fixed | int") -> "Fixed":
        if isinstance(other, int):
            return Fixed(divide(self.raw, other), True)
        return Fixed(divide(self.raw * SCALE, _raw(other)), True)

    def __rtruediv__(self, other: int) -> "Fixed":
        return Fixed.ratio(_raw(other), self.raw)

    def __neg__(self) -> "Fixed":
        return Fixed(-self.raw, True)

    def __abs__(self) -> "Fixed":
        return Fixed(abs(self.raw), True)

    def __bool__(self) -> bool:
        return self.raw != 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, (Fixed, int)) and self.raw == _raw(other)

    def __hash__(self) -> int:
        return hash(self.raw // SCALE)

    def __lt__(self, other: "Fixed | int") -> bool:
        return self.raw < _raw(other)

    def __le__(self, other: "Fixed | int") -> bool:
        return self.raw <= _raw(other)

    def __gt__(self, other: "Fixed | int") -> bool:
        return self.raw > _raw(other)

    def __ge__(self, other: "Fixed | int") -> bool:
        return self.raw >= _raw(other)

    def scaled(self, decimals: int) -> int:
        """The value times 10**decimals, as the nearest whole number."""
        return divide(self.raw, _unit(decimals))

    def rounded(self, decimals: int) -> "Fixed":
        unit = _unit(decimals)
        return Fixed(divide(self.raw, unit) * unit, True)

    def __str__(self) -> str:
        """Every digit, with no trailing zeros and no exponent."""
        whole, fraction = divmod(abs(self.raw), SCALE)
        sign = "-" if self.raw < 0 else ""
        # In few steps, since MicroPython looks each new string up among all its names.
        return ("%s%d.%024d" % (sign, whole, fraction)).rstrip("0") if fraction else "%s%d" % (sign, whole)

    __repr__ = __str__


ZERO = Fixed(0)
ONE = Fixed(1)


def exceeds(value: Fixed, limit: Fixed) -> bool:
    """Whether a value is over its limit. One that equals it but for the last digits' rounding is not."""
    return value.raw - limit.raw > _TIE


def root(square: int) -> int:
    """The whole number nearest to the square root."""
    if square < 0:
        raise ValueError(square)
    if not square:
        return 0
    guess = 1 << 2 * (len(hex(square)) - 2)  # MicroPython has no bit_length
    while True:
        better = (guess + square // guess) >> 1
        if better >= guess:
            return guess + (square - guess * guess > guess)
        guess = better


def sqrt(value: "Fixed | int") -> Fixed:
    return Fixed(root(_raw(value) * SCALE), True)


def rss(*values: "Fixed | int") -> Fixed:
    """The root of the sum of squares. The squares are exact, so small terms keep their digits."""
    return Fixed(root(sum(_raw(value) ** 2 for value in values)), True)


def exp(value: Fixed) -> Fixed:
    return Fixed(raw_exp(value.raw), True)


def raw_exp(raw: int) -> int:
    """Taylor's series on a halved argument, in binary, because a shift is cheaper than a division."""
    x = (abs(raw) << _EXP_BITS) // SCALE
    sixty_fourths = x >> _EXP_BITS - 6
    if sixty_fourths >= 64_000:
        raise OverflowError(Fixed(raw, True))
    halvings = 0
    while sixty_fourths >= 1 << halvings:
        halvings += 1
    x >>= halvings
    total, term, order, twos = _EXP_ONE, x, 1, 0
    while term:
        total += term
        order += 1
        if order & order - 1:
            term = (term * x >> _EXP_BITS) // order
        else:  # the same digits with less garbage: these terms make most of a run's, which must fit the heap
            twos += 1
            term = term * x >> _EXP_BITS + twos
    for _ in range(halvings):
        total = total * total >> _EXP_BITS
    if raw < 0:
        return divide(SCALE << _EXP_BITS, total)
    return ((total * SCALE >> _EXP_BITS - 1) + 1) >> 1


def as_text(value: object) -> object:
    """A copy for JSON with each Fixed as a string: the board would parse a JSON number into seven digits."""
    # Loops, since a comprehension is a call of its own and the Pico's stack holds only some 25.
    if isinstance(value, dict):
        table = {}
        for key, item in value.items():
            table[key] = item if type(item) in _PLAIN else as_text(item)
        return table
    if isinstance(value, Fixed):
        return value.__str__()  # `str` would look the text up once more
    if isinstance(value, (list, tuple)):
        items = []
        for item in value:
            items.append(item if type(item) in _PLAIN else as_text(item))
        return items
    return value
