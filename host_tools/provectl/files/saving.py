"""Writes a file whole or not at all."""

import contextlib
import os
import secrets
from pathlib import Path

from ..errors import BadInput


def save(path: Path, data: bytes) -> None:
    """Replace the file in one step, making its folder if need be."""
    path = Path(path)
    if path.is_dir():
        raise BadInput(f"{path}: found a folder, expected the name of a file to write")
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
        os.replace(draft, path)
    except OSError as error:
        locked = isinstance(error, PermissionError) and path.is_file()
        hint = "; close it if another program has it open" if locked else ""
        raise BadInput(f"{path}: cannot be written: {error.strerror}{hint}") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def refuse_different(path: Path, data: bytes) -> None:
    """For a set of files: call this on each before saving any."""
    path = Path(path)
    if path.is_file() and (path.stat().st_size != len(data) or path.read_bytes() != data):
        raise BadInput(f"{path}: exists with different content, and is kept; move it, or write elsewhere")


def save_new(path: Path, data: bytes) -> None:
    """As `save`, for records: a file that holds anything else is never replaced."""
    refuse_different(path, data)
    if not Path(path).is_file():
        save(path, data)
