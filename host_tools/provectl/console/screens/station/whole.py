"""The station's form, the state of its steps, and its papers."""

import asyncio
from collections.abc import Callable
from functools import partial
from pathlib import Path

from nicegui import html, ui

from ....errors import BadInput
from ....forms.draft import has_draft
from ....forms.files import stamps
from ....forms.form import Review
from ....forms.station import StationForm, verified
from ....output import notes_to
from ....proving.findings import sentence
from ....reports.papers import Written, outdated, outdated_warnings, write_papers, write_registry_file
from ....station.issuing import CONCLUSIVE
from ....station.result import StationResult, Step
from ....views import station as view
from ....words import _, language, ngettext, pgettext
from ...editor.page import Editor, form_of
from ...papers import paper_links
from ...state import Console
from ...widgets import button, card, column, dialog, fetched, file_link, heading, live, notice, row, text
from ...wording import plainly
from .check import TONES, conclusion

_TO_WARNINGS = "() => document.querySelector('.notice.warning').scrollIntoView({block: 'center'})"
_ICONS = {
    "pass": "check_circle",
    "fail": "cancel",
    "not_reached": "radio_button_unchecked",
    "not_required": "remove",
}


def _said(console: Console, words: object) -> str:
    said = plainly(words).replace(str(console.folder.root), "…")
    for flag, tick in (
        ("--no-sticker", _("There is no sticker")),
        ("--embed-pdf", _("Put the protocol into the file")),
    ):
        said = said.replace(flag, _("“{name}”", name=tick))
    return said


def _verify(console: Console, path: Path) -> StationResult:
    try:
        with notes_to(lambda _note: None):  # each is a warning of the result too
            return verified(console.folder, path)
    except BadInput as error:
        raise BadInput(_said(console, error)) from None


async def _issue(
    console: Console, editor: Editor, title: str, write: Callable[[StationResult], Written]
) -> None:
    """From the files as they are now, whatever the page has shown."""
    names = {
        "certificate": _("Certificate"),
        "notice": _("Notice of unfitness"),
        "specimen": _("Specimen"),
        "station-protocol": _("Protocol"),
    }
    try:
        written = await asyncio.to_thread(lambda: write(_verify(console, editor.form.path)))
    except BadInput as error:
        with dialog(title, "wide"):
            for at, line in enumerate(str(error).split("\n")):
                notice(
                    _said(console, line.strip().removeprefix(f"{editor.form.path.name}: ")),
                    "warn" if at else "bad",
                )
        return
    with dialog(title, "wide"):
        with row():
            for path in reversed(written.files):
                file_link(
                    names.get(path.stem, path.name), console.folder, path, main=path == written.files[-1]
                )
        text(_("Saved in {folder}.", folder=written.files[0].parent), "muted small sentence")
        for warning in (*editor.form.doubts(), *written.warnings):
            notice(_said(console, warning), "warn")
    editor.refresh(anyway=True)


async def _registry(console: Console, editor: Editor, out: Path) -> None:
    with dialog(_("The registry's file")) as asked:
        no_sticker = ui.checkbox(_("There is no sticker"))
        embed = ui.checkbox(_("Put the protocol into the file"))
        with row("ends"):
            button(_("Cancel"), asked.close)
            button(_("Create"), lambda: asked.submit((not no_sticker.value, bool(embed.value))), "main")
    if chosen := await asked:
        write = partial(write_registry_file, out, sticker=chosen[0], embed_pdf=chosen[1], lang=language())
        await _issue(console, editor, _("The registry's file"), write)


def _step(console: Console, editor: Editor, result: StationResult, step: Step) -> None:
    place = ("components" if step.name == "certificates" else step.name,)
    tone = TONES.get(step.verdict) or ("" if step.verdict.startswith("not_") else "warn")
    with html.button().classes(f"stage {tone}").on("click", lambda: editor.fields.focus(place), []) as made:
        ui.icon(_ICONS.get(step.verdict, "pending"))
        text(view.STEP_TITLES[step.name])
        if step.name.endswith("mass") and step.verdict != "not_reached":
            text(view.step_state(result, step), "small muted sentence")
    if step.name == "channels" and result.channels:
        with html.details().props("open" * (step.verdict != "pass")):
            html.summary(_("Each channel"))
            for channel in result.channels:
                text(_said(console, "\n".join(view.channel_lines(channel))), "small muted sentence")
    made.props["aria-label"] = f"{view.STEP_TITLES[step.name]}: {view.step_state(result, step)}"
    for reason in step.reasons:
        notice(_said(console, sentence(reason)), "bad" if step.verdict == "fail" else "warn")


def _result(console: Console, editor: Editor, result: StationResult) -> None:
    path = editor.form.path
    papers = console.folder.inside(path.with_suffix(""))
    warnings = [*outdated_warnings(outdated(papers, result)), *view.warnings(result)]
    with card(classes=f"verdict {TONES.get(result.verdict, 'warn')}"):
        words = conclusion(result.verdict) + view.scope(result)
        heading(_("Rehearsal: {verdict}", verdict=words) if result.simulated else words, 1).classes(
            "sentence"
        )
        for line in view.validity(result):
            text(line, "small")
        if warnings:  # they lie below the screen's edge
            words = ngettext("{n} warning: read it below", "{n} warnings: read them below", len(warnings))
            html.button(words).classes("fault warn").on("click", js_handler=_TO_WARNINGS)
        if result.verdict in CONCLUSIVE:
            title, write = _("Issue the papers"), partial(write_papers, papers, lang=language())
            button(title, partial(_issue, console, editor, title, write), "main", "verified")
            button(
                _("The registry's file"),
                partial(_registry, console, editor, papers / "registry.xml"),
                icon="code",
            )
        with column("tight"):
            for step in result.steps:
                _step(console, editor, result, step)
        paper_links(console, "station", path, _("Protocol"), main=False)
    for warning in warnings:
        notice(_said(console, warning), "warn").classes("warning")


def _side(console: Console, form: StationForm, editor: Editor, review: Review) -> None:
    def state() -> object:
        return stamps(sources), [has_draft(console.folder, it) for it in sources if it.suffix == ".toml"]

    def result() -> None:
        fetched(lambda: asyncio.to_thread(_verify, console, form.path), partial(_result, console, editor))

    for doubt in form.doubts():
        notice(doubt, "warn")
    if form.draft.is_changed or form.draft.is_outdated or not review.outcome:
        notice(_("The steps are judged once the form is saved."))
    else:
        sources = form.sources()
        live(state, result)
    with card(classes="menu"):
        editor.file_menu()


def draw(console: Console, path: Path) -> None:
    form = form_of(StationForm, console.folder, path)
    back = pgettext("screen", "Station"), "/station"
    Editor(form, back, _("A verification of the station"), side=partial(_side, console, form))
