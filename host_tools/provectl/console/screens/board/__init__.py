"""The Board screen: finding the board, which software it runs, and what its inputs show."""

from ....words import _
from ...state import Console
from ...widgets import button, card, column, heading, link, live, row, text
from . import finding, software, storage, wiring


def _title(console: Console) -> None:
    seen, board = console.board.seen, console.board
    with card(), row():
        with column("grow tight"):
            heading(
                _("The virtual board is running") if console.is_rehearsal else _("The board is connected"), 1
            )
            if not (seen.site or seen.lines):
                text(_("Next, describe the line: its meter, its prover and the flows."), "muted")
            else:
                text(_("Check the software and the wiring, then go on to prove."), "muted")
        if board.chosen != board.first_choice:
            words = _("End the rehearsal") if console.is_rehearsal else _("Choose another board")
            button(words, lambda: board.choose(board.seen.turn, board.first_choice))
        elif not console.is_rehearsal:
            finding.rehearsal_button(console, "plain")
        if seen.site or seen.lines:
            link(_("Go on to prove"), "/prove", main=True)
        else:
            link(_("Describe the line"), "/lines", main=True)


def draw(console: Console) -> None:
    board = console.board

    def whole() -> None:
        if board.seen.doing:
            finding.busy(console)
        elif not board.seen.linked:
            finding.draw(console)
        else:
            live(lambda: bool(board.seen.site or board.seen.lines), lambda: _title(console))
            with column("halves"):
                with column():
                    software.draw(console)
                    storage.draw(console)
                wiring.draw(console)

    live(lambda: (board.seen.linked, board.seen.port, bool(board.seen.doing)), whole)
