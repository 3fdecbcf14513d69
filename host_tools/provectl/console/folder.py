"""The console's folder, outside which it reads and writes nothing.

protocol.pdf, provings/, trail/    the records, as `provectl prove --out` leaves them
lines/  station/                   site files; the station's file and its checks
rehearsal/                         the virtual board, and the records that it made
.console/                          drafts, uploads, and the lock of the running console
"""

import contextlib
import json
import os
import re
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ..errors import BadInput
from ..files.saving import remove, save
from ..words import _

_UNFIT_IN_A_NAME = re.compile(r'[\x00-\x1f<>:"/\\|?*]')
_DEVICES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")  # Windows opens these in any folder
_STARTING_SECONDS = 30


def safe_name(name: str) -> str:
    """A user's text as the name of one file, on any system."""
    name = _UNFIT_IN_A_NAME.sub("_", name)[-100:].strip(" .") or "_"
    return f"_{name}" if _DEVICES.match(name) else name


class Folder:
    def __init__(self, root: Path) -> None:
        self.root = root.expanduser().resolve()
        self.lines, self.station = self.root / "lines", self.root / "station"
        self.rehearsal, self.private = self.root / "rehearsal", self.root / ".console"
        self._card = self.private / "running.json"

    def inside(self, path: Path | str) -> Path:
        """The whole path, with links followed. Raises BadInput if it leads out of the folder."""
        whole = Path(os.path.normpath(self.root / path))
        # First by its spelling, because Windows goes to the network to resolve \\host\share.
        if not (whole.is_relative_to(self.root) and whole.resolve().is_relative_to(self.root)):
            raise BadInput(_("{path}: lies outside the console's folder, {root}", path=path, root=self.root))
        return whole.resolve()

    def draft(self, name: str) -> Any:
        """What `keep_draft` was last given, or None."""
        try:
            return json.loads(self._draft_file(name).read_bytes())
        except (OSError, ValueError):
            return None

    def keep_draft(self, name: str, value: object) -> None:
        """Anything that JSON can hold. None drops the draft."""
        if value is None:
            remove(self._draft_file(name))
        else:
            save(self._draft_file(name), json.dumps(value).encode())

    def _draft_file(self, name: str) -> Path:
        return self.private / "drafts" / safe_name(f"{name}.json")

    @contextlib.contextmanager
    def taken(self, port: str | None) -> Iterator[str | None]:
        """Holds the folder for one console. Gives the address of another that has it."""
        self.root.mkdir(parents=True, exist_ok=True)
        self.private.mkdir(mode=0o700, exist_ok=True)
        lock = FileLock(self.private / "lock")
        if running := self._wait_for(lock, port):
            yield running
            return
        try:
            remove(self._card)
            yield None
        finally:
            remove(self._card)
            lock.release()

    def publish(self, url: str, port: str | None) -> None:
        save(self._card, json.dumps({"url": url, "port": port}).encode())

    def _wait_for(self, lock: FileLock, port: str | None) -> str | None:
        deadline = time.monotonic() + _STARTING_SECONDS
        while time.monotonic() < deadline:
            with contextlib.suppress(Timeout):
                lock.acquire(timeout=0.2)
                return None
            with contextlib.suppress(OSError, ValueError, LookupError):
                card = json.loads(self._card.read_bytes())
                if port in (None, card["port"]):
                    return card["url"]
                break
        raise BadInput(
            _("{root}: another console has this folder; quit it, or name another with --out", root=self.root)
        )
