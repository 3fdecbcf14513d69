"""A proving's whole result: the board's own calculation, and what only a laptop has room for."""

import contextlib
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from prover.hints import Site
from prover.metrology import budget, reference
from prover.metrology.api.calculation import ApiCalculation
from prover.metrology.calculation import DAY_SECONDS, Calculation, which_run
from prover.metrology.fitness import day_of
from prover.metrology.fixed import ZERO, Fixed, rss, sqrt
from prover.metrology.hints import Point, ReferenceSummary, Run, RunValues, Theta
from prover.metrology.procedures import API, MAX_POINTS, SUBJECTS, procedure_of
from prover.metrology.refusal import Refusal
from prover.metrology.tally import FACTOR, REFERENCES

from ..records import marks
from ..records.hints import (
    AtDevice,
    Inputs,
    Result,
    Viscosity,
    WorkedReference,
    WorkedRun,
)
from ..records.record import Record
from . import cautions, findings, plausibility, strikes
from .api_result import api_result
from .entering import to_enter
from .routine import are_of_a_check, calculate_check

FORMAT = 1
_ALL_REASONS = len(SUBJECTS) * MAX_POINTS * 3
_ANY_SECONDS = Fixed(10)


def in_order(runs: Iterable[Run]) -> list[Run]:
    """Reference meters first, because the meter's runs rest on their factors."""
    ordered = sorted(runs, key=lambda run: (run["subject"] == "meter", *which_run(run).values()))
    for run, following in pairwise(ordered):
        if which_run(run) == which_run(following):
            raise Refusal("run_twice", **which_run(run))
    return ordered


def _workings(calculation: Calculation, run: Run, values: RunValues) -> WorkedRun:
    """A run's values with the intermediate ones that a protocol prints."""
    site = calculation.site
    by_mass = run["subject"] == "meter" and procedure_of(site).mass
    found: WorkedRun = {**which_run(run), "against": run["against"]}
    for name in ("reference", "flow", "frequency", "factor"):
        found[name] = values[name]
    if by_mass and "k_factor" in site["meter"]:
        found["indicated"] = run["meter_pulses"] / site["meter"]["k_factor"]
    if not calculation.liquid:
        return found
    oil = calculation.liquid.oil(values["rho15"])
    found |= {"rho15": oil.rho15, "group": oil.group, "beta": values["beta"]}
    devices = [*(reference.serving(run) or ["prover"]), *([] if by_mass else [run["subject"]]), "density"]
    at: dict[str, AtDevice] = {}
    found["at"] = at
    for device in devices:
        t, p = reference.conditions(site, run, device)
        at[device] = {"t": t, "p": p, "ctl": oil.ctl(t), "cpl": oil.cpl(t, p)}
    for ref in reference.serving(run):
        k_factor = calculation.tally(ref, run["point"]).mean(FACTOR)
        volume = run[f"{ref}_pulses"] / k_factor
        at[ref] |= {"k_factor": k_factor, "volume": volume, "flow": volume * 3600 / run["seconds"]}
    if "prover" in at:
        prover = at["prover"]
        prover["cts"] = reference.cts(site["prover"], prover["t"], run)
        prover["cps"] = reference.cps(site["prover"], prover["p"])
        prover["volume"] = reference.prover_volume(site, run)
        prover["density"] = run["density"] * oil.correction(prover["t"], prover["p"])
        prover["density"] /= oil.correction(at["density"]["t"], at["density"]["p"])
    return found


def _timed(calculation: Calculation, run: Run) -> Run:
    """A factor does not depend on the time, so a typed run that is struck is judged without one too."""
    if "struck_by" not in run:  # a board's own are judged as the board judged them
        try:
            calculation.evaluate(run)
        except Refusal:
            return {**run, "seconds": _ANY_SECONDS}
    return run


def _struck(calculation: Calculation, run: Run) -> WorkedRun:
    """A struck run, with its values if it has any: it may have been struck for the lack of them."""
    found: WorkedRun = {**which_run(run), "against": run["against"]}
    with contextlib.suppress(Refusal):
        values = calculation.evaluate(timed := _timed(calculation, run))
        if timed is run:
            found = _workings(calculation, run, values)
        else:
            found |= {"reference": values["reference"], "factor": values["factor"]}
    return {**found, "excluded": run["excluded"]}


def _budget_inputs(calculation: Calculation, subject: str) -> Inputs:
    site, found = calculation.site, calculation.budget_inputs(subject)
    against = "refs" if found["flags"] & REFERENCES else "prover"
    if not calculation.liquid:
        return {"against": against, "t_mean": found["t_mean"], "p_mean": found["p_mean"]}
    return {
        "against": against,
        "beta_max": found["beta_max"],
        "density_min": found["density_min"],
        "t_mean": found["t_mean"],
        "p_mean": found["p_mean"],
        "thermometers": budget.thermometer_errors(site, subject, against),
    }


def _s_theta(theta: Theta) -> Fixed:
    return rss(*theta.values()) / sqrt(3)


def _points(calculation: Calculation, subject: str) -> list[Point]:
    return [found for point in calculation.points(subject) if (found := calculation.point(subject, point))]


def _reference(calculation: Calculation, summary: ReferenceSummary) -> WorkedReference:
    subject = summary["subject"]
    theta = calculation.reference_theta(subject)
    return {
        **summary,
        "points": _points(calculation, subject),
        "theta": theta,
        "s_theta": _s_theta(theta),
        "inputs": _budget_inputs(calculation, subject),
    }


