"""demo: a whole proving on the virtual board."""

import tempfile
from pathlib import Path
from typing import Annotated

import typer

from ..output import note
from ..words import _
from .options import AsJson, ProvingLang, RecordsFolder, SiteUnits, Units
from .prove import conclude


def demo(
    procedure: Annotated[str, typer.Option(metavar="NAME", help=_("As for `init`."))] = "mass-pipe-prover",
    out: RecordsFolder = Path("demo-records"),
    lang: ProvingLang = None,
    as_json: AsJson = False,
    units: SiteUnits = Units.si,
) -> None:
    """Prove a simulated meter with the real firmware under MicroPython, and write the protocol."""
    from ..client import connect
    from ..files.site_file import parse_site
    from ..proving.guide import Guide, plan_stages, planned_points
    from ..templates import site_template
    from ..terminal.prove import Terminal

    loaded = parse_site(site_template(procedure, units.value))
    site = loaded.site
    note(_("A simulated proving by {procedure}, on the virtual board.", procedure=procedure))
    with tempfile.TemporaryDirectory() as flash, connect(f"virtual:{flash}") as client:
        client.push_settings(loaded.given)
        with Terminal(site, confirm=False) as terminal:
            guide = Guide(client, site, terminal, None)
            ending = guide.make_all(plan_stages(site, planned_points(site)))
        guide.finish()
    raise typer.Exit(0 if conclude(guide, ending, out, lang, as_json) == "pass" else 1)


def register(app: typer.Typer) -> None:
    app.command()(demo)
