"""The whole firmware on the virtual board, in this process, turned one step at a time.

So a test decides what happens between any two turns, and the plant moves only when the test lets it.
"""

import contextlib
import gc
import io
import json
import struct
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any
from unittest import mock

import crcmod.predefined

from provectl.client import Client
from provectl.client.link import Carrier
from provectl.simulator.plant import Plant
from provectl.simulator.scenario import Scenario
from provectl.simulator.signals import Controls
from provectl.virtual.stamps import Stamper
from prover import app
from prover.capture.taking import take
from prover.link.framing import Deframer, encode
from prover.link.protocol import COMMANDS, DONE

with mock.patch("builtins.open"):  # it takes standard input and output as it is imported
    from boards.virtual import board as virtual
    from boards.virtual import wire

_CODES = [name for name, _ in COMMANDS]
_MOST_TURNS = 20_000
_SLICE_NS = 20_000_000
_MOST_EDGES = 200
_crc16 = crcmod.predefined.mkCrcFun("modbus")


class InlineBoard(Carrier):
    """`watch` is called after each turn. A turn takes a millisecond of the ports' time."""

    def __init__(self, folder: Path, watch: Callable[[], None], scenario: Scenario) -> None:
        self.folder, self.watch = folder, watch
        self.plant = Plant(scenario)
        self.detector_levels: dict[str, tuple[int, bool]] = {}
        self.link_ms = self.sequence = self.outputs = 0

    def power_on(self) -> None:
        self.stamper, self.slice_ns = Stamper(self.plant.now_ns, self.detector_levels), 1
        self.to_board = {wire.LINK_BYTES: b"", wire.MODBUS_BYTES: b""}
        self.from_board = dict(self.to_board)
        self.said, self.reply = [], io.BytesIO()
        virtual._said[wire.OUTPUTS] = 0  # its module outlives the power here
        self.board = virtual.VirtualBoard(take)
        self.board.root = str(self.folder)
        self.app = app.App(self.board)
        self.controller = self.app.controller
        self.client = Client(self)

    def turn(self, slice_ns: int = 1) -> None:
        self.slice_ns = slice_ns
        self.link_ms += 1
        self.app.step()
        self.watch()

    def until(self, done: Callable[[], object], slice_ns: int = _SLICE_NS) -> None:
        for _ in range(_MOST_TURNS):
            if done():
                return
            self.turn(slice_ns)
        raise AssertionError(f"stuck: {self.controller.state()}, {self.controller.blocker()}")

    def run(self, seconds: float) -> None:
        end_ns = self.plant.now_ns + seconds * 1e9
        self.until(lambda: self.plant.now_ns >= end_ns)

    def carry(self, command: str, payload: bytes, timeout: float, retry: float) -> tuple[bool, Any]:
        for _ in range(1000):  # as the client waits a recalculation out, but by turns
            self.sequence += 1
            frame = encode((1, _CODES.index(command), 1, self.sequence), payload, zlib.crc32)
            ((header, data),) = Deframer(zlib.crc32).feed(self._exchange(wire.LINK_BYTES, frame))
            answer = json.loads(data or b"")
            if header[1] == DONE or answer["code"] != "recalculating":
                return header[1] == DONE, answer
        raise AssertionError("the recalculation never ends")

    def write_registers(self, address: int, *values: int) -> int:
        """0, or the exception's code."""
        count = len(values)
        answer = self._ask(struct.pack(f">BHHB{count}H", 16, address, count, 2 * count, *values))
        return answer[1] if answer[0] & 0x80 else 0

    def read_register(self, address: int, function: int = 4) -> int | None:
        """None if the board is busy."""
        answer = self._ask(struct.pack(">BHH", function, address, 1))
        return None if answer == bytes((0x80 | function, 6)) else struct.unpack(">BBH", answer)[2]

    def _ask(self, pdu: bytes) -> bytes:
        frame = b"\x01" + pdu
        return self._exchange(wire.MODBUS_BYTES, frame + struct.pack("<H", _crc16(frame)))[1:-2]

    def _exchange(self, port: int, request: bytes) -> bytes:
        self.to_board[port], self.from_board[port] = request, b""
        self.until(lambda: self.from_board[port], 1)
        return self.from_board[port]

    # The host's end of the virtual board's wire.

    def write(self, data: Any) -> None:
        if not self.said:
            self.said, data = list(data), b""
            if self.said[wire.SIZE]:
                return
        said, self.said = self.said, []
        if said[wire.KIND] == wire.SITE:
            self.plant.configure(json.loads(data))
        elif said[wire.KIND] == wire.BOTH_EDGES:
            self.stamper.both_edges = True
        elif said[wire.KIND] == wire.POLL:
            self._answer_poll(said)
        else:
            self.from_board[said[wire.KIND]] += bytes(data)

    def _answer_poll(self, said: list[int]) -> None:
        controls = Controls(*said[wire.OUTPUTS : wire.REFERENCE + 1])
        self.outputs = controls.outputs
        words, blocks = self.stamper.reply(self.plant.advance(controls, self.slice_ns, _MOST_EDGES), False)
        sent = []
        for port, size, unread in (
            (wire.LINK_BYTES, wire.LINK_SIZE, wire.LINK_UNREAD),
            (wire.MODBUS_BYTES, wire.MODBUS_SIZE, wire.MODBUS_UNREAD),
        ):
            room = 0 if said[unread] else wire.INBOX_BYTES
            sent.append(self.to_board[port][:room])
            words[size], self.to_board[port] = len(sent[-1]), self.to_board[port][room:]
        self.reply = io.BytesIO(b"".join([words, *blocks, *sent]))

    def readinto(self, buffer: Any, size: int | None = None) -> int:
        return self.reply.readinto(memoryview(buffer)[:size])


@contextlib.contextmanager
def inline_board(
    folder: Path, watch: Callable[[], None] = lambda: None, scenario: Scenario | None = None
) -> Iterator[InlineBoard]:
    """Not yet powered. CPython lacks a few of MicroPython's calls, none of which decides anything."""
    board = InlineBoard(folder, watch, scenario or Scenario())
    clock = SimpleNamespace(ticks_ms=lambda: board.link_ms)
    with (
        mock.patch.multiple(virtual, _from_host=board, _to_host=board, time=clock),
        mock.patch.object(app, "micropython", SimpleNamespace(heap_lock=int, heap_unlock=int)),
        mock.patch.multiple(gc, threshold=int, mem_free=int, collect=int, create=True),
    ):
        yield board
