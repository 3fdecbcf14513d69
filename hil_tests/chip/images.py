"""What the emulated chip's flash holds at the start."""

import functools
from collections.abc import Mapping

from provectl.build import build_firmware
from provectl.image import build_image, flash_contents, open_files

from . import parts


def with_files(files: Mapping[str, bytes | str]) -> bytes:
    """MicroPython and these files, by way of the UF2 that `provectl image` would write."""
    encoded = {path: data.encode() if isinstance(data, str) else data for path, data in files.items()}
    return bytes(flash_contents(build_image(parts.micropython(), encoded)))


@functools.cache
def with_firmware() -> bytes:
    return with_files(build_firmware())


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
