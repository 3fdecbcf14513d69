"""Puts the pages behind the gate, and serves them on a free port of the loopback."""

import contextlib
import socket
import threading
from collections.abc import Callable
from pathlib import Path

import uvicorn
from fastapi import FastAPI, HTTPException
from fastapi.responses import FileResponse, PlainTextResponse, Response
from nicegui import app, ui

from ..errors import BadInput
from ..records.folder import PROTOCOL
from ..words import _, language
from .folder import Folder
from .frame import add_pages
from .gate import LOOPBACK, Gate
from .papers import add_papers
from .state import Console
from .wording import in_words

_ICON = Path(__file__).with_name("icon.svg")
_RECONNECT_SECONDS = 30  # a busy laptop must not make the page reload


def _add_files(console: Console) -> None:
    folder = console.folder

    @app.get("/protocol/{sha256}")
    def protocol(sha256: str) -> Response:
        """By its record, because the protocol on top of the folder may be another's by now."""
        pulled = console.leader.standing.pulled
        if not pulled or pulled.record.sha256 != sha256:
            return PlainTextResponse(_("This protocol is now on the Records screen."), 404)
        try:
            return file(str(console.leader.write_protocol(pulled) / PROTOCOL))
        except Exception as error:
            return PlainTextResponse(in_words(error), 409)

    @app.get("/files/{path:path}")
    def file(path: str) -> FileResponse:
        try:
            found = folder.inside(path)
            if not found.is_file() or found.is_relative_to(folder.private):
                raise HTTPException(404)
        except (BadInput, OSError, ValueError):
            raise HTTPException(404) from None
        # Only a PDF is shown in place: any other file might be a page with a script in it.
        is_pdf = found.suffix.lower() == ".pdf"
        return FileResponse(
            found,
            headers={"Cache-Control": "no-store"},
            media_type="application/pdf" if is_pdf else "application/octet-stream",
            filename=found.name,
            content_disposition_type="inline" if is_pdf else "attachment",
        )


def run(folder: Folder, port: str | None, announce: Callable[[str], None]) -> None:
    site = FastAPI(openapi_url=None)
    with socket.create_server((LOOPBACK, 0)) as listener:
        gate = Gate(site, listener.getsockname()[1])
        server = uvicorn.Server(
            uvicorn.Config(
                gate,
                loop="asyncio",
                http="h11",
                ws="wsproto",
                log_level="error",
                proxy_headers=False,
                timeout_graceful_shutdown=2,
            )
        )
        console = Console(folder, port, lambda: setattr(server, "should_exit", True))
        add_pages(console)
        _add_files(console)
        add_papers(console)
        ui.run_with(
            site,
            favicon=_ICON,
            language="ru" if language() == "ru" else "en-US",
            tailwind=False,
            binding_refresh_interval=None,
            reconnect_timeout=_RECONNECT_SECONDS,
            gzip_middleware_factory=None,
            show_welcome_message=False,
        )
        folder.publish(gate.url, port)
        # Apart, because a browser may keep its caller waiting. Its request waits in the socket's queue.
        threading.Thread(target=announce, args=(gate.url,), daemon=True).start()
        app.on_shutdown(console.board.stop)
        console.board.start()
        with contextlib.suppress(KeyboardInterrupt):
            server.run([listener])
