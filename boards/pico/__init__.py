"""The Raspberry Pi Pico, with the official MicroPython. `prover.hints.Board` says what each call does."""

from binascii import hexlify
from time import ticks_ms

import machine
import micropython
from machine import Pin
from micropython import const

from prover import hardware

from . import pins, stamper
from .background import Background
from .converters import Converters
from .periods import take
from .registers import INPUT, INVERT, NORMAL, changed, override
from .rs485 import Rs485
from .selftest import measure_inputs
from .usb import Usb

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from prover.hints import Board, Json, Site

    from .builtin import ptr32

_CLOCK_HZ = const(125_000_000)
_WATCHDOG_MS = const(8000)
_EMULATED_FLASH = const(b"EMULATED")

# From pins.FIRST_INPUT on, as `wiring.inverted` names them.
_SIGNALS = const("pulse1 pulse2 pulse3 pulse4 det1 det2 det3 det4 sealed upstream launch forward reverse")

# For each activity, the LED in eighths of a second: a blip, slow, steady, fast.
_BLINKS = const(b"\x01\x0f\xff\x55")

# RP2040 datasheet, 2.3.1.7 and 4.7.6.
_SIO = const(0xD0000000)
_GPIO_IN = const(1)
_GPIO_OUT = const(4)
_GPIO_OUT_XOR = const(7)
_WATCHDOG_CTRL_CLEAR = const(0x4005B000)
_WATCHDOG_REASON = const(0x40058008)
_WATCHDOG_SCRATCH4 = const(0x4005801C)
_WATCHDOG_WAS_ARMED = const(0x6AB73121)  # the SDK's mark; a reboot on purpose uses the watchdog too


@micropython.viper
def _set_three(first_pin: int, levels: int) -> object:
    sio = ptr32(_SIO)
    sio[_GPIO_OUT_XOR] = (sio[_GPIO_OUT] ^ levels << first_pin) & 7 << first_pin


@micropython.viper
def _levels() -> int:
    return ptr32(_SIO)[_GPIO_IN] & 0x3FFFFFFF


def _reset_cause() -> str:
    reason, mark = machine.mem32[_WATCHDOG_REASON], machine.mem32[_WATCHDOG_SCRATCH4]
    if reason & 1 and mark == _WATCHDOG_WAS_ARMED:
        return "watchdog"
    return "software" if reason or mark else "power"


class Pico:
    """Until `configure` has told their polarity, the outputs are not driven: resistors hold them off."""

    name = "pico"
    root = ""

    def __init__(self) -> None:
        self.reset_cause = _reset_cause()
        if machine.freq() != _CLOCK_HZ:
            machine.freq(_CLOCK_HZ)
        self.feed = machine.WDT(timeout=_WATCHDOG_MS).feed
        flash_id = machine.unique_id()
        self.serial = hexlify(flash_id).decode().upper()
        self.simulated = flash_id == _EMULATED_FLASH
        Pin(pins.SEAL_JUMPER, Pin.IN, Pin.PULL_UP)
        self._led = Pin(pins.LED, Pin.OUT).value
        self._blink = _BLINKS[hardware.IDLE]
        self._inverted_outputs = self._polled_ms = 0
        self.inverted: Sequence[str] = ()
        self.set_input_polarity(())
        self.stamper = stamper.Stamper()
        self.rings, self.ring_lengths = self.stamper.rings, self.stamper.lengths
        self._converters = Converters()
        self.currents = self._converters.currents
        self.link, self.modbus = Usb(), Rs485()
        self._background = Background()
        self.in_background = self._background.start
        # The functions themselves, since a method around each would double its time.
        self.count, self.lost, self.rearm = stamper.count, stamper.lost, self.stamper.rearm
        self.take = take
        self.changed = changed
        self.ms = self.link_ms = ticks_ms

    def set_input_polarity(self, inverted: "Sequence[str]") -> None:
        """An input with nothing on it is pulled inactive."""
        for pin, name in enumerate(_SIGNALS.split()[:-3], pins.FIRST_INPUT):
            Pin(pin, Pin.IN, Pin.PULL_UP if name in inverted else Pin.PULL_DOWN)
            override(pin, INPUT, INVERT if name in inverted else NORMAL)

    def configure(self, site: "Site", channels: "Sequence[int]") -> None:
        inverted = site["wiring"].get("inverted", ())
        if set(inverted) != set(self.inverted):
            self.set_input_polarity(inverted)
        self.inverted = inverted
        self._inverted_outputs = 0
        for bit, name in enumerate(_SIGNALS.split()[-3:]):
            self._inverted_outputs |= (name in inverted) << bit
            Pin(pins.FIRST_OUTPUT + bit, Pin.OUT, value=name in inverted)
        position = site["wiring"].get("selector")
        for bit in range(3):
            if position:
                Pin(pins.FIRST_SELECTOR + bit, Pin.OUT, value=position - 1 >> bit & 1)
            else:
                Pin(pins.FIRST_SELECTOR + bit, Pin.IN, Pin.PULL_DOWN)
        self._converters.select(channels)
        self.modbus.configure(site["modbus"]["baud"], site["modbus"]["parity"])

    def poll(self) -> None:
        now_ms = ticks_ms()
        if now_ms != self._polled_ms:
            self._polled_ms = now_ms
            self.feed()
            self._converters.step(now_ms)
            self._led(self._blink >> (now_ms >> 7 & 7) & 1)

    def drive(self, outputs: int) -> None:
        _set_three(pins.FIRST_OUTPUT, outputs ^ self._inverted_outputs)

    def sense(self) -> int:
        levels = _levels()
        return levels >> pins.VALVE_SEALED & 3 | (
            0 if levels >> pins.SEAL_JUMPER & 1 else hardware.SEAL_JUMPER
        )

    def show(self, activity: int, point: int, reference: int) -> None:
        self._blink = _BLINKS[activity]

    def selftest(self, request: "Json") -> "Json":
        return measure_inputs(self)

    def stop(self) -> None:
        self.drive(0)
        self._background.stop()
        stamper.halt()
        self.modbus.stop()
        machine.mem32[_WATCHDOG_CTRL_CLEAR] = 1 << 30  # MicroPython has no call that stops it
        machine.mem32[_WATCHDOG_SCRATCH4] = 1


def make_board() -> "Board":
    return Pico()  # type: ignore
