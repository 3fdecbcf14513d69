"""The link: the USB serial port, read and written without ever waiting long."""

import select
import sys
from time import ticks_diff, ticks_ms

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .builtin import ptr32

_PACKET = const(64)
_MOST_A_READ = const(128)  # MicroPython does not say how many bytes wait, so each is asked for
_PATIENCE_MS = const(25)
_EP2_IN_BUFFER_CONTROL = const(0x50100090)  # the serial port's endpoint towards the host


@micropython.viper
def _packet_waiting() -> bool:
    return ptr32(_EP2_IN_BUFFER_CONTROL)[0] & 0x400 != 0


class Usb:
    def __init__(self) -> None:
        self._byte = bytearray(1)
        self._read = sys.stdin.buffer.readinto  # type: ignore
        self._write: Any = sys.stdout.buffer.write
        poll = select.poll()
        poll.register(sys.stdin, select.POLLIN)
        self._ready = poll.ipoll
        self._ready(0)  # the first call allocates

    def readinto(self, buffer: bytearray) -> int:
        ready, read, byte = self._ready, self._read, self._byte
        most = min(len(buffer), _MOST_A_READ)
        size = 0
        while size < most:
            for _ in ready(0):
                break
            else:
                break
            read(byte)
            buffer[size] = byte[0]
            size += 1
        return size

    def write(self, data: "bytes | bytearray | memoryview") -> None:
        """MicroPython waits 500 ms on a full buffer. So it gets a packet only when the last has gone."""
        for start in range(0, len(data), _PACKET):
            began = ticks_ms()
            while not self._is_free():
                if ticks_diff(ticks_ms(), began) > _PATIENCE_MS:
                    return
            self._write(data, start, min(_PACKET, len(data) - start))

    def _is_free(self) -> bool:
        if _packet_waiting():
            return False
        for _ in self._ready(0):  # runs the USB stack, which offers what it still holds
            pass
        return not _packet_waiting()
