"""Routine checks (КМХ) of a densitometer: against a standby one, or against the laboratory."""

from collections.abc import Iterator

from prover.metrology.fixed import ONE, ZERO, Fixed, exceeds
from prover.metrology.liquid import Liquid
from prover.metrology.refusal import Refusal

from ..files.fields import Date, Field, List, Number, Table, Text, reading, texts
from ..files.serials import bare_serial
from ..words import _, say
from .density import LIQUID_KEYS, liquid_in
from .outcome import Check, Impossible, Json, mean, over, spread, too_few

GLASS = Fixed("0.000025")  # 1/°C, of a hydrometer that is graduated at 20 °C
PARTIES = ("service", "delivering", "receiving")
HEADING = {
    "date": Date(default=None),
    **texts("number station delivery_point line"),
    **texts(" ".join(f"{party} {party}_position" for party in PARTIES)),
}

# The ranges refuse a figure in g/cm³, and one that has lost its decimal mark.
_DENSITOMETER = {**texts("name serial"), "error": Number("0.01", 1, "kg/m³")}
_DENSITY = reading("density", "kg/m³")


def _keys(measurement: dict[str, Field], **tables: Field) -> dict[str, Field]:
    return {
        "routine": Table({"runs": Number(1, 100), "document": Text(default="")}),
        "densitometer": Table(_DENSITOMETER),
        **tables,
        "measurements": List(Table({"density": _DENSITY, **measurement}), 1, 100),
        "standard": Table({"valid_until": Date(default=None)}, default={}),
    }


def _conditions(place: str) -> dict[str, Field]:
    return {f"{place}_t": reading("density_t", "°C", None), f"{place}_p": reading("density_p", "MPa", None)}


def _judge(inputs: Json, references: list[Json], allowed: Fixed, warnings: list[Json]) -> Json:
    """Each of `references` has the `reference` of a measurement, and its workings."""
    limit, least = inputs["densitometer"]["error"] + allowed, inputs["routine"]["runs"]
    if least != least.rounded(0):
        raise Impossible("routine.runs", _("found {found}, expected a whole number", found=least))
    measurements = [
        found | {"measured": taken["density"], "error": taken["density"] - found["reference"]}
        for taken, found in zip(inputs["measurements"], references, strict=True)
    ]
    reasons = []
    for number, found in enumerate(measurements, 1):
        reasons += over("density_difference_over", found["error"], limit, measurement=number)
    # More measurements could not take a bad one back.
    reasons = reasons or too_few("few_measurements", len(measurements), least.scaled(0))
    error = max((found["error"] for found in measurements), key=abs)
    if not error:
        warnings.append({"code": "densities_equal"})
    if not inputs["routine"]["document"]:
        warnings.append({"code": "check_no_document"})
    if "valid_until" not in inputs["standard"]:
        warnings.append({"code": "reference_undated"})
    figures = {"measurements": measurements, "error": error, "deviation": abs(error), "limit": limit}
    return {"kind": "routine", **figures, "reasons": reasons, "warnings": warnings}


def _against_standby(inputs: Json) -> Json:
    own, other = inputs["densitometer"]["serial"], inputs["reference"]["serial"]
    if bare_serial(own) and bare_serial(own) == bare_serial(other):
        cause = _("found {found}, the densitometer's own; it cannot be checked against itself", found=other)
        raise Impossible("reference.serial", cause)
    references = [{"reference": taken["reference"]} for taken in inputs["measurements"]]
    return _judge(inputs, references, inputs["reference"]["error"], [])


def _demand(table: Json, key: str, *names: str) -> None:
    for name in names:
        if name not in table:
            raise Impossible(key, _("{name} is missing, and a hydrometer's readings need it", name=name))


def _by_hydrometer(inputs: Json, liquid: Liquid, taken: Json, key: str) -> Json:
    _demand(taken, key, "hydrometer", "hydrometer_t", "density_t", "density_p")
    _demand(inputs["method"], "method", "bias")
    readings = zip(taken["hydrometer"], taken["hydrometer_t"], strict=True)
    try:
        portions = [liquid.from_reading(rho * (ONE - GLASS * (t - 20)), t, ZERO).rho15 for rho, t in readings]
    except Refusal as refusal:
        raise Impossible(key, say(refusal.code, refusal.facts).replace("liquid.group", "group")) from None
    rho15 = mean(portions) - inputs["method"]["bias"]
    reference = liquid.oil(rho15).density(taken["density_t"], taken["density_p"])
    return {"portions": portions, "rho15": rho15, "reference": reference}


def _by_laboratory(inputs: Json) -> Iterator[Json]:
    for number, taken in enumerate(inputs["measurements"], 1):
        key = f"measurements[{number}]"
        if ("laboratory" in taken) == bool(taken.keys() & {"hydrometer", "hydrometer_t"}):
            raise Impossible(key, _("expected either laboratory, or hydrometer with hydrometer_t"))
        if "laboratory" in taken:
            yield {"reference": taken["laboratory"]}
        else:
            yield _by_hydrometer(inputs, liquid_in(inputs), taken, key)


def _against_laboratory(inputs: Json) -> Json:
    references, allowed = list(_by_laboratory(inputs)), inputs["method"]["error"]
    warnings = [
        {
            "code": "portions_apart",
            "measurement": number,
            "delta": spread(found["portions"]),
            "limit": allowed,
        }
        for number, found in enumerate(references, 1)
        if "portions" in found and exceeds(spread(found["portions"]), allowed)
    ]
    return _judge(inputs, references, allowed, warnings)


DENSITY_STANDBY = Check(
    _keys(
        {**_conditions("density"), "reference": _DENSITY, **_conditions("reference")},
        reference=Table(_DENSITOMETER | {"verified": Date(default=None)}),
    ),
    _against_standby,
    HEADING,
)
DENSITY_LABORATORY = Check(
    LIQUID_KEYS
    | _keys(
        {
            **_conditions("density"),
            "hydrometer": List(_DENSITY, 2, 2, default=None),
            "hydrometer_t": List(reading("density_t", "°C"), 2, 2, default=None),
            "laboratory": reading("density", "kg/m³", None),
        },
        method=Table(
            {
                **texts("name certificate"),
                "error": Number("0.01", 2, "kg/m³"),
                "bias": Number(-2, 2, "kg/m³", default=None),
            }
        ),
    ),
    _against_laboratory,
    HEADING,
)
