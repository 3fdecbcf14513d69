"""Packs slices of signals into the generator's orders: a steady or ramping train takes a few bytes."""

import struct
from collections.abc import Iterator, Sequence

from provectl.simulator.signals import EDGE_INPUTS, SECOND, Slice

from .micropython import orders

_CYCLE = 1 << orders.FRACTION_BITS
_PER_NS = _CYCLE * orders.CYCLES_PER_SECOND // SECOND
_LEAST, _MOST = (orders.LEAST_CYCLES + 1) * _CYCLE, orders.MOST_CYCLES * _CYCLE
_MOST_PAIRS = 256
_MOST_IN_A_RUN = 2 * _MOST_PAIRS
_LEVEL_BITS = {"sealed": 1, "upstream": 2, "jumper": 4}


def order(*words: int) -> bytes:
    return struct.pack(f"<B{orders.WORDS}i", orders.SYNC, *words, *[0] * (orders.WORDS - len(words)))


def _fit(start: int, edges: Sequence[int]) -> tuple[tuple[int, int, int, int], int] | None:
    """Two lengths and their gains that meet each edge within half a cycle, and where they end."""
    pairs, half = len(edges) // 2, len(edges) // 4
    gain = first_gain = 0
    first = edges[0] - start
    if pairs > 2:
        gain = round(
            2 * ((edges[-1] - start) / pairs - (edges[2 * half - 1] - start) / half) / (pairs - half)
        )
        first_gain = round((edges[-2] - edges[-3] - edges[2] + edges[1]) / (pairs - 2))
        first = edges[2] - edges[1] - first_gain
    period = round((edges[-1] - start) / pairs - gain * (pairs - 1) / 2)
    fitted = first, period - first, first_gain, gain - first_gain
    for at, edge in enumerate(edges):
        length = fitted[at % 2] + at // 2 * fitted[2 + at % 2]
        start += length
        if abs(start - edge) > _CYCLE // 2 or not _LEAST <= length <= _MOST:
            return None
    return fitted, start


class _Line:
    def __init__(self, number: int) -> None:
        self._number = number
        self._level = 0
        self._told = 0  # up to this moment

    def _run(self, toggles: bool, count: int, *lengths: int) -> tuple[int, bytes]:
        return self._told, order(
            orders.RUN | self._number << 8 | self._level << 16 | toggles << 17, count, *lengths
        )

    def _hold(self, until: int) -> Iterator[tuple[int, bytes]]:
        while until - self._told >= _LEAST:
            count = min(-((self._told - until) // _MOST), _MOST_IN_A_RUN)
            length = min((until - self._told) // count, _MOST)
            yield self._run(False, count, length, length)
            self._told += count * length

    def encode(self, changes: Sequence[tuple[int, int]], end_ns: int) -> Iterator[tuple[int, bytes]]:
        """Each order, with the moment at which it begins."""
        edges, level = [], self._level
        for at_ns, new_level in changes:
            if new_level != level:
                edges.append(at_ns * _PER_NS + _CYCLE // 2)  # the generator rounds down
                level = new_level
        done = 0
        while done < len(edges):
            pairs, found = min((len(edges) - done) // 2, _MOST_PAIRS), None
            while pairs and not (found := _fit(self._told, edges[done : done + 2 * pairs])):
                pairs //= 2
            if found:
                yield self._run(True, 2 * pairs, *found[0])
                self._told = found[1]
            else:
                yield from self._hold(max(edges[done], self._told + _LEAST))
                self._level ^= 1
            done += 2 * pairs or 1
        # A line with no edges is kept fed, but short of the end: the next edge may come at once.
        if end_ns * _PER_NS - self._told > _MOST:
            yield from self._hold(end_ns * _PER_NS - 2 * _LEAST)


class Encoder:
    def __init__(self) -> None:
        self._lines = [_Line(number) for number in range(len(EDGE_INPUTS))]
        self._levels = 0

    def encode(self, piece: Slice) -> bytes:
        """In order of time, so that a busy line's full queue does not starve the others."""
        timed: list[tuple[int, bytes]] = []
        for name, line in zip(EDGE_INPUTS, self._lines, strict=True):
            trace = piece.traces.get(name)
            changes = [(at, 1) for at in trace.rises] + [(at, 0) for at in trace.falls] if trace else []
            timed += line.encode(sorted(changes), piece.end_ns)
        told = b"".join(data for _, data in sorted(timed, key=lambda it: it[0]))
        levels = sum(bit for name, bit in _LEVEL_BITS.items() if piece.levels.get(name))
        if levels != self._levels:
            self._levels = levels
            told += order(orders.LEVELS, piece.end_ns // 1_000_000, levels)
        return told
