"""What a result is worth saying about, beyond its verdict: advice, warnings, and their sentences."""

from collections.abc import Iterator
from itertools import pairwise

from prover.metrology.calculation import Calculation, which_run
from prover.metrology.fixed import ZERO, Fixed, exceeds
from prover.metrology.hints import Finding, MetrologySite, Point, Run
from prover.metrology.procedures import SUBJECTS, procedure_of
from prover.metrology.reference import conditions, reading, sensor_of, serving
from prover.metrology.refusal import Refusal

from ..records.hints import Result, WorkedRun
from ..words import coded, named, number, say
from ..words.rounding import shown, with_decimals
from .clauses import clause_warnings, dead_readings

INTERPOLATION_LIMIT = Fixed("0.01")  # %
_FRACTION_NEEDED_UNDER = 10_000  # pulses
_LEAST_OUTLET_PRESSURE = Fixed("0.3")
_GROUP_MARGIN = 5  # kg/m³: a pin is meant for a liquid on a boundary

_QUANTITIES = {
    "s": "error",
    "s_with": "error",
    "flow": "flow",
    "delta": "error",
    "repeatability": "error",
    "deviation": "error",
    "shift": "error",
    "theta": "error",
    "gap": "flow",
    "widest": "flow",
}
_QUANTITIES |= {"pressure": "pressure", "needed": "pressure", "rho15": "density"}
_AS_GIVEN = ("limit", "error", "end", "planned", "upstream", "downstream", "installed")
_OF_MF = ("mf", "previous", "mean")  # API's, which have four decimals at least
_KEYS = ("key", "keys", "column", "used")
_NAMED = ("subject", "reference", "kind", "group", "term", "recorded", "verdict")


def sentence(finding: Finding, lang: str | None = None) -> str:
    """A reason, advice or warning in words, rounded for print. Its numbers may be text, as from a board."""
    facts = dict(finding)
    for name, fact in finding.items():
        if name in _QUANTITIES or name in _AS_GIVEN:
            limit = None if name == "flow" else finding.get("limit")
            facts[name] = number(fact if name in _AS_GIVEN else shown(fact, _QUANTITIES[name], limit=limit))
        elif name in _OF_MF and "mf" in finding:
            facts[name] = number(with_decimals(fact, max(4, len(str(fact).partition(".")[2]))))
        elif name in _NAMED:
            facts[name] = named(fact)
        elif name in _KEYS:
            facts[name] = coded(fact, "key")
    return say(finding["code"], facts, lang)


def _hidden_outliers(calculation: Calculation, result: Result) -> Iterator[Finding]:
    for table in [*result.get("references", ()), result]:
        subject = table.get("subject", "meter")
        for point in table["points"]:
            if point["scattered"] and point["outlier"] is None:
                run = calculation.tally(subject, point["point"]).outlier(floor=ZERO)
                if run is not None:
                    yield {
                        "code": "outlier_under_floor",
                        "subject": subject,
                        "point": point["point"],
                        "run": run,
                    }


def advice(result: Result) -> list[Finding]:
    """For a range that fails: what would shrink the greatest part of its error."""
    if not any(reason["code"] == "delta_over_limit" for reason in result["reasons"]):
        return []
    whole = result["range"]
    term, theta = max(
        [*sorted(whole["theta"].items()), ("epsilon", whole["epsilon"])], key=lambda part: part[1]
    )
    codes = {
        "approximation": "advise_narrower_range" if "factor" in whole else "advise_more_points",
        "zero": "advise_higher_flow",
        "meter_temperature": "advise_narrower_temperatures",
        "meter_pressure": "advise_pressure_correction",
        "epsilon": "advise_more_runs",
    }
    return [{"code": codes.get(term, "advise_better_reference"), "term": term, "theta": theta}]


def _layout_of_points(site: MetrologySite, runs: list[Run], points: list[Point]) -> Iterator[Finding]:
    if site["procedure"] == "volume-pipe-prover":
        began = {point["point"]: 0 for point in points}
        if all("time" in run for run in runs):
            began = {at: min(run["time"] for run in runs if run["point"] == at) for at in began}
        flows = [point["flow"] for point in sorted(points, key=lambda point: began[point["point"]])]
        if flows not in (sorted(flows), sorted(flows, reverse=True)):
            yield {"code": "points_out_of_order"}
    by_flow = sorted(points, key=lambda point: point["flow"])
    for low, high in pairwise(by_flow):
        gap, widest = high["flow"] - low["flow"], site["meter"].get("max_flow", by_flow[-1]["flow"]) / 5
        if exceeds(gap, widest):
            yield {
                "code": "points_far_apart",
                "low": low["point"],
                "high": high["point"],
                "gap": gap,
                "widest": widest,
            }


