"""A warning that the board would prove by other settings than the line's form shows."""

from functools import partial
from pathlib import Path

from ....forms.draft import has_draft
from ....forms.files import stamps
from ....words import _
from ...state import Console
from ...widgets import link, live, notice, row


def folders(console: Console) -> list[Path]:
    """Lines with the template's numbers lie in the second, which a real board never sees."""
    return [console.folder.lines, *[console.folder.rehearsal / "lines"] * console.is_rehearsal]


def state_of_files(console: Console) -> object:
    files = [path for folder in folders(console) for path in folder.glob("*.toml")]
    return console.board.seen.turn, stamps(files), [has_draft(console.folder, path) for path in files]


def chosen_line(console: Console) -> str:
    """The address of the form of the board's chosen line; that of the list, if the folder has none."""
    from ....forms.pushing import board_name
    from ...editor.page import address

    name = console.board.seen.line
    for path in (path for folder in folders(console) for path in folder.glob("*.toml")):
        if name and board_name([{"name": name}], path):
            return address("/lines", console.folder, path)
    return "/lines"


def _warn(console: Console, of: Path | None) -> None:
    from ....forms.pushing import ahead_of_board
    from ...editor.page import address

    seen = console.board.seen
    files = [of] if of else [path for folder in folders(console) for path in folder.glob("*.toml")]
    for path in ahead_of_board(console.folder, files, seen.status.get("line"), seen.given):
        words = _(
            "The board does not have the latest changes to “{name}”. It proves by the earlier values.",
            name=path.stem,
        )
        with row():
            notice(words, "bad").classes("grow")
            if not of:
                link(_("Open the line"), address("/lines", console.folder, path))


def draw(console: Console, of: Path | None = None) -> None:
    live(partial(state_of_files, console), partial(_warn, console, of))
