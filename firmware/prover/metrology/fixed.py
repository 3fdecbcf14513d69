"""Decimal fixed point on Python integers: the only number type in metrology."""

DECIMALS = 24
SCALE = 10**DECIMALS
_LONGEST_TEXT = 64
_GREATEST_EXPONENT = 40


def divide(numerator: int, denominator: int) -> int:
    """The nearest whole quotient, halves away from zero."""
    if denominator < 0:
        numerator, denominator = -numerator, -denominator
    if numerator < 0:
        return -(((denominator >> 1) - numerator) // denominator)
    return (numerator + (denominator >> 1)) // denominator


def _parse(text: str) -> int:
    mantissa, marker, power = text.lower().partition("e")
    whole, _, fraction = (mantissa[1:] if mantissa[:1] in ("+", "-") else mantissa).partition(".")
    digits = whole + fraction
    if len(text) > _LONGEST_TEXT or not digits or digits.strip("0123456789"):
        raise ValueError(text)
    if marker and not power.lstrip("+-").isdigit():
        raise ValueError(text)
    exponent = int(power) if marker else 0
    if abs(exponent) > _GREATEST_EXPONENT:
        raise ValueError(text)
    shift = DECIMALS + exponent - len(fraction)
    raw = int(digits, 10) * 10**shift if shift >= 0 else divide(int(digits, 10), 10**-shift)
    return -raw if text[0] == "-" else raw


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
        return Fixed(self.raw + _raw(other), True)

    __radd__ = __add__

    def __sub__(self, other: "Fixed | int") -> "Fixed":
        return Fixed(self.raw - _raw(other), True)

    def __rsub__(self, other: int) -> "Fixed":
        return Fixed(_raw(other) - self.raw, True)

    def __mul__(self, other: "Fixed | int") -> "Fixed":
        if isinstance(other, int):
            return Fixed(self.raw * other, True)
        return Fixed(divide(self.raw * _raw(other), SCALE), True)

    __rmul__ = __mul__

    def __truediv__(self, other: "Fixed | int") -> "Fixed":
        if isinstance(other, int):
            return Fixed(divide(self.raw, other), True)
        return Fixed.ratio(self.raw, _raw(other))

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
        return divide(self.raw, 10 ** (DECIMALS - decimals))

    def rounded(self, decimals: int) -> "Fixed":
        return Fixed(self.scaled(decimals) * 10 ** (DECIMALS - decimals), True)

    def __str__(self) -> str:
        """Every digit, with no trailing zeros and no exponent."""
        whole, fraction = divmod(abs(self.raw), SCALE)
        decimals = str(SCALE + fraction)[1:].rstrip("0")
        return ("-" if self.raw < 0 else "") + str(whole) + ("." + decimals if decimals else "")

    __repr__ = __str__


def as_text(value: object) -> object:
    """A copy for JSON with each Fixed as a string: the board would parse a JSON number into seven digits."""
    if isinstance(value, dict):
        return {key: as_text(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [as_text(item) for item in value]
    return str(value) if isinstance(value, Fixed) else value
