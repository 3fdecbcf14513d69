"""The pulse generator. Copy the files of this folder to a Pico that has MicroPython."""

import micropython
from player import Player

micropython.kbd_intr(-1)  # orders are binary
try:
    Player().run()
finally:
    micropython.kbd_intr(3)
