"""The operator's terminal during a proving: what to set, the live table, and the readings to type."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any, Self

from rich import box
from rich.console import Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from prover.hints import Json, Site
from prover.metrology.fixed import Fixed
from prover.metrology.procedures import API

from ..client import Event, Progress, Reason
from ..errors import BadInput
from ..files.columns import unit_name
from ..files.site_units import is_us
from ..output import console, discard_typed_ahead, note, printable
from ..proving import readiness, routine_cautions
from ..proving.findings import sentence
from ..proving.guide import Stage, runs_needed
from ..proving.typed import check_together, parse_reading
from ..records.pulled import Pulled
from ..views.api_result import api_figure, api_runs_sheet
from ..views.proving import doing, event_warnings, instruction, made_at, setback, spread
from ..views.result import factor_name, figure, unit
from ..views.routine import deviation_text
from ..words import _, coded, ngettext
from ..words.rounding import factor_quantity, shown
from .result import sheet_table


def tell_of_site(site: Site) -> bool:
    """Before any run is made. False if a proving by this site cannot pass."""
    found = readiness.obstacles(site)
    for obstacle in found:
        note(_("warning: a proving will be incomplete. {reason}", reason=printable(sentence(obstacle))))
    for reminder in readiness.reminders(site):
        note(_("warning: {warning}", warning=sentence(reminder)))
    return not found


def tell_of_check(site: Site, stage: Stage) -> bool:
    """As `tell_of_site`, before a routine check."""
    found = routine_cautions.expired(site)
    for reminder in (*found, *routine_cautions.on_site(site, "control" if stage.references else "prover")):
        note(_("warning: {warning}", warning=sentence(reminder)))
    return not found


def ask(question: str) -> str:
    """Questions go to standard error, which leaves standard output to the result."""
    discard_typed_ahead()
    print(question, end=" ", file=sys.stderr, flush=True)
    answer = sys.stdin.readline()
    if not answer:
        raise BadInput(_("no answer on standard input; a script can give --yes, --point and --reading"))
    return answer.strip()


class Terminal:
    """A `guide.Operator`. On a terminal the table is live; otherwise each run is a line."""

    def __init__(self, site: Site, confirm: bool, readings: Mapping[str, Fixed] | None = None) -> None:
        self.site, self.confirm, self.readings = site, confirm, dict(readings or {})
        self._console = console(stderr=True)
        self._live: Live | None = None
        self._blocker = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self._end_table()

    def _end_table(self) -> None:
        if self._live:
            self._live.stop()
            self._live = None

    def warn(self, text: str) -> None:
        self._say(_("warning: {text}", text=text))

    def _say(self, text: str) -> None:
        if self._live:
            self._live.console.print(printable(text))
        else:
            note(text)

    def prepare(self, stage: Stage) -> None:
        self._end_table()
        note(instruction(self.site, stage))
        if self.confirm:
            ask(_("Press Enter when that is done."))

    def type_readings(self, names: Sequence[str]) -> Json:
        while True:
            typed = {name: self._ask_reading(name) for name in names if name not in self.readings}
            readings = {name: self.readings[name] for name in names if name not in typed} | typed
            try:
                if typed:
                    check_together(readings, self.site)
                return readings
            except BadInput as error:
                note(str(error))

    def _ask_reading(self, name: str) -> Fixed:
        self._end_table()
        units = unit_name(name, is_us(self.site))
        while True:
            answer = ask(_("{name} for the next run, {unit}:", name=coded(name, "key"), unit=units))
            try:
                return parse_reading(name, answer, self.site)
            except BadInput as error:
                note(str(error))

    def watch(self, stage: Stage, progress: Progress, pulled: Pulled) -> None:
        runs, point = made_at(pulled.result, stage)
        if self._console.is_terminal:
            if not self._live:
                self._live = Live(console=self._console, auto_refresh=False)
                self._live.start()
            self._live.update(self._view(stage, progress, runs, point), refresh=True)
        elif progress.job and progress.blocker:
            self._tell_blocker(progress.blocker)
        for event in progress.events:
            self._tell(stage, event, runs, point)

    def _tell_blocker(self, blocker: Reason) -> None:
        if not blocker.code.endswith(("settling", "returning", "upstream")) and str(blocker) != self._blocker:
            self._blocker = str(blocker)
            note(_("  waiting: {reason}", reason=blocker))

    def _tell(
        self, stage: Stage, event: Event, runs: Sequence[Mapping[str, Any]], point: Mapping[str, Any] | None
    ) -> None:
        for warning in event_warnings(self.site, stage, event, point):
            self.warn(warning)
        if words := setback(event):
            self._say("  " + words)
        elif event.kind == "run" and not self._live and stage.routine:
            deviation = deviation_text(self.site, event.fields["deviation"])
            note(_("  run {run}: deviation {deviation} %", run=event.fields["run"], deviation=deviation))
        elif event.kind == "run" and not self._live and self.site["procedure"] == API:
            imf = api_figure(self.site, event.fields, "imf")
            note(_("  run {run}: {name} = {factor}", run=event.fields["run"], name="IMF", factor=imf))
        elif event.kind == "run" and not self._live:
            factor = shown(event.fields["factor"], factor_quantity(self.site, stage.subject), self.site)
            name = factor_name(self.site, stage.subject)
            note(_("  run {run}: {name} = {factor}", run=event.fields["run"], name=name, factor=factor))
        elif event.kind == "stopped" and point and not self._live:
            note("  " + spread(self.site, stage, point))

    def _runs(self, stage: Stage, runs: Sequence[Mapping[str, Any]]) -> Table:
        site, subject = self.site, stage.subject
        if site["procedure"] == API:
            return sheet_table(api_runs_sheet(site, runs))
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
        units = unit(site, subject)
        heads = (_("Run"), _("Flow, {unit}/h", unit=units), _("f, Hz"), _("Reference, {unit}", unit=units))
        for head in (*heads, _("Deviation, %") if stage.routine else factor_name(site, subject), ""):
            table.add_column(Text(head), justify="right" if head else "left")
        quantities = {"flow": "flow", "frequency": "frequency", "reference": "volume"}
        quantities |= {"deviation": "error"} if stage.routine else {"factor": factor_quantity(site, subject)}
        for run in runs:
            cells = [figure(run.get(key), quantity, site) for key, quantity in quantities.items()]
            remark = Text(printable(run.get("excluded", "")))
            table.add_row(str(run["run"]), *cells, remark, style="dim" if remark else "")
        return table

    def _view(
        self,
        stage: Stage,
        progress: Progress,
        runs: Sequence[Mapping[str, Any]],
        point: Mapping[str, Any] | None,
    ) -> Group:
        site, table = self.site, self._runs(stage, runs)
        counted = point["n"] if point else 0
        least = max(runs_needed(site, stage), counted)
        footer = Table.grid(padding=(0, 2))
        footer.add_row(
            ProgressBar(least, counted, width=20),
            ngettext("{counted} of {n} run", "{counted} of {n} runs", least, counted=counted),
            Text(spread(site, stage, point), "red" if point and point.get("scattered") else ""),
        )
        now = str(progress.blocker or doing(progress.state)) if progress.job else ""
        return Group(table, footer, Text(now, "cyan"))
