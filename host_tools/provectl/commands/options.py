"""Flags that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Port = Annotated[
    str | None,
    typer.Option(
        "--port",
        envvar="PROVECTL_PORT",
        help="A device, a pyserial URL or virtual:DIR. Default: the only board attached.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document, with unrounded numbers.")]
SitePath = Annotated[Path, typer.Option("--site", metavar="FILE", help="The site file.")]
