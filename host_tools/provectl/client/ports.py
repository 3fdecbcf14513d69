"""Finds boards, and opens a port by its name."""

import contextlib
import errno
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import serial
from serial.tools import list_ports

from ..errors import BadInput, NoLink
from ..words import _
from ..words.libraries import retold
from .board import Client
from .claim import VIRTUAL, reserve
from .link import Stream
from .shared import SharedPort

_MICROPYTHON_ON_PICO = (0x2E8A, 0x0005)


def find_boards() -> list[dict[str, Any]]:
    """Each Pico that runs MicroPython, by its USB identity. Nothing is sent to it."""
    return [
        {"port": port.device, "serial": port.serial_number, "description": port.description}
        for port in sorted(list_ports.comports())
        if (port.vid, port.pid) == _MICROPYTHON_ON_PICO
    ]


def choose_port(port: str | None) -> str:
    if chosen := port or os.environ.get("PROVECTL_PORT"):
        return chosen
    found = [board["port"] for board in find_boards()]
    if not found:
        raise NoLink(_("no board is attached; name one with --port, or try --port virtual:DIR"))
    if len(found) > 1:
        raise BadInput(
            _("several boards are attached ({ports}): choose one with --port", ports=", ".join(found))
        )
    return found[0]


@contextlib.contextmanager
def _open(port: str) -> Iterator[Stream]:
    if port.startswith(VIRTUAL):
        from ..virtual.board import VirtualBoard

        if port == VIRTUAL:
            raise BadInput(_("--port: found virtual:, expected a folder after it, as in virtual:board"))
        with VirtualBoard(Path(port.removeprefix(VIRTUAL))) as board:
            yield board.link
        return
    try:
        # Exclusive, for a provectl of another user, who cannot see our claim.
        stream = serial.serial_for_url(port, baudrate=115200, write_timeout=10, exclusive=True)
    except (OSError, ValueError) as error:
        # On Windows pyserial keeps only the text of the error.
        if getattr(error, "errno", None) in (errno.EAGAIN, errno.EBUSY) or "PermissionError" in str(error):
            raise NoLink(
                _("{port}: another program, or another user's provectl, has it open; close that", port=port)
            ) from error
        raise NoLink(_("{port}: cannot be opened ({error})", port=port, error=retold(error))) from error
    with stream:
        yield stream


@contextlib.contextmanager
def open_stream(port: str) -> Iterator[Stream]:
    """The port's bytes, for this caller alone. A port that is held is refused."""
    with reserve(port), _open(port) as stream:
        yield stream


@contextlib.contextmanager
def connect(port: str | None = None, timeout: float = 20) -> Iterator[Client]:
    """`port` is a device, a pyserial URL or virtual:DIR; by default PROVECTL_PORT, else the only board.

    If another process holds the port, the requests go through that one.
    """
    port = choose_port(port)
    with contextlib.closing(SharedPort(port, _open)) as shared:
        yield Client(shared, timeout, name=port)
