"""What code and settings the board really holds, and the watch over them and over the seal.

The checksums run over every .py and .mpy file outside `data`, in the order of the paths' bytes.
Each gives its path, a zero byte, its size in decimal, a zero byte, and its contents.
"""

from binascii import hexlify
from hashlib import sha256

from .code_files import PIECE, entries, head
from .code_files import crc16 as crc16
from .hardware import SEAL_JUMPER
from .metrology.refusal import Refusal
from .storage import lines
from .storage.roster import HASH_DIGITS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hints import Board, Json
    from .storage.store import Store

_SLICE = 512  # of a piece, in RAM at once


class Guard:
    def __init__(self, board: "Board", store: "Store", given: "Json | None" = None) -> None:
        """`given` spares loading the stored settings a second time."""
        from .measuring import compare_with_last_boot, list_code, measure, settings_checksum

        self._board = board
        self._store = store
        files, self._folders = list_code(board)
        self._files = "".join(name + "\0" for name in files).encode()  # a third of a list's size
        self.booted = measure(board, files, b"", settings_checksum(store, given or store.settings.load()))
        self.crc32 = int(self.booted["crc32"], 16)
        self._note_settings()
        self._sealed = self.booted["sealed"]
        self._code_fault, self._settings_fault, facts = compare_with_last_boot(store, self.booted)
        self._remember(**facts)
        self._place, self._at, self._hash = 0, 0, sha256()

    @property
    def sealed(self) -> bool:
        return bool(self._board.sense() & SEAL_JUMPER)

    @property
    def fault(self) -> "str | None":
        return self._code_fault or self._settings_fault

    def _hash_piece(self, name: str, at: int) -> int:
        """Takes a file in from `at` on, and says where to go on: 0 at its end. Opening is the slow part."""
        self._board.feed()
        with open(self._board.root + "/" + name, "rb") as file:
            size = file.seek(0, 2)
            file.seek(at)
            if not at:
                self._hash.update(head(name, size))
            for _ in range(PIECE // _SLICE):
                self._hash.update(file.read(_SLICE))
        return at + PIECE if at + PIECE < size else 0

    def identity(self, salt: "bytes | None" = None) -> "Json":
        """Read from flash now. With a salt, `challenge` is the SHA-256 of the salt and then the code."""
        from .measuring import list_code, measure, measure_settings

        board = self._board
        found = measure(board, list_code(board)[0], salt or b"", None)
        found.update(measure_settings(self._store))
        self.crc32 = int(found["crc32"], 16)
        if found["sha256"] != self.booted["sha256"]:
            self._fail_code("code_changed")
        self._check_settings()
        if found["settings_crc32"] != self.booted["settings_crc32"]:  # of a line that the boot did not read
            self.fail_settings("settings_changed" if found["settings_crc32"] else "settings_damaged")
        return found

    def _fail_code(self, code: str) -> None:
        if not self._code_fault:
            self._code_fault = code
            self._store.audit.add("fault", code=code)

    def fail_settings(self, code: str) -> None:
        if not self._settings_fault:
            self._settings_fault = code
            self._store.audit.add("fault", code=code)

    def _settings_hash(self) -> str:
        return lines.digest(lines.chunks(self._board, self._store.settings.path))

    def _note_settings(self) -> None:
        self._saves = self._store.settings.saves
        self._settings = self._settings_hash()
        self._unchecked = self._store.settings.files

    def settings_changed(self) -> None:
        """After a push: what is stored now is what a verifier chose."""
        from .measuring import settings_checksum

        settings = self._store.settings
        found = settings_checksum(self._store, settings.load())
        self.booted["settings_crc32"] = found
        self._note_settings()
        if (found or lines.size(settings.path) < 0) and not self.sealed:
            self._remember(settings_crc32=found)
            self._settings_fault = None
        while self._unchecked:  # to mend one line is not to mend all
            self._recheck()

    def _check_settings(self) -> None:
        if self._saves != self._store.settings.saves:
            self.settings_changed()
        elif self._settings != self._settings_hash():
            self.fail_settings("settings_changed" if self._store.settings.load() else "settings_damaged")

    def _remember(self, **facts: object) -> None:
        try:
            self._store.remember(**facts)
        except Refusal:  # a board with failing flash must still say what it is
            self._fail_code("storage_failed")

    def _recheck(self) -> bool:
        """One line, one folder, or one piece of a file; False if the code has changed."""
        if self._unchecked:
            line, self._unchecked = self._unchecked[:HASH_DIGITS], self._unchecked[HASH_DIGITS:]
            if not self._store.settings.is_sound(line):
                self.fail_settings("settings_damaged")
            return True
        file = self._place - len(self._folders)
        if file < 0:
            folder, count = self._folders[file]
            self._place += 1
            return len(entries(self._board.root + "/" + folder)) == count
        if file < len(self._files):
            name = self._files[file : self._files.find(b"\0", file)]
            self._at = self._hash_piece(name.decode(), self._at)
            self._place += 0 if self._at else len(name) + 1
            return True
        found, self._hash, self._place = self._hash.digest(), sha256(), 0
        self._check_settings()
        self._unchecked = self._store.settings.files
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
