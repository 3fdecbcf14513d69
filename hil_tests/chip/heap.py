"""Watches MicroPython's heap from outside, by its allocation table, and so without disturbing it."""

import struct

from .emulated import EmulatedChip

_RAM = 0x20000000
_STATIC_RAM = 32 * 1024
_BLOCK = 16
_FREE_BLOCKS = bytes(sum(byte >> shift & 3 == 0 for shift in (0, 2, 4, 6)) for byte in range(256))
_LEAST_COLLECTED = 8000  # a smaller gain is a buffer given back, not a collection


class HeapWatch:
    """Looks after each slice of time. `live` holds the free bytes after each collection."""

    def __init__(self, chip: EmulatedChip) -> None:
        self._chip = chip
        self._table = self._find_table()
        self._before = self.free()
        self.live: list[int] = []
        self._collecting = False
        chip.observers.append(self._look)

    def _find_table(self) -> tuple[int, int]:
        """The collector keeps: its table, the table's length, one more table, its pool's start and end."""
        ram = self._chip.read_memory(_RAM, _STATIC_RAM)
        for at in range(0, _STATIC_RAM - 20, 4):
            table, length, second, start, end = struct.unpack_from("<5I", ram, at)
            if _RAM < table < second < start and length > 1000 and end - start == 4 * _BLOCK * length:
                return table, length
        raise LookupError("this MicroPython does not keep its heap as 1.25 does")

    def free(self) -> int:
        counts = self._chip.read_memory(*self._table).translate(_FREE_BLOCKS)
        return _BLOCK * sum(n * counts.count(n) for n in range(1, 5))

    def _look(self) -> None:
        free = self.free()
        if self._collecting and free > self._before:
            self.live[-1] = free
        elif free - self._before >= _LEAST_COLLECTED:
            self.live.append(free)
            self._collecting = True
        else:
            self._collecting = False
        self._before = free
