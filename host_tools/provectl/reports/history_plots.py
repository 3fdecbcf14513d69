"""A history's control charts: factors and checks by date, between their limits."""

import datetime
import math
from collections.abc import Iterator

from prover.metrology.fixed import Fixed

from ..proving.history.telling import failed_tests, series_title, tell
from ..proving.history.timeline import local_time
from ..records.record import Json
from ..words import number
from .document import Axis, Moment, Plot, Series
from .plot import Point, round_axis

_MOST_STEPS = 7
_DAY, _YEAR = 1440, 525_960  # minutes
_STEPS = (1, 5, 15, 60, 180, 360, *(_DAY * n for n in (1, 2, 7, 14)), *(_YEAR // n for n in (12, 6, 4, 2, 1)))
_NEW_YEAR = 2520  # minutes after a spreadsheet's day 0, from which whole years fall on 1 January


def _float(value: Fixed) -> float:
    return float(str(value))


def _day(record: Json) -> float:
    """Its time of day too, so that the provings of one day stand apart."""
    time = local_time(record["time"]).time() if record["time"] else datetime.time(12)
    return _float(Moment.of(datetime.datetime.combine(record["date"], time)).value)


def _time_axis(days: list[float]) -> Axis:
    least = (max(days) - min(days)) * _DAY / _MOST_STEPS or _DAY
    step = next((it for it in _STEPS if it >= least), math.ceil(least / _YEAR) * _YEAR)
    origin = _NEW_YEAR if step >= _YEAR // 12 else 0
    first, last = ((day * _DAY - origin) / step for day in (min(days), max(days)))
    ticks = [origin + tick * step for tick in range(math.floor(first - 0.1), math.ceil(last + 0.1) + 1)]
    return Axis(tell("head:date"), [Moment(Fixed(tick) / _DAY, int(step < _DAY)) for tick in ticks])


def _plot(caption: str, label: str, marks: list[Series], levels: list[tuple[str, str, Fixed]]) -> Plot:
    """`levels` are the name, the style and the height of lines across the chart."""
    marks = [one for one in marks if one.points]
    x = _time_axis([day for one in marks for day, _value in one.points])
    ends = [_float(x.ticks[end].value) for end in (0, -1)]
    lines = [Series(name, style, [(day, _float(level)) for day in ends]) for name, style, level in levels]
    values = [value for one in marks + lines for _day, value in one.points]
    y = round_axis(label, values, 0.05 if "%" in label else max(map(abs, values)) / 2000, 7)
    return Plot(caption, x, y, lines + marks, tall=True)


def _marks(records: list[Json], key: str) -> list[Series]:
    def placed(some: Iterator[Json]) -> list[Point]:
        return [(_day(record), _float(record[key])) for record in some]

    flagged = (it for it in records if not it["left_out"] and (it["verdict"] != "pass" or failed_tests(it)))
    simulated = all("simulated" in it["left_out"] for it in records if it["left_out"])
    return [
        Series(tell("plot:passed"), "means", placed(it for it in records if it["counted"])),
        Series(tell("plot:flagged"), "flagged", placed(flagged)),
        Series(
            tell("simulated" if simulated else "left_out"),
            "runs",
            placed(it for it in records if it["left_out"]),
        ),
    ]


def _factor_plot(series: Json, records: list[Json], limit: Fixed) -> Plot:
    """The control limits are those that the latest proving was held against."""
    name = tell("plot:base", limit=limit)
    levels = [(name, "tolerance", series["base_high"]), (name, "tolerance", series["base_low"])]
    # A limit that lies far off would flatten the chart, so only the caption has it.
    reach = (series["base_high"] - series["base_low"]) * 3
    near = [bound for bound in series["bounds"] if abs(bound - series["base_factor"]) < reach]
    levels += [(tell("plot:bounds"), "bound", bound) for bound in near]
    caption = series_title(series)
    if series["bounds"]:
        caption += f" ({tell('plot:bounds')}: {'; '.join(map(number, series['bounds']))})"
    if control := records[-1]["tests"]["control"]:
        name = tell("plot:student" if control["confidence"] else "plot:three_sd", **control)
        levels += [(name, "limit", control["high"]), (name, "limit", control["low"])]
        levels.append((tell("plot:mean"), "centre", control["mean"]))
    return _plot(caption, tell(series["quantity"]), _marks(records, "carried"), levels)


def plots(meter: Json) -> Iterator[Plot]:
    """One for each series, and one for the checks. What is not counted is drawn if nothing else is."""
    dated = [it for it in meter["records"] if it["date"] and "future" not in it["left_out"]]
    for at, series in enumerate(meter["series"]):
        yield _factor_plot(series, [it for it in dated if it["series"] == at], meter["keys"]["base_limit"])
    loose = [it for it in dated if it["factor"] is not None and not meter["series"]]
    for quantity, unit in dict.fromkeys((it["quantity"], it["flow_unit"]) for it in loose):
        some = [it for it in loose if (it["quantity"], it["flow_unit"]) == (quantity, unit)]
        caption = tell("untested", quantity=tell(quantity))
        yield _plot(caption, tell(quantity), _marks(some, "factor"), [])
    checks = [it for it in dated if it["deviation"] is not None]
    if checks := [it for it in checks if not it["left_out"]] or checks:
        limit = checks[-1]["limit"]
        levels = [(tell("plot:limit"), "limit", sign * limit) for sign in (1, -1) if limit]
        yield _plot(tell("checks"), "%", _marks(checks, "signed_deviation"), levels)
