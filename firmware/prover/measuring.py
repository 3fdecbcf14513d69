"""Measures the code in flash, at boot and for `identify`. It does not stay in RAM."""

import sys
from binascii import crc32, hexlify
from hashlib import sha256

from . import NAME, VERSION
from .code_files import PIECE, crc16, entries, head
from .hardware import SEAL_JUMPER
from .storage import lines
from .storage.settings import checksum

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .hints import Board, Json
    from .storage.store import Store


def list_code(board: "Board") -> tuple[list[str], list[tuple[str, int]]]:
    """The path of each code file, and for each folder how many folders and code files it holds."""
    files, folders, waiting = [], [], [""]
    while waiting:
        folder = waiting.pop()
        found = entries(board.root + "/" + folder)
        folders.append((folder, len(found)))
        for name, is_folder in found:
            if not is_folder:
                files.append(folder + name)
            elif folder + name != "data":
                waiting.append(folder + name + "/")
    return sorted(files), folders


def measure(board: "Board", files: list[str], salt: bytes, settings_crc32: "str | None") -> "Json":
    whole, salted = sha256(), sha256(salt)
    long_crc, short_crc, metrology = 0, 0xFFFF, 0
    buffer: Any = memoryview(bytearray(PIECE))
    for name in files:
        with open(board.root + "/" + name, "rb") as file:
            piece = head(name, file.seek(0, 2))
            file.seek(0)
            while piece:
                whole.update(piece)
                long_crc = crc32(piece, long_crc)
                short_crc = crc16(piece, len(piece), short_crc)
                if name.startswith("prover/metrology/"):
                    metrology = crc32(piece, metrology)
                if salt:
                    salted.update(piece)
                board.feed()
                piece = buffer[: file.readinto(buffer)]
    found = {
        "name": NAME,
        "version": VERSION,
        "crc32": "%08X" % long_crc,
        "crc16": "%04X" % short_crc,
        "sha256": hexlify(whole.digest()).decode(),
        "metrology_crc32": "%08X" % metrology,
        "settings_crc32": settings_crc32,
        "micropython": sys.version.split("; ")[-1],
        "board": board.name,
        "serial": board.serial,
        "simulated": board.simulated,
        "sealed": bool(board.sense() & SEAL_JUMPER),
    }
    if salt:
        found["challenge"] = hexlify(salted.digest()).decode()
    return found


def settings_checksum(store: "Store", given: "Json | None") -> "str | None":
    """Of all settings, with `given` as the unnamed site or the chosen line's."""
    if not store.settings.files:
        return checksum(given)
    from .storage.line_sums import lines_checksum

    return lines_checksum(store, given)


def measure_settings(store: "Store") -> "Json":
    if not store.settings.files:
        return {"settings_crc32": checksum(store.settings.load())}
    from .storage.line_sums import measure_lines

    return measure_lines(store)


def compare_with_last_boot(store: "Store", now: "Json") -> "tuple[str | None, str | None, Json]":
    """The fault of the code, that of the settings, and what to remember. The trail gets its entries.

    A change made behind a closed seal is a fault at every boot, until the seal is opened.
    """
    seen, sealed = store.state, now["sealed"]
    locked = sealed and seen.get("sealed")
    code_fault = settings_fault = None
    if sealed != seen.get("sealed", False):
        store.audit.add("seal", closed=sealed)
    facts: Json = {"sealed": sealed}
    code = {key: now[key] for key in ("version", "crc32", "sha256", "micropython")}
    if code != seen.get("code"):
        if locked:
            code_fault = "code_changed_sealed"
            store.audit.add("fault", code=code_fault, crc32=now["crc32"])
        else:
            store.audit.add("firmware", old=seen.get("code"), new=code)
            facts["code"] = code
    old, new = seen.get("settings_crc32"), now["settings_crc32"]
    if new is None and (old or lines.size(store.settings.path) >= 0):
        settings_fault = "settings_damaged"
    elif new != old and locked:
        settings_fault = "settings_changed"
    elif new != old:
        store.audit.add("settings_replaced", old=old, new=new)
        facts["settings_crc32"] = new
    if settings_fault:
        store.audit.add("fault", code=settings_fault)
    return code_fault, settings_fault, facts
