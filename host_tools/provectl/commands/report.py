"""`report`: a proving's protocol."""

from pathlib import Path
from typing import Annotated

import typer

from ..words import _
from .options import ProvingLang, Routine, SitePath


def report(
    runs: Annotated[Path, typer.Argument(metavar="RUNS", help=_("The run table: CSV, TSV or XLSX."))],
    site: SitePath,
    out: Annotated[
        Path, typer.Option("--out", "-o", metavar="OUT", help=_("A name that ends in .pdf or .xlsx."))
    ],
    lang: ProvingLang = None,
    routine: Routine = False,
) -> None:
    """Write a proving's protocol. Exits 0 whatever the verdict."""
    from ..output import note
    from ..reports.worked import work_out
    from ..reports.writing import check_target
    from ..terminal.check import verdict_word
    from ..terminal.provenance import show_origin
    from ..terminal.result import show_warnings

    check_target(out, (runs, site))
    worked = work_out(runs, site, routine)
    worked.write(out, lang and lang.value)
    result = worked.result
    show_warnings(result)
    show_origin(worked.origin, runs.parent)
    if worked.is_open:
        note(_("Wrote {file}, with no conclusion: the record was still open when it was pulled.", file=out))
    else:
        note(_("Wrote {file}. Verdict: {verdict}.", file=out, verdict=verdict_word(result["verdict"])))


def register(app: typer.Typer) -> None:
    app.command()(report)
