"""A virtual board at the end of a cable that a test can pull."""

import contextlib
import select
import socket
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from provectl.client.serving import Served, serve
from provectl.simulator.scenario import EVERYDAY, Scenario

from .boards import Json

_LOOPBACK = "127.0.0.1"


class Cable:
    """Relays `port` to the board while it is `plugged`. The board keeps its power."""

    def __init__(self, board_url: str) -> None:
        self.plugged, self._closed = True, False
        self._board = _LOOPBACK, urlsplit(board_url).port or 0
        self._listener = socket.create_server((_LOOPBACK, 0))
        self._listener.settimeout(0.1)
        self.port = f"socket://{_LOOPBACK}:{self._listener.getsockname()[1]}"
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self.plugged, self._closed = False, True
        self._thread.join()
        self._listener.close()

    def _run(self) -> None:
        while not self._closed:
            with contextlib.suppress(OSError), self._listener.accept()[0] as laptop:
                if self.plugged:
                    with socket.create_connection(self._board) as board:
                        self._relay({laptop: board, board: laptop})

    def _relay(self, other_end: dict[socket.socket, socket.socket]) -> None:
        for end in other_end:
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        while self.plugged:
            for end in select.select(list(other_end), [], [], 0.1)[0]:
                if not (data := end.recv(4096)):
                    return
                other_end[end].sendall(data)


@dataclass
class Rig:
    served: Served
    cable: Cable

    @property
    def launches(self) -> int:
        """As the simulated prover has counted them."""
        return len(self.served.plant.launches_ns)


@contextlib.contextmanager
def cabled_board(flash: Path, given: Json, scenario: Scenario = EVERYDAY) -> Iterator[Rig]:
    with (
        serve(given, scenario, flash, sockets=True) as served,
        contextlib.closing(Cable(served.port)) as cable,
    ):
        yield Rig(served, cable)
