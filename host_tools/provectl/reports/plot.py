"""The factor against flow: each run, the points' means, and the error band. Floats only place the marks."""

import math

from prover.hints import Point as FlowPoint
from prover.metrology.fixed import Fixed

from ..records.hints import Result, WorkedRange, WorkedRun
from .document import Axis, Number, Plot, Series
from .tables import Tables, text

Point = tuple[float, float]


def _place(found: WorkedRun | FlowPoint) -> Point:
    return float(str(found["flow"])), float(str(found["factor"]))


def round_axis(label: str, values: list[float], least_span: float, most_ticks: int) -> Axis:
    """Round ticks that leave a margin around the values."""
    middle, half = (max(values) + min(values)) / 2, max(max(values) - min(values), least_span) * 0.53
    exponent = math.floor(math.log10(2 * half / most_ticks))
    digit = next(digit for digit in (1, 2, 5, 10) if 2 * half / (digit * 10.0**exponent) <= most_ticks)
    step = Fixed(f"{digit}e{exponent}")
    first, last = (
        math.floor((middle - half) / float(str(step))),
        math.ceil((middle + half) / float(str(step))),
    )
    if min(values) >= 0:
        first = max(first, 0)
    decimals = Number.given(step).decimals
    return Axis(label, [Number(step * tick, decimals) for tick in range(first, last + 1)])


def _band(whole: WorkedRange, means: list[Point], in_percent: bool) -> list[Point]:
    """The outline of ±δ around what is to be entered: one factor, or the lines between the points."""
    middle = means
    if "factor" in whole:
        middle = [(flow, float(str(whole["factor"]))) for flow, _ in (means[0], means[-1])]
    delta = float(str(whole["delta"]))
    upper, lower = (
        [(flow, factor + sign * (delta if in_percent else factor * delta / 100)) for flow, factor in middle]
        for sign in (1, -1)
    )
    return [*upper, *reversed(lower), upper[0]]


def _near(value: float, others: list[float], least_span: float) -> bool:
    span = max(max(others) - min(others), least_span)
    return min(others) - 2 * span <= value <= max(others) + 2 * span


def factor_plot(tables: Tables, result: Result) -> list[Plot]:
    """None without a run to draw."""
    words, in_percent = tables.words, tables.quantity == "flow-correction"
    runs = [_place(run) for run in result["runs"] if run["subject"] == "meter"]
    if not runs:
        return []
    means = sorted(_place(point) for point in result["points"])
    series = [Series(words("plot:runs"), "runs", runs), Series(words("plot:means"), "means", means)]
    if whole := result.get("range"):
        name = words("plot:band", delta=text(whole["delta"], "error", words, whole["limit"]))
        series.insert(0, Series(name, "band", _band(whole, means, in_percent)))
    flows, factors = ([point[at] for one in series for point in one.points] for at in (0, 1))
    flow_span, factor_span = max(flows) / 5, 0.05 if in_percent else max(factors) / 2000

    # A wild struck run would flatten all the others; the tables still have it.
    struck = [_place(run) for run in result["excluded"] if run["subject"] == "meter" and "flow" in run]
    struck = [(x, y) for x, y in struck if _near(x, flows, flow_span) and _near(y, factors, factor_span)]
    if struck:
        series.append(Series(words("plot:struck"), "struck", struck))
    x = round_axis(words.symbols(f"Q, {tables.unit}/ч"), flows + [x for x, _ in struck], flow_span, 10)
    label = tables.with_own_unit(words.symbols(tables.factor_symbol("")))
    y = round_axis(label, factors + [y for _, y in struck], factor_span, 7)
    return [Plot(words("plot"), x, y, series)]
