"""The folder that stands for a board's flash."""

import zlib
from pathlib import Path

from filelock import FileLock, Timeout

from ..bundle.build import build_virtual
from ..errors import BadInput, NoLink
from ..words import _

JUMPER_FILE = "seal-jumper"
_LOCK_FILE = ".lock"


class Flash:
    def __init__(self, folder: Path) -> None:
        self.folder = Path(folder).expanduser().resolve()
        self.jumper = self.folder / JUMPER_FILE
        self.serial = f"virtual-{zlib.crc32(bytes(self.folder)):08x}"
        self._lock = FileLock(self.folder / _LOCK_FILE, timeout=0, thread_local=False)

    def claim(self) -> None:
        """Take the folder for this process, and put the firmware in it if it is empty."""
        if self.folder.is_file():
            raise BadInput(
                _(
                    "{folder}: found a file, expected a folder for the virtual board's flash",
                    folder=self.folder,
                )
            )
        self.folder.mkdir(parents=True, exist_ok=True)
        if not (self.folder / "main.py").exists() and not self._empty():
            raise BadInput(
                _(
                    "{folder}: found other files and no main.py, "
                    "expected an empty folder or a virtual board's flash",
                    folder=self.folder,
                )
            )
        try:
            self._lock.acquire()
        except Timeout:
            raise NoLink(
                _("{folder}: another process is running this virtual board", folder=self.folder)
            ) from None
        if self._empty():
            self._fill()

    def release(self) -> None:
        self._lock.release()

    def bytes_stored(self) -> int:
        """Of settings and records."""
        found = (path for path in self.folder.glob("*/*") if path.suffix not in (".py", ".mpy"))
        return sum(path.stat().st_size for path in found if path.is_file())

    def _empty(self) -> bool:
        return all(path.name in (JUMPER_FILE, _LOCK_FILE) for path in self.folder.iterdir())

    def _fill(self) -> None:
        # main.py goes last, so that a folder filled by half is never taken for a board.
        for name, contents in sorted(build_virtual().items(), key=lambda it: it[0] == "main.py"):
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_bytes(contents)
