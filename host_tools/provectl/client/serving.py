"""A virtual board that other programs can reach: what `provectl sim` runs."""

import contextlib
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..files.site_file import parse_site
from ..simulator.plant import Plant
from ..simulator.scenario import EVERYDAY, Scenario
from ..templates import site_template
from ..virtual.board import VirtualBoard
from ..virtual.endpoints import Endpoint
from . import Client

_FIRST_PROCEDURE = "mass-pipe-prover"


class Served(NamedTuple):
    board: VirtualBoard
    plant: Plant
    port: str
    modbus: str


@contextlib.contextmanager
def serve(
    given: Mapping[str, Any] | None = None,
    scenario: Scenario = EVERYDAY,
    flash: Path | None = None,
    speed: float | None = None,
    sockets: bool = False,
) -> Iterator[Served]:
    """With no site given, the board keeps the one in its flash, or else gets a template's."""
    with contextlib.ExitStack() as stack:
        folder = flash or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="provectl-")))
        plant = Plant(scenario)
        board = stack.enter_context(VirtualBoard(folder, plant, speed=speed))
        client = Client(board.link)
        if given is None and client.settings() is None and not client.lines():
            given = parse_site(site_template(_FIRST_PROCEDURE), _FIRST_PROCEDURE).given
        client.set_clock()
        if given is not None:
            client.push_settings(given)
        link, modbus = (stack.enter_context(Endpoint(port, sockets)) for port in (board.link, board.modbus))
        yield Served(board, plant, link.url, modbus.url)
