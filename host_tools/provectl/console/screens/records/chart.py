"""A control chart, the same as the protocol's, drawn as SVG: no chart library has to load."""

from collections.abc import Callable

from nicegui import ui
from nicegui.elements.mixins.text_element import TextElement

from ....reports.document import Axis, Plot
from ....words import language
from ...widgets import heading, row, text

_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _FOOT = 940, 210, 70, 40, 8, 22
_MARKS = ("means", "flagged", "runs")


def _shape(tag: str, classes: str, words: str = "", **at: float) -> None:
    shape = TextElement(tag=tag, text=words).classes(classes)
    shape.props.update({name: round(value, 1) for name, value in at.items()})


def _scale(axis: Axis, start: float, end: float) -> Callable[[object], float]:
    low, high = (float(str(axis.ticks[at].value)) for at in (0, -1))
    return lambda value: start + (float(str(value)) - low) / (high - low) * (end - start)


def draw_chart(plot: Plot) -> None:
    x, y = _scale(plot.x, _LEFT, _WIDTH - _RIGHT), _scale(plot.y, _HEIGHT - _FOOT, _TOP)
    heading(plot.caption, 3)
    with ui.element("svg").classes("chart").props(f'viewBox="0 0 {_WIDTH} {_HEIGHT}" role=img') as chart:
        for tick in plot.y.ticks:
            _shape("line", "grid", x1=_LEFT, x2=_WIDTH - _RIGHT, y1=y(tick.value), y2=y(tick.value))
            _shape("text", "level", tick.text(language()), x=_LEFT - 8, y=y(tick.value) + 4)
        for tick in plot.x.ticks:
            _shape("line", "grid", x1=x(tick.value), x2=x(tick.value), y1=_TOP, y2=_HEIGHT - _FOOT)
            _shape("text", "date", tick.text(language()), x=x(tick.value), y=_HEIGHT - 4)
        for series in plot.series:  # one path for all its marks, however many records there are
            places = [f"{x(day):.1f} {y(value):.1f}" for day, value in series.points]
            is_marks = series.style in _MARKS
            path = "".join(f"M{place}h0" for place in places) if is_marks else "M" + "L".join(places)
            ui.element("path").classes(f"{'marks' if is_marks else 'across-it'} {series.style}").props[
                "d"
            ] = path
    chart.props["aria-label"] = plot.caption
    with row("legend small muted"):
        for name, style in dict.fromkeys((series.name, series.style) for series in plot.series):
            text(name, f"{'marks' if style in _MARKS else 'across-it'} {style}")
