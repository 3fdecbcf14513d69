"""One line's form, and giving it to the board."""

from functools import partial
from pathlib import Path

from nicegui import ui

from ....errors import BadInput
from ....forms import lines, pushing
from ....forms.draft import text_of
from ....forms.form import Review
from ....forms.site import ProverForm, SiteForm, is_prover_file
from ....forms.typed import values_of
from ....output import note
from ....proving.lines import choose
from ....words import _, ngettext, pgettext
from ...editor.page import Editor, address, ask_name, form_of
from ...state import Console
from ...widgets import button, card, dialog, link, live, notice, row, table, text
from ...wording import plainly
from . import behind


def _changes(plan: pushing.Push) -> None:
    def cells(change: pushing.Change) -> list[object]:
        lock = partial(ui.icon, "lock_outline") if change.is_sealed else ""
        new = partial(text, change.new or "—", "example" * change.is_example)
        return [lock, change.label, *([change.old or "—"] if has_old else []), new]

    has_old = any(change.old for change in plan.changes)
    heads = ["", _("Field"), *([_("On the board")] if has_old else []), _("Will be")]
    table(heads, [cells(change) for change in plan.changes], range(4)).classes("pushed")


async def _prove(console: Console, name: str | None) -> None:
    if name and console.board.seen.status.get("line") != name:
        await console.board.change(console.board.seen.turn, lambda client: choose(client, name))
    ui.navigate.to("/prove")


def _done(console: Console, name: str | None, words: str) -> None:
    with dialog(_("The board has this line")) as shown:
        notice(words, "good")
        with row("ends"):
            button(_("Close"), shown.close)
            button(_("Go on to prove"), partial(_prove, console, name), "main", "arrow_forward").props(
                "autofocus"
            )


async def _push(console: Console, editor: Editor) -> None:
    editor.save()
    path, turn = editor.form.path, console.board.seen.turn
    if path.parent not in behind.folders(console):
        raise BadInput(_("A practice line is only for the virtual board."))
    plan = await console.board.ask(lambda client: pushing.plan_push(client, console.folder, path))
    if plan.is_done:
        _done(console, plan.name, _("The board has the file's settings."))
        return
    with dialog(_("What will change on the board"), "changes") as asked:
        if plan.refusal:
            notice(plan.refusal, "bad")
        for warning in plan.warnings:
            notice(plainly(warning), "warn")
        if plan.is_new:
            text(_("The board gets a new line, “{name}”.", name=plan.name))
        _changes(plan)
        examples = sum(change.is_example for change in plan.changes)
        doubted = examples and path.parent == console.folder.lines and not plan.refusal
        with ui.element().classes("down foot"):
            if doubted:
                words = ngettext(
                    "{n} value, marked in yellow, is the template's example.",
                    "{n} values, marked in yellow, are the template's examples.",
                    examples,
                )
                notice(words, "warn")
                checked = ui.checkbox(_("I have held these values against the certificates"))
                checked.on_value_change(lambda it: give.set_enabled(bool(it.value)))
            with row("ends"):
                button(_("Cancel"), asked.close).props("autofocus")
                give = button(_("Give"), lambda: asked.submit(True), "main")
                give.set_enabled(not plan.refusal and not doubted)
    if await asked:
        checksum = await console.board.change(
            turn, lambda client: pushing.push(client, console.folder, plan, note, behind.folders(console)[-1])
        )
        _done(
            console,
            plan.name,
            _("The board has the settings. Their checksum is {checksum}.", checksum=checksum),
        )


def _give(console: Console, editor: Editor) -> None:
    def draw() -> None:
        if console.board.seen.linked:
            button(_("Give to the board"), partial(_push, console, editor), "main", "upload").classes("fills")
        else:
            text(_("No board is connected. The line can still be filled in and saved."), "muted small")

    live(lambda: console.board.seen.linked, draw)


def _file(console: Console, form: SiteForm, editor: Editor, review: Review) -> None:
    def go(path: Path) -> str:
        return address("/lines", console.folder, path)

    async def copy() -> None:
        editor.save()
        words = _("The meter's serial number and factors are not copied.")
        await ask_name(
            _("A line like this one"),
            "",
            lambda name: go(lines.copy_line(console.folder, form.path, name)),
            lambda: text(words),
        )

    async def share() -> None:
        editor.save()
        words = _("The prover's data move into a file of their own, which other lines can choose.")
        await ask_name(
            _("Share the prover"),
            _("Prover"),
            lambda name: go(lines.share_prover(form, name)),
            lambda: text(words),
        )

    if not form.draft.is_changed:
        behind.draw(console, form.path)
    if form.path.parent != console.folder.lines:
        notice(_("It is filled with examples, and only the virtual board can be given it."))
    elif count := sum(bool(entry.remark) for entry in review.entries()):
        notice(
            ngettext(
                "{n} field is marked in yellow: check it.",
                "{n} fields are marked in yellow: check them.",
                count,
            ),
            "warn",
        )
    with card(classes="menu"):
        if isinstance(form, ProverForm):
            names = ", ".join(path.stem for path, _values in form.lines()) or "—"
            text(_("After a change, give these lines to the board again: {names}", names=names), "sentence")
        else:
            if shared := form.shared_prover():
                link(_("Open the shared prover"), go(shared), "edit").props("flat dense", remove="outline")
            elif "prover" in form.values:
                button(_("Share the prover"), share, "quiet", "share")
            button(_("A line like this one"), copy, "quiet", "content_copy")
        editor.file_menu()


def draw(console: Console, path: Path) -> None:
    is_prover = is_prover_file(values_of(text_of(path), path.name))
    form = form_of(ProverForm if is_prover else SiteForm, console.folder, path)
    about = _("A practice line") if path.parent != console.folder.lines else ""
    Editor(
        form,
        (pgettext("screen", "Lines"), "/lines"),
        _("A prover that lines share") if is_prover else about,
        (lambda editor: None) if is_prover else partial(_give, console),
        partial(_file, console, form),
    )
