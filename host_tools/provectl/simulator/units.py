"""The plant works in °C, MPa, mm, m³ and tonnes. This puts a site that proves by API MPMS into its terms."""

from collections.abc import Mapping
from typing import Any

from .physics import number

Site = Mapping[str, Any]

_INCH_MM, _POUND_KG = 25.4, 0.45359237
_GALLON = 231 * (_INCH_MM / 1000) ** 3
_PSI = _POUND_KG * 9.80665 / _INCH_MM**2
_WATER_AT_60F = 999.016


def _kind(reading: str) -> str:
    return next((part for part in reading.split("_") if part in ("t", "p")), "")


def _in_si(site: Site, kind: str, value: object) -> float:
    found = float(str(value))
    if site["units"] != "us":
        return found
    return (found - 32) / 1.8 if kind == "t" else found * _PSI if kind == "p" else found


def as_read(site: Site, reading: str, value: float) -> float:
    """One of the plant's readings in the site's unit."""
    kind = _kind(reading) if site.get("units") == "us" else ""
    return value * 1.8 + 32 if kind == "t" else value / _PSI if kind == "p" else value


def _scaled(table: Site, keys: str, scale: float) -> dict[str, Any]:
    return {**table, **{key: number(table, key) * scale for key in keys.split() if key in table}}


def _from_us(site: Site) -> dict[str, Any]:
    unit = _POUND_KG / 1000 if site["meter"]["measures"] == "mass" else _GALLON
    meter = _scaled(site["meter"], "max_flow zero_stability temperature_effect_flow", unit)
    prover = _scaled(_scaled(site["prover"], "diameter wall", _INCH_MM), "modulus", _PSI)
    prover = _scaled(prover, "cubical_expansion area_expansion rod_expansion", 1.8)
    prover["base_temperature"] = _in_si(site, "t", prover["base_temperature"])
    prover["sections"] = [_scaled(it, "volume volume_upstream", _GALLON) for it in prover["sections"]]
    return {
        "meter": _scaled(meter, "k_factor", 1 / unit),
        "prover": prover,
        "liquid": _scaled(_scaled(site["liquid"], "expansion", 1.8), "vapour_pressure", _PSI),
        "plan": {**site["plan"], "flows": [float(str(it)) * unit for it in site["plan"].get("flows", ())]},
    }


def _reading(site: Site, name: str, table: Site) -> Site:
    kind = _kind(name)
    found = {**table, **{end: _in_si(site, kind, table[end]) for end in ("low", "high") if end in table}}
    if "limits" in table:
        least, most = (_in_si(site, kind, end) for end in table["limits"])
        if kind == "p":
            least = max(least, _in_si(site, kind, site["liquid"].get("vapour_pressure", 0)))
        found["limits"] = least, most
    return found


def plant_site(site: Site) -> Site:
    """A density that the site gives becomes `liquid.known`: it, and the temperature at which it holds."""
    if site["procedure"] != "api-mpms":
        return site
    found = {**site, **(_from_us(site) if site["units"] == "us" else {})}
    prover, liquid = dict(found["prover"]), dict(found["liquid"])
    found |= {"prover": prover, "liquid": liquid}
    prover["linear_expansion"] = number(prover, "cubical_expansion") / 3
    liquid["compressed_from"] = number(liquid, "vapour_pressure")
    if "api_gravity" in liquid:
        liquid["known"] = _WATER_AT_60F * 141.5 / (131.5 + number(liquid, "api_gravity")), (60 - 32) / 1.8
    elif "base_density" in liquid:
        liquid["known"] = number(liquid, "base_density"), number(prover, "base_temperature")
    found["readings"] = {
        name: _reading(site, name, it) if isinstance(it, Mapping) else it
        for name, it in site["readings"].items()
    }
    return found
