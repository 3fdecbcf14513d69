"""The holding registers: readings from the flow computer, and its commands."""

import struct

from ...metrology.procedures import SUBJECTS
from ...metrology.refusal import Refusal
from ...proving.orders import MODBUS, Order
from ...proving.readings import SENT
from ...site.keys import READINGS
from . import table
from .word_order import EITHER, IMPOSSIBLE, NOTHING, RIGHT, SWAPPED, exact, judge, turned

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from ...proving.controller import Controller

# Exception codes of the Modbus application protocol, V1.1b3, section 7.
ILLEGAL_FUNCTION = 1
ILLEGAL_ADDRESS = 2
ILLEGAL_VALUE = 3
FAILURE = 4
BUSY = 6

_NAMES = tuple(control[0] for control in table.CONTROLS)
_FIRST_READING = 5  # as `blocker_input` counts
_KINDS = ("floats", "integers")  # `kind` is a place here
_LAYOUT = ">10H"
_COMMAND = 4
_LINE = 8


class Holding:
    def __init__(self, controller: "Controller") -> None:
        self.controller = controller
        self.low_first: tuple[bool, bool] = (False, False)  # of floats and of integers
        self.found = [EITHER, EITHER]  # what the master's numbers have shown of those two
        self.outcome = (0, 0)  # of the last write of readings: its reason, and the input that it is about
        self.controls = bytearray(struct.pack(_LAYOUT, *(row[1] for row in table.CONTROLS)))
        size = 4 * len(READINGS.split())
        self.banks = (
            (0, memoryview(self.controls)[: 2 * table.FIRST_CONTROLS]),
            (table.ALL_CONTROLS, self.controls),
            (table.FLOAT_READINGS, bytearray(size)),
            (table.SCALED_READINGS, bytearray(size)),
            (table.TEST_WRITES, bytearray(8)),
        )

    def value(self, name: str) -> int:
        return struct.unpack_from(">H", self.controls, 2 * _NAMES.index(name))[0]

    def span(self, address: int, quantity: int) -> "tuple[int, memoryview] | None":
        """The bank's first address, and the bytes of these registers in it."""
        for first, image in self.banks:
            if first <= address and address + quantity <= first + len(image) // 2:
                return first, memoryview(image)[2 * (address - first) : 2 * (address - first + quantity)]
        return None

    def write(self, address: int, data: bytes) -> int:
        """0, or an exception code. A write that is refused changes no register."""
        found = self.span(address, len(data) // 2)
        if not found:
            return ILLEGAL_ADDRESS
        first, registers = found
        if first in (0, table.ALL_CONTROLS):
            fault = self._control(address - first, data)
        else:
            fault = self._supply(first, address - first, data)
        if not fault:
            registers[:] = data
        return fault

    def _supply(self, bank: int, offset: int, data: bytes) -> int:
        if offset % 2 or len(data) % 4:
            return ILLEGAL_ADDRESS  # half a number
        if bank != table.TEST_WRITES and self.controller.is_on_other_line():
            return self._refuse("other_line", 0)
        readings, names = self.controller.sequence.watch.readings, READINGS.split()
        values: Any = {}
        said, worst, is_test = NOTHING, 0, bank == table.TEST_WRITES
        kind = int(bank == table.SCALED_READINGS)
        for at in range(0, len(data), 4):
            place = offset // 2 + at // 4
            name = names[place]
            if is_test:
                kind = place
            elif name not in readings or readings[name].source not in SENT:
                continue  # so that one block can span the readings that are sent
            number = turned(data[at : at + 4]) if self.low_first[kind] else data[at : at + 4]
            if is_test:
                verdict = (
                    RIGHT if number == table.TEST_BYTES[4 * kind :][:4] else SWAPPED if any(number) else 0
                )
            else:
                verdict = judge(number, kind, readings[name])
                values[name] = verdict < IMPOSSIBLE and exact(number, kind)
            if verdict == RIGHT and is_test:
                self._confirm(kind)
            if verdict > said:
                said, worst = verdict, place
            if verdict == SWAPPED:
                break
        if said == SWAPPED or (said == EITHER and self.found[kind] == SWAPPED):
            self.found[kind] = SWAPPED  # and all that this master has sent is in doubt
            self._withhold(readings, "reading_swapped", _KINDS[kind])
            return self._refuse("reading_swapped", 0 if is_test else worst + _FIRST_READING)
        if said == IMPOSSIBLE:
            self._withhold(values, "reading_refused", names[worst])
            return self._refuse("reading_impossible", worst + _FIRST_READING)
        if not values and not is_test:
            return self._refuse("not_typed", 0)
        if self.controller.site.get("units") == "us":
            from ...metrology.api.units import readings_in_us

            values = readings_in_us(values)
        self.controller.supply(MODBUS, values)
        self.outcome = (table.DONE, 0)
        if said == RIGHT and values:
            self._confirm(kind)
        elif said == EITHER == self.found[kind]:
            self._withhold(values, "reading_unconfirmed", _KINDS[kind])
        return 0

    def _confirm(self, kind: int) -> None:
        """The right order frees what was held back."""
        self.found[kind] = RIGHT
        for reading in self.controller.sequence.watch.every:
            if reading.problem == "reading_unconfirmed" and reading.blamed == _KINDS[kind]:
                reading.problem = reading.blamed = ""

    def _withhold(self, names: "Iterable[str]", problem: str, blamed: str) -> None:
        """An earlier value must not stand in for one that cannot be used."""
        for name in names:
            reading = self.controller.sequence.watch.readings[name]
            if reading.source in SENT and not reading.by_operator:
                reading.problem, reading.blamed = problem, blamed
                reading.supplied_ms = self.controller.board.link_ms()

    def _refuse(self, code: str, about: int) -> int:
        self.outcome, standing = (table.reason_number(code), about), self.controller.standing
        if not standing.due and standing.result != "done":  # or a good command would look failed
            standing.result = code
        return ILLEGAL_ADDRESS if code == "not_typed" else ILLEGAL_VALUE

    def _control(self, address: int, data: bytes) -> int:
        trial = bytearray(self.controls)
        trial[2 * address : 2 * address + len(data)] = data
        values, written = struct.unpack(_LAYOUT, trial), range(address, address + len(data) // 2)
        point, subject, references, runs, command = values[:5]
        name = table.COMMANDS[command] if command < len(table.COMMANDS) else ""
        fault = 0
        for at in written:
            if table.CONTROLS[at][3] < values[at] != table.CONTROLS[at][1]:
                fault = ILLEGAL_VALUE
        if _LINE + 1 in written:
            fault = ILLEGAL_ADDRESS
        controller, standing = self.controller, self.controller.standing
        if _LINE in written and values[_LINE] != standing.line:
            # It stands even if it is refused, so that nothing more is done on the line before.
            standing.line = values[_LINE]
            self.controls[2 * _LINE : 2 * _LINE + 2] = trial[2 * _LINE : 2 * _LINE + 2]
            fault = self._control(address, data)
            if not fault and not standing.due and controller.is_on_other_line():
                if controller.job:
                    controller.refuse_command("busy")
                    return BUSY
                standing.due, standing.result = "line", ""
            return fault
        if _COMMAND not in written:
            return fault
        if fault and name != "abort":  # an abort acts, whatever stands beside it
            if 0 < command < 0xFFFF:
                self.controller.refuse_command("bad_whole")
            return fault
        references = None if references == table.AS_PLANNED else references
        order = Order(point, SUBJECTS[0 if fault else subject], references, runs, name == "repeat")
        order.routine = name == "check"
        try:
            self.controller.command(name, order)
        except Refusal as refusal:
            if refusal.code == "no_point":
                return ILLEGAL_VALUE
            return BUSY if refusal.code in ("busy", "controlled_elsewhere") else FAILURE
        return fault
