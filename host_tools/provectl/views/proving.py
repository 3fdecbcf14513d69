"""A proving under way: what to set, what the prover is doing, and what has just happened."""

from collections.abc import Iterator, Mapping
from typing import Any

from prover.hints import Json, Site
from prover.metrology.procedures import API, procedure_of, s_limit

from ..client import Event, Reason
from ..proving.api_figures import repeatability_text
from ..proving.cautions import off_plan
from ..proving.guide import Stage
from ..records.hints import Result
from ..words import _, ngettext, say
from ..words.rounding import shown
from .result import unit
from .routine import judged

Row = Mapping[str, Any]


def instruction(site: Site, stage: Stage) -> str:
    planned = _("{flow} {unit}/h", flow=shown(stage.flow, "flow"), unit=unit(site))
    facts = {"point": stage.point, "to_flow": _(" to {flow}", flow=planned) if stage.flow else ""}
    if stage.subject != "meter":
        return _(
            "Point {point}: set the meter's flow{to_flow}, and line up reference meter {n} with the prover.",
            n=stage.subject[-1],
            **facts,
        )
    if not stage.references:
        return _("Point {point}: set the flow{to_flow} through the meter and the prover.", **facts)
    if stage.routine and site["control_meter"]:
        return _("Point {point}: set the flow{to_flow} through the meter and the control meter.", **facts)
    if procedure_of(site).master:
        return _("Point {point}: set the flow{to_flow} through the meter and the master meter.", **facts)
    return ngettext(
        "Point {point}: set the flow{to_flow} through the meter and {n} reference meter.",
        "Point {point}: set the flow{to_flow} through the meter and {n} reference meters.",
        stage.references,
        **facts,
    )


def doing(state: str) -> str:
    return {
        "waiting": _("waiting"),
        "launched": _("launched, waiting for the first detector"),
        "gating": _("gate open, counting"),
        "returning": _("the displacer is returning"),
    }.get(state, state)


def made_at(result: Result, stage: Stage) -> tuple[list[Row], Row | None]:
    """The stage's runs in their order, struck ones too, and its point if a run counts."""
    runs = [run for run in result["runs"] + result["excluded"] if run["point"] == stage.point]
    runs = sorted((run for run in runs if run["subject"] == stage.subject), key=lambda run: run["run"])
    tables = [result, *result.get("references", ())]
    points = next((it["points"] for it in tables if it.get("subject", "meter") == stage.subject), [])
    return list(runs), next((point for point in points if point["point"] == stage.point), None)


def spread(site: Site, stage: Stage, point: Row | None) -> str:
    if stage.routine:
        return judged(point["deviation"] if point else None, site["routine"]["limit"])
    if site["procedure"] == API:
        return repeatability_text(point)
    limit = s_limit(site, stage.subject)
    if not point or point["s"] is None:
        return _("The limit on S is {limit} %", limit=limit)
    return _("S = {s} %, limit {limit} %", s=shown(point["s"], "error", limit=limit), limit=limit)


def setback(event: Event) -> str:
    """A rejected pass or an outlier. Empty for any other event."""
    if event.kind == "pass" and event.reason.code != "ok":
        return _("pass rejected: {reason}", reason=event.reason)
    if event.kind == "struck":
        return _("run {run} is an outlier: struck out, and one more is made", run=event.fields["run"])
    return ""


def event_warnings(site: Site, stage: Stage, event: Event, point: Row | None) -> Iterator[str]:
    for detector in event.spikes:
        yield str(Reason("detector_spike", {"detector": detector}))
    is_made = event.kind == "stopped" and stage.subject == "meter" and not stage.routine
    if is_made and point and any(off_plan(site, stage.point, point["flow"])):
        facts = {"point": stage.point, "flow": shown(point["flow"], "flow"), "planned": stage.flow}
        yield _("point {point} was made at {flow}, not {planned}", **facts)


def closing_question(site: Site) -> str:
    if site["procedure"] == API:
        return _("The meter factor is outside its limits. Close the proving as failed? [y/N]")
    return _("δ is over its limit. Close the proving as failed? [y/N]")


def after_closing(closed: Json) -> str:
    """What the board's answer to `finish` means for the meter's verification. Mostly empty."""
    if ended := closed.get("ended"):
        return say(ended["code"], ended)
    if closed["failures"] > 1:  # from release 0.1
        return say("range_failed_twice")
    if closed["failures"]:
        return _("This meter's range has failed once. A second failure ends its verification.")
    return ""
