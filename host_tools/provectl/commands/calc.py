"""`calc`: the board's arithmetic with no board."""

from pathlib import Path
from typing import Annotated

import typer

from ..words import _
from .options import AsJson, Routine, SitePath


def calc(
    runs: Annotated[Path, typer.Argument(metavar="RUNS", help=_("The run table: CSV, TSV or XLSX."))],
    site: SitePath,
    as_json: AsJson = False,
    routine: Routine = False,
) -> None:
    """Calculate a proving from a run table. Exits 1 unless it passes."""
    from ..output import note, print_json
    from ..proving.result_files import calculate_files
    from ..records.provenance import provenance
    from ..terminal.result import show_result, show_warnings

    loaded, table, result = calculate_files(runs, site, routine)
    if changes := provenance(runs, table, loaded.given).differences:
        note(_("warning: this is not what the record.json beside it holds: {change}", change=changes[0]))
    if as_json:
        print_json(result)
        show_warnings(result)
    else:
        show_result(loaded.site, result)
    raise typer.Exit(0 if result["verdict"] == "pass" else 1)


def register(app: typer.Typer) -> None:
    app.command()(calc)
