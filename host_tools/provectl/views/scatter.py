"""One stage's runs as a table, and beside the limit that they must keep for a plot."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from prover.hints import Site
from prover.metrology.fixed import Fixed, exceeds
from prover.metrology.procedures import API, factor_kind, s_limit

from ..proving.guide import Stage
from ..words import _
from .proving import Row
from .result import runs_sheet
from .routine import check_runs_sheet
from .sheet import Sheet


class Dot(NamedTuple):
    number: int
    percent: Fixed
    counts: bool


@dataclass(frozen=True)
class Scatter:
    """All in per cent, either side of zero. The point holds while `band` lies within `limit`."""

    runs: Sequence[Dot]
    limit: Fixed
    band: Fixed | None
    legend: str
    is_over: bool


def stage_sheet(site: Site, stage: Stage, runs: list[Any]) -> Sheet:
    """A row for each of `runs`, which are in their order."""
    return check_runs_sheet(site, runs) if stage.routine else runs_sheet(site, stage.subject, runs)


def _of_a_check(site: Site, runs: Sequence[Row], point: Row | None) -> Scatter:
    dots = [Dot(run["run"], run["deviation"], "excluded" not in run) for run in runs if "deviation" in run]
    limit, legend = (
        site["routine"]["limit"],
        _("Each run from the reference, %. The dashed lines are the limit."),
    )
    return Scatter(dots, limit, None, legend, bool(point and exceeds(abs(point["deviation"]), limit)))


def _by_range(runs: Sequence[Row], point: Row | None) -> Scatter:
    """API limits the range of the accepted runs, so it is drawn about their middle."""
    made = [run for run in runs if "factor" in run]
    chosen = [run for run in made if run["accepted"]] or [run for run in made if "excluded" not in run]
    factors = [run["factor"] for run in chosen]
    legend = _("Each run from the middle of the range, %. The dashed lines are the limit on repeatability.")
    if not (point and factors):
        return Scatter([], Fixed(0), None, legend, False)
    middle = (min(factors) + max(factors)) / 2
    dots = [Dot(run["run"], (run["factor"] - middle) * 100 / middle, run in chosen) for run in made]
    return Scatter(dots, (point["limit"] or Fixed(0)) / 2, None, legend, point["scattered"])


def scatter(site: Site, stage: Stage, runs: Sequence[Row], point: Row | None) -> Scatter:
    def from_mean(factor: Fixed, mean: Fixed) -> Fixed:
        in_percent = factor_kind(site, stage.subject) == "flow-correction"
        return factor - mean if in_percent else (factor - mean) * 100 / mean

    if stage.routine:
        return _of_a_check(site, runs, point)
    if site["procedure"] == API:
        return _by_range(runs, point)
    dots = [
        Dot(run["run"], from_mean(run["factor"], point["factor"]), "excluded" not in run)
        for run in runs
        if point and "factor" in run
    ]
    legend = _("Each run from the mean, %. The band is ±S; the dashed lines are its limit.")
    return Scatter(
        dots,
        s_limit(site, stage.subject),
        point["s"] if point else None,
        legend,
        bool(point and point["scattered"]),
    )
