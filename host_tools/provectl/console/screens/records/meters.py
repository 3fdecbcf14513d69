"""Each meter's due dates, control charts and records."""

import asyncio
from functools import partial
from urllib.parse import urlencode

from nicegui import html, ui

from prover.hints import Json

from ....forms import records
from ....forms.files import stamps
from ....proving.history import telling
from ....reports.history_plots import plots
from ....views.history import history_sheet
from ....words import _
from ...editor.page import address
from ...papers import paper_address, paper_links
from ...state import Console
from ...widgets import Tone, button, card, column, fetched, heading, link, live, notice, row, table, text
from ...wording import plainly
from ..board.storage import save_records
from . import bringing
from .chart import draw_chart

_ROWS_AT_FIRST = 8
_DUE_TONES: dict[str, Tone] = {"ok": "good", "overdue": "bad", "now": "bad"}


def _due_tone(meter: Json) -> str:
    tones = [_DUE_TONES.get(meter[name]["state"], "") for name in ("verification", "check")]
    return "bad" if "bad" in tones else tones[0]


def _row(console: Console, record: Json, cells: list[str], left: list[bool]) -> None:
    """Its remarks go on a line of their own, for they are sentences."""
    runs = records.runs_of(console.records, record)
    page = f"{address('/records', console.folder, runs)}&{urlencode({'sha256': record['sha256']})}"
    is_bad = record["verdict"] == "fail" or record["changed"] or telling.failed_tests(record)
    with html.tbody().classes("alarm" if is_bad else ""):
        with html.tr():
            with html.td().classes("left"):
                ui.link(cells[0], page)
            for cell, is_left in zip(cells[1:], left[1:], strict=False):
                html.td(cell).classes("left" * is_left)
            with html.td(), row("papers"):
                for ending in ("pdf", "xlsx"):
                    target = paper_address(console, "proving", ending, runs, record["sha256"])
                    name = f"{_('Protocol {name}', name=record['number'])}, {ending.upper()}"
                    ui.link(ending.upper(), target, new_tab=True).props["aria-label"] = name
        if remarks := "; ".join(telling.record_remarks(record)):
            with html.tr():
                html.td(plainly(remarks)).classes("left remarks").props(f"colspan={len(left) + 1}")


def _records(console: Console, meter: Json, most: int | None) -> None:
    def show_all() -> None:
        with part.clear():
            _records(console, meter, None)

    sheet = history_sheet(meter)
    heads = [head for head in sheet.heads if head != telling.tell("head:remarks")]
    rows = list(zip(meter["records"], sheet.rows, strict=True))[::-1]
    with column("history") as part:
        with table([*heads, _("Protocol")], [], sheet.words[: None if heads == sheet.heads else -1]):
            for record, cells in rows[:most]:
                _row(console, record, list(map(str, cells)), [at in sheet.words for at in range(len(heads))])
        if most and len(rows) > most:
            button(_("Show all {n}", n=len(rows)), show_all, "quiet")


def _meter(console: Console, meter: Json) -> None:
    with card(telling.meter_title(meter), "listed"):
        with column("halves even"):
            for name, line in zip(("verification", "check"), telling.due_lines(meter), strict=True):
                notice(plainly(line), _DUE_TONES.get(meter[name]["state"], "info"))
        for warning in telling.sentences(meter["warnings"]):
            notice(plainly(warning), "warn")
        _records(console, meter, _ROWS_AT_FIRST)
    if charts := list(plots(meter)):
        with card():
            for plot in charts:
                draw_chart(plot)
            for record in [it for it in meter["records"] if it["series"] is not None][-1:]:
                text(telling.control_line(record), "muted small")


def _history(console: Console, history: Json) -> None:
    def choose(chosen: int) -> None:
        for at, chip in enumerate(chips):
            chip.props(f"aria-pressed={str(at == chosen).lower()}")
        with part.clear():
            _meter(console, meters[chosen])

    unread = [it for it in history["unread"] if it["code"] != "history_no_record"]  # a station's own tables
    for warning in telling.sentences(unread + history["warnings"]):
        notice(plainly(warning), "warn")
    if not (meters := history["meters"]):
        with card(classes="middle"):
            ui.icon("history").classes("emblem")
            heading(_("There are no records yet"), 1)
            text(_("Each finished proving and routine check comes here by itself."), "muted")
        return
    chips = []
    with ui.element().classes("chips" if meters[1:] else "hidden"):
        for at, meter in enumerate(meters):
            with html.button().classes("chip").on("click", partial(choose, at), []) as chip:
                name = " · ".join(filter(None, (meter["line"], meter["serial"] or meter["name"])))
                text(name or telling.tell("unnamed"), f"name lamp {_due_tone(meter)}")
            chips.append(chip)
    part = column()
    choose(max(range(len(meters)), key=lambda at: meters[at]["records"][-1]["time"] or 0))
    paper_links(console, "history", console.records, _("Control charts"), main=False)


def _tables(console: Console) -> None:
    if found := records.tables_in(console.records):
        with card(_("Tables that were brought in"), "listed close"):
            for path in found:
                ui.link(path.parent.name, address("/records", console.folder, path))


def _pulling(console: Console) -> None:
    with card(_("From the board")):
        if console.board.seen.linked:
            text(_("Provings that were started from the flow computer are only on the board."), "muted small")
            button(_("Save the records"), partial(save_records, console), icon="download")
        else:
            text(_("No board"), "muted")


def draw(console: Console) -> None:
    def state() -> object:
        top = console.records
        watched = [top / name for name in ("record.json", "provings", "trail", "history.toml")]
        return top, console.is_rehearsal, stamps(watched)

    async def read() -> Json:
        if not console.records.is_dir():
            return {"meters": [], "unread": [], "warnings": []}
        return await asyncio.to_thread(
            records.history_of, console.folder, console.records, console.is_rehearsal
        )

    with column("with-side"):
        with column():
            live(state, lambda: fetched(read, partial(_history, console)))
            live(lambda: console.records, partial(_tables, console))
        with column():
            live(lambda: console.board.seen.linked, partial(_pulling, console))
            live(lambda: console.is_rehearsal, partial(bringing.draw, console))
            link(_("Intervals and limits"), "/records?intervals", "event")
