"""What is on every page: the way to the five screens, the board's state, Abort, and the way out."""

import contextlib
from collections.abc import Callable
from pathlib import Path

from nicegui import html, ui

from prover import VERSION

from ..errors import Refused
from ..words import _, pgettext
from .screens import board, lines, prove, records, station
from .state import Console
from .widgets import button, column, confirm, heading, lamp, live, notice, row, tell, text
from .wording import in_words

Draw = Callable[[Console], None]

# By the key's place, since an `accesskey` goes by its letter, which the Russian layout changes.
_SHORTCUTS = """<script>addEventListener("keydown", (e) => {
    const key = e.altKey && !e.ctrlKey && /^(?:Digit|Key)(.)$/.exec(e.code);
    const target = key && document.querySelector(`[aria-keyshortcuts="Alt+${key[1]}"]`);
    if (target) { e.preventDefault(); if (!e.repeat) target.click(); }
}, true)</script>"""


def _screens() -> dict[str, tuple[str, str, Draw]]:
    """Title, icon and content by path, in the order of the work."""
    return {
        "/": (pgettext("screen", "Board"), "developer_board", board.draw),
        "/lines": (pgettext("screen", "Lines"), "tune", lines.draw),
        "/prove": (pgettext("screen", "Prove"), "play_circle", prove.draw),
        "/records": (pgettext("screen", "Records"), "history", records.draw),
        "/station": (pgettext("screen", "Station"), "fact_check", station.draw),
    }


def _link_state(console: Console) -> tuple[str, str]:
    seen = console.board.seen
    if not seen.linked:
        return "bad", _("No board")
    if not console.board.is_heard:
        return "warn", _("Waiting for the board")
    if seen.job:
        return "warn", _("Making runs")
    return "good", _("Virtual board") if console.is_rehearsal else _("Board connected")


def _abort(console: Console) -> None:
    async def abort() -> None:
        if await console.board.abort():
            tell(_("Aborted. The runs made so far are kept."), "info")

    if console.board.seen.job:
        button(_("Abort"), abort, "danger", "stop").classes("abort").props('aria-keyshortcuts="Alt+0"')


async def _quit(console: Console) -> None:
    if console.board.seen.doing:
        raise Refused(_("The firmware is being installed. Wait until that has ended."))
    working = console.board.seen.job
    words = _("Everything is saved in {folder}.", folder=console.folder.root)
    if working:
        words = _("The board is making runs. They will be aborted; those made so far are kept.")
    if not await confirm(_("Quit the console?"), words, _("Quit"), bool(working)):
        return
    if working:
        await console.board.abort()
    with ui.context.client.content.clear(), column("farewell"):
        heading(_("The console has stopped"), 1)
        text(_("You can close this tab."))
    with contextlib.suppress(TimeoutError):  # the answer shows that the farewell has arrived
        await ui.run_javascript("void window.socket.io.reconnection(false)", timeout=3)
    console.quit()


def _bar(console: Console, here: str) -> None:
    def rehearsal() -> None:
        if console.is_rehearsal:
            with row("rehearsal").props("role=note"):
                text(_("REHEARSAL"), "word")
                text(_("The board and the prover are simulated. Nothing made here is a verification."))

    with html.header().classes("top"):
        with row("bar"):
            text("provectl", "brand").tooltip(VERSION)
            with html.nav():
                for number, (path, (title, icon, _draw)) in enumerate(_screens().items(), 1):
                    with ui.link(target=path).props(f'aria-keyshortcuts="Alt+{number}"') as tab:
                        ui.icon(icon)
                        text(title)
                    if path == here:
                        tab.props("aria-current=page")
            lamp(lambda: _link_state(console)).props("role=status")
            live(lambda: bool(console.board.seen.job), lambda: _abort(console), "abort-place")
            button(_("Quit"), lambda: _quit(console), "quiet", "logout").props("color=white")
        live(lambda: console.is_rehearsal, rehearsal)


def _add_page(console: Console, path: str, title: str, draw: Draw) -> None:
    @ui.page(path, title=f"{title} · provectl", response_timeout=30)
    def page() -> None:
        ui.colors(
            primary="#1a5a96", negative="#b3261e", positive="#1b6e3c", warning="#f6c344", info="#14314f"
        )
        ui.on_exception(lambda error: tell(in_words(error), "bad"))
        _bar(console, path)
        with column("screen"):
            try:
                draw(console)
            except Exception as error:
                notice(in_words(error), "bad")


def add_pages(console: Console) -> None:
    for sheet in sorted(Path(__file__).parent.rglob("*.css")):
        ui.add_css(sheet.read_text("utf-8"), shared=True)
    advice = _("If the console has stopped, start it again. A board that was making runs goes on by itself.")
    ui.add_css(f':root {{ --offline-advice: "{advice}"; }}', shared=True)
    ui.add_head_html(_SHORTCUTS, shared=True)
    for path, (title, _icon, draw) in _screens().items():
        _add_page(console, path, title, draw)
