"""The readings that a person types for each run."""

from functools import partial

from nicegui import ui

from ....errors import BadInput
from ....proving.typed import check_together, parse_reading
from ....words import _
from ...leading import Question
from ...widgets import FRESH_KEY, attempt, button, column, live, row
from ...wording import reading_label
from .tab import Tab


def _form(tab: Tab, question: Question) -> None:
    fields: dict[str, ui.input] = {}

    def submit(skip_blanks: bool = False) -> None:
        """Enter leads on to the next blank field, which is no error yet."""
        readings = {}
        for name, field in fields.items():
            typed = (field.value or "").strip()
            try:
                readings[name], field.error = parse_reading(name, typed, tab.site), None
            except BadInput as error:
                field.error = str(error) if typed else None if skip_blanks else _("Type the reading.")
        if wrong := [field for name, field in fields.items() if name not in readings]:
            wrong[0].run_method("focus")
        else:
            check_together(readings, tab.site)
            tab.leader.answer(question, readings, bool(for_each_run.value))

    def keep(name: str) -> None:
        question.draft[name], fields[name].error = fields[name].value or "", None

    with column("asking"):
        with column("fields"):
            for name in question.names:
                field = ui.input(
                    reading_label(name, tab.site), value=question.draft.get(name, ""), validation={}
                )
                field.without_auto_validation().on_value_change(partial(keep, name))
                field.props("outlined dense stack-label inputmode=decimal autocomplete=off")
                field.on("keydown.enter", lambda: attempt(partial(submit, True)), js_handler=FRESH_KEY)
                fields[name] = field.props("autofocus" * (not fields))
        with row():
            button(_("Take the readings"), submit, "main")
            for_each_run = ui.checkbox(_("The same for the remaining runs of this point"))


def draw(tab: Tab) -> None:
    def form() -> None:
        if question := tab.standing.question:
            _form(tab, question)

    live(lambda: tab.standing.question, form)