def _low_pressure(site: MetrologySite, runs: list[Run]) -> Iterator[Finding]:
    if site["procedure"] == "mass-compact-prover":
        # No column is named the outlet, but the outlet's pressure is the lowest in the line.
        columns = ("prover_p", "prover_p_in", "prover_p_out", "meter_p", "ref1_p")
        code, needed = "low_outlet_pressure", _LEAST_OUTLET_PRESSURE
        pressures = [(run[name], run) for run in runs for name in columns if name in run]
    elif not procedure_of(site).mass and (
        "vapour_pressure" in site["liquid"] or "pressure_drop" in site["meter"]
    ):
        code, needed = "low_back_pressure", Fixed("2.06") * site["liquid"].get("vapour_pressure", 0)
        needed += site["meter"].get("pressure_drop", 0) * 2
        pressures = [(conditions(site, run, "meter")[1], run) for run in runs if run["subject"] == "meter"]
    else:
        return
    if pressures:
        pressure, run = min(pressures, key=lambda pair: pair[0])
        if pressure < needed:
            yield {"code": code, **which_run(run), "pressure": pressure, "needed": needed}


def on_counting(runs: list[Run]) -> Iterator[Finding]:
    apart = [
        (abs(run["pulses_double"] - run["pulses_quadruple"]) * 100 / run["pulses_quadruple"], run)
        for run in runs
        if run.get("pulses_double") and run.get("pulses_quadruple")
    ]
    if apart := [pair for pair in apart if exceeds(pair[0], INTERPOLATION_LIMIT)]:
        shift, run = max(apart, key=lambda pair: pair[0])
        facts = {"shift": shift, "limit": INTERPOLATION_LIMIT, "count": len(apart)}
        yield {"code": "interpolations_differ", **which_run(run), **facts}
    if gapped := [run for run in runs if run.get("gap_percent", ZERO) > INTERPOLATION_LIMIT]:
        run = max(gapped, key=lambda run: run["gap_percent"])
        facts = {"shift": run["gap_percent"], "limit": INTERPOLATION_LIMIT, "count": len(gapped)}
        yield {"code": "pulse_gaps", **which_run(run), **facts}
    typed = [run[f"{run['subject']}_pulses"] for run in runs if "pulses_double" not in run]
    small = [pulses for pulses in typed if pulses < _FRACTION_NEEDED_UNDER]
    if small and all(pulses == pulses.rounded(0) for pulses in small):
        yield {"code": "whole_pulses", "least": _FRACTION_NEEDED_UNDER}


def _idle_references(runs: list[Run]) -> Iterator[Finding]:
    """A reference meter left out of the sum by mistake would give a steady and quite wrong factor."""
    served = {(run["point"], ref) for run in runs for ref in serving(run)}
    proved = {(run["point"], run["subject"]) for run in runs if run["subject"] != "meter"}
    for point, ref in sorted(proved - served):
        if any(point == other for other, _ in served):
            yield {"code": "reference_idle", "reference": ref, "point": point}


def _ignored_sensors(site: MetrologySite, runs: list[Run]) -> Iterator[Finding]:
    for device in (*SUBJECTS, "density"):
        for ending in ("_t", "_p"):
            column, used = device + ending, sensor_of(site, device) + ending
            pairs = ((_reading_or_none(run, used), run.get(column)) for run in runs if column in run)
            if any(shared not in (None, own) for shared, own in pairs):
                yield {"code": "shared_sensor_differs", "column": column, "used": used}


def _reading_or_none(run: Run, column: str) -> Fixed | None:
    try:
        return reading(run, column)
    except Refusal:
        return None


def on_sensors_and_counts(site: MetrologySite, runs: list[Run]) -> list[Finding]:
    """What holds for any procedure."""
    return [*on_counting(runs), *_ignored_sensors(site, runs), *dead_readings(runs)]


def _pinned_group(calculation: Calculation, evaluated: list[WorkedRun]) -> Iterator[Finding]:
    if calculation.liquid and "group" in calculation.site["liquid"]:
        group, least, most, *_ = calculation.liquid.groups[0]
        for run in evaluated:
            if not least - _GROUP_MARGIN <= run["rho15"] <= most + _GROUP_MARGIN:
                yield {"code": "group_far", "group": group, "rho15": run["rho15"]}
                return


def warnings(calculation: Calculation, runs: list[Run], result: Result) -> list[Finding]:
    """What is amiss in the counted runs without changing the verdict."""
    site = calculation.site
    found = list(_hidden_outliers(calculation, result))
    if not procedure_of(site).mass:
        found += _layout_of_points(site, [run for run in runs if run["subject"] == "meter"], result["points"])
    found += [
        *_low_pressure(site, runs),
        *on_counting(runs),
        *_idle_references(runs),
        *_ignored_sensors(site, runs),
    ]
    found += clause_warnings(site, runs, result)
    found += _pinned_group(calculation, result["runs"])
    return found
