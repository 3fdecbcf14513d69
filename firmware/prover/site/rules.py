"""Rules between the metrological keys: what each procedure needs and allows, and what follows from what."""

from ..metrology.fitness import day_of, poor_standards
from ..metrology.fixed import ONE, ZERO, Fixed
from ..metrology.procedures import API, procedure_of
from ..metrology.refusal import Refusal
from ..metrology.runs import thermometer_errors

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container, Sequence
    from typing import Any

    from ..metrology.hints import MeterTable, ProverTable
    from .hints import Site

# Linear and area expansion in 1/°C, and the modulus in MPa.
_MATERIALS = {
    "carbon steel": "1.12e-5 2.23e-5 207000",
    "stainless 304": "1.73e-5 3.46e-5 193000",
    "stainless 316": "1.59e-5 3.18e-5 193000",
    "stainless 17-4": "1.08e-5 2.16e-5 197000",
    "invar": "0.144e-5",
}
_ONLY_API = (
    "meter.measures meter.temperature_compensated meter.normal_pressure liquid.api_gravity "
    "liquid.base_density liquid.expansion prover.cubical_expansion"
)


def _need(table: "Container[str]", name: str, keys: str, instead: str = "") -> None:
    for key in keys.split():
        if key not in table:
            key = name + "." + key if name else key
            raise (
                Refusal("missing_key_or", key=key, other=instead)
                if instead
                else Refusal("missing_key", key=key)
            )


def _allow(site: "Site", path: str, choices: "Sequence[object]", code: str = "not_in_procedure") -> None:
    table, key = path.split(".")
    if site[table][key] not in choices:
        raise Refusal(
            code, key=path, found=site[table][key], choices=list(choices), procedure=site["procedure"]
        )


def _in_order(meter: "MeterTable", low: str, high: str) -> None:
    if meter[low] > meter[high]:
        raise Refusal(
            "limits_reversed", key="meter." + low, found=meter[low], other="meter." + high, most=meter[high]
        )


def _settle_meter(site: "Site") -> None:
    procedure, meter = procedure_of(site), site["meter"]
    if len(procedure.factors) == 1:
        meter.setdefault("factor", procedure.factors[0])
    if "factor" not in meter:
        raise Refusal("missing_choice", key="meter.factor", choices=list(procedure.factors))
    _allow(site, "meter.factor", procedure.factors)
    _allow(site, "meter.role", procedure.roles)
    kind = meter["factor"]

    if "scale_frequency" in meter or "scale_flow" in meter:
        if "k_factor" in meter:
            raise Refusal("both_given", key="meter.k_factor", other="meter.scale_frequency")
        _need(meter, "meter", "scale_frequency scale_flow")
        meter["k_factor"] = meter["scale_frequency"] * 3600 / meter["scale_flow"]
    if kind[0] != "k":
        _need(meter, "meter", "k_factor", "meter.scale_frequency, meter.scale_flow")

    if kind in ("mf", "flow-correction") and "installed" not in meter:
        meter["installed"], meter["installed_assumed"] = ONE if kind == "mf" else ZERO, True
    if kind == "calibration":
        _need(meter, "meter", "installed")
    if kind != "flow-correction" and meter.get("installed", ONE) <= 0:
        raise Refusal("not_positive", key="meter.installed", found=meter["installed"])
    for at, point in enumerate(meter.get("installed_points", ())):
        _need(point, "meter.installed_points[%d]" % (at + 1), "flow factor")

    for effect, keys in (
        ("temperature_effect", "t_min t_max temperature_effect_flow"),
        ("pressure_effect", "p_min p_max"),
    ):
        if procedure.mass and meter.get(effect):
            _need(meter, "meter", keys)
            _in_order(meter, *keys.split()[:2])
    if "range_min" in meter or "range_max" in meter:
        _need(meter, "meter", "range_min range_max")
        _in_order(meter, "range_min", "range_max")
    if kind in ("calibration", "flow-correction") and "applied_in" in meter:
        _allow(site, "meter.applied_in", ("meter",), "only_in_meter")


def _settle_certificates(site: "Site") -> None:
    site["certificates"] = site["certificates"] or []
    for at, certificate in enumerate(site["certificates"]):
        name = "certificates[%d]" % (at + 1)
        _need(certificate, name, "name valid_until")
        text = certificate["valid_until"]
        certificate["last_day"] = day_of(text)
        # With a year of two digits, 27-05-31 could be either of two days.
        if not certificate["last_day"] or not any(text[at : at + 4].isdigit() for at in range(len(text) - 3)):
            raise Refusal("bad_date", key=name + ".valid_until", found=text)


