"""Plays a source through a generator, a little ahead of the generator's clock."""

from collections import deque
from typing import Protocol

from provectl.errors import NoLink
from provectl.simulator.signals import SECOND, Controls, Source

from .encoding import Encoder, order
from .micropython import orders

# The plant answers the board's outputs this much late; the host may be late by nearly as much.
LEAD_NS = SECOND // 5
_SLICE_NS = SECOND // 50
_MOST_EDGES = 4096


class Stream(Protocol):
    @property
    def in_waiting(self) -> int: ...

    def read(self, size: int = 1) -> bytes: ...

    def write(self, data: bytes, /) -> int | None: ...


class Feeder:
    def __init__(self, stream: Stream, source: Source, lead_ns: int = LEAD_NS) -> None:
        self.outputs = 0  # the board's, as last reported
        self.played_ns = 0
        self._stream, self._source, self._lead_ns = stream, source, lead_ns
        self._encoder = Encoder()
        self._told_ns = 0
        self._changes: deque[int] = deque()
        self._controls = Controls()
        self._heard = b""

    def start(self) -> None:
        self.stop()
        # Little before the start: until then the queues do not drain, and a full one would block.
        self._tell(2 * _SLICE_NS)
        self._stream.write(order(orders.START))
        self._tell(self._lead_ns)

    def stop(self) -> None:
        # The zeros complete an order that an earlier host may have left cut.
        self._stream.write(bytes(4 * orders.WORDS) + order(orders.RESET))
        while b"ready" not in self._lines():
            pass

    def step(self) -> None:
        """Wait for the generator's next report, and top it up. Call this without pause."""
        for line in self._lines():
            if line == b"late":
                raise NoLink("the pulse generator ran out of signals: its host fell behind")
            played_ms, outputs = map(int, line.split())
            self.played_ns = played_ms * 1_000_000
            if outputs != self.outputs:
                self.outputs = outputs
                self._changes.append(outputs)
        self._tell(self.played_ns + self._lead_ns)

    def _lines(self) -> list[bytes]:
        data = self._stream.read(max(self._stream.in_waiting, 1))
        if not data:
            raise NoLink("the pulse generator does not answer")
        *lines, self._heard = (self._heard + data).split(b"\n")
        return [line.strip() for line in lines]

    def _tell(self, until_ns: int) -> None:
        while self._told_ns < until_ns:
            if self._changes:  # one to a slice, so that a short launch pulse is not missed
                self._controls = Controls(self._changes.popleft())
            piece = self._source.advance(self._controls, _SLICE_NS, _MOST_EDGES)
            self._stream.write(self._encoder.encode(piece))
            self._told_ns = piece.end_ns
