"""Up to four ADS1115 (datasheet SBAS444), each input across 100 Ω. No call waits for the bus.

One transfer, queued whole in the I2C controller, reads a converter's settings and its result, and
starts its next channel. A result counts only if the settings are the ones that it was started with.
"""

from array import array
from time import sleep_us, ticks_diff

import micropython
from machine import I2C, Pin
from micropython import const

from prover.hardware import ANALOG_CHANNELS, NO_ANSWER

from . import pins
from .registers import DIRECTION, HIGH, LOW, NORMAL, OUTPUT, override

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .builtin import ptr32

_FIRST_ADDRESS = const(0x48)
_START = const(0xC383)  # convert once: input 0 against ground, ±4.096 V, 128 a second, no comparator
_INPUT_SHIFT = const(12)
_NANOAMPERES_A_STEP = const(1250)  # 125 µV across 100 Ω
_CONVERSION_MS = const(11)  # 7.8 ms, 10 % of tolerance, the transfer, and a tick of the clock
_TRANSFER_MS = const(20)

# RP2040 datasheet, 4.3.17. Offsets are in words.
_I2C0 = const(0x40044000)
_TAR = const(0x04 // 4)
_DATA_CMD = const(0x10 // 4)
_RAW_INTR_STAT = const(0x34 // 4)
_CLR_INTR = const(0x40 // 4)
_ENABLE = const(0x6C // 4)
_RXFLR = const(0x78 // 4)
_READ = const(0x100)
_STOP = const(0x200)
_RESTART = const(0x400)
_TX_ABRT = const(0x40)
_STOP_DET = const(0x200)

_BUSY = const(-1)
_SILENT = const(-2)
_WRONG = const(-3)


@micropython.viper
def _begin(converter: int, settings: int) -> object:
    i2c = ptr32(_I2C0)
    i2c[_ENABLE] = 0
    i2c[_TAR] = _FIRST_ADDRESS + converter
    i2c[_ENABLE] = 5  # on, but holding its commands until all are queued
    _ = i2c[_CLR_INTR]
    i2c[_DATA_CMD] = 1
    i2c[_DATA_CMD] = _READ | _RESTART
    i2c[_DATA_CMD] = _READ
    i2c[_DATA_CMD] = _RESTART
    i2c[_DATA_CMD] = _READ | _RESTART
    i2c[_DATA_CMD] = _READ
    i2c[_DATA_CMD] = 1 | _RESTART
    i2c[_DATA_CMD] = settings >> 8
    i2c[_DATA_CMD] = settings & 255 | _STOP
    i2c[_ENABLE] = 1


@micropython.viper
def _finish(settings: int) -> int:
    """The result's 16 bits, or why there is none."""
    i2c = ptr32(_I2C0)
    if not i2c[_RAW_INTR_STAT] & _STOP_DET:
        return _BUSY
    if i2c[_RAW_INTR_STAT] & _TX_ABRT or i2c[_RXFLR] != 4:
        return _SILENT
    words = 0
    for _ in range(4):
        words = words << 8 | i2c[_DATA_CMD] & 255
    if words >> 16 & 0xFFFF != settings:  # the top bit tells that the conversion has ended
        return _WRONG
    return words & 0xFFFF


@micropython.viper
def _abort() -> object:
    ptr32(_I2C0)[_ENABLE] = 3


def _free_bus() -> None:
    """Nine clocks make a converter that was cut off in mid-byte let go of SDA (UM10204, 3.1.16)."""
    override(pins.SCL, OUTPUT, LOW)
    for half in range(18):
        override(pins.SCL, DIRECTION, LOW if half & 1 else HIGH)
        sleep_us(5)
    override(pins.SCL, DIRECTION, NORMAL)
    override(pins.SCL, OUTPUT, NORMAL)


class Converters:
    def __init__(self) -> None:
        I2C(0, sda=Pin(pins.SDA), scl=Pin(pins.SCL), freq=400_000)
        _free_bus()
        self.currents = array("i", bytes(4 * ANALOG_CHANNELS))
        self._started_ms = [0] * 4
        self._inputs = bytearray(4)  # what each converter is measuring
        self._turn = self._asked = 0
        self._in_transfer = False
        self.select(())

    def select(self, channels: "Sequence[int]") -> None:
        """Channels are numbered from 1."""
        self._wanted = 0
        for channel in channels:
            self._wanted |= 1 << channel - 1
        for converter in range(4):
            self._forget(converter)

    def _forget(self, converter: int) -> None:
        self._inputs[converter] = 4  # matches no settings, so the next result is not used
        for channel in range(4 * converter, 4 * converter + 4):
            self.currents[channel] = NO_ANSWER

    def step(self, now_ms: int) -> None:
        if self._in_transfer and not self._collect(now_ms):
            return
        for _ in range(4):
            converter = self._turn = self._turn + 1 & 3
            wanted = self._wanted >> 4 * converter & 15
            if wanted and not 0 <= ticks_diff(now_ms, self._started_ms[converter]) < _CONVERSION_MS:
                following = self._inputs[converter] + 1 & 3
                while not wanted >> following & 1:
                    following = following + 1 & 3
                self._asked = following
                self._started_ms[converter] = now_ms
                self._in_transfer = True
                _begin(converter, _START | following << _INPUT_SHIFT)
                return

    def _collect(self, now_ms: int) -> bool:
        converter = self._turn
        measured = self._inputs[converter]
        code = _finish(_START | measured << _INPUT_SHIFT if measured < 4 else 0)
        if code == _BUSY:
            if ticks_diff(now_ms, self._started_ms[converter]) < _TRANSFER_MS:
                return False
            _abort()
            _free_bus()
        self._in_transfer = False
        self._started_ms[converter] = now_ms
        if code < 0 or measured == 4:
            self._forget(converter)
        else:
            self.currents[4 * converter + measured] = ((code ^ 0x8000) - 0x8000) * _NANOAMPERES_A_STEP
        if code >= 0 or code == _WRONG:
            self._inputs[converter] = self._asked
        return True