def _settle_steel(prover: "ProverTable") -> None:
    """A coefficient that is given goes before its material's."""
    for material, keys in (
        ("material", "linear_expansion area_expansion modulus"),
        ("rod_material", "rod_expansion"),
    ):
        if material in prover:
            for key, value in zip(keys.split(), _MATERIALS[prover[material]].split()):
                prover.setdefault(key, Fixed(value))  # type: ignore
    if prover["kind"] == "compact":
        _need(prover, "prover", "modulus area_expansion", "prover.material")
        _need(prover, "prover", "rod_expansion", "prover.rod_material")
    else:
        _need(prover, "prover", "modulus linear_expansion", "prover.material")


def _settle_sections(prover: "ProverTable", with_errors: bool) -> None:
    """Afterwards each section's `volume`, `theta_total` and `theta_volume` are the ones to use."""
    pairs = []
    for at, section in enumerate(prover["sections"]):
        name = "prover.sections[%d]" % (at + 1)
        _need(section, name, "detectors")
        ends = section["detectors"].split("-")
        if len(ends) != 2 or any(end not in ("1", "2", "3", "4") for end in ends):
            raise Refusal("bad_detectors", key=name + ".detectors", found=section["detectors"])
        if sorted(ends) in pairs:
            raise Refusal("section_twice", key=name + ".detectors", found=section["detectors"])
        pairs.append(sorted(ends))
        volume = "volume_upstream" if prover["position"] == "upstream" else "volume"
        _need(section, name, volume)
        if "volume" in section and "volume_upstream" in section:
            section["volume_downstream"] = section["volume"]
        section["volume"] = section[volume]
        if not with_errors:
            continue
        if "error" in prover and "theta_total" not in section and "theta_volume" not in section:
            section["theta_total"], section["theta_volume"] = prover["error"], ZERO
        _need(section, name, "theta_total theta_volume", "" if "error" in prover else "prover.error")


def _settle_prover(site: "Site") -> None:
    prover = site["prover"]
    _need(prover, "prover", "kind diameter wall sections")
    if prover["kind"] != "compact":
        _allow(site, "prover.position", ("downstream",), "only_compact")
    if site["procedure"] != API:
        _allow(site, "prover.base_temperature", (20, 15), "bad_choice")
        _allow(site, "prover.pressure_factor", (Fixed("0.95"), 1), "bad_choice")
        _settle_steel(prover)
    _settle_sections(prover, site["procedure"] != API)


def _refuse_api_keys(site: "Any") -> None:
    """The other procedures would ignore them."""
    found = [("acceptance", key) for key in site.pop("acceptance")]
    found += [path.split(".") for path in _ONLY_API.split()]
    for table, key in found:
        if table == "acceptance" or key in site[table]:
            raise Refusal("key_not_in_procedure", key=table + "." + key, procedure=site["procedure"])
    for key, value in (("units", site.get("units")), ("liquid.kind", site["liquid"].get("kind"))):
        if value in ("us", "special"):
            raise Refusal("only_api", key=key, found=value)


def _settle_sensors(site: "Site") -> None:
    """A device may borrow the sensors of another that takes part in the procedure."""
    procedure = procedure_of(site)
    lenders = ["own"] if procedure.master else ["own", "prover"]
    _allow(site, "sensors.refs", lenders if procedure.references else ["own"])
    if procedure.references:
        lenders.append("refs")
    _allow(site, "sensors.meter", lenders)
    _allow(site, "sensors.densitometer", lenders if procedure.master else lenders + ["meter"])


def settle(site: "Site") -> None:
    """Raises Refusal, or completes the site so that the calculation finds every key that it reads."""
    _need(site, "", "procedure")
    procedure = procedure_of(site)
    if site["procedure"] != API:
        _refuse_api_keys(site)
        _settle_meter(site)
    _settle_sensors(site)
    _settle_certificates(site)
    if site["procedure"] == API:  # `api_rules` has the rest
        _allow(site, "plan.references", (0,))
        _settle_prover(site)
        return
    _need(site["errors"], "errors", "computer")
    foreign, key = ("prover", "kind") if procedure.master else ("master_meter", "k_factor")
    if key in site[foreign]:
        raise Refusal("table_not_in_procedure", key=foreign, procedure=site["procedure"])
    if procedure.master:
        _need(site["master_meter"], "master_meter", "k_factor error")
        return
    from ..metrology.liquid import liquid_of  # it comes with the procedure's calculation

    _need(site["liquid"], "liquid", "kind")
    liquid_of(site)
    _settle_prover(site)
    if procedure.mass:
        _need(site["errors"], "errors", "density")
    thermometer_errors(site, "meter", "prover")
    found = poor_standards(site)
    if found:
        site["poor_standards"] = found
    _allow(site, "plan.references", range(procedure.references + 1))
    if site["plan"]["references"]:
        thermometer_errors(site, "ref1", "prover")
        thermometer_errors(site, "meter", "refs")
