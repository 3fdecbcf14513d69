"""The host's end of the link: one request at a time, sent again until it is answered."""

import abc
import json
import secrets
import time
from typing import Any, Protocol

import crcmod.predefined

from prover.link import protocol
from prover.link.framing import Deframer, encode
from prover.metrology.fixed import as_text

from ..errors import BadInput, NoLink
from ..words import _
from ..words.libraries import retold

Answer = tuple[bool, dict[str, Any]]

crc32 = crcmod.predefined.mkCrcFun("crc-32")

_CODES = {name: code for code, (name, _flags) in enumerate(protocol.COMMANDS)}
_READ_SECONDS = 0.02
_CTRL_C = 3  # stops a board that has not yet reached main.py's first lines, so no hello holds it
HELLO_SHARE = 0.2  # of the timeout, so that a wrong port is soon given up


class Stream(Protocol):
    """The part of a pyserial port that the link uses."""

    timeout: Any

    @property
    def in_waiting(self) -> int: ...

    def read(self, size: int = 1) -> bytes: ...

    def write(self, data: bytes, /) -> int | None: ...


class LinkLost(NoLink):
    """The port itself has failed, as when its cable is pulled."""


def changes_anything(command: str) -> bool:
    return bool(protocol.COMMANDS[_CODES[command]][1] & protocol.CHANGES)


class Carrier(abc.ABC):
    """Takes a request to the board, where it is done at most once."""

    repeats = 0  # requests that were sent again
    stream: Stream | None = None  # None if another process has the port

    @abc.abstractmethod
    def carry(self, command: str, payload: bytes, timeout: float, retry: float) -> Answer: ...


class Link:
    """`timeout` is how long the board may stay silent. A request is first repeated after `retry` seconds."""

    def __init__(self, stream: Stream | Carrier, timeout: float, retry: float, name: str) -> None:
        self.timeout, self.retry, self.name = timeout, retry, name
        self._carrier = stream if isinstance(stream, Carrier) else Session(stream, name)

    @property
    def stream(self) -> Any:
        return self._carrier.stream

    @property
    def repeats(self) -> int:
        return self._carrier.repeats

    def hello(self) -> dict[str, Any]:
        return self._carrier.carry("hello", b"", self.timeout, self.retry)[1]

    def request(self, command: str, request: dict[str, Any]) -> Answer:
        """Whether it was done, and the answer or the refusal."""
        payload = json.dumps(as_text(request), ensure_ascii=False, separators=(",", ":")).encode(
            errors="replace"
        )
        if len(payload) > protocol.MAX_PAYLOAD:
            raise BadInput(
                _(
                    "found {size} bytes, expected {most} at most: shorten the texts",
                    size=len(payload),
                    most=protocol.MAX_PAYLOAD,
                )
            )
        return self._carrier.carry(command, payload, self.timeout, self.retry)


class Session(Carrier):
    """One of the board's sessions, over a stream that nobody else reads."""

    def __init__(self, stream: Stream, name: str) -> None:
        self.stream = self._stream = stream
        self._name = name
        self._deframer = Deframer(crc32)
        self._session = _session_number()
        # From a clock: if the board still knows an earlier session of our number, it would ignore lower ones.
        self._sequence = time.monotonic_ns() // 1_000_000 % 2**29
        stream.timeout = _READ_SECONDS

    def carry(self, command: str, payload: bytes, timeout: float, retry: float) -> Answer:
        if command == "hello":
            return True, self._hello(timeout, retry)
        repeats = self.repeats
        done, answer = self._exchange(command, payload, timeout, retry)
        if not done and answer["code"] == "no_session":
            sent_once = self.repeats == repeats
            self._session = _session_number()
            self._hello(timeout, retry)
            if not sent_once:
                raise NoLink(
                    _(
                        "{port}: the board restarted, and may or may not have done `{command}`",
                        port=self._name,
                        command=command,
                    )
                )
            return self._exchange(command, payload, timeout, retry)
        return done, answer

    def _hello(self, timeout: float, retry: float) -> dict[str, Any]:
        greeting = self._exchange("hello", b"", timeout * HELLO_SHARE, retry)[1]
        if greeting.get("level", 0) < protocol.LEVEL:
            raise NoLink(
                _(
                    "{port}: found link level {found}, expected {level}; update the board's firmware",
                    port=self._name,
                    found=greeting.get("level"),
                    level=protocol.LEVEL,
                )
            )
        return greeting

    def _exchange(self, command: str, payload: bytes, timeout: float, retry: float) -> Answer:
        self._sequence += 1
        head, sequence = (protocol.LEVEL, _CODES[command], self._session), self._sequence
        while _CTRL_C in (frame := encode((*head, sequence), payload, crc32)) and command == "hello":
            sequence = secrets.randbelow(2**29)  # the board only echoes a hello's
        deadline, pause = time.monotonic() + timeout, retry
        try:
            while True:
                self._stream.write(frame)
                answer = self._await_answer(sequence, min(time.monotonic() + pause, deadline))
                if answer:
                    return answer
                if time.monotonic() >= deadline:
                    raise NoLink(_("{port}: the board does not answer", port=self._name))
                self.repeats += 1
                pause = min(2 * pause, 8 * retry)
        except OSError as error:
            raise LinkLost(
                _("{port}: the link is lost ({error})", port=self._name, error=retold(error))
            ) from error

    def _await_answer(self, awaited: int, until: float) -> Answer | None:
        found = None
        while not found and time.monotonic() < until:
            data = self._stream.read(1)
            # A socket's `in_waiting` only says whether there is anything.
            while (waiting := self._stream.in_waiting) and len(data) < 2 * protocol.MAX_PAYLOAD:
                data += self._stream.read(waiting)
            for (_level, status, session, sequence), payload in self._deframer.feed(data):
                ours = (session, sequence) == (self._session, awaited)
                if ours and payload is not None and status in (protocol.DONE, protocol.REFUSED):
                    answer = json.loads(payload.decode(errors="replace"))
                    # We sent nothing too long, so this refusal is of a frame whose length was damaged.
                    if not (status == protocol.REFUSED and answer["code"] == "frame_too_long"):
                        found = status == protocol.DONE, answer
        return found


def _session_number() -> int:
    number = secrets.randbelow(0xFFFF) + 1
    return _session_number() if _CTRL_C in divmod(number, 256) else number
