"""`station`: the verification of a whole metering station."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import BadInput
from ..words import _
from .options import AsJson, Lang, Language


def station(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help=_("The station file, as from `init --station`."))
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--out",
            metavar="OUT",
            help=_("Write the protocol, as .pdf or .xlsx, or the federal registry's file, as .xml."),
        ),
    ] = None,
    lang: Lang = Language.ru,
    as_json: AsJson = False,
    papers: Annotated[
        Path | None,
        typer.Option(
            "--papers",
            metavar="DIR",
            help=_("Write the protocol there, with the certificate or the notice of unfitness."),
        ),
    ] = None,
    no_sticker: Annotated[
        bool, typer.Option("--no-sticker", help=_("Write the registry's file without a sticker's number."))
    ] = False,
    embed_pdf: Annotated[
        bool, typer.Option("--embed-pdf", help=_("Put the protocol into the registry's file."))
    ] = False,
) -> None:
    """Verify a station step by step, and write its protocol. Exits 1 unless it passes."""
    from ..output import note, print_json
    from ..station.verification import verify_station
    from ..terminal import station as view
    from ..terminal.provenance import show_how_to_amend

    if (no_sticker or embed_pdf) and not (out and out.suffix.lower() == ".xml"):
        raise BadInput(_("--no-sticker and --embed-pdf are for the registry's file: add -o NAME.xml"))
    result = verify_station(file)
    written: list[Path] = []
    warnings: list[str] = []
    try:
        if out or papers:
            from ..reports.papers import write_all

            for step in write_all(result, out, papers, lang.value, not no_sticker, embed_pdf):
                written += step.files
                warnings += step.warnings
        if as_json:
            print_json(view.as_json(result) | {"written": [str(path) for path in written]})
        else:
            view.show_station(result)
        view.show_warnings(result)
    finally:  # the papers stand even if the registry's file is refused
        for path in written:
            note(_("wrote {file}", file=path))
        for warning in dict.fromkeys(warnings):
            note(_("warning: {warning}", warning=warning))
    for proving in filter(None, (channel.proving for channel in result.channels)):
        show_how_to_amend(proving.provenance)
    raise typer.Exit(0 if result.verdict == "pass" else 1)


def register(app: typer.Typer) -> None:
    app.command()(station)
