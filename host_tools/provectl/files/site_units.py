"""The units of a site's numbers, and what a reading can be in them."""

from prover.hints import Site
from prover.metrology.api.units import is_us as is_us
from prover.metrology.fixed import Fixed
from prover.metrology.procedures import API
from prover.site.api_ranges import limits
from prover.site.ranges import plausible

# The ends of keys' names, and their unit: in a US site, then in an SI one.
_OF_KEYS = {
    "diameter wall": ("in", "mm"),
    "modulus": ("psi", "MPa"),
    "pressure p_min p_max": ("psig", "MPa"),
    "expansion": ("1/°F", "1/°C"),
    "base_temperature t_min t_max": ("°F", "°C"),
    "volume volume_upstream": ("gal", "m³"),
    "base_density": ("kg/m³", "kg/m³"),
    "api_gravity": ("°API", "°API"),
    "repeatability shift_percent": ("%", "%"),
}


def unit_of_key(key: str, us: bool) -> str:
    """Of an API site's key. Empty if it has none."""
    return next((units[not us] for ends, units in _OF_KEYS.items() if key.endswith(tuple(ends.split()))), "")


def reading_limits(site: Site | None, name: str) -> tuple[Fixed | int, Fixed | int]:
    """The least and the most of a reading, typed or in a table, in the site's unit."""
    found = limits(site, name) if site and site["procedure"] == API else None
    return (found[0], found[1]) if found else plausible(name)
