"""Joins the firmware's many small modules into a few, so that it fits the Pico's RAM and boots quickly.

Each module costs the board a dictionary, a table of names and its own copy of every string. Linking
changes no statement's meaning: imports go, constants take their values, and top-level names that clash
are told apart.
"""

from .units import link

__all__ = ["link"]
