"""`check`: one of the station's checks other than proving."""

from pathlib import Path
from typing import Annotated

import typer

from ..words import _
from .options import AsJson, Lang, Language


def check(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help=_("A check file, as from `init --check NAME`."))
    ],
    as_json: AsJson = False,
    out: Annotated[
        Path | None,
        typer.Option("-o", "--out", metavar="OUT", help=_("Write the protocol: a .pdf or .xlsx file.")),
    ] = None,
    lang: Lang = Language.ru,
) -> None:
    """Check density, viscosity, loop flow, net mass or temperature. Exits 1 unless it passes."""
    from ..checks.check import run_check
    from ..output import note, print_json
    from ..proving.findings import sentence
    from ..terminal.check import show_check

    result = run_check(file)
    for warning in result["warnings"]:
        note(_("warning: {warning}", warning=sentence(warning)))
    if out:
        from ..reports.check_protocol import write_check_protocol
        from ..reports.writing import check_target

        check_target(out, [file])
        write_check_protocol(out, result, lang.value)
        note(_("wrote {file}", file=out))
    if as_json:
        print_json(result)
    else:
        show_check(result)
    raise typer.Exit(0 if result["verdict"] == "pass" else 1)


def register(app: typer.Typer) -> None:
    app.command()(check)
