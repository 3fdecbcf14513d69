"""One record or table: its verdict, its workings and its protocol; and correcting its heading."""

import asyncio
from functools import partial
from pathlib import Path

from nicegui import ui

from ....errors import BadInput
from ....forms import records
from ....forms.labels import full_label
from ....output import notes_to
from ....records.amendments import AMENDABLE, amended
from ....reports.amending import amend_proving
from ....reports.worked import Worked
from ....views.result import against_limit, enter_sheet, workings
from ....views.sheet import Sheet
from ....words import _, language
from ...editor.page import Asked, crumbs
from ...papers import paper_links
from ...state import Console
from ...widgets import button, card, column, dialog, fetched, heading, notice, row, sheet, text
from ...wording import plainly, protocol_language
from ..prove.outcome import findings, verdict_words

_TONES = {"pass": "good", "fail": "bad"}


async def _amend(runs: Path, worked: Worked) -> None:
    async def submit() -> None:
        if not (by.value.strip() and why.value.strip()):
            raise BadInput(_("Say who corrects it, and why."))
        values = {key.value: new.value.strip()}
        await asyncio.to_thread(
            amend_proving,
            runs.parent,
            values,
            by.value.strip(),
            why.value.strip(),
            protocol_language(worked.site),
        )
        ui.navigate.reload()

    def label(key: str) -> str:
        now = site[key.partition(".")[0]].get(key.partition(".")[2])
        return full_label("site", key) + (f": {now}" if now else "")

    site = amended(worked.site, worked.origin.amendments)
    keys = [
        key for key in AMENDABLE if ".N." not in key and (site[key.partition(".")[0]] or "protocol" in key)
    ]
    with dialog(_("Correct the heading")) as asked:
        text(_("No number can be changed. The protocol lists each correction, with who made it and why."))
        key = Asked(_("What to correct"), choices={key: label(key) for key in keys})
        new, by, why = Asked(_("New text")), Asked(_("Who corrects it")), Asked(_("Reason"))
        with row("ends"):
            button(_("Cancel"), asked.close)
            button(_("Correct"), submit, "main")


def _verdict(console: Console, runs: Path, sha256: str, worked: Worked) -> None:
    result, origin = worked.result, worked.origin
    is_sound = not (worked.is_open or origin.changed)
    with card(classes=f"verdict {_TONES.get(result['verdict'], 'warn') if is_sound else 'warn'}"):
        meter = amended(worked.site, origin.amendments)["meter"]
        name, serial = meter.get("name") or _("Meter"), meter.get("serial")
        text(_("{name}, serial number {serial}", name=name, serial=serial) if serial else name, "muted")
        words = _("incomplete, with no conclusion") if worked.is_open else verdict_words(worked.site, result)
        heading(_("Rehearsal: {verdict}", verdict=words) if origin.simulated else words, 1).classes(
            "sentence"
        )
        text(against_limit(result), "now")
        if origin.changed:
            changes = "; ".join(origin.differences[:3])
            notice(
                _("The files were changed since they came from the board: {changes}", changes=changes), "bad"
            )
        elif not origin.from_board:
            notice(_("Calculated from a table, not from a board's record. The protocol says so."))
        if not origin.from_board and (examples := records.example_labels(runs)):
            notice(
                _(
                    "The same as the template's examples: {keys}.",
                    keys="; ".join(examples[:4] + ["…"] * bool(examples[4:])),
                ),
                "warn",
            )
        findings(result, ("reasons", "advice"))
        with row():
            paper_links(
                console,
                "proving",
                runs,
                _("Open the protocol"),
                sha256,
                foreign=protocol_language(worked.site) != language(),
            )
            if origin.from_board and not worked.is_open:
                button(_("Correct the heading"), partial(_amend, runs, worked), icon="edit")


def draw(console: Console, runs: Path, sha256: str, back: tuple[str, str]) -> None:
    remarks: list[str] = []

    async def work() -> Worked:
        with notes_to(remarks.append):
            return await asyncio.to_thread(records.worked, console.folder, runs, sha256)

    def show(worked: Worked) -> None:
        number = worked.origin.number
        crumbs(back, _("record {number}", number=number).capitalize() if number else runs.parent.name)
        _verdict(console, runs, sha256, worked)
        if "enter" in worked.result and not worked.is_open:
            with card(classes="enter"):
                sheet(enter_sheet(worked.site, worked.result["enter"]))
        for remark in remarks:
            notice(plainly(remark), "warn")
        findings(worked.result, ["warnings"])
        with column():
            for part in workings(worked.site, worked.result):
                with card():
                    sheet(part) if isinstance(part, Sheet) else text(part)

    fetched(work, show)
