"""An emulated RP2040 that runs the official MicroPython image."""

from .emulated import EmulatedChip

__all__ = ["EmulatedChip"]
