"""A liquid's properties by API MPMS 11.1, from one density."""

from typing import Any

from prover.metrology.api.liquid import Liquid, cpl, ctl_of_base, t68
from prover.metrology.api.units import FAHRENHEIT_PER_KELVIN, to_us
from prover.metrology.fixed import ZERO, Fixed
from prover.metrology.refusal import Refusal
from prover.site.api_ranges import table_limits

from ..errors import BadInput
from ..files.values import may_be_thousands, parse_number
from ..words import _, named, number, say
from ..words.rounding import with_decimals

KINDS = ("crude", "product", "lube", "special")
_BASES = {"60": 60, "15": 59, "20": 68}  # as it is asked for, and in °F
_EXPANSIONS = (Fixed("230e-6"), Fixed("930e-6"))  # 1/°F
_DENSITIES = (400, 1500)

Number = Fixed | int | str


def _choice(flag: str, found: str, choices: Any) -> None:
    if found not in choices:
        raise BadInput(say("bad_choice", {"key": flag, "found": found, "choices": list(choices)}))


def _number(flag: str, value: Number, least: Fixed | int, most: Fixed | int, unit: str) -> Fixed:
    text = str(value)
    try:
        found = parse_number(text)
        # 1,200 psi is not 1.2.
        if least <= found <= most and not ("," in text and may_be_thousands(text) and found * 1000 <= most):
            return found
    except ValueError:
        pass
    raise BadInput(f"{say('bad_number', {'key': flag, 'found': text, 'least': least, 'most': most})} {unit}")


def _in_us(flag: str, kind: str, value: Number, us: bool) -> Fixed:
    least, most = table_limits(kind, us)
    unit = {"t": ("°C", "°F"), "p": (_("MPa"), "psig")}[kind][us]
    found = _number(flag, value, least, most, unit)
    return found if us else to_us(kind, found)


def properties(
    kind: str,
    density: Number,
    t: Number,
    p: Number = 0,
    group: str | None = None,
    units: str = "si",
    at_base: bool = False,
    base: str = "60",
    expansion: Number | None = None,
    vapour_pressure: Number = 0,
) -> dict[str, Any]:
    """CTL, CPL and Fp are at t and P, and nothing is rounded. `alpha60` is in 1/°F and `fp` in 10⁻⁵/psi."""
    _choice("--kind", kind, KINDS)
    _choice("--units", units, ("si", "us"))
    _choice("--base", base, _BASES)
    us, base_t, alpha60 = units == "us", Fixed(_BASES[base]), None
    if (kind == "special") != (expansion is not None):
        raise BadInput(_("--expansion goes with --kind special, and each needs the other"))
    if expansion is not None:
        degree = 1 if us else FAHRENHEIT_PER_KELVIN
        least, most = (end * degree for end in _EXPANSIONS)
        alpha60 = _number("--expansion", expansion, least, most, "1/°F" if us else "1/°C") / degree
    density = _number("--density", density, *_DENSITIES, _("kg/m³"))
    t, p = _in_us("--t", "t", t, us), _in_us("--p", "p", p, us)
    vapour = max(_in_us("--vapour-pressure", "p", vapour_pressure, us), ZERO)
    if vapour and p < vapour:
        raise BadInput(_("--p is under --vapour-pressure, at which the liquid boils"))
    try:
        liquid = Liquid(kind, group, alpha60)
        oil = liquid.at_base(density, base_t) if at_base else liquid.from_reading(density, t, p - vapour)
    except Refusal as refusal:
        raise BadInput(say(refusal.code, refusal.facts).replace("liquid.", "--")) from None
    of_base, fp = ctl_of_base(oil, base_t), oil.fp(t68(t))
    ctl, squeeze = oil.ctl(t68(t)) / of_base, cpl(fp, p - vapour)
    return {
        "rho60": oil.rho60,
        "base_density": oil.rho60 * of_base,
        "density": oil.rho60 * of_base * ctl * squeeze,
        "api_gravity": Fixed("141.5") * Fixed("999.016") / oil.rho60 - Fixed("131.5"),
        "ctl": ctl,
        "cpl": squeeze,
        "ctpl": ctl * squeeze,
        "fp": fp,
        "alpha60": oil.alpha60,
        "t68": t68(t),
        "rho68": oil.rho68,
        "group": oil.group,
        "base": "60 °F" if base == "60" else f"{base} °C",
    }


def describe(found: dict[str, Any]) -> str:
    lines = [
        (_("Density at {base}", base="60 °F"), "rho60", 3, _("kg/m³")),
        (_("Density at {base}", base=found["base"]), "base_density", 3, _("kg/m³")),
        (_("API gravity"), "api_gravity", 2, "°API"),
        (_("CTL to {base}", base=found["base"]), "ctl", 5, ""),
        ("CPL", "cpl", 5, ""),
        ("CTPL", "ctpl", 5, ""),
        ("Fp", "fp", 3, "10⁻⁵/psi"),
        ("α60", "alpha60", 7, "1/°F"),
    ]
    rows = {_("Group"): named(found["group"])}
    rows |= {name: f"{number(with_decimals(found[key], digits))} {unit}" for name, key, digits, unit in lines}
    width = max(map(len, rows))
    return "\n".join(f"{name:<{width}} {value}".rstrip() for name, value in rows.items())
