"""What the screen and the report of a proving by API MPMS both show: each figure's name, unit and digits."""

from collections.abc import Mapping
from typing import Any

from prover.hints import Site
from prover.metrology.api.chain import DIGITS
from prover.metrology.fixed import Fixed

from ..files.site_units import is_us, unit_of_key
from ..words import _, coded
from ..words.rounding import decimals_over, shown, significant_decimals

Row = Mapping[str, Any]

_CORRECTIONS = ("ctsp", "cpsp", "ctlp", "cplp", "ccfp", "ctlm", "cplm", "ccfm")
_QUANTITIES = {"bpv": "BPV", "gsvp": "GSVp", "ivm": "IVm", "isvm": "ISVm"}
_MASSES = {"gsvp": "Mp", "isvm": "Mm"}
_SYMBOLS = {"pulses": "N", "imf": "IMF", "factor": "MF", "accuracy": "MA", "composite": "CMF"}
_DECIMALS = {"pulses": 3, "imf": DIGITS["imf"], "rho60": 1, "base_density": 1, "prover_density": 2}
_DECIMALS |= dict.fromkeys(("repeatability", "uncertainty", "deviation"), 3)
_DECIMALS |= dict.fromkeys(("factor", "accuracy", "composite", "previous", "shift"), DIGITS["mf"])
_DECIMALS |= dict.fromkeys(_CORRECTIONS, DIGITS["correction"])
_STATE = ("tp", "tm", "td", "pp", "pm")


def is_mass(site: Site) -> bool:
    return site["meter"].get("measures") == "mass"


def quantity_code(site: Site) -> str:
    return (("m³", "gal"), ("t", "lb"))[is_mass(site)][is_us(site)]


def key_unit(site: Site, key: str) -> str:
    return coded(unit_of_key(key, is_us(site)), "unit")


def head(site: Site, name: str) -> str:
    quantity = coded(quantity_code(site), "unit")
    if name in _STATE:
        return f"{name.capitalize()}, {key_unit(site, 't_min' if name[0] == 't' else 'p_min')}"
    if name in _CORRECTIONS:
        return name[:3].upper() + name[3]
    if name in _QUANTITIES:
        symbol = _MASSES.get(name, _QUANTITIES[name]) if is_mass(site) else _QUANTITIES[name]
        return f"{symbol}, {key_unit(site, 'volume') if name == 'bpv' else quantity}"
    if name in ("rho60", "prover_density"):
        return f"{'ρ60' if name == 'rho60' else 'ρp'}, {key_unit(site, 'base_density')}"
    named = {
        "flow": _("Flow, {unit}/h", unit=quantity),
        "k_factor": f"KF, {coded('pulses/' + quantity_code(site), 'unit')}",
        "repeatability": _("Repeatability, %"),
        "limit": _("Limit, %"),
        "uncertainty": _("Uncertainty, %"),
        "previous": _("Previous MF"),
        "shift": _("Shift of MF"),
        "deviation": _("Deviation, %"),
    }
    return (named | _SYMBOLS)[name]


def figure(site: Site, row: Row, name: str) -> tuple[Fixed, int] | None:
    """A value of a run or a point, and its decimals: more, if it is just over a limit."""
    value = (
        site["prover"]["sections"][0]["volume"] if name == "bpv" else row.get(name.replace("imf", "factor"))
    )
    if value is None:
        return None
    written = min(len(str(value).partition(".")[2]), 8)
    if name in _STATE:
        return value, DIGITS["reading"] if is_us(site) else 2 if name[0] == "t" else 4
    if name in ("bpv", "limit"):
        return value, written
    if name not in _DECIMALS:
        return value, significant_decimals(value, 4 if name == "flow" else DIGITS["quantity"])
    limit = row["limit"] if name == "repeatability" else None
    limit = site["acceptance"].get("shift_percent") if name == "deviation" else limit
    decimals = max(_DECIMALS[name], written) if name in ("previous", "shift") else _DECIMALS[name]
    return value, decimals_over(value, limit, decimals) if limit else decimals


def averaged_names(site: Site) -> tuple[list[str], list[str]]:
    """The averaged run's figures: the prover's, and the meter's."""
    rod = ["td"] * (site["prover"]["kind"] == "compact")
    if is_mass(site):
        return ["tp", *rod, "pp", "bpv", "ctsp", "cpsp", "ccfp", "prover_density", "gsvp"], ["pulses", "isvm"]
    of_meter = ["tm", "pm", "pulses", "ivm", *_CORRECTIONS[5:], "isvm"]
    return ["tp", *rod, "pp", "bpv", *_CORRECTIONS[:5], "gsvp"], of_meter


def acceptance(run: Row) -> str:
    return _("struck out") if "excluded" in run else _("accepted") if run["accepted"] else _("not accepted")


def rule_text(site: Site) -> str:
    rule = site["acceptance"]
    if rule["rule"] == "table":
        return _(
            "at least {n} consecutive runs, within the limit for an uncertainty of 0.027 %", n=rule["runs"]
        )
    facts = {"n": rule["runs"], "of": rule["of"], "limit": rule["repeatability"]}
    return _("{n} of {of} consecutive runs within {limit} %", **facts)


def one_or_other() -> str:
    return _("KF is for a flow computer that takes no MF. Never enter both, or the meter is corrected twice.")


def repeatability_text(point: Row | None) -> str:
    """A figure within its limit does not meet the rule by itself, so this says whether that is met."""
    if not point or point.get("repeatability") is None:
        return _("Repeatability: too few consecutive runs")
    facts = {"found": shown(point["repeatability"], "error", limit=point["limit"]), "limit": point["limit"]}
    if point["met"]:
        return _("Repeatability {found} %, limit {limit} %", **facts)
    return _("Repeatability {found} %, limit {limit} %; the rule is NOT met", **facts)
