"""Starts the firmware. It ends, and so opens the REPL, only when an unsealed board is told to update."""

import sys

import micropython

micropython.kbd_intr(-1)  # on the link, Ctrl-C is just a byte

if sys.platform == "rp2":
    from boards.pico import make_board
else:
    from boards.virtual import make_board

board = make_board()  # first, so that the outputs are safe and the rings get their aligned memory

from prover.app import serve  # noqa: E402

serve(board)
board.stop()
micropython.kbd_intr(3)
