"""A Pico's files, through MicroPython's raw REPL on a port that is already open."""

import ast
import base64
import contextlib
import io
from collections.abc import Iterator
from typing import Any

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from ..client.link import Stream
from ..errors import NoLink, Refused
from ..words import _
from ..words.libraries import retold
from .pico import RECORDS, pins

_INTERRUPT_AND_GO_RAW = b"\r\x03\x03\r\x01"
_RAW_BANNER = b"raw REPL; CTRL-B to exit\r\n>"
_LEAVE_AND_RESTART = b"\r\x02\x04"
_CHUNK = 3072
_STARTING_SECONDS = 0.5  # until main.py has its first lines behind it, a byte 3 would interrupt it
_SILENCE_SECONDS = 20  # a sector's erase may take 0.4 s, and one write may need several

# Firmware that has crashed may have left the watchdog running.
_STOP_WATCHDOG = "import machine\nmachine.mem32[0x4005B000]=1<<30"
_HELPERS = f"""
import os,sys,machine,hashlib,binascii
def walk(folder):
 for name,kind,*_ in os.ilistdir('/'+folder):
  path=folder+name
  if kind!=0x4000:
   state=hashlib.sha256()
   with open('/'+path,'rb') as file:
    while piece:=file.read(1024):state.update(piece)
   print(repr((path,state.digest().hex())))
  elif path!={RECORDS!r}:
   print(repr((path,None)))
   walk(path+'/')
"""


class _Serial:
    """Our stream, with the calls that mpremote makes. Silence is an error at once, not an empty read."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self.write = stream.write

    def inWaiting(self) -> int:
        return self._stream.in_waiting

    def read(self, size: int) -> bytes:
        data = self._stream.read(size)
        if len(data) < size:
            raise TransportError(_("the board has fallen silent"))
        return data


class _Transport(SerialTransport):
    def __init__(self, stream: Stream) -> None:
        self.serial: Any = _Serial(stream)
        self.in_raw_repl = self.mounted = False
        self.use_raw_paste = True
        self.is_pty = True  # makes it wait in `read`, rather than poll


def answers(stream: Stream, seconds: float) -> bool:
    """Whether a REPL is there. To the firmware the question is noise."""
    stream.timeout = seconds
    stream.write(_INTERRUPT_AND_GO_RAW)
    heard = b""
    while not heard.endswith(_RAW_BANNER) and len(heard) < 100_000 and (byte := stream.read(1)):
        heard += byte
    return heard.endswith(_RAW_BANNER)


class Repl:
    """Make one once `answers` has been true."""

    def __init__(self, stream: Stream, name: str) -> None:
        self._stream, self._name = stream, name
        self._transport = _Transport(stream)
        stream.timeout = _SILENCE_SECONDS
        with self._talking():
            # A slow board answers every `answers`, late. Read past those, or each reply would be one behind.
            stream.write(b"print('in step')\x04")
            self._transport.read_until(1, b"in step\r\n\x04\x04")
            self._transport.exec(_STOP_WATCHDOG if self._is_rp2040() else "pass")
            self._transport.enter_raw_repl(soft_reset=True)

    @contextlib.contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            with contextlib.redirect_stdout(io.StringIO()):  # mpremote prints what it did not expect
                yield
        except TransportExecError as error:
            problem = error.error_output.strip().splitlines()[-1]
            raise Refused(
                _(
                    "{name}: the board said `{problem}`; run `provectl flash` again",
                    name=self._name,
                    problem=problem,
                )
            ) from error
        except (TransportError, OSError) as error:
            raise NoLink(
                _(
                    "{name}: the link is lost ({error}); run `provectl flash` again",
                    name=self._name,
                    error=retold(error),
                )
            ) from error

    def _is_rp2040(self) -> bool:
        return b"RP2040" in self.banner()

    def _run(self, code: str) -> bytes:
        with self._talking():
            return self._transport.exec(code)

    def banner(self) -> bytes:
        return self._run("import sys\nprint(sys.version,getattr(sys.implementation,'_machine',''))")

    def sealed(self) -> bool:
        jumper = f"Pin({pins.SEAL_JUMPER},Pin.IN,Pin.PULL_UP)"
        code = f"from machine import Pin\nimport time\np={jumper}\ntime.sleep_ms(1)\nprint(p())"
        return self._run(code).strip() == b"0"

    def listing(self) -> dict[str, str | None]:
        """All but the records: each file's SHA-256, and None for a folder."""
        return dict(ast.literal_eval(line) for line in self._run(_HELPERS + "walk('')").decode().splitlines())

    def remove(self, path: str) -> None:
        """A file, or an empty folder."""
        self._run(f"os.remove({'/' + path!r})")

    def make_folder(self, path: str) -> None:
        self._run(f"os.mkdir({'/' + path!r})")

    def write(self, path: str, data: bytes) -> None:
        self._run(f"file=open({'/' + path!r},'wb')")
        for start in range(0, len(data), _CHUNK):
            self._run(f"file.write(binascii.a2b_base64({base64.b64encode(data[start : start + _CHUNK])!r}))")
        self._run("file.close()")

    def restart(self) -> None:
        """A soft restart, so that the port stays open."""
        self._stream.write(_LEAVE_AND_RESTART)
        self._stream.timeout = _STARTING_SECONDS
        self._stream.read(_CHUNK)
