"""The Prove screen: from the first point to the verdict and the protocol."""

from nicegui import ui

from ....files.site_file import parse_site
from ....templates import site_template
from ....words import _
from ...state import Console
from ...widgets import button, card, column, heading, link, live, notice, row, text
from ..lines import behind
from . import choosing, gauges, outcome, runs, step
from .tab import Tab

_EXAMPLE = "mass-pipe-prover"


def _no_link(console: Console) -> None:
    with card(classes="middle"):
        ui.icon("usb_off").classes("emblem")
        heading(_("There is no link to the board"), 1)
        if console.leader.standing.lost_in_a_job:
            words = _(
                "The link was lost while runs were being made. A board that has power goes on, and the "
                "prover may still move. Plug the cable back in: the runs made so far are safe."
            )
            notice(words, "warn")
        link(_("Go to the Board screen"), "/", main=True)


def _no_line(tab: Tab) -> None:
    with card(classes="middle"):
        heading(_("Choose the line to prove"), 1)
        choosing.lines(tab)


def _no_site(console: Console) -> None:
    turn = console.board.seen.turn

    async def load_example() -> None:
        given = parse_site(site_template(_EXAMPLE)).given
        await console.board.change(turn, lambda client: (client.set_clock(), client.push_settings(given)))

    with card(classes="middle"):
        ui.icon("tune").classes("emblem")
        heading(_("The board has no line's settings yet"), 1)
        text(_("Describe the meter, the prover and the flows, and give them to the board."), "muted")
        with row():
            link(_("Describe the line"), "/lines", main=True)
            if console.is_rehearsal:
                button(_("Take an example"), load_example)


def _proving(tab: Tab) -> None:
    behind.draw(tab.console)
    step.draw(tab)
    with column("with-side"):
        with column():
            runs.draw(tab)
            outcome.draw_so_far(tab)
        gauges.draw(tab)


def draw(console: Console) -> None:
    tab = Tab(console)

    def state() -> object:
        seen, standing = console.board.seen, tab.standing
        is_ready = seen.linked and standing.link == seen.link
        if not is_ready or not seen.site:
            return seen.linked, is_ready and standing.turn, standing.lost_in_a_job
        return standing.is_closed, bool(standing.steps), standing.site

    def whole() -> None:
        seen = console.board.seen
        if not seen.linked:
            _no_link(console)
        elif tab.standing.link != seen.link or (seen.site and not tab.standing.steps):
            with card(classes="middle"):
                ui.spinner(size="48px")
        elif not seen.site and seen.lines:
            _no_line(tab)
        elif not seen.site:
            _no_site(console)
        elif tab.standing.is_closed:
            outcome.draw(tab)
        else:
            _proving(tab)

    live(state, whole)
