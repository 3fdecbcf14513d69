"""Offers a virtual board's port to other programs: as a pty, or as a socket on loopback."""

import contextlib
import os
import select
import socket
import sys
import threading
from typing import Protocol, Self

from ..errors import ProvectlError
from .port import VirtualPort

_PATIENCE = 0.1  # seconds between looks at whether to stop


class _Line(Protocol):
    url: str

    def receive(self) -> bytes:
        """Whatever comes within `_PATIENCE`."""
        ...

    def send(self, data: bytes) -> None:
        """Drops what nobody reads."""
        ...

    def close(self) -> None: ...


class _Socket:
    """One client at a time: a new one takes the line over, as a replugged cable would."""

    def __init__(self) -> None:
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._client: socket.socket | None = None
        self.url = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"

    def receive(self) -> bytes:
        client = self._client
        ready = select.select([self._listener, *([client] if client else [])], [], [], _PATIENCE)[0]
        if client and client in ready:
            with contextlib.suppress(OSError):
                if data := client.recv(4096):
                    return data
            self._hang_up()
        elif ready:
            self._hang_up()
            with contextlib.suppress(OSError):
                client = self._listener.accept()[0]
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                client.setblocking(False)
                self._client = client
        return b""

    def send(self, data: bytes) -> None:
        if client := self._client:
            with contextlib.suppress(OSError):
                client.sendall(data)

    def _hang_up(self) -> None:
        client, self._client = self._client, None
        if client:
            client.close()

    def close(self) -> None:
        self._hang_up()
        self._listener.close()


if sys.platform != "win32":
    import tty

    class _Pty:
        def __init__(self) -> None:
            # We keep the clients' end open too, so that it outlives each of them.
            self._ours, self._theirs = os.openpty()
            tty.setraw(self._theirs)
            os.set_blocking(self._ours, False)
            self.url = os.ttyname(self._theirs)

        def receive(self) -> bytes:
            with contextlib.suppress(BlockingIOError):
                if select.select([self._ours], [], [], _PATIENCE)[0]:
                    return os.read(self._ours, 4096)
            return b""

        def send(self, data: bytes) -> None:
            while data and select.select([], [self._ours], [], _PATIENCE)[1]:
                with contextlib.suppress(BlockingIOError):
                    data = data[os.write(self._ours, data) :]

        def close(self) -> None:
            os.close(self._ours)
            os.close(self._theirs)


def _open_line(sockets: bool) -> _Line:
    if sys.platform != "win32" and not sockets:
        with contextlib.suppress(OSError):
            return _Pty()
    return _Socket()


class Endpoint:
    """Serves `port` at `url` inside a `with`. Nothing else may read the port meanwhile."""

    def __init__(self, port: VirtualPort, sockets: bool = False) -> None:
        self._port = port
        self._line = _open_line(sockets)
        self.url = self._line.url
        self._stop = threading.Event()
        self._threads = [threading.Thread(target=job, daemon=True) for job in (self._inward, self._outward)]

    def __enter__(self) -> Self:
        self._port.timeout = _PATIENCE
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        for thread in self._threads:
            thread.join()
        self._line.close()

    def _inward(self) -> None:
        while not self._stop.is_set():
            with contextlib.suppress(ProvectlError):  # a board without power hears nothing
                self._port.write(self._line.receive())

    def _outward(self) -> None:
        while not self._stop.is_set():
            try:
                if data := self._port.read(1):
                    self._line.send(data + self._port.read(self._port.in_waiting))
            except ProvectlError:
                self._stop.wait(_PATIENCE)
