"""The board's software against the approval file, and its seal."""

import asyncio
from collections.abc import Collection
from pathlib import Path

from prover.hints import Json

from ....client import Client
from ....errors import BadInput
from ....files.saving import save
from ....records.verify import read_approved, verify
from ....views.board import LABELS, approval_sheet
from ....words import _, say
from ...state import Console
from ...widgets import button, card, dialog, facts, fetched, live, notice, row, sheet, text, upload
from ...wording import in_words, plainly
from .finding import install

_MAIN_FACTS = ("name", "version", "crc32", "metrology_crc32", "settings_crc32", "serial")


def _approval_file(console: Console) -> Path:
    return console.records / "approved.toml"


def _examine(client: Client, approval: Path) -> Json:
    try:
        if approval.exists():
            return verify(client, read_approved(approval))
    except BadInput as error:
        return {"identity": client.identify(), "unread": in_words(error)}
    return {"identity": client.identify()}


def _identity(identity: Json, keys: Collection[str]) -> None:
    facts(
        (label, identity[key] or _("none"))
        for key, label in LABELS.items()
        if key in identity and key in keys
    )


def _details(found: Json, port: str) -> None:
    with dialog(_("The board's software"), "wide"):
        _identity(found["identity"] | {"board": f"{found['identity']['board']}, {port}"}, LABELS)
        if "match" in found:
            sheet(approval_sheet(found))


def _show(console: Console, found: Json) -> None:
    identity = found["identity"]
    if identity["fault"]:
        notice(plainly(_("The board will not prove: {cause}", cause=say(identity["fault"]))), "bad")
    if "unread" in found:
        notice(found["unread"], "bad")
    elif "match" not in found:
        notice(_("Not checked: there is no approval file yet. It comes with the board's papers."), "warn")
    else:
        notice(approval_sheet(found).title, "good" if found["match"] else "bad")
        if found["match"] and not found["challenged"]:
            words = _(
                "This program does not hold the approved build, so only the board's own word was compared."
            )
            notice(words, "warn")
    if identity["sealed"]:
        notice(_("The seal is closed: the settings and the software cannot be changed."), "good")
    else:
        notice(_("The seal is open: the settings and the software can be changed."), "info")
    _identity(identity, _MAIN_FACTS)
    with row():
        button(_("Details"), lambda: _details(found, console.board.seen.port))
        button(_("Update the firmware"), lambda: install(console))


def draw(console: Console) -> None:
    board, approval = console.board, _approval_file(console)

    def state() -> object:
        return board.seen.turn, approval.exists() and approval.stat().st_mtime_ns

    def part() -> None:
        if board.seen.job:  # reading all of its flash would hold the board up
            text(_("The software is read when the runs have ended."), "muted")
        else:
            fetched(lambda: board.ask(lambda it: _examine(it, approval)), lambda found: _show(console, found))

    async def take(file: Path) -> None:
        await asyncio.to_thread(read_approved, file)
        save(approval, file.read_bytes())

    with card(_("Software and seal")):
        live(state, part)
        upload(_("Choose the approval file"), console.folder, take, ".toml")