def viscosity_range(site: Site, runs: list[Run]) -> Viscosity | None:
    """The mean of the runs, or else of the laboratory's values, and the range in which the factors hold."""
    values = [run["viscosity"] for run in runs if "viscosity" in run]
    values = values or [
        site["liquid"][key] for key in ("viscosity_start", "viscosity_end") if key in site["liquid"]
    ]
    if not values:
        return None
    mean, change = sum(values, ZERO) / len(values), site["meter"].get("viscosity_change")
    if change is None:
        return {"mean": mean, "min": None, "max": None}
    return {"mean": mean, "min": max(mean - change, ZERO), "max": mean + change}


def tallied(site: Site, runs: list[Run], record: Record | None = None) -> tuple[Calculation, list[RunValues]]:
    """The calculation as a board would hold it, and the values of the counted runs. Takes them in order."""
    by_api = site["procedure"] == API
    calculation: Any = ApiCalculation(site) if by_api else Calculation(site)
    found = []
    # An API proving takes its struck runs in their places; the others, once the reference meters are proved.
    for run in runs if by_api else sorted(runs, key=lambda run: "excluded" in run):
        if "excluded" in run:
            calculation.take(_timed(calculation, run))
        else:
            found.append(calculation.evaluate(run))
            plausibility.check_count(site, run, found[-1])
            calculation.count(run, found[-1])
    # What counts against a meter is not lost with a row, a column or a heading's date.
    known = [*runs, *(record.runs if record else ())]
    headings = [site["protocol"], record.header["site"].get("protocol", {}) if record else {}]
    days = [day_of(heading.get("date", "")) for heading in headings]
    calculation.day = max(*days, *(run.get("time", 0) // DAY_SECONDS for run in known))
    calculation.ended = marks.second_failure(known)
    return calculation, found


def _is_open(runs: list[Run], record: Record | None) -> bool:
    return record.outcome is None if record else any(marks.has(run, marks.OPEN) for run in runs)


def _with_words(result: Result, found: dict[str, Any]) -> Result:
    for key, items in found.items():
        result[key] = [item | {"text": findings.sentence(item, "en")} for item in items]
    return result


def _by_api(site: Site, calculation: ApiCalculation, runs: list[Run], record: Record | None) -> Result:
    result: Result = {"format": FORMAT, "procedure": API, **api_result(site, calculation, runs, record)}
    result["open"] = _is_open(runs, record)
    warnings = [
        *cautions.on_standing(result, record),
        *strikes.unconfirmed(runs),
        *result["warnings"],
        *findings.on_sensors_and_counts(site, [run for run in runs if "excluded" not in run]),
        *cautions.on_dates(site, runs, calculation.day),
        *cautions.on_site(site),
    ]
    return _with_words(result, {"reasons": result["reasons"], "warnings": warnings})


def calculate(site: Site, runs: Iterable[Run], record: Record | None = None, routine: bool = False) -> Result:
    """The result of a site (from `load_site`) and its runs, in any order. See docs/reference/result.md.

    `record` is the board's, if the runs come from one. A check's runs give a check's result, flag or not.
    Raises Refusal, with the run's subject, point and number, for a run that cannot be calculated.
    """
    runs = in_order(runs)
    is_check = routine or are_of_a_check(runs, record)
    if is_check and site["procedure"] == API:
        raise Refusal("no_api_check")
    result = (calculate_check if is_check else _calculate)(site, runs, record)
    if record and record.identity.get("line"):
        result["line"] = record.identity["line"]
    return result


def _calculate(site: Site, runs: list[Run], record: Record | None) -> Result:
    calculation, values = tallied(site, runs, record)
    if isinstance(calculation, ApiCalculation):
        return _by_api(site, calculation, runs, record)
    counted = [run for run in runs if "excluded" not in run]
    evaluated = [_workings(calculation, *pair) for pair in zip(counted, values, strict=True)]
    summary = calculation.summary(_ALL_REASONS)

    result: Result = {"format": FORMAT, "procedure": site["procedure"], "runs": evaluated}
    struck = [run for run in runs if "excluded" in run]
    result["excluded"] = [_struck(calculation, run) for run in struck]
    on_strikes = strikes.judge(site, list(zip(counted + struck, evaluated + result["excluded"], strict=True)))
    if unjudged := strikes.unjudged(struck, result["excluded"]):
        summary["reasons"] += unjudged
        if summary["verdict"] == "pass":
            summary["verdict"] = "incomplete"
            del summary["range"]
    result["points"] = _points(calculation, "meter")
    if "references" in summary:
        result["references"] = [_reference(calculation, ref) for ref in summary["references"]]
    if whole := summary.get("range"):
        result["range"] = {
            **whole,
            "s_theta": _s_theta(whole["theta"]),
            "inputs": _budget_inputs(calculation, "meter"),
        }
    if site["procedure"] == "volume-pipe-prover" and (viscosity := viscosity_range(site, counted)):
        result["viscosity"] = viscosity
    result["verdict"] = summary["verdict"]
    result["open"] = _is_open(runs, record)
    if result["verdict"] == "pass":
        result["enter"] = to_enter(site["meter"], result)
    result["reasons"] = summary["reasons"]
    found = {
        "reasons": result["reasons"],
        "advice": findings.advice(result),
        "warnings": [
            *cautions.on_standing(result, record),
            *plausibility.impossible_flow(site, counted, evaluated),
            *on_strikes,
            *summary["warnings"],
            *findings.warnings(calculation, counted, result),
            *cautions.on_proving(site, runs, result, calculation.day),
            *cautions.on_site(site),
        ],
    }
    return _with_words(result, found)
