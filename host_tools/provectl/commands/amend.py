"""`amend`: corrects a name, a serial number or the heading of a closed proving."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import BadInput
from ..words import _
from .options import AsJson, ProvingLang


def _values(changes: list[str]) -> dict[str, str]:
    values = {}
    for change in changes:
        key, equals, value = (part.strip() for part in change.partition("="))
        if not equals:
            raise BadInput(
                _("found {found}, expected KEY=TEXT, in quotes if it has a space in it", found=repr(change))
            )
        if key in values:
            raise BadInput(_("{name} is there twice", name=key))
        values[key] = value
    return values


def amend(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help=_("The proving's folder, as pulled."))],
    changes: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[KEY=TEXT]...",
            help=_("Such as meter.serial=1234. With none, the amendments so far are listed."),
        ),
    ] = None,
    by: Annotated[str, typer.Option("--by", metavar="NAME", help=_("Who amends."))] = "",
    reason: Annotated[str, typer.Option("--reason", metavar="TEXT", help=_("Why."))] = "",
    lang: ProvingLang = None,
    as_json: AsJson = False,
) -> None:
    """Correct a closed proving's names, serial numbers or heading. Its protocol lists each correction."""
    from dataclasses import asdict

    from ..output import note, print_json
    from ..records.amendments import read_amendments
    from ..records.folder import PROTOCOL
    from ..reports.amending import amend_proving, record_in
    from ..terminal.provenance import show_amendments, show_origin

    if changes or by or reason:
        if not (changes and by.strip() and reason.strip()):
            raise BadInput(_("an amendment needs KEY=TEXT, --by NAME and --reason TEXT"))
        origin = amend_proving(folder, _values(changes), by, reason, lang and lang.value)[1]
        show_origin(origin, folder)
        note(_("Wrote {file} anew. Make any other protocol of this proving again.", file=folder / PROTOCOL))
    amendments = read_amendments(folder, record_in(folder))
    if as_json:
        print_json({"amendments": [asdict(one) for one in amendments]})
    else:
        show_amendments(amendments)


def register(app: typer.Typer) -> None:
    app.command()(amend)
