"""US customary units and SI. Density is in kg/m³ in both."""

from ..fixed import Fixed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..hints import MetrologySite

FAHRENHEIT_PER_KELVIN = Fixed("1.8")
MPA_PER_PSI = Fixed("0.006894757")
M3_PER_GALLON = Fixed("0.003785411784")
TONNES_PER_POUND = Fixed("0.00045359237")


def is_us(site: "MetrologySite") -> bool:
    return site.get("units") == "us"


def kind_of(name: str) -> str:
    """Of a run's column: "t" for a temperature, "p" for a pressure."""
    return (name + "_").split("_")[1]


def to_us(kind: str, value: Fixed) -> Fixed:
    return (
        value * FAHRENHEIT_PER_KELVIN + 32 if kind == "t" else value / MPA_PER_PSI if kind == "p" else value
    )


def to_si(kind: str, value: Fixed) -> Fixed:
    if kind == "t":
        return (value - 32) / FAHRENHEIT_PER_KELVIN
    return value * MPA_PER_PSI if kind == "p" else value


def readings_in_us(readings: "Any") -> "Any":
    return {name: to_us(kind_of(name), readings[name]) for name in readings}


def readings_in_si(readings: "Any") -> "Any":
    """A copy of a run or of its readings."""
    return {name: to_si(kind_of(name), readings[name]) for name in readings}


def for_registers(site: "MetrologySite", found: "Any") -> "Any":
    """A US site's run, point or range as the registers give it: in °C, MPa, and m³ or tonnes."""
    found = readings_in_si(found)
    for name in ("reference", "flow", "flow_min", "flow_max"):
        if found.get(name):
            found[name] *= TONNES_PER_POUND if site["meter"]["measures"] == "mass" else M3_PER_GALLON
    return found
