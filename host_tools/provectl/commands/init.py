"""`init`: a commented file to start from."""

from pathlib import Path
from typing import Annotated

import typer

from prover.metrology.procedures import API, PROCEDURES

from ..errors import BadInput
from ..output import note
from ..words import _, say
from .options import SiteUnits, Units

_PROCEDURES = ", ".join((*PROCEDURES, API))
_CHECKS = (
    "density, viscosity, loop-flow, net-mass, net-mass-raw, temperature, density-standby, density-laboratory"
)


def init(
    procedure: Annotated[
        str | None,
        typer.Option(metavar="NAME", help=_("A site file for: {names}.", names=_PROCEDURES)),
    ] = None,
    check: Annotated[
        str | None, typer.Option(metavar="NAME", help=_("A check file for: {names}.", names=_CHECKS))
    ] = None,
    station: Annotated[bool, typer.Option("--station", help=_("A station file."))] = False,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="FILE", help=_("The file to write. Default: standard output.")),
    ] = None,
    units: SiteUnits = Units.si,
) -> None:
    """Write a commented file to start from. A file that holds anything else is never replaced."""
    from ..files.saving import save_new
    from ..station.starters import check_starter, station_starter
    from ..templates import site_template

    if bool(procedure) + bool(check) + station != 1:
        raise BadInput(
            _(
                "give one of --procedure NAME ({names}), --check NAME or --station",
                names=_PROCEDURES,
            )
        )
    if units != Units.si and not procedure:
        raise BadInput(say("only_api", {"key": "--units", "found": units.value}))
    text = (
        site_template(procedure, units.value)
        if procedure
        else check_starter(check)
        if check
        else station_starter()
    )
    if out:
        save_new(out, text.encode())
        note(_("Wrote {path}. Its values are examples: put in your own.", path=out))
    else:
        print(text, end="")


def register(app: typer.Typer) -> None:
    app.command()(init)
