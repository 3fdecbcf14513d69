"""A proving by API MPMS as tables."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from prover.hints import Site

from ..proving.api_figures import (
    Row,
    acceptance,
    averaged_names,
    figure,
    head,
    one_or_other,
    repeatability_text,
    rule_text,
)
from ..records.hints import Result
from ..words import _, number
from ..words.rounding import with_decimals
from .sheet import Sheet

_OF_A_RUN = ("tp", "pp", "flow", "pulses", "imf")


def api_figure(site: Site, row: Row, name: str) -> str:
    found = figure(site, row, name)
    return number(with_decimals(*found)) if found else "–"


def api_runs_sheet(site: Site, runs: Sequence[Row]) -> Sheet:
    rows = [
        [
            run["point"],
            run["run"],
            *(api_figure(site, run, name) for name in _OF_A_RUN),
            acceptance(run) + (f": {run['excluded']}" if "excluded" in run else ""),
        ]
        for run in sorted(runs, key=lambda run: (run["point"], run["run"]))
    ]
    heads = [_("Point"), _("Run"), *(head(site, name) for name in _OF_A_RUN), ""]
    return Sheet(_("Runs of the meter"), heads, rows, words=[len(heads) - 1])


def _side_by_side(site: Site, row: Row, *sides: Sequence[str]) -> list[list[str]]:
    return [
        [
            cell
            for name in names
            for cell in ((head(site, name), api_figure(site, row, name)) if name else ("", ""))
        ]
        for names in zip_longest(*sides)
    ]


def _point(site: Site, point: Row, is_usable: bool) -> Iterator[Sheet | str]:
    at = {"point": point["point"]}
    if not point["met"]:
        yield _("Point {point} has no meter factor. {why}", why=repeatability_text(point), **at)
        return
    runs = ", ".join(map(str, point["accepted"]))
    yield Sheet(
        _("Point {point}: the average of runs {runs}", runs=runs, **at),
        [_("Prover"), "", _("Meter"), ""],
        _side_by_side(site, point["average"], *averaged_names(site)),
        words=[0, 2],
    )
    factors = ("factor", "accuracy", "k_factor", "composite", "previous", "shift", "deviation")
    judged = ("flow", "repeatability", "limit", "uncertainty")
    yield Sheet(
        _("Point {point}: the factor", **at) if is_usable else _("Point {point}: NOT FOR USE", **at),
        [_("Factor"), "", _("Runs"), ""],
        _side_by_side(site, point, [name for name in factors if point[name] is not None], judged),
        words=[0, 2],
    )


def api_workings(site: Site, result: Result, with_runs: bool = True) -> Iterator[Sheet | str]:
    runs: list[Any] = result["runs"] + result["excluded"]
    if with_runs and runs:
        yield api_runs_sheet(site, runs)
    yield _("Rule of acceptance: {rule}.", rule=rule_text(site))
    for point in result["points"]:
        yield from _point(site, point, result["verdict"] == "pass")
    if result["verdict"] == "pass":
        yield one_or_other()


def api_against_limit(result: Result) -> str:
    """Only beside a pass: beside any other verdict, a good repeatability would read as one."""
    points: list[Any] = result["points"]
    if result["verdict"] != "pass":
        return ""
    return repeatability_text(max(points, key=lambda point: point["repeatability"] / point["limit"]))
