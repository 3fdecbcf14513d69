"""A Pico on a test bench: its ports, its pins fed by a source of signals, its power and its flash."""

import os
import threading
import traceback
from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Self

from provectl.errors import NoLink, ProvectlError
from provectl.install import pico
from provectl.install.pico import pins
from provectl.simulator.signals import EDGE_INPUTS, SECOND, Controls, Slice, Source
from provectl.virtual.port import VirtualPort

from . import images, parts
from .process import Emulator

CYCLE_NS = 8
OUTPUT_PINS = range(pins.FIRST_OUTPUT, pins.FIRST_OUTPUT + 3)
TYPICAL_ERASE_SECONDS = 0.045
SLOWEST_ERASE_SECONDS = 0.4
SILICON = "PROVER_SILICON"  # 1 in the environment makes `silicon` the default

_OUTPUT_NAMES = ("launch", "forward", "reverse")
SLICE_NS = 4_000_000  # a source sees an output this late at most
# The core ends a slice a few cycles late. An edge at the very start of the next must still lie ahead of it.
_EDGE_LEAD_NS = 2000 * CYCLE_NS
_MOST_EDGES = 1 << 20
_BOOT_SECONDS = 30


class Event(NamedTuple):
    """Kinds and their facts: pin (number, level or None); erase and program (ns from now on); pause (ns
    that the main loop has just spent on one turn); reset; cut; modbus_heard and modbus_sent (a last byte).
    """

    ns: int
    kind: str
    facts: tuple[Any, ...]


class _SteppedPort(VirtualPort):
    """The chip runs only while its port is being read, and the timeout is in simulated time."""

    def __init__(self, chip: "EmulatedChip") -> None:
        super().__init__(lambda: None)
        self._chip = chip

    def read(self, size: int = 1) -> bytes:
        timeout, self.timeout = self.timeout, 0
        try:
            self._chip.run_until(
                lambda: self.in_waiting >= size, _BOOT_SECONDS if timeout is None else timeout
            )
            return super().read(size)
        finally:
            self.timeout = timeout


