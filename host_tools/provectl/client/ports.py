"""Finds boards, and opens a port by its name."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import serial
from serial.tools import list_ports

from ..errors import BadInput, NoLink
from .board import Client

if TYPE_CHECKING:
    from .link import Stream

VIRTUAL = "virtual:"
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
        raise NoLink("no board is attached; name one with --port, or try --port virtual:DIR")
    if len(found) > 1:
        raise BadInput(f"several boards are attached ({', '.join(found)}): choose one with --port")
    return found[0]


@contextlib.contextmanager
def open_stream(port: str) -> Iterator["Stream"]:
    if port.startswith(VIRTUAL):
        from ..virtual.board import VirtualBoard

        if port == VIRTUAL:
            raise BadInput(f"--port: found {VIRTUAL}, expected a folder after it, as in {VIRTUAL}board")
        with VirtualBoard(Path(port.removeprefix(VIRTUAL))) as board:
            yield board.link
        return
    try:
        stream = serial.serial_for_url(port, baudrate=115200, write_timeout=10)
    except (OSError, ValueError) as error:
        raise NoLink(f"{port}: cannot be opened ({error})") from error
    with stream:
        yield stream


@contextlib.contextmanager
def connect(port: str | None = None, timeout: float = 20) -> Iterator[Client]:
    """`port` is a device, a pyserial URL or virtual:DIR; by default PROVECTL_PORT, else the only board."""
    port = choose_port(port)
    with open_stream(port) as stream:
        yield Client(stream, timeout, name=port)
