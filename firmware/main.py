"""Starts the firmware. It ends, and so opens the REPL, only when an unsealed board is told to update."""

import sys

import micropython

micropython.kbd_intr(-1)  # on the link, Ctrl-C is just a byte

if sys.platform == "rp2":
    from boards.pico import make_board
else:
    from boards.virtual import make_board

board = make_board()  # first, so that the outputs are safe and the rings get their aligned memory

try:
    from prover.app import serve

    serve(board)
except Exception:
    # Damaged code must not be a way past the seal.
    from prover.hardware import SEAL_JUMPER

    board.drive(0)
    while board.sense() & SEAL_JUMPER:
        board.poll()
    raise
finally:
    board.stop()
    micropython.kbd_intr(3)
