"""Refusals of the virtual board."""

EN = {"no_pins": "a virtual board has no pins to test; selftest needs a Pico with jumper wires"}
