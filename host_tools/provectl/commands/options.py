"""Flags that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ..words import _


class Language(StrEnum):
    ru = "ru"
    en = "en"


class Units(StrEnum):
    si = "si"
    us = "us"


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
        help=_("A device, a pyserial URL or virtual:DIR. Default: the only board attached."),
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help=_("Print one JSON document, with unrounded numbers."))]
SitePath = Annotated[Path, typer.Option("--site", metavar="FILE", help=_("The site file."))]
Routine = Annotated[bool, typer.Option("--routine", help=_("A routine check by [routine], not a proving."))]
Lang = Annotated[Language, typer.Option("--lang", case_sensitive=False, help=_("The protocol's language."))]
ProvingLang = Annotated[
    Language | None,
    typer.Option(
        "--lang", case_sensitive=False, help=_("The protocol's language. Default: ru; for api-mpms, en.")
    ),
]
SiteUnits = Annotated[
    Units, typer.Option("--units", case_sensitive=False, help=_("The units of an api-mpms site."))
]
RecordsFolder = Annotated[
    Path, typer.Option("--out", metavar="DIR", help=_("The folder to keep records in."))
]
Line = Annotated[
    str | None,
    typer.Option("--line", metavar="NAME", help=_("One of the board's lines: see `provectl lines`.")),
]
