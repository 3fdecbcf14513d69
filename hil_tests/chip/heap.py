"""Watches MicroPython's heap from outside, and so without disturbing it."""

import struct

from .emulated import EmulatedChip

_RAM = 0x20000000
_STATIC_RAM = 32 * 1024
_STACK, _STACK_SIZE = 0x20040000, 8192
_BLOCK = 16


def unused_stack(chip: EmulatedChip) -> int:
    """The bytes of the C stack that nothing has reached since power-on."""
    stack = chip.read_memory(_STACK, _STACK_SIZE)
    return len(stack) - len(stack.lstrip(stack[:1]))


class HeapWatch:
    """After each slice of time, works out what a collection at that moment would leave free.

    Set `moment` to say what the board is at; `lows` has the least free bytes of each.
    """

    def __init__(self, chip: EmulatedChip) -> None:
        self._chip = chip
        self._table, self._start, self._end = self._find_pool()
        self.moment = ""
        self.lows: dict[str, int] = {}
        chip.observers.append(self._look)

    def free(self) -> int:
        return self._end - self._start - self._chip.live_heap(self._table, self._start, self._end)

    def lowest(self) -> tuple[str, int]:
        return min(self.lows.items(), key=lambda low: low[1])

    def _find_pool(self) -> tuple[int, int, int]:
        """The collector keeps: its table, the table's length, one more table, its pool's start and end."""
        ram = self._chip.read_memory(_RAM, _STATIC_RAM)
        for at in range(0, _STATIC_RAM - 20, 4):
            table, length, second, start, end = struct.unpack_from("<5I", ram, at)
            if _RAM < table < second < start and length > 1000 and end - start == 4 * _BLOCK * length:
                return table, start, end
        raise LookupError("this MicroPython does not keep its heap as 1.25 does")

    def _look(self) -> None:
        free = self.free()
        self.lows[self.moment] = min(free, self.lows.get(self.moment, free))
