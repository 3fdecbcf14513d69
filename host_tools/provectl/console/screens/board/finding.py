"""While there is no link: what to do about it, the rehearsal, and installing the firmware."""

import asyncio
from pathlib import Path
from typing import Literal

from nicegui import ui

from ....errors import Refused
from ....files.saving import save
from ....words import _
from ...state import Console
from ...widgets import (
    button,
    card,
    column,
    confirm,
    dialog,
    file_link,
    heading,
    live,
    notice,
    row,
    tell,
    text,
    upload,
)


def rehearsal_button(console: Console, kind: Literal["main", "plain"]) -> None:
    board = console.board
    button(_("Rehearse"), lambda: board.choose(board.seen.turn, console.rehearsal_port), kind, "school")


async def install(console: Console) -> None:
    from ....install.flash import Flashed, flash

    board = console.board

    async def attempt(force: bool) -> None:
        def work(port: str) -> Flashed:
            board.report(_("Connecting to the board"))
            return flash(port, force, board.report)

        done = await board.without_link(turn, work)
        if done.written:
            tell(_("The board now runs {name} {version}, CRC-32 {crc32}.", **done.identity))
        else:
            tell(_("The board already ran {name} {version}, CRC-32 {crc32}.", **done.identity))

    turn, port = board.seen.turn, board.seen.port
    words = _(
        "The board gets the firmware that this program carries. Its settings and records are kept. "
        "The seal must be open, and the software must then be checked against the approval file again."
    )
    if not await confirm(_("Install the firmware?"), words, _("Install")):
        return
    try:
        await attempt(False)
    except Refused as refusal:
        if refusal.code != "another_program":
            raise
        words = _("The board on {port} holds another program. Installing deletes it for good.", port=port)
        turn = board.seen.turn
        if await confirm(_("Delete the other program?"), words, _("Delete and install"), danger=True):
            await attempt(True)


def busy(console: Console) -> None:
    with card(classes="middle"):
        ui.spinner(size="48px")
        heading(_("Installing the firmware"), 1)
        text(_("Leave the cable in. If it is pulled, install again."), "muted")
        live(lambda: console.board.seen.doing, lambda: text(console.board.seen.doing, "muted"))


def _new_board(console: Console) -> None:
    image = console.folder.root / "open-prover.uf2"

    def build(micropython: Path) -> None:
        from ....bundle.build import build_firmware
        from ....install.image import build_image

        save(image, build_image(micropython, build_firmware()))

    async def take(micropython: Path) -> None:
        await asyncio.to_thread(build, micropython)
        with dialog(_("The image is ready")) as shown:
            text(_("Hold BOOTSEL while you plug the Pico in, and copy the file to the drive RPI-RP2."))
            notice(_("Only for a new board: the image erases settings and records."), "warn")
            with row("ends"):
                button(_("Close"), shown.close)
                file_link(image.name, console.folder, image, main=True)

    with card(_("A new board")):
        text(
            _(
                "A Pico from the shop holds no software, and is not found. Give the file of MicroPython for "
                "the Pico, 1.25 or later, and get one image to copy onto the board."
            )
        )
        upload(_("Choose RPI_PICO-….uf2"), console.folder, take, ".uf2")


def _search(console: Console) -> None:
    seen, board = console.board.seen, console.board
    if seen.port and not seen.problem:
        ui.spinner(size="48px")
        heading(_("Connecting to the board"), 1)
    elif seen.port:
        ui.icon("usb_off").classes("emblem")
        heading(_("The board does not answer"), 1)
        notice(seen.problem, "bad")
        text(_("Check the cable. The console keeps trying by itself."), "muted")
        with row():
            button(_("Install the firmware"), lambda: install(console))
            if board.chosen != board.first_choice:
                button(_("Choose another board"), lambda: board.choose(seen.turn, board.first_choice))
    elif seen.attached:
        ui.icon("usb").classes("emblem")
        heading(_("Several boards are attached. Choose one"), 1)
        with row():
            for port in seen.attached:
                button(port, lambda port=port: board.choose(seen.turn, port))
    else:
        ui.icon("usb").classes("emblem")
        heading(_("Plug the board into a USB port"), 1)
        text(_("The console finds it by itself within a few seconds."), "muted")


def draw(console: Console) -> None:
    with card(classes="middle"):
        live(lambda: console.board.seen, lambda: _search(console))
    with column("halves even"):
        with card(_("No board at hand?")):
            text(
                _(
                    "Go through a whole verification on the virtual board, with a simulated prover. "
                    "Nothing real moves, and the records of a rehearsal are kept apart."
                )
            )
            rehearsal_button(console, "main")
        _new_board(console)
