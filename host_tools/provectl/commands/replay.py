"""replay: a logic analyser's capture through the firmware."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..output import note, print_json
from ..words import _
from .options import AsJson, SitePath, Subject


def _show(passes: list[dict[str, Any]]) -> None:
    from ..views.replay import passes_sheet

    sheet = passes_sheet(passes)
    for row in (sheet.heads, *sheet.rows):
        print(("{:>4}  {:<9}  {:>12}  {:>16}  {:>16}" if row[2:] else "{:>4}  {}").format(*row))


def replay(
    capture: Annotated[
        Path, typer.Argument(metavar="CAPTURE", help=_("VCD, sigrok .sr or CSV, Saleae CSV."))
    ],
    site: SitePath,
    rename: Annotated[
        list[str] | None, typer.Option("--map", metavar="NAME=SIGNAL", help=_("Rename a signal: D0=meter."))
    ] = None,
    subject: Annotated[Subject | None, typer.Option(help=_("Whose pulses the detectors gate."))] = None,
    as_json: AsJson = False,
) -> None:
    """Feed a capture to the firmware, and show each pass that it finds or rejects."""
    from ..files.captures import open_capture, parse_map
    from ..files.site_file import read_site
    from ..proving import replay as playing
    from ..proving.replay_board import virtual_board
    from ..views.replay import pass_warnings

    given = read_site(site).given
    found = playing.replay(
        open_capture(capture, parse_map(rename or [])), given, virtual_board, subject and subject.value
    )
    for warning in pass_warnings(found["passes"]):
        note(warning)
    if as_json:
        print_json(found)
    elif found["passes"]:
        _show(found["passes"])
    else:
        print(_("The capture holds no pass."))


def register(app: typer.Typer) -> None:
    app.command()(replay)
