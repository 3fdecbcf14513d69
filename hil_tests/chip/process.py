"""The emulator as a child process that answers one request at a time."""

import atexit
import json
import os
import struct
import subprocess
import threading
from collections import defaultdict
from collections.abc import Hashable
from pathlib import Path
from typing import Any, ClassVar

from provectl.errors import NoLink
from testkit.programs import of_node

from . import parts

_SIZES = struct.Struct("<II")
_MAIN = Path(__file__).parent / "emulator" / "main.mjs"


class ChipCrashed(NoLink):
    """The core met a fault, or the emulator has ended."""


class Emulator:
    """Translating MicroPython takes seconds, so a process serves one chip after another."""

    _idle: ClassVar[dict[Hashable, list["Emulator"]]] = defaultdict(list)

    @classmethod
    def claim(cls, program: Hashable) -> "Emulator":
        """`program` is all that the translations depend on."""
        return cls._idle[program].pop() if cls._idle[program] else cls(program)

    def release(self) -> None:
        if self._sound:
            self._idle[self._program].append(self)
        else:
            self._end()

    def __init__(self, program: Hashable) -> None:
        self._program = program
        self._sound = True
        atexit.register(self._end)
        self._lock = threading.Lock()
        self._process = subprocess.Popen(
            [of_node("node"), _MAIN],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "RP2040JS": str(parts.emulator())},
        )

    def ask(self, command: str, data: bytes = b"", **request: object) -> dict[str, Any]:
        """The answer, with its raw bytes under "data"."""
        to_chip, from_chip = self._process.stdin, self._process.stdout
        assert to_chip and from_chip
        text = json.dumps({"command": command, **request}).encode()
        with self._lock:
            self._sound = False
            to_chip.write(_SIZES.pack(len(text), len(data)) + text + data)
            to_chip.flush()
            sizes = from_chip.read(_SIZES.size)
            if len(sizes) < _SIZES.size:
                raise ChipCrashed(f"the emulator has ended with status {self._process.wait()}")
            text, data = (from_chip.read(size) for size in _SIZES.unpack(sizes))
            answer = json.loads(text)
            if "error" in answer:
                raise ChipCrashed(f"the emulated chip has stopped: {answer['error']}")
            self._sound = True
        return answer | {"data": data}

    def _end(self) -> None:
        atexit.unregister(self._end)
        self._process.kill()
        self._process.communicate()
