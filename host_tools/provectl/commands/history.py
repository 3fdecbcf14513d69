"""`history`: each meter's factors and checks over time."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import BadInput
from ..words import _
from .options import AsJson, ProvingLang


def history(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help=_("A folder with pulled records, at any depth."))
    ],
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="OUT", help=_("Write the control chart: a .pdf or .xlsx file.")),
    ] = None,
    meter: Annotated[
        str | None, typer.Option(metavar="SERIAL", help=_("Only the meter with this serial number."))
    ] = None,
    verification_months: Annotated[
        int | None, typer.Option(min=1, max=120, help=_("Months between verifications. No default."))
    ] = None,
    check_days: Annotated[
        int | None, typer.Option(min=1, max=3660, help=_("Days between routine checks. No default."))
    ] = None,
    today: Annotated[
        str | None, typer.Option(metavar="DATE", help=_("Take this date for today's, as in 20.12.2026."))
    ] = None,
    rehearsal: Annotated[
        bool, typer.Option("--rehearsal", help=_("Count the simulated records, and not the real ones."))
    ] = False,
    lang: ProvingLang = None,
    as_json: AsJson = False,
) -> None:
    """Show each meter's factors and checks by date, and what falls due. Its tests only warn: it exits 0."""
    from ..files.values import parse_date
    from ..output import note, print_json
    from ..proving.history import read_history
    from ..reports.writing import check_target
    from ..terminal.history import show_history, show_progress, show_warnings

    if out:
        check_target(out)
    try:
        date = None if today is None else parse_date(today)
    except ValueError:
        raise BadInput(_("--today: found {found}, expected a date such as 20.12.2026", found=today)) from None
    keys = {"verification_months": verification_months, "check_days": check_days}
    found = read_history(folder, date, rehearsal, keys, meter, show_progress)
    if not found["meters"]:
        show_warnings(found)
        raise BadInput(
            _("{path}: found no record, expected a folder that `pull` has written to", path=folder)
        )
    if out:
        from ..reports.history import write_chart

        write_chart(out, found, lang and lang.value)
    (print_json if as_json else show_history)(found)
    show_warnings(found)
    if out:
        note(_("Wrote {file}.", file=out))


def register(app: typer.Typer) -> None:
    app.command()(history)
