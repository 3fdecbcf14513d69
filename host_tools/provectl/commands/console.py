"""console: the same work in a browser."""

from pathlib import Path

import typer

from ..output import note
from ..words import _
from .options import AsJson, Port, RecordsFolder


def console(port: Port = None, out: RecordsFolder = Path("records"), as_json: AsJson = False) -> None:
    """Serve the console on this computer alone, and open it in a browser.

    With --json it opens no browser, and first prints the console's address.
    """
    import json
    import webbrowser

    from ..console import serve

    def announce(url: str) -> None:
        if as_json:
            print(json.dumps({"url": url}), flush=True)
            return
        note(_("The console is at {url}\nLeave this window open while you work.", url=url))
        webbrowser.open(url)

    serve(out, port, announce)


def register(app: typer.Typer) -> None:
    app.command()(console)
