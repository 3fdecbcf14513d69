"""Frames on a byte stream, for both ends.

    C0 | level, code (1 each) | session, length (2 each) | sequence (4) | payload | CRC-32 (4) | C0

Numbers are little-endian. Inside a frame C0 is sent as C1 80 and C1 as C1 81; UTF-8 has neither,
so a JSON payload never grows. A flag on both sides lets a good frame through after any rubbish.
"""

import struct

from .protocol import MAX_PAYLOAD

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    Checksum = Callable[[bytes], int]
    Header = tuple[int, int, int, int]  # level, code, session, sequence

_FLAG = b"\xc0"
_ESCAPE = b"\xc1"
_HEADER = "<BBHHI"
_HEADER_SIZE = 10
_CRC_SIZE = 4
_ROOM = MAX_PAYLOAD + 2 * (_HEADER_SIZE + _CRC_SIZE)
_USUAL_ROOM = 256  # only settings need more, and the Pico cannot spare 4 kB during a proving


def encode(header: "Header", payload: bytes, crc32: "Checksum") -> bytes:
    level, code, session, sequence = header
    body = struct.pack(_HEADER, level, code, session, len(payload), sequence) + payload
    body += struct.pack("<I", crc32(body))
    return b"".join((_FLAG, body.replace(_ESCAPE, b"\xc1\x81").replace(_FLAG, b"\xc1\x80"), _FLAG))


def _unescape(data: "bytes | memoryview") -> bytes:
    return bytes(data).replace(b"\xc1\x80", _FLAG).replace(b"\xc1\x81", _ESCAPE)


class Deframer:
    def __init__(self, crc32: "Checksum") -> None:
        self.crc32 = crc32
        self.buffer = self.usual_buffer = memoryview(bytearray(_USUAL_ROOM))
        self.size = 0
        self.skipping = False
        self.damaged = 0

    def feed(self, data: bytes) -> "Iterator[tuple[Header, bytes | None]]":
        """Each good frame. An oversized one comes with no payload, as soon as its header has."""
        for at, piece in enumerate(data.split(_FLAG)):
            if at:
                frame = self._close()
                if frame:
                    yield frame
            if self.skipping or not piece:
                continue
            before = self.size
            taken = min(len(piece), _ROOM - before)
            if before + taken > len(self.buffer):
                self.skipping = True  # in case there is no memory
                self.buffer = memoryview(bytearray(_ROOM))
                self.buffer[:before] = self.usual_buffer[:before]
            self.buffer[before : before + taken] = piece[:taken]
            self.size += taken
            self.skipping = taken < len(piece)
            if before <= 2 * _HEADER_SIZE:
                head = _unescape(self.buffer[: min(self.size, 2 * _HEADER_SIZE + 1)])
                if len(head) > _HEADER_SIZE or (len(head) == _HEADER_SIZE and head[-1] != _ESCAPE[0]):
                    level, code, session, length, sequence = struct.unpack_from(_HEADER, head)
                    if length > MAX_PAYLOAD:
                        self.skipping = True
                        yield (level, code, session, sequence), None

    def _close(self) -> "tuple[Header, bytes] | None":
        size, skipped, buffer = self.size, self.skipping, self.buffer
        self.size, self.skipping, self.buffer = 0, False, self.usual_buffer
        if not size:
            return None
        if not skipped and size >= _HEADER_SIZE + _CRC_SIZE:
            frame = _unescape(buffer[:size])
            end = len(frame) - _CRC_SIZE
            if end >= _HEADER_SIZE and struct.unpack_from("<I", frame, end)[0] == self.crc32(frame[:end]):
                level, code, session, length, sequence = struct.unpack_from(_HEADER, frame)
                if length == end - _HEADER_SIZE:
                    return (level, code, session, sequence), frame[_HEADER_SIZE:end]
        self.damaged = (self.damaged + 1) & 0xFFFFFF
        return None
