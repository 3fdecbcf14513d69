"""The code files as the checksums see them, and the CRC-16 that Modbus uses too."""

import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

PIECE = 3072
_FOLDER = 0x4000

# CRC-16/MODBUS, a byte at a time by its parity. As text, because a build of MicroPython with no
# native emitter refuses to load a file that names viper, and as bytecode it would take the Pico a second.
_CRC16 = """def crc16(data:ptr8,size:int,crc:int)->int:
 for at in range(size):
  x=(crc^data[at])&255
  crc=crc>>8^x<<6^x<<7
  if 0x6996>>((x^x>>4)&15)&1:crc^=0xC001
 return crc"""


def _compile_crc16() -> "Callable[[bytes, int, int], int]":
    scope: dict[str, Any] = {"ptr8": bytes}
    try:
        exec("@micropython.viper\n" + _CRC16, scope)
    except (SyntaxError, NameError):
        exec(_CRC16, scope)
    return scope["crc16"]


crc16 = _compile_crc16()


def head(name: str, size: int) -> bytes:
    return name.encode() + b"\0%d\0" % size


def entries(folder: str) -> list[tuple[str, bool]]:
    """The folders, and the files that the interpreter could run."""
    if hasattr(os, "ilistdir"):  # on littlefs, much quicker than asking about each name
        found = ((entry[0], entry[1]) for entry in os.ilistdir(folder))
    else:
        found = ((name, os.stat(folder + name)[0]) for name in os.listdir(folder))
    return [
        (name, mode & 0xF000 == _FOLDER)
        for name, mode in found
        if mode & 0xF000 == _FOLDER or name.encode().lower().split(b".")[-1] in (b"py", b"mpy")
    ]
