"""What is wrong with a site file before any run is made, so that nobody learns it after a day's work."""

import datetime
import time
from collections.abc import Iterator

from prover.hints import Json, Site
from prover.metrology.calculation import DAY_SECONDS
from prover.metrology.coverage import shortfalls
from prover.metrology.fitness import day_of
from prover.metrology.fixed import ZERO, Fixed
from prover.metrology.hints import Finding
from prover.metrology.procedures import API, procedure_of, uncovered
from prover.metrology.routine import is_in_computer

from ..files.site_file import parse_site
from ..templates import site_template
from . import cautions
from .entering import installed_at

_OF_THE_PLAN = {"too_few_flows": "plan_too_few_flows", "range_end_missed": "plan_misses_range_end"}
_NEVER_ALIKE = {
    "protocol": ("place", "owner", "verifier", "station"),
    "liquid": ("viscosity_start", "viscosity_end", "api_gravity", "base_density"),
}


def obstacles(site: Site, now: float | None = None) -> list[Finding]:
    """Why a proving made now, by this site and its plan, would be incomplete."""
    now = time.time() if now is None else now
    days = (day_of(site["protocol"].get("date", "")), day_of(str(datetime.date.fromtimestamp(now))))
    flows = site["plan"].get("flows", [])
    found = shortfalls(site, flows, max(*days, int(now) // DAY_SECONDS))
    if site["procedure"] == API:  # any one flow is a whole proving
        return [it for it in found if it["code"] == "standard_expired"]
    # A short plan is filled up with points at flows that nobody knows yet.
    is_whole = not any(it["code"] == "too_few_points" for it in found)
    return [
        it | {"code": _OF_THE_PLAN.get(it["code"], it["code"])}
        for it in found
        if is_whole or it["code"] not in (*_OF_THE_PLAN, "too_few_points")
    ]


def _blank_serials(site: Site) -> Iterator[str]:
    for device in ("meter", "master_meter" if procedure_of(site).master else "prover"):
        if not site[device].get("serial", "").strip():
            yield f"{device}.serial"
    if "name" in site["densitometer"] and not site["densitometer"].get("serial", "").strip():
        yield "densitometer.serial"


def _example_values(site: Site) -> Iterator[str]:
    """Only where no real station would have the same: many do share a diameter or a pulse scale."""
    example = parse_site(site_template(site["procedure"], site.get("units", "si"))).site
    volumes = [section["volume"] for section in example["prover"].get("sections", ())]
    if any(section["volume"] in volumes for section in site["prover"].get("sections", ())):
        yield "prover.sections.volume"
    if procedure_of(site).master and site["master_meter"] == example["master_meter"]:
        yield "master_meter"
    if site["procedure"] == API and site["meter"].get("installed") == example["meter"]["installed"]:
        yield "meter.installed"
    for table, keys in _NEVER_ALIKE.items():
        yield from (
            f"{table}.{key}"
            for key in keys
            if key in site[table] and site[table][key] == example[table].get(key)
        )


def reminders(site: Site) -> list[Finding]:
    """The warnings that the result will carry, and what would spoil its protocol."""
    found = [*uncovered(site), *cautions.on_site(site)]
    if not site["meter"].keys() & {"k_factor", "installed", "installed_points"}:
        found.append({"code": "count_unchecked"})
    for code, keys in (("blank_serials", _blank_serials(site)), ("example_values", _example_values(site))):
        if keys := list(keys):
            found.append({"code": code, "keys": keys})
    return found


def live_flow(site: Site, point: int, status: Json) -> Fixed | None:
    """By the meter's frequency in a board's `status`. None, if the site does not give its scale."""
    meter, hertz = site["meter"], status["frequencies"].get("meter")
    planned = site["plan"].get("flows", [])[point - 1 : point]
    installed = installed_at(meter, planned[0] if planned else ZERO)
    scale = meter.get("k_factor") or (installed if planned else None)
    if scale and installed and meter["factor"].startswith("mf") and is_in_computer(meter):
        scale /= installed  # the pulses lack it, but the plan and the flow computer's display have it
    return Fixed(hertz) * 3600 / scale if hertz and scale else None


def flow_off_plan(site: Site, point: int, status: Json) -> list[Finding]:
    flow = live_flow(site, point, status)
    return list(cautions.off_plan(site, point, flow, "flow_off_plan")) if flow else []
