"""A flow computer that runs a whole proving over Modbus RTU: python flow_computer.py PORT

PORT is the "modbus" line of `provectl sim`, or an RS-485 converter. Give the board `[readings]`
`source = "modbus"`, and it takes its readings from here. Addresses: docs/reference/modbus-registers.md.
"""

import struct
import sys
import time
from decimal import Decimal

from pymodbus.client import ModbusSerialClient

CLEAR, START, FINISH = 0, 1, 3
POINT, COMMAND, SHOW_POINT, READINGS = 0, 4, 6, 104
ENDING, COMMAND_RESULT, READING_RESULT = 11, 12, 800
TEST_VALUE = 300
DONE = 2
NOT_TAKEN, BUSY = 2, 6  # exception codes
VERDICTS = ("none", "pass", "fail", "repeat", "incomplete")


class Board:
    def __init__(self, port: str) -> None:
        # A pty takes no parity. A real board's default is even: "E".
        self.modbus = ModbusSerialClient(port, baudrate=19200, parity="N", timeout=1)
        if not self.modbus.connect():
            sys.exit(f"{port} cannot be opened")

    def read(self, address: int, count: int = 1) -> list[int]:
        while (answer := self.modbus.read_input_registers(address, count=count)).isError():
            if answer.exception_code != BUSY:
                sys.exit(f"reading {address}: exception {answer.exception_code}")
        return list(answer.registers)

    def write(self, address: int, *values: int) -> None:
        if self.modbus.write_registers(address, list(values)).isError():
            sys.exit(f"writing {address} was refused: reason {self.read(COMMAND_RESULT)[0]}")

    def command(self, code: int) -> None:
        self.write(COMMAND, CLEAR)  # a command acts when it appears, so a retry does no harm
        self.write(COMMAND, code)
        while not (result := self.read(COMMAND_RESULT)[0]):
            time.sleep(0.02)
        if result != DONE:
            sys.exit(f"command {code}: reason {result}")

    def test_word_order(self) -> None:
        test = struct.unpack(">4H", struct.pack(">fi", 123.456, 12_345_600))
        if self.modbus.write_registers(TEST_VALUE, list(test)).isError():
            sys.exit('modbus.word_order and modbus.integer_order must be "high-first" for this program')

    def send_readings(self) -> None:
        """prover_t_in, _t_out, _p_in, _p_out; nine that this site has no use for; density and its t and P."""
        values = [24.63, 24.57, 1.27, 1.23, *[0] * 9, 859.68, 25.08, 1.34]
        answer = self.modbus.write_registers(
            READINGS, list(struct.unpack(">32H", struct.pack(">16f", *values)))
        )
        if answer.isError() and answer.exception_code != NOT_TAKEN:  # a board may read its own loops
            sys.exit(f"the readings were refused: reason {self.read(READING_RESULT)[0]}")

    def numbers(self, address: int, count: int) -> tuple[list[int], list[Decimal]]:
        """The eight words and the numbers of a result block, in one read."""
        registers = self.read(address, 8 + 5 * count)
        data = struct.pack(f">{5 * count}H", *registers[8:])
        integers, decimals = (
            struct.unpack_from(f">{count}i", data),
            struct.unpack_from(f">{count}h", data, 8 * count),
        )
        return registers[:8], [
            Decimal(whole).scaleb(-places) for whole, places in zip(integers, decimals, strict=True)
        ]


def main(port: str) -> None:
    board = Board(port)
    board.test_word_order()
    print("firmware {:04X}{:04X}".format(*board.read(0, 2)))
    for point in (1, 2, 3):
        # Here a real flow computer sets the point's flow; the simulated operator does it unasked.
        board.send_readings()
        board.write(POINT, point)
        board.command(START)
        while not (ending := board.read(ENDING)[0]):
            board.send_readings()
            time.sleep(0.05)
        if ending != DONE:
            sys.exit(f"point {point}: reason {ending}")
        board.write(SHOW_POINT, point)
        _, (factor, flow, _, s, *_) = board.numbers(600, 8)
        print(f"point {point} flow {flow} factor {factor} s {s}")
    board.command(FINISH)
    words, (factor, delta, *_) = board.numbers(700, 18)
    print(f"proving {words[0] << 16 | words[1]} verdict {VERDICTS[words[4]]} factor {factor} delta {delta}")


if __name__ == "__main__":
    main(sys.argv[1])
