"""A proving by API MPMS as tables."""

from collections.abc import Iterator
from typing import Any

from prover.hints import Site
from prover.metrology.api.chain import DIGITS

from ..records.hints import Result
from ..words import _, number
from ..words.rounding import Number, shown, with_decimals
from .sheet import Sheet


def _figure(value: Number | None, decimals: int) -> str:
    return "–" if value is None else number(with_decimals(value, decimals))


def api_workings(site: Site, result: Result, with_runs: bool = True) -> Iterator[Sheet]:
    runs: list[Any] = sorted(result["runs"] + result["excluded"], key=lambda run: (run["point"], run["run"]))
    points: list[Any] = result["points"]
    if with_runs and runs:
        rows = [
            [
                run["point"],
                run["run"],
                _figure(run.get("pulses"), 3),
                _figure(run.get("factor"), DIGITS["imf"]),
                run.get("excluded") or (_("accepted") if run["accepted"] else _("not accepted")),
            ]
            for run in runs
        ]
        yield Sheet(_("Runs of the meter"), [_("Point"), _("Run"), "N", "IMF", ""], rows, words=[4])
    if points:
        heads = [_("Point"), "n", "MF", _("Repeatability, %"), _("Limit, %"), _("Uncertainty, %")]
        rows = [
            [
                point["point"],
                point["n"],
                _figure(point["factor"], DIGITS["mf"]),
                number(shown(point["repeatability"], "error", limit=point["limit"])),
                number(point["limit"]),
                _figure(point["uncertainty"], 3),
            ]
            for point in points
        ]
        yield Sheet(_("Points of the meter"), heads, rows)
