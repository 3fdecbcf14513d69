"""The end: the verdict, what to enter where, and the protocol."""

import datetime
from collections.abc import Sequence

from nicegui import ui

from prover.hints import Site
from prover.metrology.procedures import API

from ....proving.findings import sentence
from ....proving.resume import last_activity
from ....proving.routine import is_check
from ....records.hints import Result
from ....records.pulled import Pulled
from ....views.result import against_limit, enter_sheet, factor_name, workings
from ....views.sheet import Sheet
from ....words import _, moment
from ...widgets import Tone, button, card, column, heading, link, live, notice, row, sheet, text
from ...wording import plainly
from ..lines.behind import chosen_line
from . import choosing
from .tab import Tab

_TONES: dict[str, Tone] = {"pass": "good", "fail": "bad"}


def verdict_words(site: Site, result: Result) -> str:
    if is_check(result) and result["verdict"] in _TONES:
        return (
            _("the routine check is passed")
            if result["verdict"] == "pass"
            else _("the routine check is failed")
        )
    if site["procedure"] == API and result["verdict"] in _TONES:
        return (
            _("the meter factor is accepted")
            if result["verdict"] == "pass"
            else _("the meter factor is outside its limits")
        )
    if site["meter"]["role"] == "control" and result["verdict"] in _TONES:
        passed = result["verdict"] == "pass"
        return (
            _("the meter is fit as a control meter")
            if passed
            else _("the meter is not fit as a control meter")
        )
    return {
        "pass": _("the meter is fit"),
        "fail": _("the meter is not fit"),
        "repeat": _("runs must be repeated"),
        "incomplete": _("incomplete, with no conclusion"),
    }[result["verdict"]]


def findings(result: Result, kinds: Sequence[str]) -> None:
    tones: dict[str, Tone] = {"reasons": _TONES.get(result["verdict"], "warn"), "advice": "info"}
    for kind in kinds:
        for finding in result[kind]:
            if finding["code"] != "still_open":
                notice(plainly(sentence(finding)), tones.get(kind, "warn"))


def _history(tab: Tab) -> None:
    def lines() -> None:
        if tab.standing.history:
            with card(_("Against the meter's history"), "close"):
                for line in tab.standing.history:
                    text(plainly(line.strip()), "sentence")

    live(lambda: tab.standing.history, lines)


def _workings(pulled: Pulled) -> None:
    for part in workings(pulled.site, pulled.result, with_runs=False):
        with card():
            sheet(part) if isinstance(part, Sheet) else text(part)


def draw_so_far(tab: Tab) -> None:
    """Before the first run, what would spoil the proving; after the last, what it has come to."""

    def part() -> None:
        pulled = tab.standing.pulled
        if not pulled and not tab.standing.working:
            obstacles, reminders = choosing.cautions(tab)
            installed = tab.site["meter"].get("installed")
            if obstacles or reminders or installed is not None:
                with card(_("Before you start")):
                    for words in obstacles:
                        notice(words, "bad")
                    if installed is not None:
                        words = _(
                            "By the line's settings the factor in use is {name} = {value}. "
                            "See that it is so: the result rests on it.",
                            name=factor_name(tab.site),
                            value=installed,
                        )
                        notice(words)
                    for words in reminders:
                        notice(words, "warn")
                    link(_("Mend it on the Lines screen"), chosen_line(tab.console), "tune")
        elif pulled and tab.is_complete and not tab.standing.working:
            findings(pulled.result, ["warnings"])
            _history(tab)
            _workings(pulled)

    live(lambda: (tab.standing.turn, tab.standing.working, tab.standing.steps), part)


def _papers(tab: Tab, pulled: Pulled) -> None:
    standing = tab.standing
    with row():
        if standing.saved_in or standing.stopped:
            protocol = link(
                _("Open the protocol"), f"/protocol/{pulled.record.sha256}", "picture_as_pdf", True
            )
            protocol.classes("large").props("target=_blank")
        else:
            ui.spinner(size="28px")
            text(_("Writing the protocol"))
        button(_("Begin another"), lambda: tab.board.change(standing.turn, tab.leader.dismiss))
        if standing.saved_in:
            text(
                _("The protocol, runs and result are in {folder}.", folder=standing.saved_in),
                "muted small grow sentence",
            )
    for words in filter(None, (standing.stopped, *standing.remarks)):
        notice(words, "warn")


def _verdict(tab: Tab) -> None:
    if not (pulled := tab.standing.pulled):
        return
    result, made = pulled.result, last_activity(pulled)
    with card(classes=f"verdict {_TONES.get(result['verdict'], 'warn')}"):
        when = [moment(datetime.datetime.fromtimestamp(made))] if made else []
        text(" · ".join([choosing.subject(tab), *when]), "muted")
        words = verdict_words(pulled.site, pulled.result)
        if pulled.record.identity.get("simulated"):
            words = _("Rehearsal: {verdict}", verdict=words)
        heading(words, 1).classes("sentence")
        text(against_limit(result), "now")
        findings(result, ("reasons", "advice"))
        live(lambda: tab.standing, lambda: _papers(tab, pulled))
    with column("halves"):
        with column():
            if "enter" in result:
                with card(classes="enter"):
                    sheet(enter_sheet(pulled.site, result["enter"]))
                    with row():
                        words = _(
                            "Once it is entered, put it into the line's settings too and give them to the "
                            "board, before the seal is closed. The next proving or check rests on it."
                        )
                        text(words, "muted small grow")
                        link(_("Open the line"), chosen_line(tab.console))
            findings(result, ["warnings"])
            _history(tab)
        with column():
            _workings(pulled)


def draw(tab: Tab) -> None:
    live(lambda: tab.standing.pulled and tab.standing.pulled.record.sha256, lambda: _verdict(tab))
