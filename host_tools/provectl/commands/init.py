"""`init`: a commented file to start from."""

from typing import Annotated

import typer

from prover.metrology.procedures import PROCEDURES


def init(
    procedure: Annotated[
        str, typer.Option(metavar="NAME", help=f"A site file for: {', '.join(PROCEDURES)}.")
    ],
) -> None:
    """Print a commented file to start from."""
    from ..templates import site_template

    print(site_template(procedure), end="")


def register(app: typer.Typer) -> None:
    app.command()(init)
