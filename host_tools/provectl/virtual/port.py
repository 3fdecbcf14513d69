"""The host's end of one of a virtual board's serial ports, with pyserial's calls."""

import threading
from collections import deque
from collections.abc import Callable

from ..errors import ProvectlError

_MOST_UNREAD = 1 << 20  # beyond this the board's bytes are dropped, as USB drops them


class VirtualPort:
    def __init__(self, wake: Callable[[], None]) -> None:
        self.timeout: float | None = 1.0
        self._wake = wake
        self._to_board: deque[bytes] = deque()
        self._from_board = bytearray()
        self._arrived = threading.Condition()
        self._failure: ProvectlError | None = None

    @property
    def in_waiting(self) -> int:
        return len(self._from_board)

    def read(self, size: int = 1) -> bytes:
        with self._arrived:
            self._arrived.wait_for(lambda: len(self._from_board) >= size or self._failure, self.timeout)
            if self._failure and not self._from_board:
                raise self._failure
            data = bytes(self._from_board[:size])
            del self._from_board[:size]
        return data

    def write(self, data: bytes | bytearray | memoryview) -> int:
        if self._failure:
            raise self._failure
        if len(data):
            self._to_board.append(bytes(data))
            self._wake()
        return len(data)

    def flush(self) -> None:
        """Writes are never held back."""

    def reset_input_buffer(self) -> None:
        with self._arrived:
            self._from_board.clear()

    def close(self) -> None:
        """Pull the cable: the board runs on, and the port may be used again."""
        self.reset_input_buffer()

    # The board's end.

    @property
    def pending(self) -> bool:
        return bool(self._to_board)

    def take(self, most: int) -> bytes:
        """One write at a time, so that Modbus frames stay apart."""
        if not self._to_board:
            return b""
        data = self._to_board.popleft()
        if len(data) > most:
            self._to_board.appendleft(data[most:])
        return data[:most]

    def deliver(self, data: bytes) -> None:
        with self._arrived:
            if len(self._from_board) < _MOST_UNREAD:
                self._from_board += data
            self._arrived.notify_all()

    def fail(self, failure: ProvectlError | None) -> None:
        """Make each use raise `failure`; None mends the port."""
        with self._arrived:
            self._failure = failure
            self._to_board.clear()
            if failure is None:
                self._from_board.clear()
            self._arrived.notify_all()
