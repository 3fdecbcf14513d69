"""A virtual board for one replay."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ..client import Client
from ..simulator.signals import Source
from ..virtual.board import VirtualBoard


@contextlib.contextmanager
def virtual_board(source: Source, scratch: Path | None = None) -> Iterator[Client]:
    """Its flash lies in `scratch`, or among the system's temporary files, and goes with it."""
    with tempfile.TemporaryDirectory(dir=scratch) as flash, VirtualBoard(Path(flash), source) as board:
        yield Client(board.link)
