"""What code and settings the board really holds, and the watch over them and over the seal.

The checksums run over every .py and .mpy file outside `data`, in the order of the paths' bytes.
Each gives its path, a zero byte, its size in decimal, a zero byte, and its contents.
"""

import os
import sys
from binascii import crc32, hexlify
from hashlib import sha256

from . import NAME, VERSION
from .hardware import SEAL_JUMPER
from .metrology.refusal import Refusal
from .storage import lines
from .storage.settings import checksum

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .hints import Board, Json
    from .storage.store import Store

_FOLDER = 0x4000
_PIECE = 3072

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


def _head(name: str, size: int) -> bytes:
    return ("%s\0%d\0" % (name, size)).encode()


class Guard:
    def __init__(self, board: "Board", store: "Store", given: "Json | None" = None) -> None:
        """`given` spares loading the stored settings a second time."""
        self._board = board
        self._store = store
        self._code_fault = self._settings_fault = None
        self._files, self._folders = self._list()
        self.booted = self._measure(self._files, b"", given)
        self.crc32 = int(self.booted["crc32"], 16)
        self._note_settings()
        self._sealed = self.sealed
        self._compare_with_last_boot()
        self._place, self._at, self._hash = 0, 0, sha256()

    @property
    def sealed(self) -> bool:
        return bool(self._board.sense() & SEAL_JUMPER)

    @property
    def fault(self) -> "str | None":
        return self._code_fault or self._settings_fault

    def _list(self) -> tuple[list[str], list[tuple[str, int]]]:
        """The path of each code file, and for each folder how many folders and code files it holds."""
        files, folders, waiting = [], [], [""]
        while waiting:
            folder = waiting.pop()
            entries = _entries(self._board.root + "/" + folder)
            folders.append((folder, len(entries)))
            for name, is_folder in entries:
                if not is_folder:
                    files.append(folder + name)
                elif folder + name != "data":
                    waiting.append(folder + name + "/")
        return sorted(files), folders

    def _piece(self, name: str, at: int) -> tuple[bytes, int]:
        """What a file gives from `at` on, and where to go on: 0 at its end. Opening is the slow part."""
        self._board.feed()
        with open(self._board.root + "/" + name, "rb") as file:
            size = file.seek(0, 2)
            file.seek(at)
            data = file.read(min(_PIECE, max(size - at, 0)))
        return data if at else _head(name, size) + data, at + _PIECE if at + _PIECE < size else 0

    def _measure(self, files: list[str], salt: bytes, given: "Json | None" = None) -> "Json":
        whole, salted = sha256(), sha256(salt)
        long_crc, short_crc, metrology = 0, 0xFFFF, 0
        buffer: Any = memoryview(bytearray(_PIECE))
        for name in files:
            with open(self._board.root + "/" + name, "rb") as file:
                piece = _head(name, file.seek(0, 2))
                file.seek(0)
                while piece:
                    whole.update(piece)
                    long_crc = crc32(piece, long_crc)
                    short_crc = crc16(piece, len(piece), short_crc)
                    if name.startswith("prover/metrology/"):
                        metrology = crc32(piece, metrology)
                    if salt:
                        salted.update(piece)
                    self._board.feed()
                    piece = buffer[: file.readinto(buffer)]
        board = self._board
        found = {
            "name": NAME,
            "version": VERSION,
            "crc32": "%08X" % long_crc,
            "crc16": "%04X" % short_crc,
            "sha256": hexlify(whole.digest()).decode(),
            "metrology_crc32": "%08X" % metrology,
            "settings_crc32": checksum(given or self._store.settings.load()),
            "micropython": sys.version.split("; ")[-1],
            "board": board.name,
            "serial": board.serial,
            "simulated": board.simulated,
            "sealed": self.sealed,
        }
        if salt:
            found["challenge"] = hexlify(salted.digest()).decode()
        return found

    def identity(self, salt: "bytes | None" = None) -> "Json":
        """Read from flash now. With a salt, `challenge` is the SHA-256 of the salt and then the code."""
        found = self._measure(self._list()[0], salt or b"")
        self.crc32 = int(found["crc32"], 16)
        if found["sha256"] != self.booted["sha256"]:
            self._fail_code("code_changed")
        self._check_settings()
        return found

    def _fail_code(self, code: str) -> None:
        if not self._code_fault:
            self._code_fault = code
            self._store.audit.add("fault", code=code)

    def _fail_settings(self, code: str) -> None:
        if not self._settings_fault:
            self._settings_fault = code
            self._store.audit.add("fault", code=code)

    def _settings_hash(self) -> str:
        return lines.digest(lines.chunks(self._board, self._store.settings.path))

    def _note_settings(self) -> None:
        self._saves = self._store.settings.saves
        self._settings = self._settings_hash()

    def settings_changed(self) -> None:
        """After a push: what is stored now is what a verifier chose."""
        found = checksum(self._store.settings.load())
        self.booted["settings_crc32"] = found
        self._note_settings()
        if found and not self.sealed:
            self._remember(settings_crc32=found)
            self._settings_fault = None

    def _check_settings(self) -> None:
        if self._saves != self._store.settings.saves:
            self.settings_changed()
        elif self._settings != self._settings_hash():
            self._fail_settings("settings_changed" if self._store.settings.load() else "settings_damaged")

    def _remember(self, **facts: object) -> None:
        try:
            self._store.remember(**facts)
        except Refusal:  # a board with failing flash must still say what it is
            self._fail_code("storage_failed")

    def _compare_with_last_boot(self) -> None:
        """A change made behind a closed seal is a fault at every boot, until the seal is opened."""
        store, now = self._store, self.booted
        seen, sealed = store.state, self._sealed
        locked = sealed and seen.get("sealed")
        if sealed != seen.get("sealed", False):
            store.audit.add("seal", closed=sealed)
        facts: Json = {"sealed": sealed}
        code = {key: now[key] for key in ("version", "crc32", "sha256", "micropython")}
        if code != seen.get("code"):
            if locked:
                self._code_fault = "code_changed_sealed"
                store.audit.add("fault", code=self._code_fault, crc32=now["crc32"])
            else:
                store.audit.add("firmware", old=seen.get("code"), new=code)
                facts["code"] = code
        old, new = seen.get("settings_crc32"), now["settings_crc32"]
        if new is None and (old or lines.size(store.settings.path) >= 0):
            self._fail_settings("settings_damaged")
        elif new != old and locked:
            self._fail_settings("settings_changed")
        elif new != old:
            store.audit.add("settings_replaced", old=old, new=new)
            facts["settings_crc32"] = new
        self._remember(**facts)

    def _recheck(self) -> bool:
        """One folder, or one piece of a file; False if it has changed. No step holds more memory."""
        file = self._place - len(self._folders)
        if file < 0:
            folder, count = self._folders[file]
            self._place += 1
            return len(_entries(self._board.root + "/" + folder)) == count
        if file < len(self._files):
            piece, self._at = self._piece(self._files[file], self._at)
            self._hash.update(piece)
            self._place += not self._at
            return True
        found, self._hash, self._place = self._hash.digest(), sha256(), 0
        self._check_settings()
        return hexlify(found).decode() == self.booted["sha256"]

    def step(self) -> None:
        """Only while idle: it may write to flash."""
        sealed = self.sealed
        if sealed != self._sealed:
            self._sealed = self.booted["sealed"] = sealed
            self._store.audit.add("seal", closed=sealed)
            self._remember(sealed=sealed)
        try:
            same = self._recheck()
        except OSError:
            same = False
        if not same and not self._code_fault:
            self._fail_code("code_changed")
            self.identity()  # or Modbus would go on showing the checksum from before


def _entries(folder: str) -> list[tuple[str, bool]]:
    """The folders, and the files that the interpreter could run."""
    if hasattr(os, "ilistdir"):  # on littlefs, much quicker than asking about each name
        found = ((entry[0], entry[1]) for entry in os.ilistdir(folder))
    else:
        found = ((name, os.stat(folder + name)[0]) for name in os.listdir(folder))
    return [
        (name, mode & 0xF000 == _FOLDER)
        for name, mode in found
        if mode & 0xF000 == _FOLDER or name.lower().split(".")[-1] in ("py", "mpy")
    ]
