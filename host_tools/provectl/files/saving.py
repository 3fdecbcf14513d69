"""Writes a file, or a set of files, whole or not at all."""

import contextlib
import os
import secrets
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from ..errors import BadInput, ProvectlError
from ..words import _
from ..words.libraries import system_error

_T = TypeVar("_T")
_PAUSES = (0.02, 0.08, 0.2)  # seconds: a virus scanner holds each new file for a moment


class InUse(BadInput):
    """Windows lets nobody replace a file that another program has open."""

    def __init__(self, *paths: Path) -> None:
        self.names = ", ".join(map(str, paths))
        super().__init__(
            _("{files}: cannot be written; close it if another program has it open", files=self.names)
        )


def _patiently(path: Path, action: Callable[[], _T]) -> _T:
    pauses = iter(_PAUSES)
    while True:
        try:
            return action()
        except PermissionError as error:
            if not path.is_file():
                raise
            if (pause := next(pauses, None)) is None:
                raise InUse(path) from error
            time.sleep(pause)


def is_held(path: Path) -> bool:
    """Renaming a file to its own name changes nothing, and Windows refuses it while the file is open."""
    try:
        if path.is_file():
            _patiently(path, lambda: os.rename(path, path))
    except InUse:
        return True
    return False


def read_back(path: Path) -> bytes:
    """A file that we saved. Some programs let nobody even read what they have open."""
    return _patiently(path, path.read_bytes)


def remove(path: Path) -> None:
    _patiently(path, lambda: path.unlink(missing_ok=True))


def save(path: Path, data: bytes) -> None:
    """Replace the file in one step, making its folder if need be."""
    path = Path(path)
    if path.is_dir():
        raise BadInput(_("{path}: found a folder, expected the name of a file to write", path=path))
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a device or a pipe must not be replaced
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        _patiently(path, lambda: os.replace(draft, path))
    except InUse:
        if read_back(path) != data:
            raise
    except OSError as error:
        raise BadInput(_("{path}: cannot be written: {why}", path=path, why=system_error(error))) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _stamp(path: Path) -> tuple[int, ...] | None:
    """Tells a replaced file from an untouched one, even if it cannot be read."""
    if not path.is_file():
        return None
    found = path.stat()
    return found.st_ino, found.st_mtime_ns, found.st_size


@contextlib.contextmanager
def all_or_none(paths: Sequence[Path]) -> Iterator[None]:
    """For changing files that belong together. If the block fails they are put back, in this order."""
    if held := [path for path in paths if is_held(path)]:
        raise InUse(*held)
    before = {path: (_stamp(path), read_back(path) if path.is_file() else None) for path in paths}
    try:
        yield
    except (ProvectlError, OSError, KeyboardInterrupt):
        for path, (stamp, data) in before.items():
            if _stamp(path) != stamp:
                remove(path) if data is None else save(path, data)
        raise


def refuse_different(path: Path, data: bytes) -> None:
    """For a set of files: call this on each before saving any."""
    path = Path(path)
    if path.is_file() and (path.stat().st_size != len(data) or read_back(path) != data):
        raise BadInput(
            _("{path}: exists with different content, and is kept; move it, or write elsewhere", path=path)
        )


def save_new(path: Path, data: bytes) -> None:
    """As `save`, for records: a file that holds anything else is never replaced."""
    refuse_different(path, data)
    if not Path(path).is_file():
        save(path, data)
