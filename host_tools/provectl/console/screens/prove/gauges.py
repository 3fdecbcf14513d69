"""Beside the runs: the flow against its plan, the prover's state, the readings, and what has gone wrong."""

from nicegui import ui

from prover.hints import Json

from ....proving.guide import Stage
from ....proving.readiness import flow_off_plan, live_flow
from ....views.board import reading_value
from ....views.result import figure, signed, unit
from ....words import _
from ...widgets import card, column, lamp, live, live_text, notice, text
from ...wording import signal_name
from .tab import Tab


def _flow(tab: Tab) -> None:
    def stage() -> Stage:
        return tab.standing.working or tab.step.stage

    def status() -> Json:
        return tab.board.seen.status if tab.board.is_heard else {}

    def now() -> str:
        hertz = status().get("frequencies", {}).get("meter")
        if flow := hertz and live_flow(tab.site, stage().point, status()):
            return _("{flow} {unit}/h", flow=figure(flow, "flow"), unit=unit(tab.site))
        return _("{frequency} Hz", frequency=figure(hertz, "frequency")) if hertz else "–"

    def against_plan() -> tuple[str, str]:
        point, planned = stage().point, stage().flow
        if not planned:
            return "", _("no flow is planned")
        words = _("planned: {flow} {unit}/h", flow=figure(planned, "flow"), unit=unit(tab.site))
        if not (flow := live_flow(tab.site, point, status()) if status() else None):
            return "", words
        off = signed((flow - planned) * 100 / planned, "flow")
        tone = "" if stage().routine else "bad" if flow_off_plan(tab.site, point, status()) else "good"
        return tone, f"{words} ({off} %)"

    text(_("Flow now"), "muted")
    live_text(now, "flow")
    lamp(against_plan)


def _prover(tab: Tab) -> None:
    phases = {
        "waiting": _("Steadying"),
        "launched": _("Launched"),
        "gating": _("Counting"),
        "returning": _("Returning"),
    }

    def state() -> str:
        return tab.board.seen.status.get("state", "") if tab.board.is_heard else ""

    def track() -> None:
        for phase in (
            ("waiting", "gating") if tab.step.stage.references else phases
        ):  # meters have no displacer
            words = phases[phase]
            text(words, "on" if phase == state() else "").props("aria-current=step" * (phase == state()))

    live(lambda: (state(), tab.step.stage.references), track, "phases")


def _readings(tab: Tab) -> None:
    def value(name: str) -> str:
        found = tab.board.seen.status.get("readings", {}).get(name, {}).get("value")
        return reading_value(name, found, tab.site) if found is not None and tab.board.is_heard else "–"

    readings = tab.board.seen.status.get("readings", {})
    if not (measured := [name for name, it in readings.items() if it["source"] != "typed"]):
        return
    with card(), ui.element().classes("readings"):
        for name in sorted(measured, key=signal_name):
            text(signal_name(name), "muted")
            live_text(lambda name=name: value(name))


def _remarks(tab: Tab) -> None:
    for words in reversed(tab.standing.remarks):
        notice(words, "warn")


def draw(tab: Tab) -> None:
    with column():
        with card():
            with column("tight"):
                _flow(tab)
            _prover(tab)
        live(lambda: tab.standing.remarks, lambda: _remarks(tab))
        _readings(tab)
