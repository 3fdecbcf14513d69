"""What is worth saying about a routine check beyond its verdict, and about its site before it is made."""

import datetime
from collections.abc import Iterator
from typing import Any

from prover.hints import Json, Run, Site
from prover.metrology.calculation import which_run
from prover.metrology.fitness import day_of
from prover.metrology.fixed import ONE, Fixed, exceeds
from prover.metrology.hints import Finding
from prover.metrology.procedures import delta_limit, procedure_of, s_limit
from prover.metrology.reference import needed_readings, serving
from prover.metrology.refusal import Refusal
from prover.metrology.routine import Check, control_of, is_in_computer
from prover.metrology.tally import FLOW_LIMIT
from prover.proving.setup import setup_for

from ..records.record import Record
from ..words import say
from . import cautions, findings

_OF_A_PROVING = ("installed_assumed", "applied_in_assumed")
_OF_THE_PROVER = ("volumes_swapped", "position_assumed")
_RENAMED = {"still_open": "check_still_open", "certificates_unchecked": "check_no_date"}
_NOTICEABLE = Fixed("0.05")  # %


def reference_error(site: Site, against: str | None) -> Fixed | None:
    if against == "control":
        return control_of(site).get("error")
    return max((section["theta_total"] for section in site["prover"].get("sections", ())), default=None)


def on_site(site: Site, against: str | None) -> Iterator[Finding]:
    limit, usual = site["routine"]["limit"], delta_limit(site)
    if limit > usual:
        yield {"code": "check_limit_wide", "limit": limit, "error": usual}
    if (error := reference_error(site, against)) and error > limit:
        yield {"code": "check_reference_poor", "error": error, "limit": limit}
    if not site["routine"].get("document", "").strip():
        yield {"code": "check_no_document"}
    if against == "control" and not procedure_of(site).mass:
        readings = needed_readings(site, "meter", "refs", [control_of(site)["wired_as"]])
        if "prover_t" in readings:
            yield {"code": "check_shared_sensors"}
    for found in cautions.on_site(site):
        if found["code"] not in _OF_A_PROVING + (_OF_THE_PROVER if against == "control" else ()):
            yield found
    if against != "control":
        yield from (it for it in site.get("poor_standards", ()) if "prover" in it["code"])


def expired(site: Site) -> list[Finding]:
    """Why a check made today would be incomplete."""
    check = Check(site)
    check.day = max(day_of(str(datetime.date.today())), day_of(site["protocol"].get("date", "")))
    return [it for it in check.summary()["reasons"] if it["code"] == "standard_out_of_date"]


def planned_references(site: Site, references: int | None = None) -> int:
    """1 for the control meter, 0 for the prover. Raises Refusal if the site cannot make that check."""
    check, setup = Check(site), setup_for(site, "meter", references, True)
    if setup.refs:
        check.demand_control()
    return len(setup.refs)


def unready(site: Site) -> str:
    """Why a site that is meant for checks could make none: better learnt before the seal is closed."""
    try:
        if site["routine"] or site["control_meter"]:
            planned_references(site)
    except Refusal as refusal:
        return say(refusal.code, refusal.facts)
    return ""


def _on_applied_in(site: Site, result: Json) -> Iterator[Finding]:
    meter = site["meter"]
    if meter["factor"] != "mf" or meter["installed"] == ONE or not result["runs"]:
        return
    other = ONE / meter["installed"] if is_in_computer(meter) else meter["installed"]
    deviation = max(abs((run["deviation"] + 100) * other - 100) for run in result["runs"])
    facts = {"installed": meter["installed"], "deviation": deviation}
    if "applied_in" not in meter:
        yield {"code": "check_applied_in_assumed", **facts}
    elif deviation * 2 + _NOTICEABLE < result["deviation"]:
        yield {"code": "check_applied_in_doubtful", **facts}


def _on_means(site: Site, result: Json) -> Iterator[Finding]:
    """A volumetric meter is judged by a mean, which can hide its runs."""
    for point in result["points"]:
        number, limit = point["point"], s_limit(site, "meter")
        if point["s"] and exceeds(point["s"], limit):
            yield {"code": "check_scatter", "point": number, "s": point["s"], "limit": limit}
        own = (run for run in result["runs"] if run["point"] == number)
        shift, run = max((abs(run["flow"] / point["flow"] - 1) * 100, run["run"]) for run in own)
        if exceeds(shift, FLOW_LIMIT):
            facts = {"point": number, "run": run, "shift": shift, "limit": FLOW_LIMIT}
            yield {"code": "check_flow_strays", **facts}


def _on_record(site: Site, record: Record) -> Iterator[Finding]:
    noted = {note.get("kind") for note in record.notes}
    if "failed_check_before" in noted:
        yield {"code": "check_failed_before"}
    if "factor_not_updated" in noted and is_in_computer(site["meter"]):
        yield {"code": "check_factor_not_updated"}
    if record.runs and not any(run.get("time") for run in record.runs):
        yield {"code": "check_undated"}


def _is_copy(run: Run) -> bool:
    return "pulses_double" not in run and any(
        run[f"{it}_pulses"] == run["meter_pulses"] for it in serving(run)
    )


def on_check(
    check: Check, site: Site, runs: list[Run], result: Any, record: Record | None
) -> Iterator[Finding]:
    """`runs` are those that count."""
    for found in (*cautions.on_standing(result, record), *cautions.on_dates(site, runs, check.day)):
        if not (record and found["code"] == "certificates_unchecked"):
            yield found | {"code": _RENAMED.get(found["code"], found["code"])}
    yield from _on_record(site, record) if record else ()
    for run in result["excluded"]:
        facts = {"deviation": run["deviation"], "limit": check.limit} if "deviation" in run else {}
        yield {"code": "check_struck" if facts else "check_struck_without_values", **which_run(run), **facts}
    if runs and all(map(_is_copy, runs)):
        yield {"code": "check_counts_equal"}
    planned = range(1, len(site["plan"].get("routine_flows", ())) + 1)
    if not result["open"] and (lacking := [at for at in planned if not check.runs_counted("meter", at)]):
        yield {"code": "check_points_lacking", "points": lacking}
    yield from _on_applied_in(site, result)
    yield from () if check.mass else _on_means(site, result)
    yield from findings.on_counting(runs)
    yield from on_site(site, result["against"])
