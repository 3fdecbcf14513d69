"""One check's form. Its result is of what the form shows, and goes as soon as that has a fault."""

from functools import partial
from pathlib import Path

from ....forms.check import CheckForm
from ....forms.form import Review
from ....forms.labels import choice_words, in_labels
from ....proving.findings import sentence
from ....views.check import check_sheet, judged_error
from ....words import _, pgettext
from ...editor.page import Editor, form_of
from ...papers import paper_links
from ...state import Console
from ...widgets import Tone, card, heading, notice, table, text

TONES: dict[str, Tone] = {"pass": "good", "fail": "bad"}


def conclusion(verdict: str) -> str:
    return {
        "pass": _("conforms"),
        "fail": _("does not conform"),
        "repeat": _("runs must be repeated"),
    }.get(verdict) or _("incomplete, with no conclusion")


def _result(console: Console, editor: Editor, review: Review) -> None:
    form, result = editor.form, review.outcome
    if result:
        tone = TONES.get(result["verdict"], "warn")
        with card(classes=f"verdict {tone}"):
            heading(conclusion(result["verdict"]), 1).classes("sentence")
            text(judged_error(result), "sentence")
            for kind, its_tone in (("reasons", tone), ("warnings", "warn")):
                for finding in result[kind]:
                    notice(in_labels(form.scope, sentence(finding)), "bad" if its_tone == "bad" else "warn")
            if form.draft.is_changed or form.draft.is_outdated:
                text(_("Save it to get the protocol."), "muted small")
            else:
                paper_links(console, "check", form.path, _("Protocol"))
    with card(classes="menu"):
        editor.file_menu()


def _workings(review: Review) -> None:
    if review.outcome:
        with card(_("Calculation")):
            sheet = check_sheet(review.outcome)
            table(sheet.heads, sheet.rows, sheet.words)


def draw(console: Console, path: Path) -> None:
    form = form_of(CheckForm, console.folder, path)
    form.review()
    back = pgettext("screen", "Station"), "/station"
    Editor(form, back, choice_words("check", form.scope), side=partial(_result, console), under=_workings)
