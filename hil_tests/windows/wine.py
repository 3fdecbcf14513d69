"""A Russian Windows under Wine: its user, its programs, its COM ports and its locks on files."""

import contextlib
import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from testkit import ROOT
from testkit.open_files import SHARE_READING

CACHE = (ROOT / ".cache" / "windows").resolve()
DRIVE_C = CACHE / "prefix" / "drive_c"
LOCALE = "ru_RU.UTF-8"  # gives Wine the code pages 1251 and 866
USER = "Пётр Иванов"
HOME = DRIVE_C / "users" / USER
PYTHON = HOME / "Python313"

_WINE = Path("/usr/lib/wine")
_ENVIRONMENT = {
    "PATH": os.defpath,
    "HOME": str(CACHE),
    "USER": USER,
    "LOCPATH": str(CACHE),
    "LC_ALL": LOCALE,
    "PROVECTL_LANG": "en",
    "WINEPREFIX": str(DRIVE_C.parent),
    "WINEDEBUG": "-all",
    "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=",
}
_HOLD = """
import _winapi, sys
for path in sys.argv[2:]:
    _winapi.CreateFile(path, _winapi.GENERIC_READ, int(sys.argv[1]), 0, _winapi.OPEN_EXISTING, 0, 0)
print("held", flush=True)
sys.stdin.read()
"""


def _spelled(argument: object) -> str:
    if isinstance(argument, Path) and argument.is_relative_to(DRIVE_C):
        return "C:\\" + "\\".join(argument.relative_to(DRIVE_C).parts)
    return str(argument)


def start(*command: object, cwd: Path = CACHE) -> subprocess.Popen[str]:
    """Wine's standard handles must be pipes."""
    pipe, line = subprocess.PIPE, [_WINE / "wine64", *map(_spelled, command)]
    return subprocess.Popen(
        line,
        cwd=cwd,
        env=_ENVIRONMENT,
        stdin=pipe,
        stdout=pipe,
        stderr=pipe,
        encoding="utf-8",
        errors="replace",
    )


def run(*command: object, cwd: Path = CACHE, status: int = 0) -> subprocess.CompletedProcess[str]:
    with start(*command, cwd=cwd) as process:
        try:
            out, errors = process.communicate(timeout=600)
        finally:
            process.kill()
    assert process.returncode == status and "Traceback" not in errors, f"{process.returncode}: {out}{errors}"
    return subprocess.CompletedProcess(process.args, status, out, errors)


@contextlib.contextmanager
def booted() -> Iterator[None]:
    """Wine's services would inherit the first program's pipes and hold them open, so they start first."""
    DRIVE_C.parent.mkdir(parents=True, exist_ok=True)
    server = next(path for path in (_WINE / "wineserver64", _WINE / "wineserver") if path.exists())
    stop = [[server, "--kill"], [server, "--wait"]]  # of this prefix alone
    with tempfile.TemporaryFile() as log:

        def call(*commands: list[Path | str]) -> int:
            options = {"env": _ENVIRONMENT, "stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            return max([subprocess.call(command, **options) for command in commands])

        call(*stop)
        try:
            failed = call([server, "--persistent"], [_WINE / "wine64", "wineboot"])
            log.seek(0)
            assert not failed, f"Wine does not start: {log.read().decode(errors='replace')}"
            yield
        finally:
            call(*stop)


@contextlib.contextmanager
def com_port(pty: str) -> Iterator[str]:
    link = DRIVE_C.parent / "dosdevices" / "com77"
    link.unlink(missing_ok=True)
    link.symlink_to(pty)
    try:
        yield link.name.upper()
    finally:
        link.unlink()


@contextlib.contextmanager
def held_open(*paths: Path, share: int = SHARE_READING) -> Iterator[None]:
    """By another Windows program. Excel and Acrobat let others read a file, and no more."""
    with start(PYTHON / "python.exe", "-c", _HOLD, share, *paths) as holder:
        assert holder.stdout and holder.stdout.readline() == "held\n", holder.communicate()
        yield
