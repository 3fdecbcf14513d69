"""Rounding for display, as the procedures prescribe: once, halves away from zero."""

from prover.hints import Site
from prover.metrology.fixed import DECIMALS, Fixed, exceeds
from prover.metrology.procedures import factor_kind

from .formats import Digits

Number = Fixed | int | str

_DECIMALS = {
    "flow": 1,
    "frequency": 1,
    "viscosity": 1,
    "temperature": 2,
    "pressure": 2,
    "time": 2,
    "error": 3,
    "flow-correction": 3,
    "student": 3,
    "beta": 6,
    "correction": 6,  # CTS, CPS, CTL, CPL
}
_SIGNIFICANT = {"volume": 6, "mass": 6, "pulses": 5, "k": 5, "calibration": 5}
_BY_PROCEDURE = {
    "mf": {"mass-pipe-prover": 5, "mass-master-meter": 5, "mass-compact-prover": 4, "api-mpms": 4},
    "density": {"mass-pipe-prover": 2, "volume-pipe-prover": 1, "ultrasonic": 1, "mass-compact-prover": 2},
}


def with_decimals(value: Number, decimals: int) -> str:
    scaled = Fixed(value).scaled(decimals)
    whole, fraction = divmod(abs(scaled), 10**decimals)
    return Digits(
        ("-" if scaled < 0 else "") + str(whole) + (f".{fraction:0{decimals}d}" if decimals else "")
    )


def significant_decimals(value: Number, digits: int) -> int:
    """How many decimals give that many significant digits; none for a number with more whole digits."""
    value = abs(Fixed(value))
    if not value:
        return digits - 1
    decimals = min(DECIMALS, digits + DECIMALS - len(str(value.raw)))
    if decimals > 0 and value.scaled(decimals) >= 10**digits:  # 9.99996 becomes 10.000
        decimals -= 1
    return max(decimals, 0)


def decimals_over(value: Number, limit: Number, decimals: int) -> int:
    """`decimals`, or as many more as it takes for a value over its limit not to print as the limit."""
    value, limit = abs(Fixed(value)), Fixed(limit)
    while exceeds(value, limit) and value.rounded(decimals) <= limit:
        decimals += 1
    return decimals


def factor_quantity(site: Site, subject: str = "meter") -> str:
    """The quantity by which this subject's factor is rounded."""
    return factor_kind(site, subject).removesuffix("-points")


def decimals_of(value: Number, quantity: str, site: Site | None = None, limit: Number | None = None) -> int:
    """`quantity` is a key of the tables above. "mf" and "density" need the site."""
    if quantity in _SIGNIFICANT:
        decimals = significant_decimals(value, _SIGNIFICANT[quantity])
    elif quantity in _BY_PROCEDURE:
        decimals = _BY_PROCEDURE[quantity].get(
            site["procedure"] if site else "", 5 if quantity == "mf" else 2
        )
    else:
        decimals = _DECIMALS[quantity]
    return decimals if limit is None else decimals_over(value, limit, decimals)


def shown(value: Number | None, quantity: str, site: Site | None = None, limit: Number | None = None) -> str:
    """The value as it is printed, with a decimal point; a dash for none."""
    return "–" if value is None else with_decimals(value, decimals_of(value, quantity, site, limit))
