"""Rules between the keys of a site that proves by API MPMS. Narrow ranges here catch a slip of the unit."""

from ..metrology.api.chain import Chain
from ..metrology.api.units import FAHRENHEIT_PER_KELVIN, MPA_PER_PSI, is_us, kind_of
from ..metrology.fixed import ONE, Fixed
from ..metrology.procedures import API, MAX_RUNS
from ..metrology.refusal import Refusal
from .api_ranges import limits, table_limits

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..metrology.hints import Json

# Keys of the other procedures that one would expect to change the result. They are refused, never ignored.
_FOREIGN = (
    "meter.scale_frequency meter.scale_flow meter.installed_points meter.range_min meter.range_max "
    "master_meter.k_factor prover.rod_material control_meter.k_factor routine.runs routine.limit"
)
# What steels, provers and liquids have: in US units, then in SI.
_REAL = {
    "prover.diameter": "2 48 50 1250",
    "prover.wall": "0.08 3 2 80",
    "prover.modulus": "1e7 5e7 7e4 3.5e5",
    "prover.cubical_expansion": "1.5e-5 3.1e-5 3e-5 5.6e-5",
    "prover.linear_expansion": "5e-6 1.03e-5 1e-5 1.86e-5",
    "prover.area_expansion": "1e-5 2.1e-5 2e-5 3.8e-5",
    "prover.rod_expansion": "0 1.05e-5 0 1.9e-5",
    "liquid.expansion": "230e-6 930e-6 414e-6 1674e-6",
    "meter.installed": "0.8 1.25 0.8 1.25",
}
# Gc in 1/°F, and the modulus in psi.
_STEELS = {"carbon steel": "1.86e-5 30e6", "stainless 304": "2.88e-5 28e6", "stainless 316": "2.65e-5 28e6"}
US_SPANS = {"t": (0, 200), "p": (0, 1000)}  # at 4 and at 20 mA


def _need(site: "Any", paths: str, instead: str = "") -> None:
    for path in paths.split():
        table, key = path.split(".")
        if key not in site[table]:
            raise Refusal("missing_key_or" if instead else "missing_key", key=path, other=instead)


def _refuse(site: "Any", paths: str, code: str, **facts: object) -> None:
    for path in paths.split():
        table, key = path.split(".")
        if key in site[table]:
            raise Refusal(code, key=path, **facts)


def _one_of(site: "Any", one: str, other: str) -> None:
    table, key = one.split(".")
    if key in site[table]:
        _refuse(site, other, "both_given", other=one)


def _within(site: "Any", path: str, least: "Fixed | int", most: "Fixed | int") -> None:
    table, key = path.split(".")
    if site[table].get(key, least) < least or site[table].get(key, most) > most:
        raise Refusal("bad_number", key=path, found=site[table][key], least=least, most=most)


def _only(site: "Any", path: str, choices: "list[Any]") -> None:
    table, key = path.split(".")
    found = site[table].setdefault(key, choices[0])
    if found not in choices:
        raise Refusal("not_in_procedure", key=path, found=found, choices=choices, procedure=API)


def _settle_meter(site: "Any") -> None:
    meter = site["meter"]
    _need(site, "meter.k_factor")
    _only(site, "meter.factor", ["mf"])
    if meter.setdefault("applied_in", "computer") == "meter":
        _need(site, "meter.installed")
    if meter.setdefault("measures", "volume") == "mass":
        _refuse(site, "meter.normal_pressure", "not_for_mass")
        if meter.get("temperature_compensated"):
            raise Refusal("not_for_mass", key="meter.temperature_compensated")
    meter.setdefault("temperature_compensated", False)
    for kind, others in (("t", ""), ("p", " meter.normal_pressure liquid.vapour_pressure")):
        low, high = kind + "_min", kind + "_max"
        for path in ("meter.%s meter.%s%s" % (low, high, others)).split():
            _within(site, path, *table_limits(kind, is_us(site)))
        if low in meter and high in meter and meter[low] > meter[high]:
            raise Refusal(
                "limits_reversed",
                key="meter." + low,
                found=meter[low],
                other="meter." + high,
                most=meter[high],
            )


def _settle_steel(site: "Any") -> None:
    """A coefficient that is given goes before its material's."""
    prover = site["prover"]
    _one_of(site, "prover.cubical_expansion", "prover.linear_expansion")
    if prover["kind"] == "compact":
        _refuse(site, "prover.cubical_expansion prover.linear_expansion", "not_for_compact")
        _need(site, "prover.area_expansion prover.rod_expansion")
    elif "linear_expansion" in prover:
        prover["cubical_expansion"] = prover["linear_expansion"] * 3
    if prover.get("material") in _STEELS:
        expansion, modulus = map(Fixed, _STEELS[prover["material"]].split())
        prover.setdefault("modulus", modulus if is_us(site) else modulus * MPA_PER_PSI)
        if prover["kind"] != "compact":
            prover.setdefault(
                "cubical_expansion", expansion if is_us(site) else expansion * FAHRENHEIT_PER_KELVIN
            )
    needed = "prover.modulus" + " prover.cubical_expansion" * (prover["kind"] != "compact")
    _need(site, needed, "" if "material" in prover else "prover.material")


