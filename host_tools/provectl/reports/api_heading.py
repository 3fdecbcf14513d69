"""The heading of an API proving's report: the meter, the prover, the liquid and the criteria."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from prover.hints import Site

from ..files.site_units import is_us
from ..proving.api_figures import Row, is_mass, key_unit, quantity_code, rule_text
from ..records.hints import Result
from ..words import _, coded, named, say, sentences
from ..words.rounding import with_decimals
from . import heading
from .document import Fields, Number
from .wording import Wording

if TYPE_CHECKING:
    from ..records.provenance import Provenance

_STEEL = {
    "diameter": "ID",
    "wall": "WT",
    "modulus": "E",
    "cubical_expansion": "Gc",
    "area_expansion": "Ga",
    "rod_expansion": "Gl",
}


def _listed(*parts: object) -> str:
    return "; ".join(str(part) for part in parts if part)


def _choice(value: str, words: Wording) -> str:
    key = f"choice:{value}"
    return say(key) if key in sentences(words.lang) else value


def _given(site: Site, table: Mapping[str, Any], key: str, words: Wording) -> str:
    return f"{Number.given(table[key]).text(words.lang)}\xa0{key_unit(site, key)}"


def _meter(site: Site, words: Wording) -> str:
    meter = site["meter"]
    k = Number.given(meter["k_factor"]).text(words.lang)
    return _listed(
        f"K = {k} {coded('pulses/' + quantity_code(site), 'unit')}",
        is_mass(site) and _("a mass meter"),
        meter["temperature_compensated"] and _("temperature-compensated"),
        meter["applied_in"] == "meter" and _("its pulses have the previous MF in them"),
        "normal_pressure" in meter and _("CMF is for {p}", p=_given(site, meter, "normal_pressure", words)),
    )


def _steel(site: Site, passes: int, words: Wording) -> str:
    prover = site["prover"]
    return _listed(
        _choice(prover["kind"], words),
        _choice(prover.get("material", ""), words),
        *(f"{it}\xa0=\xa0{_given(site, prover, key, words)}" for key, it in _STEEL.items() if key in prover),
        _("base {t}", t=_given(site, prover, "base_temperature", words)),
        prover["position"] == "upstream" and words("upstream"),
        passes > 1 and f"{words('passes')}: {passes}",
    )


def _liquid(site: Site, point: Row | None, words: Wording) -> str:
    liquid, average = site["liquid"], point.get("average") if point else None
    given = [key for key in ("api_gravity", "expansion") if key in liquid]
    density = liquid.get("base_density") or (average and with_decimals(average["base_density"], 1))
    return _listed(
        liquid.get("name"),
        named(liquid["kind"]),
        "group" in liquid and named(liquid["group"]),
        *(_given(site, liquid, key, words) for key in given),
        density and _("{density} kg/m³ at the base", density=density),
        liquid.get("vapour_pressure") and f"Pe = {_given(site, liquid, 'vapour_pressure', words)}",
    )


def _criteria(site: Site) -> Iterator[str]:
    rule = site["acceptance"]
    yield rule_text(site)
    yield _("average data method") if rule["method"] == "average-data" else _("average meter factor method")
    if not (rule["judge_shift"] and "installed" in site["meter"]):
        yield _("the shift is not judged")
    elif "shift" in rule:
        yield _("MF within {most} of the previous", most=rule["shift"])
    else:
        yield _("MF within {most} % of the previous", most=rule["shift_percent"])
    if "factor_min" in rule:
        yield _("MF at least {least}", least=rule["factor_min"])
    if "factor_max" in rule:
        yield _("MF at most {most}", most=rule["factor_max"])
    if "neighbours" in rule:
        yield _("neighbouring flows within {most}", most=rule["neighbours"])


def fields(site: Site, result: Result, origin: "Provenance", point: Row | None, words: Wording) -> Fields:
    protocol: dict[str, Any] = {
        **site["protocol"],
        "line": site["protocol"].get("line") or result.get("line"),
    }

    def device(name: str) -> heading.Line:
        label = words(name, meter=_("Meter"), prover=_("Prover"))
        return [(label, site[name].get("name")), (words("serial"), site[name].get("serial"))]

    lines = heading.lines(protocol, words, "owner place", "station line")
    lines += heading.lines(protocol, words, *filter(protocol.get, ("procedure", "customer", "conditions")))
    units = _choice("us" if is_us(site) else "si", words)
    lines.append([(_("Date"), heading.proving_date(site, origin, words)), (_("Units"), units)])
    lines += [device("meter"), [(_("Meter's data"), _meter(site, words))], device("prover")]
    lines.append([(_("Prover's data"), _steel(site, site["sequence"]["passes"], words))])
    if site["densitometer"].keys() & {"name", "serial"}:
        lines.append(device("densitometer"))
    for one in site.get("certificates", ()):
        until = _("valid until {day}", day=words.typed_date(one["valid_until"]))
        lines.append([(words("certificate"), _listed(one.get("name"), one.get("number"), until))])
    lines += [[(words("liquid"), _liquid(site, point, words))], [(_("Criteria"), _listed(*_criteria(site)))]]
    return Fields(lines)
