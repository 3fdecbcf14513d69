"""The three things that a scenario can be played to. Each offers a serial port and pins, and no more."""

import contextlib
import threading
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Protocol

from provectl.client.link import Stream
from provectl.client.ports import open_stream
from provectl.simulator.plant import Plant
from provectl.simulator.signals import SECOND, Controls, Slice
from provectl.virtual.board import VirtualBoard

from .chip.emulated import EmulatedChip
from .generator.feeder import Feeder

# What a target lacks. "hints": the plant learns from the board when a gate between meters opens.
LACKS = {"virtual": (), "chip": ("hints",), "real": ("hints", "analog", "flood")}


class Target(Protocol):
    link: Stream

    @property
    def outputs(self) -> int:
        """The output pins that are high."""
        ...

    def configure(self, site: Mapping[str, Any]) -> None:
        """The board has just been given this site."""
        ...

    def tick(self) -> None:
        """Let a little of the plant's time go by: less than the board's list of events lasts."""
        ...

    def stay_silent(self, seconds: float) -> None:
        """Let time go by as the board's peers count it."""
        ...


class _Leash:
    """Runs a plant as fast as it goes, but only so far, so that a test sees the same on any machine."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self.until_ns = 0
        self.taut = threading.Event()
        self._latest = Slice(0)

    def configure(self, site: Mapping[str, Any]) -> None:
        self._plant.configure(site)

    def advance(self, controls: Controls, most_ns: int, most_edges: int) -> Slice:
        latest = self._latest
        if latest.end_ns >= self.until_ns:
            self.taut.set()
            return Slice(latest.end_ns, {}, latest.levels, latest.milliamps)
        self._latest = self._plant.advance(controls, SECOND // 10, most_edges)
        self._latest.hurry = True
        return self._latest


class Virtual:
    def __init__(self, stack: contextlib.ExitStack, plant: Plant, flash: Path, **options: Any) -> None:
        self._plant, self._leash = plant, _Leash(plant)
        self.board = stack.enter_context(VirtualBoard(flash, self._leash, **options))
        self.link: Stream = self.board.link

    @property
    def outputs(self) -> int:
        return self.board.controls.outputs

    def configure(self, site: Mapping[str, Any]) -> None:
        """The board tells its source itself."""

    def tick(self) -> None:
        self._leash.until_ns = self._plant.now_ns + 2 * SECOND
        while self._plant.now_ns < self._leash.until_ns:
            self._leash.taut.clear()
            self.board.wake()
            self._leash.taut.wait(0.05)
            if self.board.failure:
                raise self.board.failure

    def stay_silent(self, seconds: float) -> None:
        time.sleep(seconds)


class Chip:
    """`chip` is a stepped one that has been started."""

    def __init__(self, chip: EmulatedChip, tick_seconds: float = 0.1) -> None:
        self.chip, self._tick_seconds = chip, tick_seconds
        self.link: Stream = self.chip.link

    @property
    def outputs(self) -> int:
        return self.chip.controls.outputs

    def configure(self, site: Mapping[str, Any]) -> None:
        self.chip.configure(site)

    def tick(self) -> None:
        self.chip.run(self._tick_seconds)

    def stay_silent(self, seconds: float) -> None:
        self.chip.run(seconds)


class Real:
    """A board and a pulse generator, each on its own port."""

    def __init__(self, stack: contextlib.ExitStack, plant: Plant, board: Stream, generator: Stream) -> None:
        self.link = board
        self._plant = plant
        generator.timeout = 5
        self._feeder = Feeder(generator, plant)
        self._failure: Exception | None = None
        stack.enter_context(self._feeding())

    @classmethod
    def on_ports(cls, stack: contextlib.ExitStack, plant: Plant, board: str, generator: str) -> "Real":
        return cls(stack, plant, *(stack.enter_context(open_stream(port)) for port in (board, generator)))

    @contextlib.contextmanager
    def _feeding(self) -> Iterator[None]:
        stop = threading.Event()

        def feed() -> None:
            try:
                while not stop.is_set():
                    self._feeder.step()
            except Exception as error:
                self._failure = error

        self._feeder.start()
        thread = threading.Thread(target=feed, daemon=True)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()
            self._feeder.stop()

    @property
    def outputs(self) -> int:
        return self._feeder.outputs

    def configure(self, site: Mapping[str, Any]) -> None:
        self._plant.configure(site)

    def tick(self) -> None:
        self.stay_silent(0.1)

    def stay_silent(self, seconds: float) -> None:
        until_ns = self._feeder.played_ns + seconds * SECOND
        while not self._failure and self._feeder.played_ns < until_ns:
            time.sleep(0.01)
        if self._failure:
            raise self._failure
