"""The outside figures for API MPMS, and provings made from the field one."""

import json
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from prover.metrology.fixed import Fixed

from . import CASES, provings

FIELD = "api/field"
EXAMPLES = json.loads((CASES / "api/liquid.json").read_text("utf-8"))["examples"]
PRINTED = json.loads((CASES / FIELD / "printed.json").read_text("utf-8"), parse_float=str)

# For any interpreter, after the imports: leaves in `found` our values for each of the examples.
WORK_EXAMPLES = f"""
found = []
for given in {[example["inputs"] for example in EXAMPLES]!r}:
    density, unit = Fixed(given["density"]), given["density_unit"]
    if unit != "kg/m3":
        density = density_of_gravity(density) if unit == "API" else density * Fixed("999.016")
    oil, t = Liquid(given["liquid"]).oil(density), t68(Fixed(given["t_F"]))
    values = dict(t68=t, rho68=oil.rho68, alpha60=oil.alpha60, fp=oil.fp(t), ctl=oil.ctl(t))
    values["cpl"] = cpl(values["fp"], Fixed(given["p"]))
    values["ctpl"] = values["ctl"] * values["cpl"]
    found.append(dict((name, str(values[name])) for name in values))
"""


def as_printed(found: object, printed: str) -> bool:
    return Decimal(str(found)).quantize(Decimal(printed), ROUND_HALF_UP) == Decimal(printed)


def assert_examples(found: list[dict[str, str]]) -> None:
    for ours, example in zip(found, EXAMPLES, strict=True):
        for name, printed in example["expected"].items():
            assert as_printed(ours[name], printed), (name, ours[name], printed)


def assert_field(factors: list[Any], point: Any) -> None:
    """What the method rounds must be the printed number itself."""
    assert [str(factor) for factor in factors] == PRINTED["runs"]
    assert str(point["factor"]) == PRINTED["factor"]
    assert {name: str(point["average"][name]) for name in PRINTED["average"]} == PRINTED["average"]
    assert all(as_printed(point[name], PRINTED[name]) for name in ("repeatability", "uncertainty"))


def site(**changes: Any) -> dict[str, Any]:
    """The field proving's keys, with some, named as table__key, set or (by None) removed."""
    return provings.changed_site(FIELD, {key.replace("__", "."): value for key, value in changes.items()})


def si_site(**changes: Any) -> dict[str, Any]:
    """The same meter and prover in SI units."""
    converted = {
        "units": None,
        "meter__k_factor": "52834.41047",
        "prover__diameter": "154.051",
        "prover__wall": "7.112",
        "prover__modulus": "193053.2",
        "prover__cubical_expansion": "5.184e-5",
        "prover__base_temperature": "15.56",
        "prover__sections": [{"detectors": "1-2", "volume": "0.15188565"}],
    }
    return site(**converted | changes)


def run(number: int, pulses: object, point: int = 1, **cells: Any) -> Any:
    """At 60 °F and no pressure, where MF is 8024.7888 over the pulses."""
    readings = {
        "prover_t": 60,
        "prover_p": 0,
        "meter_t": 60,
        "meter_p": 0,
        "seconds": Fixed(2000 + number) / 100,
    }
    found: dict[str, Any] = {name: Fixed(value) for name, value in readings.items()}
    found |= {"subject": "meter", "against": "prover", "point": point, "run": number}
    return found | {"meter_pulses": Fixed(str(pulses))} | cells


def board_site(**changes: Any) -> dict[str, Any]:
    """A small prover whose runs take about a second each, with typed readings."""
    waits = {"stable_seconds": "0.1", "chamber_seconds": "0.1", "launch_seconds": "0.05"}
    small = {
        "meter__k_factor": 400,
        "prover__kind": "unidirectional",
        "prover__sections": [{"detectors": "1-2", "volume": "5"}],
        "sequence": waits,
        "plan": {"flows": [36_000, 30_000]},
        "readings": {"source": "typed", "prover_sensors": "one"},
    }
    return site(**small | changes)
