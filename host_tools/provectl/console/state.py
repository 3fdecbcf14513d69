"""What all tabs share. A tab holds nothing of its own, so closing one loses nothing."""

from collections.abc import Callable
from pathlib import Path

from ..client.claim import VIRTUAL
from .folder import Folder
from .leading import Leader
from .worker import Worker


class Console:
    def __init__(self, folder: Folder, port: str | None, quit: Callable[[], None]) -> None:
        self.folder, self.quit = folder, quit
        self.rehearsal_port = f"{VIRTUAL}{folder.rehearsal / 'board'}"
        self.board = Worker(port)
        self.leader = Leader(self.board, folder, lambda: self.records)

    @property
    def is_rehearsal(self) -> bool:
        """Whether the board is a simulated one, however it was reached."""
        seen = self.board.seen
        return bool(seen.greeting.get("simulated")) or seen.port.startswith(VIRTUAL)

    @property
    def records(self) -> Path:
        """Where provings go. Those of the console's own rehearsal never mix with real ones."""
        return self.folder.rehearsal if self.board.seen.port == self.rehearsal_port else self.folder.root
