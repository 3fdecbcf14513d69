"""A history's control charts: factors and checks by date, between their limits. Floats only place the marks."""

import datetime
import math
from collections.abc import Iterator

from prover.metrology.fixed import Fixed

from ..proving.history.telling import Teller, failed_tests
from ..records.record import Json
from .document import Axis, Moment, Plot, Series
from .plot import Point, round_axis

_MOST_STEPS = 9
_MINUTES = (1, 5, 15, 60, 180, 360, *(days * 1440 for days in (1, 2, 7, 14, 30, 61, 91, 183, 365)))


def _float(value: Fixed) -> float:
    return float(str(value))


def _day(record: Json) -> float:
    """Its time of day too, so that the provings of one day stand apart."""
    time = datetime.datetime.fromtimestamp(record["time"]).time() if record["time"] else datetime.time(12)
    return _float(Moment.of(datetime.datetime.combine(record["date"], time)).value)


def _time_axis(days: list[float], tell: Teller) -> Axis:
    first, last = min(days) * 1440, max(days) * 1440
    least = (last - first) / (_MOST_STEPS - 2)
    step = next((it for it in _MINUTES if it >= least), math.ceil(least / _MINUTES[-1]) * _MINUTES[-1])
    ticks = range(math.floor(first / step - 0.1), math.ceil(last / step + 0.1) + 1)
    return Axis(tell("head:date"), [Moment(Fixed(tick * step) / 1440, int(step < 1440)) for tick in ticks])


def _plot(caption: str, label: str, marks: list[Series], levels: list[tuple[str, str, Fixed]], tell: Teller) -> Plot:
    """`levels` are the name, the style and the height of lines across the chart."""
    marks = [one for one in marks if one.points]
    x = _time_axis([day for one in marks for day, _value in one.points], tell)
    ends = [_float(x.ticks[end].value) for end in (0, -1)]
    lines = [Series(name, style, [(day, _float(level)) for day in ends]) for name, style, level in levels]
    values = [value for one in marks + lines for _day, value in one.points]
    y = round_axis(label, values, 0.05 if "%" in label else max(map(abs, values)) / 2000, 7)
    return Plot(caption, x, y, lines + marks)


def _marks(records: list[Json], key: str, tell: Teller) -> list[Series]:
    def placed(some: Iterator[Json]) -> list[Point]:
        return [(_day(record), _float(record[key])) for record in some]

    flagged = (it for it in records if not it["left_out"] and (it["verdict"] != "pass" or failed_tests(it)))
    simulated = all("simulated" in it["left_out"] for it in records if it["left_out"])
    return [
        Series(tell("plot:passed"), "means", placed(it for it in records if it["counted"])),
        Series(tell("plot:flagged"), "struck", placed(flagged)),
        Series(tell("simulated" if simulated else "left_out"), "runs", placed(it for it in records if it["left_out"])),
    ]


def _factor_plot(series: Json, records: list[Json], limit: Fixed, tell: Teller) -> Plot:
    """The control limits are those that the latest proving was held against."""
    name = tell("plot:base", limit=limit)
    levels = [(name, "tolerance", series["base_high"]), (name, "tolerance", series["base_low"])]
    if control := records[-1]["tests"]["control"]:
        name = tell("plot:student" if control["confidence"] else "plot:three_sd", **control)
        levels += [(name, "limit", control["high"]), (name, "limit", control["low"])]
        levels.append((tell("plot:mean"), "centre", control["mean"]))
    quantity = tell(series["quantity"])
    caption = tell("series", quantity=quantity, flow=series["flow"].rounded(1), unit=tell(series["flow_unit"]))
    return _plot(caption, quantity, _marks(records, "carried", tell), levels, tell)


def plots(meter: Json, tell: Teller) -> Iterator[Plot]:
    """One for each series, and one for the checks. What is not counted is drawn only if nothing else can be."""
    dated = [it for it in meter["records"] if it["date"] and "future" not in it["left_out"]]
    for at, series in enumerate(meter["series"]):
        yield _factor_plot(series, [it for it in dated if it["series"] == at], meter["keys"]["base_limit"], tell)
    loose = [it for it in dated if it["factor"] is not None and not meter["series"]]
    for quantity, unit in dict.fromkeys((it["quantity"], it["flow_unit"]) for it in loose):
        some = [it for it in loose if (it["quantity"], it["flow_unit"]) == (quantity, unit)]
        caption = tell("untested", quantity=tell(quantity))
        yield _plot(caption, tell(quantity), _marks(some, "factor", tell), [], tell)
    checks = [it for it in dated if it["deviation"] is not None]
    if checks := [it for it in checks if not it["left_out"]] or checks:
        limit = checks[-1]["limit"]
        levels = [(tell("plot:limit"), "limit", sign * limit) for sign in (1, -1) if limit]
        yield _plot(tell("checks"), "%", _marks(checks, "signed_deviation", tell), levels, tell)
