"""Flags that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Language(StrEnum):
    ru = "ru"
    en = "en"


class Subject(StrEnum):
    meter = "meter"
    ref1 = "ref1"
    ref2 = "ref2"
    ref3 = "ref3"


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
Lang = Annotated[Language, typer.Option("--lang", case_sensitive=False, help="The protocol's language.")]
RecordsFolder = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to keep records in.")]
