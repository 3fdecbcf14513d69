"""The console: a second thin front on the library, served to a browser on this computer."""

import os
from collections.abc import Callable
from pathlib import Path

from .folder import Folder


def serve(out: Path, port: str | None, announce: Callable[[str], None]) -> None:
    """Until told to quit. `announce` gets the address: that of the console which has this folder already."""
    folder = Folder(out)
    with folder.taken(port) as running:
        if running:
            announce(running)
            return
        # NiceGUI reads these as it is imported, and would keep its own files in the working directory.
        os.environ["NICEGUI_STORAGE_PATH"] = str(folder.private)
        os.environ.pop("NICEGUI_REDIS_URL", None)
        from .server import run

        run(folder, port, announce)
