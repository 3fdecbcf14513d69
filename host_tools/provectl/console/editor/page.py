"""A form with its side panel: whether it is saved, what is wrong, and what can be done with the file."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar
from urllib.parse import quote, urlencode

from nicegui import html, ui

from ...errors import BadInput
from ...forms.draft import outdated_words
from ...forms.files import put_away
from ...forms.form import Form, Review
from ...forms.labels import full_label
from ...forms.layout import Entry, Group
from ...words import _, ngettext
from ..folder import Folder
from ..widgets import attempt, button, card, column, confirm, dialog, heading, link, notice, row, table, text
from ..wording import in_words, plainly
from .fields import Fields, control, options

_F = TypeVar("_F", bound=Form)
_TICK_SECONDS, _DISK_SECONDS = 0.25, 1
_MOST_FAULTS = 4


@functools.cache
def _shared(kind: type, folder: Folder, path: Path) -> Form:
    return kind(folder, path)


def form_of(kind: type[_F], folder: Folder, path: Path) -> _F:
    """All tabs get the same one, so each shows what the others type."""
    form = _shared(kind, folder, folder.inside(path))
    form.draft.follow()
    return form  # type: ignore


def address(screen: str, folder: Folder, path: Path) -> str:
    return f"{screen}?{urlencode({'file': path.relative_to(folder.root).as_posix()})}"


def asked_file(folder: Folder, *within: Path) -> Path | None:
    """The one that the page's address names. It must be in one of these folders."""
    if not (name := ui.context.client.request.query_params.get("file")):
        return None
    path = folder.inside(name)
    if path.parent not in within or path.suffix != ".toml" or not path.is_file():
        raise BadInput(_("There is no “{name}” here.", name=path.stem))
    return path


class Asked:
    """A field of a dialog. `value` is what it holds."""

    def __init__(self, label: str, value: str = "", choices: dict[str, str] | None = None) -> None:
        self.value = value or next(iter(choices or ()), "")
        with html.label().classes("entry"):
            text(label, "label")
            with ui.element().classes("box"):
                self.control = (
                    control("select", label) if choices else control("input", label, defaultValue=value)
                )
                with self.control:
                    options(choices or {}, self.value)
        self.control.on(
            "input",
            lambda it: setattr(self, "value", it.args or ""),
            js_handler="(e) => emit(e.target.value)",
        )


async def ask_name(
    title: str,
    name: str,
    make: Callable[[str], str],
    more: Callable[[], object] = lambda: None,
    unnamed: str = "",
) -> None:
    """`make` takes the name and gives the address to go to. If it refuses, the dialog stays."""

    def submit() -> None:
        try:
            ui.navigate.to(make(field.value))
            asked.close()
        except BadInput as error:
            fault.set_text(in_words(error))

    with dialog(title) as asked:
        more()
        field = Asked(_("Name"), name)
        field.control.props["placeholder"] = unnamed
        field.control.props("data-autofocus").on("keydown.enter", lambda: attempt(submit), [])
        fault = text("", "note bad sentence").props("role=alert")
        with row("ends"):
            button(_("Cancel"), asked.close)
            button(_("Create"), submit, "main")
    await asked


def crumbs(back: tuple[str, str], title: str, about: str = "") -> None:
    with row("crumbs"):
        link(*back, icon="arrow_back").props("flat dense", remove="outline")
        heading(title, 1)
        text(about, "muted grow")


class Editor:
    """`side` and `under` draw anew at each change: nothing in them outlives what it rests on."""

    def __init__(
        self,
        form: Form,
        back: tuple[str, str],
        about: str,
        actions: Callable[["Editor"], object] = lambda editor: None,
        side: Callable[["Editor", Review], object] = lambda editor, review: None,
        under: Callable[[Review], object] = lambda review: None,
        title: str = "",
    ) -> None:
        self.form, self._back, self._side, self._under = form, back[1], side, under
        self._shown: Review | None = None
        crumbs(back, title or form.path.stem, about)
        with column("with-side"):
            with column():
                self.fields = Fields(form, self.refresh)
                self._end = ui.element().classes("contents")
            with column("sticks"):
                with card():
                    self._state = ui.element().classes("contents")
                    with row("actions"):
                        button(_("Save"), self.save, icon="save").props('aria-keyshortcuts="Alt+S"')
                        self._discard = button(_("Discard changes"), self.discard, "quiet").classes("discard")
                        actions(self)
                    self._faults = column("tight faults")
                self._below = ui.element().classes("contents")
        self.refresh()
        ui.timer(_TICK_SECONDS, self.refresh)
        ui.timer(_DISK_SECONDS, form.draft.follow)

    def refresh(self, anyway: bool = False) -> None:
        review, draft = self.form.review(), self.form.draft
        if review is self._shown and not anyway:
            return
        self._shown = review
        self.fields.refresh()
        self._discard.set_enabled(draft.is_changed or draft.is_outdated)
        with self._state.clear():
            if draft.is_outdated:
                notice(outdated_words(), "bad")
            words = _("There are unsaved changes") if draft.is_changed else _("Everything is saved")
            text(words, "lamp " + ("warn" if draft.is_changed else "good")).props("role=status")
        with self._faults.clear():
            self._list_faults(review)
        with self._end.clear():
            self._under(review)
        with self._below.clear():
            try:
                self._side(self, review)
            except Exception as error:
                notice(in_words(error), "bad")

    def _list_faults(self, review: Review) -> None:
        def leads_to(item: Entry | Group | None, words: str, tone: str) -> None:
            made = html.button(words).classes(f"fault sentence {tone}")
            made.on("click", lambda: item and self.fields.focus(item.place), [])

        for item, words in review.faults[:_MOST_FAULTS]:
            leads_to(
                item, plainly(f"{full_label(self.form.scope, item.key)}: {words}" if item else words), "bad"
            )
        if count := len(review.blank):
            words = ngettext("{n} field is left to fill in", "{n} fields are left to fill in", count)
            leads_to(review.blank[0], words, "warn")

    def save(self) -> None:
        try:
            self.form.save()
        except BadInput:
            review, self.fields.insists = self.form.review(), True
            self.refresh(anyway=True)
            if wrong := [item for item, _words in review.faults if item] + review.blank:
                self.fields.focus(wrong[0].place)
            raise
        self.refresh()

    async def discard(self) -> None:
        changes, revision = self.form.changes(), self.form.draft.revision
        with dialog(_("Discard these changes?"), "changes") as asked:
            rows = [(label, old or "—", new or "—") for label, old, new in changes]
            table([_("Field"), _("Saved"), _("Typed")], rows, (0, 1, 2))
            with row("ends"):
                button(_("Cancel"), asked.close).props("autofocus")
                button(_("Discard"), lambda: asked.submit(True), "danger")
        if await asked:
            if revision != self.form.draft.revision:
                raise BadInput(_("Nothing was done, because something has changed meanwhile. Look again."))
            self.form.draft.discard()
            self.refresh()

    def file_menu(self) -> None:
        form = self.form
        made = link(
            _("Download the file"),
            f"/files/{quote(form.path.relative_to(form.shelf.root).as_posix())}",
            "download",
        )
        made.props("flat dense download", remove="outline")
        button(_("Take off the list"), self._put_away, "quiet", "delete_outline")

    async def _put_away(self) -> None:
        form = self.form
        words = _("Its file goes into the folder “earlier”. Unsaved changes are lost.")
        if await confirm(_("Take “{name}” off the list?", name=form.path.stem), words, _("Take off"), True):
            form.draft.discard()
            put_away(form.shelf, form.path)
            ui.navigate.to(self._back)
