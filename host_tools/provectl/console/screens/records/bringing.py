"""Dropping in a run table or a logic analyser's capture, to be read by a line's file."""

import asyncio
import re
from functools import partial
from pathlib import Path

from nicegui import ui

from prover.hints import Json

from ....errors import BadInput
from ....files.capture import SIGNALS
from ....forms import records
from ....forms.labels import choice_words
from ....forms.site import demand_line_saved, is_prover_file, read_line
from ....output import notes_to
from ....views.replay import pass_warnings, passes_sheet
from ....words import _
from ...editor.page import Asked, address
from ...state import Console
from ...widgets import button, card, column, dialog, link, notice, table, text, upload
from ...wording import in_words, plainly
from ..lines.listing import line_files


def _of(source: Path, words: str) -> str:
    """Without the copy's folder, and without advice on a flag, which mean nothing here."""
    return re.sub(r"[.;] [^.;]*--map.*", "", words.replace(str(source), source.name))


async def _table(console: Console, line: Path, routine: bool, source: Path) -> None:
    with notes_to(lambda _note: None):  # the result's page tells them
        runs = await asyncio.to_thread(
            records.bring_table, console.folder, console.records, source, line, routine
        )
    ui.navigate.to(address("/records", console.folder, runs))


def _replay(console: Console, line: Path, source: Path, rename: dict[str, str]) -> list[Json]:
    from ....files.captures import open_capture
    from ....proving.replay import replay
    from ....proving.replay_board import virtual_board

    demand_line_saved(console.folder, line)
    given, power = (
        read_line(console.folder, line).given,
        partial(virtual_board, scratch=console.folder.private),
    )
    return replay(open_capture(source, rename), given, power)["passes"]


def _passes(passes: list[Json], remarks: list[str]) -> None:
    for remark in (*remarks, *pass_warnings(passes)):
        notice(plainly(remark), "warn")
    if not passes:
        notice(_("The capture holds no pass."), "warn")
        return
    sheet = passes_sheet(passes)
    table(sheet.heads, sheet.rows, sheet.words)
    text(
        _("A capture has no temperatures, pressures or density. For a protocol, put these into a run table."),
        "muted",
    )


async def _capture(console: Console, line: Path, source: Path) -> None:
    async def play() -> None:
        remarks: list[str] = []
        rename = {field.value.strip(): signal for signal, field in names.items() if field.value.strip()}
        with part.clear():
            ui.spinner(size="32px")
        try:
            if len(rename) < sum(bool(field.value.strip()) for field in names.values()):
                raise BadInput(_("One channel is given for two signals."))
            with notes_to(lambda it: remarks.append(_of(source, it))):
                passes = await asyncio.to_thread(_replay, console, line, source, rename)
            show = partial(_passes, passes, remarks)
        except Exception as error:
            show = partial(notice, _of(source, in_words(error)), "bad")
            naming.value = True
        if not part.is_deleted:
            with part.clear():
                show()

    with dialog(f"{source.name} · {line.stem}", "wide") as shown:
        part = column()
        with ui.expansion(_("The channels have other names in the capture")).props("dense") as naming:
            with ui.element().classes("entries naming"):
                names = {signal: Asked(choice_words("", signal)) for signal in SIGNALS}
            button(_("Read it again"), play)
    await play()
    if not shown.is_deleted and shown.value:
        await shown  # the copy of the file lasts as long as the dialog


def draw(console: Console) -> None:
    lines = [path for path, values in line_files(console) if values and not is_prover_file(values)]

    def chosen() -> Path:
        if not line.value:
            raise BadInput(_("First choose the line that the file is of."))
        return lines[int(line.value)]

    with card(_("Calculate from a file"), "bringing"):
        if not lines:
            text(
                _("A table or a capture is read with a line's data. Describe the line first."), "muted small"
            )
            link(_("Describe the line"), "/lines")
            return
        choices = {str(at): path.stem for at, path in enumerate(lines)}
        line = Asked(_("Line"), choices={"": "—"} | choices if lines[1:] else choices)
        routine = ui.checkbox(_("It is a routine check")).props("dense")
        upload(
            _("A run table"), console.folder, lambda it: _table(console, chosen(), bool(routine.value), it)
        )
        upload(_("A capture of signals"), console.folder, lambda it: _capture(console, chosen(), it))
        text(_("A table is CSV, XLSX or ODS. A capture is VCD, sigrok or Saleae CSV."), "muted small")
