"""A liquid's properties from one density reading: five groups of products, and a step of 0.001 kg/m³."""

from typing import Any

from prover.metrology.fixed import ZERO, Fixed
from prover.metrology.liquid import Liquid
from prover.metrology.refusal import Refusal

from ..errors import BadInput
from ..files import cells
from ..words import _, coded, number, say
from ..words.rounding import with_decimals

KINDS = ("crude", "product", "lube")

_LINES = (
    ("rho15", _("Density at 15 °C"), 3, _("kg/m³")),
    ("rho20", _("Density at 20 °C"), 3, _("kg/m³")),
    ("ctl", "CTL", 6, ""),
    ("cpl", "CPL", 6, ""),
    ("beta", "β", 6, "1/°C"),
    ("gamma", "γ", 6, _("1/MPa")),
)


def _reading(value: Fixed | int | str, flag: str, column: str) -> Fixed:
    try:
        found = cells.number(str(value), column, None)
        cells.check_range(found, column)
    except ValueError as cause:
        raise BadInput(f"{flag}: {cause}") from None
    return found


def properties(
    kind: str,
    density: Fixed | int | str,
    t: Fixed | int | str,
    p: Fixed | int | str,
    group: str | None = None,
) -> dict[str, Any]:
    """CTL, CPL, β and γ are at the reading's t and P; `rho15` and `rho20` are at no gauge pressure."""
    if kind not in KINDS:
        raise BadInput(say("bad_choice", {"key": "--kind", "found": kind, "choices": KINDS}))
    density = _reading(density, "--density", "density")
    t, p = _reading(t, "--t", "density_t"), _reading(p, "--p", "density_p")
    try:
        oil = Liquid(kind, group).from_reading(density, t, p)
    except Refusal as refusal:
        raise BadInput(say(refusal.code, refusal.facts).replace("liquid.", "--")) from None
    return {
        "rho15": oil.rho15,
        "rho20": oil.density(Fixed(20), ZERO),
        "ctl": oil.ctl(t),
        "cpl": oil.cpl(t, p),
        "beta": oil.beta(t),
        "gamma": oil.gamma(t),
        "group": oil.group,
    }


def describe(found: dict[str, Any]) -> str:
    rows = [(_("Group"), coded(found["group"]))]
    rows += [
        (name, f"{number(with_decimals(found[key], decimals))} {unit}")
        for key, name, decimals, unit in _LINES
    ]
    width = max(17, *(len(name) + 1 for name, _value in rows))
    return "\n".join(f"{name:<{width}} {value}".rstrip() for name, value in rows)
