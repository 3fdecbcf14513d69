"""What commands print: results on standard output, everything else on standard error."""

import contextlib
import datetime
import json
import re
import sys
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from json.encoder import encode_basestring_ascii
from typing import TYPE_CHECKING, Any

from prover.metrology.fixed import Fixed

from .words import in_english

if TYPE_CHECKING:
    from rich.console import Console

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def to_json(value: Any, indent: str = "") -> str:
    """JSON in which a Fixed is a number with all its digits, which `json.dumps` cannot write."""
    if isinstance(value, Fixed):
        return str(value)
    inner = indent + " "
    if isinstance(value, dict) and value:
        lines = [
            f"{inner}{encode_basestring_ascii(str(key))}: {to_json(item, inner)}"
            for key, item in value.items()
        ]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list | tuple) and value:
        return "[\n" + ",\n".join(inner + to_json(item, inner) for item in value) + f"\n{indent}]"
    if isinstance(value, datetime.date):
        value = value.isoformat()
    return json.dumps(in_english(value))


def print_json(value: Any) -> None:
    print(to_json(value), flush=True)


def printable(text: object) -> str:
    """Users' text with its control characters spelled out, so that it cannot steer a terminal."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), str(text))


def note(text: str) -> None:
    if listener := _listener.get():
        listener(text)
    else:
        print(printable(text), file=sys.stderr, flush=True)


@contextlib.contextmanager
def notes_to(listener: Callable[[str], None]) -> Iterator[None]:
    """For a front that has no standard error which anybody reads."""
    before = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(before)


def person_at_stdin() -> bool:
    """Whether a question would reach anybody. On Windows `isatty` is also true of NUL and of a COM port."""
    if sys.stdin is None or sys.stdin.closed or not sys.stdin.isatty():
        return False
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        handle, mode = ctypes.c_void_p(msvcrt.get_osfhandle(sys.stdin.fileno())), ctypes.c_ulong()
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(mode)))
    return True


def discard_typed_ahead() -> None:
    """A key that was pressed before a question is no answer to it."""
    if not person_at_stdin():
        return
    if sys.platform == "win32":
        import msvcrt

        while msvcrt.kbhit():
            msvcrt.getwch()
    else:
        import termios

        termios.tcflush(sys.stdin, termios.TCIFLUSH)


def console(stderr: bool = False) -> "Console":
    """A console that takes no text for markup."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)
