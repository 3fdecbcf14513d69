"""A point's runs beside the limit that they must keep, for a plot."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from prover.hints import Site
from prover.metrology.fixed import Fixed
from prover.metrology.procedures import factor_kind, s_limit

from ..proving.guide import Stage
from ..words import _
from .proving import Row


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


def scatter(site: Site, stage: Stage, runs: Sequence[Row], point: Row | None) -> Scatter:
    def from_mean(factor: Fixed, mean: Fixed) -> Fixed:
        in_percent = factor_kind(site, stage.subject) == "flow-correction"
        return factor - mean if in_percent else (factor - mean) * 100 / mean

    dots = [
        Dot(run["run"], from_mean(run["factor"], point["factor"]), "excluded" not in run)
        for run in runs
        if point and "factor" in run
    ]
    legend = _("Each run from the mean, %. The band is ±S; the dashed lines are its limit.")
    return Scatter(dots, s_limit(site, stage.subject), point["s"] if point else None, legend)
