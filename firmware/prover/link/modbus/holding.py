"""The holding registers: readings from the flow computer, and its commands."""

import struct

from ...metrology.fixed import Fixed
from ...metrology.procedures import SUBJECTS
from ...metrology.refusal import Refusal
from ...proving.readings import DECIMALS
from ...site.keys import READINGS
from . import table
from .numbers import from_float_bits

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...app import App

# Exception codes of the Modbus application protocol, V1.1b3, section 7.
ILLEGAL_FUNCTION = 1
ILLEGAL_ADDRESS = 2
ILLEGAL_VALUE = 3
FAILURE = 4
BUSY = 6

_SIDE = "modbus"
_NAMES = tuple(control[0] for control in table.CONTROLS)
_READINGS_SIZE = 2 * (READINGS.count(" ") + 1)


class Holding:
    def __init__(self, app: "App") -> None:
        self.app = app
        self.low_first = False
        self.controls = bytearray(struct.pack(">%dH" % len(_NAMES), *(row[1] for row in table.CONTROLS)))
        self.banks = (
            (0, self.controls),
            (table.FLOAT_READINGS, bytearray(2 * _READINGS_SIZE)),
            (table.SCALED_READINGS, bytearray(2 * _READINGS_SIZE)),
        )
        self.due = ""  # a command that waits until its answer has left: it may write to flash
        self.result = ""
        self.done = 0

    def value(self, name: str) -> int:
        return struct.unpack_from(">H", self.controls, 2 * _NAMES.index(name))[0]

    def span(self, address: int, quantity: int) -> "tuple[int, memoryview] | None":
        """The bank's first address, and the bytes of these registers in it."""
        for first, image in self.banks:
            if first <= address and address + quantity <= first + len(image) // 2:
                return first, memoryview(image)[2 * (address - first) : 2 * (address - first + quantity)]
        return None

    def write(self, address: int, data: bytes) -> int:
        """0, or an exception code. A write that is refused changes nothing."""
        found = self.span(address, len(data) // 2)
        if not found:
            return ILLEGAL_ADDRESS
        first, registers = found
        fault = self._supply(first, address - first, data) if first else self._control(address, data)
        if not fault:
            registers[:] = data
        return fault

    def _refuse(self, code: str, exception: int) -> int:
        self.result = code
        return exception

    def _supply(self, bank: int, offset: int, data: bytes) -> int:
        if offset % 2 or len(data) % 4:
            return ILLEGAL_ADDRESS  # half a number
        readings, values = self.app.sequence.watch.readings, []
        for at, name in enumerate(READINGS.split()[offset // 2 :][: len(data) // 4]):
            if name not in readings:
                continue  # so that one write can span the readings in use
            if readings[name].source not in ("modbus", "typed"):
                return self._refuse("not_typed", ILLEGAL_ADDRESS)
            high, low = struct.unpack_from(">HH", data, 4 * at)
            try:
                if bank == table.SCALED_READINGS:
                    value = Fixed.ratio(struct.unpack_from(">i", data, 4 * at)[0], 10**DECIMALS)
                else:
                    value = from_float_bits(low << 16 | high if self.low_first else high << 16 | low)
                values.append((readings[name], readings[name].check(value)))
            except (ValueError, Refusal):
                return self._refuse("reading_impossible", ILLEGAL_VALUE)
        for reading, value in values:
            reading.supply(value, self.app.board.link_ms())
        return 0 if values else self._refuse("not_typed", ILLEGAL_ADDRESS)

    def _control(self, address: int, data: bytes) -> int:
        command, last = None, self.value("command")
        for at, value in enumerate(struct.unpack(">%dH" % (len(data) // 2), data)):
            name, _, least, most = table.CONTROLS[address + at]
            if not least <= value <= most:
                return ILLEGAL_VALUE
            if name == "command":
                command = value
        if not command:
            return 0
        if table.COMMANDS[command] == "abort":
            self.due = ""
            self.app.abort()
            self.report("done")
        elif command != last:  # a command acts when it appears, so a retried or cyclic write does nothing
            return self._accept(table.COMMANDS[command], last)
        return 0

    def _accept(self, command: str, last: int) -> int:
        if last >= len(table.COMMANDS):  # this may be the retry of a start from before a reset
            return self._refuse("command_not_cleared", FAILURE)
        try:
            if self.due:
                raise Refusal("busy")
            self.app.take_control(_SIDE)
        except Refusal as refusal:
            return self._refuse(refusal.code, BUSY)
        obstacle = self.app.obstacle()
        if obstacle and command != "finish":
            return self._refuse(obstacle.code, FAILURE)
        self.due, self.result = command, ""
        return 0

    def report(self, result: str) -> None:
        self.due, self.result = "", result
        self.done = (self.done + 1) & 0xFFFF

    def carry_out(self) -> None:
        app, command, result = self.app, self.due, "done"
        if not command or (app.ledger.recount and app.ledger.is_open()):
            return
        self.due = ""
        try:
            if command != "finish":
                references = self.value("references")
                setup = app.setup(
                    SUBJECTS[self.value("subject")], None if references == table.AS_PLANNED else references
                )
                app.start(_SIDE, self.value("point"), setup, self.value("runs"), command == "repeat")
            elif app.finish(_SIDE)["failures"] > 1:
                result = "range_failed_twice"
        except Refusal as refusal:
            result = refusal.code
        self.report(result)
