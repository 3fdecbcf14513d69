"""From a check file to its result."""

from importlib import resources
from pathlib import Path

from ..files.fields import Choice, Date, Table, Version, texts
from ..files.toml_file import Document, parse_document, read_document
from ..proving.findings import sentence
from . import cautions
from .channels import LOOP_FLOW, TEMPERATURE, VISCOSITY
from .density import DENSITY
from .net_mass import NET_MASS, NET_MASS_RAW
from .outcome import Impossible, Json, worst
from .routine_density import DENSITY_LABORATORY, DENSITY_STANDBY
from .standard import STANDARD, STANDARD_LIMITS, standard_reasons

FORMAT = 1
CHECKS = {
    "density": DENSITY,
    "viscosity": VISCOSITY,
    "loop-flow": LOOP_FLOW,
    "net-mass": NET_MASS,
    "net-mass-raw": NET_MASS_RAW,
    "temperature": TEMPERATURE,
    "density-standby": DENSITY_STANDBY,
    "density-laboratory": DENSITY_LABORATORY,
}
_HEAD = {"format": Version(FORMAT, default=FORMAT), "check": Choice(list(CHECKS))}
HEADING = texts(
    "number place owner inn customer customer_address verifier position procedure standards conditions"
)
_PROTOCOL = Table(
    {"date": Date(default=None), **HEADING, **texts("station channel name serial secondary_serial")},
    default={},
)


def with_text(reasons: list[Json]) -> list[Json]:
    return [reason | {"text": sentence(reason, "en")} for reason in reasons]


def fields_of(name: str) -> Table:
    protocol = Table(heading, default={}) if (heading := CHECKS[name].heading) else _PROTOCOL
    keys = _HEAD | {"protocol": protocol} | ({"standard": STANDARD} if name in STANDARD_LIMITS else {})
    return Table(keys | CHECKS[name].keys)


def _inputs(document: Document, name: str) -> Json:
    return fields_of(name).read(document.data, "", document)


def _example(name: str) -> Json:
    starter = resources.files("provectl") / "station" / "starters" / f"{name}.toml"
    inputs = _inputs(parse_document(starter.read_text("utf-8"), starter.name), name)
    del inputs["protocol"]
    return inputs


def judge(document: Document) -> Json:
    """`check`, the figures, `limit`, `verdict`, `reasons`, `warnings`, `date`, `protocol` and `inputs`."""
    head = {key: value for key, value in document.data.items() if key in _HEAD}
    name = Table(_HEAD).read(head, "", document)["check"]
    inputs = _inputs(document, name)
    protocol = inputs.pop("protocol")
    heading = {"date": protocol.pop("date", None), "protocol": protocol}
    try:
        figures = CHECKS[name].compute(inputs)
    except Impossible as fault:
        raise document.error(fault.key, str(fault)) from None
    figures["reasons"] += standard_reasons(name, inputs.get("standard", {}), heading["date"])
    verdict = worst(reason["verdict"] for reason in figures["reasons"])
    figures["reasons"] = with_text(figures["reasons"])
    warnings = [*cautions.warnings(inputs, _example(name), figures), *figures.get("warnings", ())]
    figures["warnings"] = with_text(warnings)
    return {"check": name, "format": FORMAT, **figures, "verdict": verdict, **heading, "inputs": inputs}


def run_check(path: Path) -> Json:
    return judge(read_document(path))