class EmulatedChip:
    """Runs from `with` or `start()` until `close()`. `link` and `modbus` behave as serial ports.

    `flash` comes from `images`, or from another chip's `read_flash()`; by default it holds the firmware.
    The chip cannot tell its source the site: call `configure` when you configure the board.
    It runs on its own in a thread. If `stepped`, it runs only inside `run`, `run_until` and the ports'
    `read`, and so does the same on every machine. `watched` pins have their changes noted in `events`.
    With `shortcuts` off, every instruction of the core and of PIO is interpreted, some 100 times slower.
    With `silicon`, flash is read through its cache and DMA's pacing timers run freely.
    """

    def __init__(
        self,
        flash: bytes | None = None,
        source: Source | None = None,
        stepped: bool = False,
        watched: Iterable[int] = OUTPUT_PINS,
        erase_seconds: float = TYPICAL_ERASE_SECONDS,
        shortcuts: bool = True,
        silicon: bool | None = None,
    ) -> None:
        self.source = source
        self.controls = Controls()
        self.driven: list[int | None] = [None] * 30  # the level of each pin; None for an input
        self.events: list[Event] = []
        self.observers: list[Callable[[], None]] = []  # called after each slice of time
        self.ns = 0
        self.slice_ns = SLICE_NS
        self.flash_operations = 0
        self.host_reads = True  # False: the laptop leaves the board's USB packets waiting
        self.powered = False
        self.ended = threading.Event()  # the source has ended; time goes on, with no more edges
        self.failure: ProvectlError | None = None
        self.link = _SteppedPort(self) if stepped else VirtualPort(lambda: None)
        self.modbus = _SteppedPort(self) if stepped else VirtualPort(lambda: None)
        self._flash = images.with_firmware() if flash is None else flash
        self._settings = {
            "watched": list(watched),
            "busDriverPin": pins.BUS_DRIVER,
            "ledPin": pins.LED,
            "jumpers": {},
            "eraseNs": erase_seconds * SECOND,
            "translating": shortcuts,
            "skipping": shortcuts,
            "silicon": os.environ.get(SILICON) == "1" if silicon is None else silicon,
        }
        self._latest = Slice(0)
        self._jumper = False
        self._pulled_up = self._delay_ns = 0
        self._source_lock = threading.Lock()
        self._closing = False
        self._stepped = threading.Condition()
        self._pump = None if stepped else threading.Thread(target=self._run_freely, daemon=True)

    def __enter__(self) -> Self:
        return self.start()

    def __exit__(self, *_: object) -> None:
        self.close()

    def start(self) -> Self:
        """Switches on, and does not wait for the boot: what is written to `link` meanwhile is kept."""
        rom = parts.boot_rom()
        interpreter = self._flash[: pico.FILES_START - pico.FLASH_START]
        self._emulator = Emulator.claim(
            (interpreter, self._settings["translating"], self._settings["silicon"])
        )
        self._emulator.ask("load", rom + self._flash, romSize=len(rom), settings=self._settings)
        self.power_on()
        if self._pump:
            self._pump.start()
        return self

    def close(self) -> None:
        if self._closing:
            return
        self._closing = True
        if self._pump and self._pump.is_alive():
            self._pump.join()
        self._emulator.release()

    @property
    def seconds(self) -> float:
        return self.ns / SECOND

    def run(self, seconds: float) -> None:
        self.run_until(lambda: False, seconds)

    def run_until(self, done: Callable[[], object], seconds: float) -> bool:
        """Whether `done` came true within that much simulated time."""
        end = self.ns + seconds * SECOND
        while not done():
            if self.failure:
                raise self.failure
            if self.ns >= end:
                return False
            if self._pump:
                with self._stepped:
                    self._stepped.wait(0.1)
            else:
                self._step()
        return True

    def pin_changes(self, pin: int) -> list[tuple[int, int | None]]:
        """Nanoseconds and new level, of a watched pin."""
        return [(ns, facts[1]) for ns, kind, facts in self.events if kind == "pin" and facts[0] == pin]

    def times(self, kind: str) -> list[int]:
        return [event.ns for event in self.events if event.kind == kind]

    def configure(self, site: Mapping[str, Any]) -> None:
        """Tell the source the site, and fit the resistors that hold its inverted outputs off."""
        inverted = site["wiring"].get("inverted", ())
        self._pulled_up = sum(1 << bit for bit, name in enumerate(_OUTPUT_NAMES) if name in inverted)
        if self.source:
            with self._source_lock:
                self.source.configure(site)

    def set_jumper(self, closed: bool) -> None:
        self._jumper = closed

    def set_wires(self, wires: Mapping[int, Sequence[int]]) -> None:
        """Jumper wires from output pins to input pins."""
        self._emulator.ask("set", settings={"jumpers": wires})

    def jam_converters(self, jammed: bool) -> None:
        """Hold the I2C bus, so that no transfer ends."""
        self._emulator.ask("set", settings={"busStuck": jammed})

    def power_on(self) -> None:
        self._emulator.ask("power", on=True)
        self.powered = True
        self.link.fail(None)
        self.modbus.fail(None)

    def cut_power(self) -> None:
        self._emulator.ask("power", on=False)
        self._lose_power()

    def cut_power_at(self, operation: int, torn: bool = False) -> None:
        """At that erase or program from now, the next being 0: just before it, or halfway through."""
        self._emulator.ask("cut", after=operation, torn=torn)

    def hang(self, seconds: float) -> None:
        """Stop the core, while pins, DMA and the watchdog go on."""
        self._emulator.ask("hang", nanos=seconds * SECOND)

    def preset_counter(self, ticks: int) -> None:
        """Move the time base, so that it wraps after so many ticks."""
        self._emulator.ask("presetCounter", ticks=ticks)

    def preset_transfers(self, ring: int, left: int) -> None:
        """Age a ring's DMA channel, so that its count runs out after so many stamps."""
        self._emulator.ask("presetTransfers", channel=ring, left=left)

    def align_source(self) -> None:
        """Delay the source by a cycle if need be, so that its ticks begin where the virtual board's do."""
        self._delay_ns = 0 if self._emulator.ask("samplingCycle")["cycle"] % 2 else CYCLE_NS

    def read_memory(self, address: int, size: int) -> bytes:
        return self._emulator.ask("read", address=address, size=size)["data"]

    def live_heap(self, table: int, start: int, end: int) -> int:
        """The bytes that a collection would keep now, given the addresses of its table and its pool."""
        return self._emulator.ask("liveHeap", table=table, start=start, end=end)["live"]

    def read_flash(self) -> bytes:
        return self.read_memory(pico.FLASH_START, pico.FLASH_SIZE)

    def digest(self) -> str:
        """Of RAM, flash, registers and the count of cycles."""
        return self._emulator.ask("digest")["digest"]

    def _lose_power(self) -> None:
        self.powered = False
        for port in (self.link, self.modbus):
            port.fail(NoLink("the emulated chip has no power"))

    def _run_freely(self) -> None:
        try:
            while not self._closing:
                self._step()
                with self._stepped:
                    self._stepped.notify_all()
        except Exception as error:
            known = isinstance(error, ProvectlError)
            self.failure = error if known else NoLink(f"the bench failed:\n{traceback.format_exc()}")
            self.link.fail(self.failure)
            self.modbus.fail(self.failure)

    def _advance(self) -> Slice:
        latest = self._latest
        if self.source and not latest.ended:
            with self._source_lock:
                piece = self.source.advance(self.controls, self.slice_ns, _MOST_EDGES)
            if piece.end_ns > latest.end_ns or piece.ended:
                return piece
            return Slice(latest.end_ns, {}, piece.levels, piece.milliamps)
        if latest.ended:
            self.ended.set()
        return Slice(latest.end_ns, {}, latest.levels, latest.milliamps, ended=latest.ended)

    def _step(self) -> None:
        before, piece = self._latest, self._advance()
        # A crystal cannot hold still as a source can: the source's time then falls behind the chip's.
        late = self.ns - before.end_ns + self._delay_ns + _EDGE_LEAD_NS
        until = self.ns + (piece.end_ns - before.end_ns or self.slice_ns)
        edges = []
        for name, trace in piece.traces.items():
            low = 2 * (pins.FIRST_INPUT + EDGE_INPUTS.index(name))
            for times, code in ((trace.rises, low + 1), (trace.falls, low)):
                edges += [(at + late) // CYCLE_NS * 64 + code for at in times]
        edges.sort()
        answer = self._emulator.ask(
            "run",
            array("d", edges).tobytes(),
            untilNs=until,
            link=_all_written(self.link).hex(),
            modbus=_all_written(self.modbus).hex(),
            reading=self.host_reads,
            milliamps=[piece.milliamps.get(channel) for channel in range(1, 17)],
            levels={
                pins.VALVE_SEALED: before.levels.get("sealed"),
                pins.UPSTREAM: before.levels.get("upstream"),
                pins.SEAL_JUMPER: False if self._jumper or before.levels.get("jumper") else None,
            },
        )
        self._latest, self.ns = piece, until
        self.driven, self.flash_operations = answer["driven"], answer["operations"]
        high = sum(1 << bit for bit, pin in enumerate(OUTPUT_PINS) if self.driven[pin])
        undriven = sum(1 << bit for bit, pin in enumerate(OUTPUT_PINS) if self.driven[pin] is None)
        self.controls = Controls(high | undriven & self._pulled_up)
        self.events += [Event(ns, kind, tuple(facts)) for ns, kind, *facts in answer["events"]]
        for port, name in ((self.link, "link"), (self.modbus, "modbus")):
            if answer[name]:
                port.deliver(bytes.fromhex(answer[name]))
        if self.powered and not answer["powered"]:
            self._lose_power()
        for observer in self.observers:
            observer()


def _all_written(port: VirtualPort) -> bytes:
    return b"".join(iter(lambda: port.take(1 << 20), b""))