def _settle_prover(site: "Any", given: "Json") -> None:
    prover, us = site["prover"], is_us(site)
    _settle_steel(site)
    if prover["diameter"] < prover["wall"] * 4:
        raise Refusal("wall_too_thick", key="prover.wall", found=prover["wall"], diameter=prover["diameter"])
    if "pressure_factor" in given:
        _only(site, "prover.pressure_factor", [ONE])
    prover["pressure_factor"] = ONE
    if "base_temperature" not in given:
        if us:
            prover["base_temperature"] = Fixed(60)
        else:
            prover["base_assumed"] = True
    if us or abs(prover["base_temperature"] - Fixed("15.56")) > Fixed("0.05"):
        _only(site, "prover.base_temperature", [60, 59, 68] if us else [15, 20, Fixed("15.56")])
    if len(prover["sections"]) > 1:
        raise Refusal("one_section", key="prover.sections")
    if bore_length(site) > (50 if prover["kind"] == "compact" else 2000):
        raise Refusal(
            "api_volume_absurd", key="prover.sections[1].volume", length=bore_length(site).scaled(0)
        )


def bore_length(site: "Any") -> Fixed:
    """Metres of bore that hold the prover's volume: one or two in a stroke, some tens in a round trip."""
    prover = site["prover"]
    per_bore = Fixed("7.4706" if is_us(site) else "1273240")  # 4/π, and gal/in² or m³/mm² to m
    return prover["sections"][0]["volume"] * per_bore / prover["diameter"] / prover["diameter"]


def _settle_liquid(site: "Any") -> None:
    liquid = site["liquid"]
    _need(site, "liquid.kind")
    _one_of(site, "liquid.api_gravity", "liquid.base_density")
    if liquid["kind"] == "special":
        _need(site, "liquid.expansion")
    else:
        _refuse(site, "liquid.expansion", "only_special")
    key = "api_gravity" if "api_gravity" in liquid else "base_density"
    if key == "api_gravity" and Fixed("0.6") < liquid[key] < Fixed("1.17"):
        raise Refusal("gravity_is_relative", key="liquid." + key, found=liquid[key])
    try:
        Chain(site)
    except Refusal as refusal:
        if "key" in refusal.facts:
            raise
        raise Refusal("site_" + refusal.code, key="liquid." + key, **refusal.facts)


def _settle_acceptance(site: "Any") -> None:
    rule = site["acceptance"]
    rule.setdefault("method", "average-factor")
    if rule.setdefault("rule", "runs") == "table":
        _refuse(site, "acceptance.of acceptance.repeatability", "not_with_table")
        rule.setdefault("runs", 3)
        _within(site, "acceptance.runs", 3, MAX_RUNS)
    else:
        rule.setdefault("of", rule.setdefault("runs", 5))
        rule.setdefault("repeatability", Fixed("0.05"))
    rule.setdefault("most_runs", MAX_RUNS)
    _one_of(site, "acceptance.shift", "acceptance.shift_percent")
    if rule.setdefault("judge_shift", True) and ("shift" in rule or "shift_percent" in rule):
        _need(site, "meter.installed")  # or a limit that was asked for would judge nothing
    if "shift_percent" not in rule:
        rule.setdefault("shift", Fixed("0.0025"))
    for low, high in (
        ("runs", "of"),
        ("runs", "most_runs"),
        ("of", "most_runs"),
        ("factor_min", "factor_max"),
    ):
        if low in rule and high in rule and rule[low] > rule[high]:
            raise Refusal(
                "limits_reversed",
                key="acceptance." + low,
                found=rule[low],
                other="acceptance." + high,
                most=rule[high],
            )


def _settle_readings(site: "Any", given: "Json") -> None:
    known = []
    for name, table in site["readings"].items():
        found = isinstance(table, dict) and limits(site, name)
        if found:
            known.append(found)
            table["limits"] = known[known.index(found)]  # one copy, for the board's heap
            if is_us(site):
                table["us"] = True
                if "low" in table and "low" not in given.get(name, ()):
                    table["low"], table["high"] = map(Fixed, US_SPANS[kind_of(name)])


def settle_api(site: "Any", given: "Json") -> None:
    """After the rules that all procedures share. `given` tells a default from the same value written out."""
    site.setdefault("units", "si")
    _refuse(site, _FOREIGN, "key_not_in_procedure", procedure=API)
    for path, ends in _REAL.items():
        _within(site, path, *map(Fixed, ends.split()[:2] if is_us(site) else ends.split()[2:]))
    _settle_meter(site)
    _settle_prover(site, given["prover"])
    _settle_liquid(site)
    _settle_acceptance(site)
    _settle_readings(site, given.get("readings", {}))
