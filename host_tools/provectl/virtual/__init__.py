"""The host side of the virtual board: the real firmware under the real MicroPython interpreter."""
