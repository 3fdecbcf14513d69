"""The points, and one point's runs as a table and as a plot."""

from collections.abc import Sequence
from functools import partial

from nicegui import ui

from ....client import Client
from ....errors import BadInput
from ....proving.course import Step
from ....proving.guide import Stage
from ....views.proving import Row, made_at, spread
from ....views.result import figure, unit
from ....views.scatter import scatter, stage_sheet
from ....words import _, ngettext
from ...widgets import FRESH_KEY, attempt, button, card, column, dialog, live, row, table, text
from .plot import draw_plot
from .tab import Tab, stage_name

_LONGEST_REASON = 200  # that the board takes


async def _strike(tab: Tab, turn: int, stage: Stage, run: int) -> None:
    def exclude(client: Client, reason: str) -> None:
        client.set_clock()
        client.exclude(stage.point, run, reason, stage.subject)

    async def submit() -> None:
        if not (typed := (reason.value or "").strip()):
            raise BadInput(_("Give the reason: it is printed on the protocol."))
        if asked.value:  # a second Enter finds it closed
            asked.close()
            await tab.board.change(turn, partial(exclude, reason=typed))

    with dialog(_("Strike out run {run} at point {point}?", run=run, point=stage.point)) as asked:
        text(_("It stays in the record and on the protocol, with the reason. This cannot be undone."))
        reason = ui.input(_("Reason")).props(f"outlined autofocus counter maxlength={_LONGEST_REASON}")
        reason.on("keydown.enter", lambda: attempt(submit), js_handler=FRESH_KEY)
        with row("ends"):
            button(_("Cancel"), asked.close)
            button(_("Strike out"), submit, "danger")


def _chip(tab: Tab, step: Step) -> None:
    stage = step.stage
    is_working = (working := tab.standing.working) and (working.subject, working.point) == (
        stage.subject,
        stage.point,
    )
    state, icon = (
        ("working", "autorenew") if is_working
        else ("done", "check_circle") if step.is_done
        else ("faulty", "warning") if step.faults
        else ("due", "radio_button_unchecked")
    )  # fmt: skip
    chip = ui.element("button").classes(f"chip {state}").on("click", lambda: tab.pick(stage))
    with chip.props(f"aria-pressed={str(step == tab.on_view).lower()}"):
        ui.icon(icon)
        with column("tight"):
            text(stage_name(stage), "name")
            made = ngettext(
                "{counted} of {n} run",
                "{counted} of {n} runs",
                max(step.least, step.counted),
                counted=step.counted,
            )
            flow = (
                _("{flow} {unit}/h", flow=figure(stage.flow, "flow"), unit=unit(tab.site))
                if stage.flow
                else ""
            )
            text(" · ".join(filter(None, (flow, made))), "small muted")


def _runs(tab: Tab) -> None:
    standing, stage = tab.standing, tab.on_view.stage
    runs, point = made_at(standing.pulled.result, stage) if standing.pulled else ([], None)
    if not runs or not standing.pulled:
        text(_("No run has been made at this point yet."), "muted empty")
        return
    site = standing.pulled.site
    may_strike = not (standing.working or standing.ended or tab.is_led_by_modbus)
    sheet, plotted = stage_sheet(site, stage, runs), scatter(site, stage, runs, point)
    numbers = [at for at in range(1, len(sheet.heads)) if at not in sheet.words]

    def last_cell(run: Row, cells: Sequence[object]) -> None:
        remark = "".join(str(cell) for at, cell in enumerate(cells) if at in sheet.words)
        if remark:
            text(remark, "small " + ("struck" if "excluded" in run else "muted"))
        if may_strike and "excluded" not in run:
            action = partial(_strike, tab, standing.turn, stage, run["run"])
            made = button(_("Strike out"), action, "quiet")
            made.props["aria-label"] = _("Strike out run {run}", run=run["run"])

    with column("runs"):
        rows = [
            [*(cells[at] for at in numbers), partial(last_cell, run, cells)]
            for run, cells in zip(runs, sheet.rows, strict=True)
        ]
        table([*(sheet.heads[at] for at in numbers), ""], rows)
        with column("tight"):
            text(spread(site, stage, point), "spread sentence " + ("bad" if plotted.is_over else ""))
            if plotted.runs:
                draw_plot(plotted)


def draw(tab: Tab) -> None:
    def chips() -> None:
        for step in tab.standing.steps:
            # The reference meters of every point at once would fill the screen.
            if step.stage.subject == "meter" or step.stage.point in (
                tab.step.stage.point,
                tab.on_view.stage.point,
            ):
                _chip(tab, step)

    def state() -> object:
        standing = tab.standing
        return (
            standing.turn,
            tab.on_view,
            standing.working,
            standing.pulled and len(standing.pulled.record.stored),
        )

    with card():
        live(lambda: (tab.standing.steps, tab.standing.working, tab.on_view, tab.step), chips, "chips")
        live(state, lambda: _runs(tab))
