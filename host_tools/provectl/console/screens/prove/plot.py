"""A point's runs against their limit, drawn as SVG: no chart library has to load."""

from nicegui import ui
from nicegui.elements.mixins.text_element import TextElement

from ....views.result import signed
from ....views.scatter import Scatter
from ...widgets import text

_WIDTH, _HEIGHT, _LEFT, _FOOT = 330, 190, 52, 20
_HEADROOM = 1.2
_LEAST_COLUMNS = 5


def _shape(tag: str, classes: str, words: str = "", **at: float) -> None:
    shape = TextElement(tag=tag, text=words).classes(classes)
    shape.props.update({name: round(value, 1) for name, value in at.items()})


def draw_plot(scatter: Scatter) -> None:
    limit = float(str(scatter.limit))
    reach = _HEADROOM * max(limit, *(abs(float(str(it.percent))) for it in scatter.runs if it.counts), 1e-6)
    middle = (_HEIGHT - _FOOT) / 2
    pitch = (_WIDTH - _LEFT) / max(len(scatter.runs), _LEAST_COLUMNS)

    def y(percent: float) -> float:
        """A struck run that lies far out is drawn at the edge."""
        return middle - max(-1, min(1, percent / reach)) * (middle - 6)

    plot = ui.element("svg").classes("plot").props(f'viewBox="0 0 {_WIDTH} {_HEIGHT}" role=img')
    plot.props["aria-label"] = scatter.legend
    with plot:
        if scatter.band is not None:
            band = float(str(scatter.band))
            _shape("rect", "band", x=_LEFT, width=_WIDTH - _LEFT, y=y(band), height=y(-band) - y(band))
        for level, label, classes in (
            (limit, scatter.limit, "limit"),
            (0, 0, "mean"),
            (-limit, -scatter.limit, "limit"),
        ):
            _shape("line", classes, x1=_LEFT, x2=_WIDTH, y1=y(level), y2=y(level))
            _shape("text", "level", signed(label) if level else "0", x=_LEFT - 6, y=y(level) + 4)
        for at, run in enumerate(scatter.runs):
            x = _LEFT + (at + 0.5) * pitch
            _shape("circle", "run" if run.counts else "run out", cx=x, cy=y(float(str(run.percent))), r=4.5)
            if pitch > 16 or at % 2 == 0:
                _shape("text", "number", str(run.number), x=x, y=_HEIGHT - 4)
    text(scatter.legend, "small muted")
