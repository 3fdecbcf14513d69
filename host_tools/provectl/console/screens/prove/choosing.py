"""What is being proved: the line, its meter, and a verification or a routine check."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from nicegui import ui

from ....proving.course import Kind, before_a_start, kinds
from ....proving.findings import sentence
from ....words import _
from ...widgets import button, live, row, text
from ...wording import plainly
from .tab import Tab


def cautions(tab: Tab) -> tuple[list[str], list[str]]:
    """What would keep it from passing, and what would spoil its protocol."""
    obstacles, reminders = before_a_start(tab.site, tab.standing.kind)
    return [plainly(sentence(it)) for it in obstacles], [plainly(sentence(it)) for it in reminders]


def _kind_name(kind: Kind) -> str:
    if kind is None:
        return _("Verification")
    return _("Check by the control meter") if kind else _("Check by the prover")


def subject(tab: Tab) -> str:
    pulled = tab.standing.pulled
    meter = (pulled.site if pulled else tab.site)["meter"]
    name, serial = meter.get("name") or _("Meter"), meter.get("serial")
    parts = [_("{name}, serial number {serial}", name=name, serial=serial) if serial else name]
    if pulled:
        line = pulled.record.identity.get("line")
        parts = [_kind_name(tab.standing.kind), line, *parts, _("record {number}", number=pulled.number)]
    elif tab.standing.working:
        parts = [_kind_name(tab.standing.kind), tab.board.seen.line, *parts]
    return " · ".join(filter(None, parts))


def _choice(label: str, names: Mapping[Any, str], chosen: object, choose: Callable[[Any], object]) -> None:
    with ui.element().classes("choice").props("role=group") as group:
        for value, name in names.items():
            made = button(name, partial(choose, value), "main" if value == chosen else "plain")
            made.props(f"aria-pressed={str(value == chosen).lower()}")
    group.props["aria-label"] = label


def lines(tab: Tab) -> None:
    turn, seen = tab.standing.turn, tab.board.seen
    _choice(
        _("Line"),
        {name: name for name in seen.lines},
        seen.line,
        lambda name: tab.board.change(turn, partial(tab.leader.choose_line, name=name)),
    )


def _heading(tab: Tab) -> None:
    standing = tab.standing
    is_open_to_choice = not (standing.pulled or standing.working)
    if is_open_to_choice and tab.board.seen.lines:
        lines(tab)
    if is_open_to_choice and len(offered := kinds(tab.site)) > 1:
        _choice(
            _("What to make"),
            {kind: _kind_name(kind) for kind in offered},
            standing.kind,
            lambda kind: tab.board.change(standing.turn, partial(tab.leader.wish, kind=kind)),
        )
    text(subject(tab), "muted sentence grow")


def draw(tab: Tab) -> None:
    with row():
        live(lambda: (tab.standing.turn, tab.standing.working, subject(tab)), lambda: _heading(tab))
