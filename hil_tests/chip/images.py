"""What the emulated chip's flash holds at the start."""

import functools
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

from provectl.bundle.build import build_firmware
from provectl.install.image import build_image, flash_contents, open_files
from testkit.stored import Booted

from . import parts


def with_files(files: Mapping[str, bytes | str]) -> bytes:
    """MicroPython and these files, by way of the UF2 that `provectl image` would write."""
    encoded = {path: data.encode() if isinstance(data, str) else data for path, data in files.items()}
    return bytes(flash_contents(build_image(parts.micropython(), encoded)))


@functools.cache
def with_firmware() -> bytes:
    return with_files(build_firmware())


def with_records(fill: Callable[[Booted], object], files: Mapping[str, bytes] | None = None) -> bytes:
    """The firmware, or `files`, and what `fill` stores through the firmware's own code, on the laptop."""
    with tempfile.TemporaryDirectory() as folder:
        for name, contents in (files or build_firmware()).items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(contents)
        fill(Booted(folder))
        paths = (path for path in Path(folder).rglob("*") if path.is_file())
        return with_files({path.relative_to(folder).as_posix(): path.read_bytes() for path in paths})


def bare() -> bytes:
    """MicroPython alone, on an erased chip."""
    return bytes(flash_contents(parts.micropython().read_bytes()))


def files_in(flash: bytes) -> dict[str, bytes]:
    system = open_files(flash)
    found = {}
    for folder, _, names in system.walk("/"):
        for name in names:
            path = f"{folder}/{name}".lstrip("/")
            with system.open(path, "rb") as file:
                found[path] = file.read()
    return found
