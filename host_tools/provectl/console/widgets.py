"""The parts that screens are made of. All of them show users' text as text."""

import contextlib
import inspect
import os
import secrets
import shutil
from collections.abc import Awaitable, Callable, Iterable, Iterator, Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import Literal, TypeVar
from urllib.parse import quote

from nicegui import background_tasks, events, html, ui

from ..errors import BadInput
from ..output import notes_to
from ..views.sheet import Sheet
from ..words import _
from .folder import Folder, safe_name
from .wording import in_words

_T = TypeVar("_T")
Tone = Literal["info", "good", "warn", "bad"]

_TICK_SECONDS = 0.1
_is_outdated: ContextVar[Callable[[], bool]] = ContextVar("of the live part being drawn", default=bool)
_DISMISS = 'document.querySelectorAll(".q-notification .q-btn").forEach((earlier) => earlier.click())'
# No second half of a double click; and none while offline, which would be sent on the link's return.
_ONE_CLICK = f"(e) => {{ if (e.detail < 2 && window.socket.connected) {{ {_DISMISS}; emit(); }} }}"
FRESH_KEY = "(e) => { if (!e.repeat && window.socket.connected) emit(); }"


def text(words: object, classes: str = "") -> ui.label:
    return ui.label(str(words)).classes(classes)


def heading(words: str, level: int = 2) -> ui.label:
    return text(words, f"heading-{level}").props(f"role=heading aria-level={level}")


def row(classes: str = "") -> ui.element:
    return ui.element().classes(f"across {classes}")


def column(classes: str = "") -> ui.element:
    return ui.element().classes(f"down {classes}")


@contextlib.contextmanager
def card(title: str = "", classes: str = "") -> Iterator[ui.element]:
    with html.section().classes(f"card down {classes}") as section:
        if title:
            heading(title)
        yield section


def notice(words: object, tone: Tone = "info") -> ui.element:
    icon = {"info": "info", "good": "check_circle", "warn": "warning", "bad": "error"}[tone]
    with ui.element().classes(f"notice {tone}") as made:
        ui.icon(icon)
        text(words, "sentence")
    return made.props("role=alert" if tone == "bad" else "role=status")


def facts(pairs: Iterable[tuple[str, object]]) -> None:
    with ui.element().classes("facts"):
        for label, value in pairs:
            text(label, "muted")
            text(value)


def table(heads: Sequence[str], rows: Iterable[Sequence[object]], left: Sequence[int] = ()) -> ui.element:
    """Columns are of numbers, but for those in `left`. A cell that is a function draws itself."""
    with ui.element().classes("scrolls"), html.table().classes("sheet") as made:
        with html.thead(), html.tr():
            for at, head in enumerate(heads):
                html.th(head).classes("left" if at in left else "")
        with html.tbody():
            for cells in rows:
                with html.tr():
                    for at, cell in enumerate(cells):
                        with html.td("" if callable(cell) else str(cell)).classes("left" * (at in left)):
                            if callable(cell):
                                cell()
    return made


def sheet(found: Sheet, titled: bool = True) -> None:
    if titled:
        heading(found.title)
    table(found.heads, found.rows, found.words)


def _keep_fresh(refresh: Callable[[], object]) -> None:
    """Now and at every tick. What it reads may be gone before the part around it is drawn anew."""
    is_outdated = _is_outdated.get()

    def tick() -> None:
        try:
            refresh()
        except Exception:
            if not is_outdated():
                raise

    tick()
    ui.timer(_TICK_SECONDS, tick)


def live(key: Callable[[], object], draw: Callable[[], object], classes: str = "") -> ui.element:
    """A part that is drawn anew whenever `key` gives something else. Keep fields that people type in out."""
    drawn: list[object] = []
    around_is_outdated = _is_outdated.get()

    def is_outdated() -> bool:
        return around_is_outdated() or drawn != [key()]

    def refresh() -> None:
        if drawn != [now := key()]:
            drawn[:] = [now]
            before = _is_outdated.set(is_outdated)
            with part.clear():
                try:
                    draw()
                except Exception as error:
                    if is_outdated():
                        drawn.clear()
                    else:
                        notice(in_words(error), "bad")
                finally:
                    _is_outdated.reset(before)

    with ui.element().classes("contents"):
        part = ui.element().classes(classes or "contents")
        _keep_fresh(refresh)
    return part


def live_text(words: Callable[[], object], classes: str = "") -> ui.label:
    made = text("", classes)
    _keep_fresh(lambda: made.set_text(str(words())))
    return made


def lamp(state: Callable[[], tuple[str, str]]) -> ui.label:
    """Live words behind a dot. `state` gives its tone ("good", "bad", "warn", "on" or none) and the words."""

    def refresh() -> None:
        tone, words = state()
        made.classes(replace=f"lamp {tone}" if words else "").set_text(str(words))

    made = text("")
    _keep_fresh(refresh)
    return made


