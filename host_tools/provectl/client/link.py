"""The host's end of the link: one request at a time, sent again until it is answered."""

import json
import secrets
import time
from typing import Any, Protocol

import crcmod.predefined

from prover.link import protocol
from prover.link.framing import Deframer, encode
from prover.metrology.fixed import as_text

from ..errors import BadInput, NoLink

crc32 = crcmod.predefined.mkCrcFun("crc-32")

_CODES = {name: code for code, (name, _) in enumerate(protocol.COMMANDS)}
_READ_SECONDS = 0.02
_HELLO_SHARE = 0.2


class Stream(Protocol):
    """The part of a pyserial port that the link uses."""

    timeout: Any

    @property
    def in_waiting(self) -> int: ...

    def read(self, size: int = 1) -> bytes: ...

    def write(self, data: bytes, /) -> int | None: ...


class Link:
    """`timeout` is how long the board may stay silent. A request is first repeated after `retry` seconds."""

    def __init__(self, stream: Stream, timeout: float, retry: float, name: str) -> None:
        self.stream, self.timeout, self.retry, self.name = stream, timeout, retry, name
        self.repeats = 0  # requests that were sent again
        self._deframer = Deframer(crc32)
        self._session = 0
        # From a clock: if the board still knows an earlier session of our number, it would ignore lower ones.
        self._sequence = time.monotonic_ns() // 1_000_000 % 2**29
        stream.timeout = _READ_SECONDS

    def hello(self) -> dict[str, Any]:
        self._session = secrets.randbelow(0xFFFF) + 1
        greeting = self._exchange("hello", b"", self.timeout * _HELLO_SHARE)[1]
        if greeting.get("level", 0) < protocol.LEVEL:
            found = f"found link level {greeting.get('level')}, expected {protocol.LEVEL}"
            raise NoLink(f"{self.name}: {found}; update the board's firmware")
        return greeting

    def request(self, command: str, request: dict[str, Any]) -> tuple[bool, dict[str, Any]]:
        """Whether it was done, and the answer or the refusal."""
        payload = json.dumps(as_text(request), ensure_ascii=False, separators=(",", ":")).encode(
            errors="replace"
        )
        if len(payload) > protocol.MAX_PAYLOAD:
            raise BadInput(
                f"found {len(payload)} bytes, expected {protocol.MAX_PAYLOAD} at most: shorten the texts"
            )
        repeats = self.repeats
        done, answer = self._exchange(command, payload, self.timeout)
        if not done and answer["code"] == "no_session":
            sent_once = self.repeats == repeats
            self.hello()
            if not sent_once:
                raise NoLink(f"{self.name}: the board restarted, and may or may not have done `{command}`")
            return self._exchange(command, payload, self.timeout)
        return done, answer

    def _exchange(self, command: str, payload: bytes, timeout: float) -> tuple[bool, dict[str, Any]]:
        self._sequence += 1
        frame = encode((protocol.LEVEL, _CODES[command], self._session, self._sequence), payload, crc32)
        deadline, pause = time.monotonic() + timeout, self.retry
        try:
            while True:
                self.stream.write(frame)
                answer = self._await_answer(min(time.monotonic() + pause, deadline))
                if answer:
                    return answer
                if time.monotonic() >= deadline:
                    raise NoLink(f"{self.name}: the board does not answer")
                self.repeats += 1
                pause = min(2 * pause, 8 * self.retry)
        except OSError as error:
            raise NoLink(f"{self.name}: the link is lost ({error})") from error

    def _await_answer(self, until: float) -> tuple[bool, dict[str, Any]] | None:
        found = None
        while not found and time.monotonic() < until:
            data = self.stream.read(1)
            # A socket's `in_waiting` only says whether there is anything.
            while (waiting := self.stream.in_waiting) and len(data) < 2 * protocol.MAX_PAYLOAD:
                data += self.stream.read(waiting)
            for (_, status, session, sequence), payload in self._deframer.feed(data):
                ours = (session, sequence) == (self._session, self._sequence)
                if ours and payload is not None and status in (protocol.DONE, protocol.REFUSED):
                    answer = json.loads(payload.decode(errors="replace"))
                    # We sent nothing too long, so this refusal is of a frame whose length was damaged.
                    if not (status == protocol.REFUSED and answer["code"] == "frame_too_long"):
                        found = status == protocol.DONE, answer
        return found
