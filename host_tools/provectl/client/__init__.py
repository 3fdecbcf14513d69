"""The client library: all that `provectl` does with a board, for scripts too.

with connect("COM5") as board:
    board.start(point=1)
    ending = board.wait()
"""

from .board import Client
from .ports import connect, find_boards
from .replies import Event, Progress, Reason

__all__ = ["Client", "Event", "Progress", "Reason", "connect", "find_boards"]
