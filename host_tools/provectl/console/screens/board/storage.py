"""What the board has stored: its audit trail, and saving and erasing its provings."""

from nicegui import ui

from ....client import Client
from ....proving.pull_all import Archive, pull_all
from ....records.trail import describe, pull_trail, time_text
from ....words import _, ngettext
from ...state import Console
from ...widgets import button, card, confirm, dialog, notice, row, tell
from ...wording import plainly

_ROWS_A_PAGE = 12
_FOLDED = """<td>
    <details v-if="props.value.length > 1">
        <summary>{{ props.value[0] }}</summary>
        <div v-for="line in props.value.slice(1)">{{ line }}</div>
    </details>
    <span v-else>{{ props.value[0] }}</span>
</td>"""


async def _show_trail(console: Console) -> None:
    trail = await console.board.ask(pull_trail)
    heads = {"counter": _("No."), "time": _("Time"), "text": _("Event")}
    columns = [{"name": key, "field": key, "label": head, "align": "left"} for key, head in heads.items()]
    rows = [
        {"counter": entry["counter"], "time": time_text(entry["time"]), "text": describe(entry).split("\n")}
        for entry in reversed(trail.entries)
    ]
    with dialog(_("Audit trail"), "wide"):
        for problem in trail.problems:
            notice(problem, "bad")
        if not trail.problems:
            count = len(rows)
            notice(
                ngettext("The trail is unbroken: {n} entry.", "The trail is unbroken: {n} entries.", count),
                "good",
            )
        table = ui.table(columns=columns, rows=rows, row_key="counter", pagination=_ROWS_A_PAGE)
        table.props("flat dense").classes("trail").add_slot("body-cell-text", _FOLDED)


def _tell_of(archive: Archive) -> None:
    for problem in archive.problems:
        tell(plainly(problem), "bad")
    for warning in archive.warnings:
        tell(plainly(warning), "warn")


async def save_records(console: Console) -> None:
    out = console.records
    archive = await console.board.change(console.board.seen.turn, lambda client: pull_all(client, out))
    _tell_of(archive)
    tell(
        ngettext(
            "{n} record and the audit trail are saved in {folder}.",
            "{n} records and the audit trail are saved in {folder}.",
            len(archive.provings),
            folder=out,
        )
    )


async def _erase(console: Console) -> None:
    def save_and_erase(client: Client) -> tuple[Archive, int]:
        archive = pull_all(client, out)
        return archive, 0 if archive.problems else client.call("erase", trail=True)["provings"]

    turn, out = console.board.seen.turn, console.records
    words = _(
        "Every record is first saved in {folder}. Then the finished ones, and the old part of the audit "
        "trail, are erased from the board for good. The seal must be open.",
        folder=out,
    )
    if await confirm(_("Free the board's storage?"), words, _("Save and erase"), danger=True):
        archive, erased = await console.board.change(turn, save_and_erase)
        _tell_of(archive)
        tell(_("Records erased from the board: {n}.", n=erased), "info")


def draw(console: Console) -> None:
    with card(_("Audit trail and records")), row():
        button(_("Audit trail"), lambda: _show_trail(console))
        button(_("Save the records"), lambda: save_records(console))
        button(_("Free the storage"), lambda: _erase(console))
