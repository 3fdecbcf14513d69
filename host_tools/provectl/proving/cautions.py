"""Warnings that need more than the runs: on the site file, the plan, the factor in use and the record."""

from collections.abc import Iterator

from prover.hints import Run, Site
from prover.metrology.calculation import DAY_SECONDS
from prover.metrology.fitness import day_of
from prover.metrology.fixed import Fixed, exceeds
from prover.metrology.hints import Finding
from prover.metrology.procedures import API
from prover.metrology.tally import FLOW_LIMIT

from ..records.hints import Result
from ..records.record import Record
from . import api_cautions
from .entering import to_enter

_EASTMOST_SECONDS = 12 * 3600  # a board's clock keeps UTC; Kamchatka's day ends this much sooner


def on_site(site: Site) -> Iterator[Finding]:
    meter = site["meter"]
    if meter.get("installed_assumed"):
        yield {"code": "installed_assumed", "installed": meter["installed"]}
    if site["procedure"] == API:
        yield from api_cautions.on_site(site)
    elif meter["factor"] == "mf" and meter["installed"] != 1 and "applied_in" not in meter:
        yield {"code": "applied_in_assumed", "installed": meter["installed"]}
    for section in site["prover"].get("sections", ()):
        if "volume_downstream" in section and section["volume_upstream"] > section["volume_downstream"]:
            volumes = {"upstream": section["volume_upstream"], "downstream": section["volume_downstream"]}
            yield {"code": "volumes_swapped", **volumes}
    if site["prover"].get("position_assumed"):
        yield {"code": "position_assumed"}
    if not site["certificates"]:
        yield {"code": "no_certificates"}


def off_plan(site: Site, point: int, flow: Fixed, code: str = "point_off_plan") -> Iterator[Finding]:
    for planned in site["plan"].get("flows", [])[point - 1 : point]:
        shift = abs(flow - planned) * 100 / planned
        if exceeds(shift, FLOW_LIMIT):
            facts = {"flow": flow, "planned": planned, "shift": shift, "limit": FLOW_LIMIT}
            yield {"code": code, "point": point, **facts}


def _on_shift(site: Site, result: Result) -> Iterator[Finding]:
    enter, limit = to_enter(site["meter"], result), result["range"]["limit"]
    shifts = [new["shift"] for new in enter.get("points", [enter]) if new["shift"] is not None]
    if shifts and exceeds(abs(shift := max(shifts, key=abs)), limit):
        yield {"code": "factor_moved", "shift": shift, "limit": limit}


def on_dates(site: Site, runs: list[Run], day: int) -> Iterator[Finding]:
    latest = max((run.get("time", 0) for run in runs), default=0)
    heading = site["protocol"].get("date", "")
    if site["certificates"] and not day:
        yield {"code": "certificates_unchecked"}
    elif site["certificates"] and not latest and day == day_of(heading) != day_of(heading, exact=True):
        yield {"code": "certificates_roughly_checked", "date": heading}
    for it in site["certificates"]:
        if day <= it["last_day"] < (latest + _EASTMOST_SECONDS) // DAY_SECONDS:
            yield {"code": "certificate_last_day", "name": it["name"], "until": it["valid_until"]}


def on_proving(site: Site, runs: list[Run], result: Result, day: int) -> Iterator[Finding]:
    for point in result["points"]:
        yield from off_plan(site, point["point"], point["flow"])
    if "range" in result:
        yield from _on_shift(site, result)
    yield from on_dates(site, runs, day)


def on_standing(result: Result, record: Record | None) -> Iterator[Finding]:
    if result["open"]:
        yield {"code": "still_open"}
    recorded = (record.outcome or {}).get("verdict") if record else None
    if record and recorded not in (None, result["verdict"]):
        verdicts = {"recorded": recorded, "verdict": result["verdict"]}
        yield {"code": "verdict_differs", "version": record.identity.get("version"), **verdicts}
