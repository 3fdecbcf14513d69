"""Modbus RTU frames and functions (Modbus over serial line V1.02; application protocol V1.1b3)."""

import struct

from ... import NAME, VERSION
from ...hardware import MS_MASK
from ...identity import crc16
from ...metrology.procedures import API
from .holding import BUSY, FAILURE, ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ILLEGAL_VALUE, Holding
from .inputs import Block, Inputs
from .table import API_BLOCK, CHECK_BLOCK, MIRROR
from .word_order import EITHER

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...hints import Board, Site
    from ...proving.controller import Controller

_LONGEST_FRAME = 256
_BROADCAST = 0
_TOO_LATE_MS = 400  # the master has given up by then, and an answer would collide with its next request
_FORGOTTEN_MS = 20  # a USB converter can leave a shorter gap inside a frame
_READ_IDENTITY = 14


class ModbusServer:
    def __init__(self, board: "Board", controller: "Controller") -> None:
        self.board = board
        self.controller = controller
        self.port = board.modbus
        self.sites_applied = self.saves = 0
        self.holding = Holding(controller)
        self.inputs = Inputs(controller, self.holding)
        self.chunk = bytearray(32)
        self.buffer = memoryview(bytearray(_LONGEST_FRAME + len(self.chunk)))
        self.size = self.burst = 0  # `burst` is where the bytes since the last silence begin
        self.heard_ms = self.served_ms = self.sent_ms = board.link_ms()
        self.late = False
        self.sending_ms = 0
        self._set_line(1, 19200)

    def _set_line(self, address: int, baud: int) -> None:
        self.address, self.baud = address, baud
        self.silence_ms = max(2, -(-38_500 // baud)) + 1  # 3.5 characters, on a clock of whole milliseconds

    def configure(self, site: "Site") -> None:
        table = site["modbus"]
        self._set_line(table["address"], table["baud"])
        self.holding.low_first = table["word_order"] == "low-first", table["integer_order"] == "low-first"
        if self.saves != self.controller.store.settings.saves:  # a choice of line leaves the port as it was
            self.saves, self.holding.found = self.controller.store.settings.saves, [EITHER, EITHER]
        self.holding.controls[-1] = self.controller.store.settings.number
        own = API_BLOCK if site.get("procedure") == API else CHECK_BLOCK if site.get("routine") else ()
        shared = [block for block in self.inputs.blocks if block.address < CHECK_BLOCK[1]]
        self.inputs.blocks = shared + [Block(own)] if own else shared  # other sites do not pay for it
        self.inputs.forget()

    def _follow(self) -> None:
        if self.sites_applied != self.controller.sites_applied:
            self.sites_applied = self.controller.sites_applied
            self.configure(self.controller.site)

    def serve(self) -> None:
        self._follow()
        now_ms = self.board.link_ms()
        if self._receive():
            self.late = (now_ms - self.served_ms) & MS_MASK > _TOO_LATE_MS
            self.heard_ms = now_ms
        elif self.size:
            quiet_ms = (now_ms - self.heard_ms) & MS_MASK
            if quiet_ms >= self.silence_ms and self.burst < self.size:
                self._end_burst()
            if quiet_ms >= max(self.silence_ms, _FORGOTTEN_MS):
                self.size = self.burst = 0
        elif (now_ms - self.sent_ms) & MS_MASK >= self.sending_ms:
            self.sending_ms = 0
            self.controller.carry_out()
            self._follow()
        if not self.size:
            self.inputs.step(self.board.link_ms())  # an answer may have taken a while
        self.served_ms = now_ms

    def _receive(self) -> bool:
        heard = False
        for _ in range(16):
            size = self.port.readinto(self.chunk)
            if not size:
                break
            heard = True
            if self.size > _LONGEST_FRAME:  # only the end can still be a frame
                dropped = self.size - _LONGEST_FRAME
                self.buffer[:_LONGEST_FRAME] = bytes(self.buffer[dropped : self.size])
                self.size, self.burst = _LONGEST_FRAME, max(self.burst - dropped, 0)
            self.buffer[self.size : self.size + size] = self.chunk[:size]
            self.size += size
        return heard

    def _end_burst(self) -> None:
        heard, burst = bytes(self.buffer[: self.size]), self.burst
        self.burst = self.size
        frame = heard[burst:]
        is_whole = _is_frame(frame)
        if not is_whole or not frame[-1]:  # a stray 0 after a frame leaves its CRC right
            frame = self._request_at_end(heard) or (frame if is_whole else b"")
            if not frame:
                return
        self.size = self.burst = 0
        if frame[0] in (self.address, _BROADCAST) and 0 < frame[1] < 0x80 and not self._too_late():
            self._answer(frame[0], frame[1], frame[2:-2])

    def _too_late(self) -> bool:
        return self.late or (self.board.link_ms() - self.heard_ms) & MS_MASK > _TOO_LATE_MS

    def _request_at_end(self, heard: bytes) -> bytes:
        """The silence before it may have passed unseen, and a master that lets go can leave a stray byte."""
        for at in range(len(heard) - 7, -1, -1):
            if heard[at] == self.address or heard[at] == _BROADCAST:
                function = heard[at + 1]
                end = at + (9 + heard[at + 6] if function == 16 else 7 if function == 43 else 8)
                if 0 <= len(heard) - end <= 1 and _is_frame(heard[at:end]):
                    return heard[at:end]
        return b""

    def _answer(self, address: int, function: int, data: bytes) -> None:
        if address == _BROADCAST and function not in (6, 16):
            return
        self.controller.carry_out()  # a master that polls without pause leaves no other moment
        self._follow()
        try:
            answer = self._execute(function, data)
        except Exception:
            answer = FAILURE
        if address == _BROADCAST or self._too_late():
            return
        if isinstance(answer, int):
            frame = bytes((address, function | 0x80, answer))
        else:
            frame = bytes((address, function)) + answer
        self.port.write(frame + struct.pack("<H", crc16(frame, len(frame), 0xFFFF)))
        self.sent_ms = self.board.link_ms()
        self.sending_ms = (len(frame) + 2) * 11_000 // self.baud + self.silence_ms

    def _execute(self, function: int, data: bytes) -> "bytes | int":
        """The answer's data, or an exception code."""
        if function == 43:
            return self._identify(data)
        if function not in (3, 4, 6, 16):
            return ILLEGAL_FUNCTION
        if len(data) < 5 if function == 16 else len(data) != 4:
            return ILLEGAL_VALUE
        address, quantity = struct.unpack_from(">HH", data)
        if function == 6:
            return self.holding.write(address, data[2:]) or data
        if function == 16:
            if not 1 <= quantity <= 123 or not data[4] == 2 * quantity == len(data) - 5:
                return ILLEGAL_VALUE
            return self.holding.write(address, data[5:]) or data[:4]
        if not 1 <= quantity <= 125:
            return ILLEGAL_VALUE
        if function == 3 and address >= MIRROR:
            address -= MIRROR
        elif function == 3:
            found = self.holding.span(address, quantity)
            return bytes((2 * quantity,)) + bytes(found[1]) if found else ILLEGAL_ADDRESS
        block = self.inputs.block_at(address, quantity)
        if not block:
            return ILLEGAL_ADDRESS
        if not self.inputs.freshen(block):
            return BUSY
        at = 2 * (address - block.address)
        return bytes((2 * quantity,)) + block.image[at : at + 2 * quantity]

    def _identify(self, data: bytes) -> "bytes | int":
        """The three basic objects, as a stream or one by one."""
        if data and data[0] != _READ_IDENTITY:
            return ILLEGAL_FUNCTION
        if len(data) != 3 or not 1 <= data[1] <= 4:
            return ILLEGAL_VALUE
        objects = (NAME, "%08X" % self.controller.guard.crc32, VERSION)
        known = data[2] < len(objects)
        if data[1] == 4 and not known:
            return ILLEGAL_ADDRESS
        chosen = (data[2],) if data[1] == 4 else range(data[2] if known else 0, len(objects))
        answer = bytes((_READ_IDENTITY, data[1], 0x81, 0, 0, len(chosen)))
        for number in chosen:
            answer += bytes((number, len(objects[number]))) + objects[number].encode()
        return answer


def _is_frame(frame: bytes) -> bool:
    return 4 <= len(frame) <= _LONGEST_FRAME and not crc16(frame, len(frame), 0xFFFF)