def fetched(fetch: Callable[[], Awaitable[_T]], draw: Callable[[_T], object]) -> None:
    """A part that shows a spinner until what it draws has come. The page does not wait for it."""

    async def fill() -> None:
        try:
            found = await fetch()
            if not part.is_deleted:
                with part.clear():
                    draw(found)
        except Exception as error:
            if not part.is_deleted:
                with part.clear():
                    notice(in_words(error), "bad")

    with ui.element().classes("contents") as part:
        ui.spinner(size="32px")
    background_tasks.create(fill())


def tell(words: str, tone: Tone = "good") -> None:
    """A passing message. A bad one stays until it is closed, or another button is pressed."""
    kind = {"info": "info", "good": "positive", "warn": "warning", "bad": "negative"}[tone]
    close = {"icon": "close", "color": "white" if tone == "bad" else "dark", "aria-label": _("Close")}
    stays = {"timeout": 0, "actions": [close]} if tone in ("bad", "warn") else {}
    ui.notify(words, type=kind, position="bottom", classes="sentence", **stays)  # type: ignore


async def attempt(action: Callable[[], object]) -> None:
    """Do it, and show its error and the library's warnings. It may outlive the element that began it."""
    remarks: list[str] = []
    with ui.context.client.content, notes_to(remarks.append):
        try:
            # A dialog's close() gives the dialog, and awaiting that would open it again.
            if inspect.isawaitable(result := action()) and not isinstance(result, ui.element):
                await result
        except Exception as error:
            tell(in_words(error), "bad")
        for remark in dict.fromkeys(remarks):
            tell(remark, "warn")


def button(
    label: str,
    action: Callable[[], object],
    kind: Literal["main", "plain", "quiet", "danger"] = "plain",
    icon: str | None = None,
) -> ui.button:
    """`action` may be async. The button takes no click until it has ended."""
    looks = {"main": "unelevated", "plain": "outline", "quiet": "flat dense", "danger": "unelevated"}[kind]
    made = ui.button(label, icon=icon, color="negative" if kind == "danger" else "primary")
    busy: list[bool] = []

    async def clicked() -> None:
        if busy:
            return
        busy.append(True)
        made.classes("busy")
        await attempt(action)
        busy.clear()
        if not made.is_deleted:
            made.classes(remove="busy")

    return made.props(f"no-caps {looks}").on("click", clicked, js_handler=_ONE_CLICK)


@contextlib.contextmanager
def dialog(title: str, classes: str = "") -> Iterator[ui.dialog]:
    """Opens at once, and is gone once closed. Await it for what `submit` was given; None if dismissed."""
    with ui.context.client.content, ui.dialog(value=True) as made, card("", f"dialog {classes}"):
        made.props("allow-focus-outside").on("hide", made.delete)  # or it would keep the keys from Abort
        with row("title"):
            heading(title).classes("grow")
            if "wide" in classes:
                button(_("Close"), made.close).props("autofocus")
        yield made


async def confirm(title: str, words: str, yes: str, danger: bool = False) -> bool:
    with dialog(title) as asked:
        text(words, "sentence")
        with row("ends"):
            button(_("Cancel"), asked.close).props("autofocus")
            button(yes, lambda: asked.submit(True), "danger" if danger else "main")
    return bool(await asked)


def link(label: str, target: str, icon: str = "arrow_forward", main: bool = False) -> ui.button:
    """A way to another screen, such as "/lines"."""
    made = ui.button(label, icon=icon).props("no-caps " + ("unelevated" if main else "outline"))
    made.props["href"] = target
    return made


def file_link(label: str, folder: Folder, path: Path, main: bool = False) -> ui.button:
    """Opens a PDF of the console's folder in a new tab, and downloads any other file of it."""
    is_pdf = path.suffix.lower() == ".pdf"
    target = "/files/" + quote(folder.inside(path).relative_to(folder.root).as_posix())
    made = link(label, target, "picture_as_pdf" if is_pdf else "download", main)
    return made.props("target=_blank" if is_pdf else "download")


def upload(label: str, folder: Folder, take: Callable[[Path], Awaitable[object]], accept: str = "") -> None:
    """A place to drop or choose a file. `take` gets a copy under its own name, deleted afterwards."""

    async def received(event: events.UploadEventArguments) -> None:
        path = folder.private / "uploads" / secrets.token_hex(8) / safe_name(event.file.name)

        async def keep_and_take() -> None:
            await event.file.save(path)
            try:
                await take(path)
            except BadInput as error:  # the person knows nothing of the copy
                raise BadInput(str(error).replace(f"{path.parent}{os.sep}", "")) from None

        zone.reset()
        ui.run_javascript(_DISMISS)
        chooser.props("loading")
        await attempt(keep_and_take)
        if not chooser.is_deleted:
            chooser.props(remove="loading")
        shutil.rmtree(path.parent, ignore_errors=True)

    def rejected() -> None:
        tell(_("Expected one file of these kinds: {kinds}", kinds=accept), "bad")

    zone = ui.upload(auto_upload=True, on_upload=received, on_rejected=rejected).classes("drop").props("flat")
    if accept:
        zone.props["accept"] = accept
    with zone.add_slot("list"):
        chooser = ui.button(label, icon="upload_file").props("no-caps flat")
        chooser.on("click", js_handler=f"() => getHtmlElement({zone.id}).querySelector('input').click()")
