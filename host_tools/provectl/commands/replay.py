"""replay: a logic analyser's capture through the firmware."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..output import note, print_json
from ..words import _, number, pgettext
from .options import AsJson, SitePath, Subject

if TYPE_CHECKING:
    from ..client import Client
    from ..simulator.signals import Source


@contextlib.contextmanager
def _virtual_board(source: "Source") -> Iterator["Client"]:
    from ..client import Client
    from ..virtual.board import VirtualBoard

    with tempfile.TemporaryDirectory() as flash, VirtualBoard(Path(flash), source) as board:
        yield Client(board.link)


def _show(passes: list[dict[str, Any]]) -> None:
    from ..words.rounding import with_decimals

    row = "{:>4}  {:<9}  {:>12}  {:>16}  {:>16}".format
    print(
        row(pgettext("of the displacer", "Pass"), _("Detectors"), _("Seconds"), _("Double"), _("Quadruple"))
    )
    for at, found in enumerate(passes, 1):
        if found["status"] != "ok":
            print(f"{at:>4} ", _("rejected ({status}): {reason}", **found))
            continue
        section = found["detectors"] or _("preset")
        if found["reverse"]:
            section = _("{section} back", section=section)
        double, quadruple = (with_decimals(found[key], 5) for key in ("pulses_double", "pulses_quadruple"))
        seconds = with_decimals(found["seconds"], 6)
        print(row(at, section, *map(number, (seconds, double, quadruple))))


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
    from ..proving.findings import INTERPOLATION_LIMIT

    given = read_site(site).given
    found = playing.replay(
        open_capture(capture, parse_map(rename or [])), given, _virtual_board, subject and subject.value
    )
    for at, one in enumerate(found["passes"], 1):
        if (
            one["status"] == "ok"
            and abs(one["pulses_double"] - one["pulses_quadruple"]) * 100
            > one["pulses"] * INTERPOLATION_LIMIT
        ):
            note(
                _(
                    "warning: pass {number}: double chronometry and quadruple timing differ by over 0.01 %",
                    number=at,
                )
            )
        if one.get("gap_percent", 0) > INTERPOLATION_LIMIT:
            note(
                _(
                    "warning: pass {number}: the longest gap between pulses can put the count out by "
                    "{bound} %, which is over 0.01 %",
                    number=at,
                    bound=one["gap_percent"],
                )
            )
    if as_json:
        print_json(found)
    elif found["passes"]:
        _show(found["passes"])
    else:
        print(_("The capture holds no pass."))


def register(app: typer.Typer) -> None:
    app.command()(replay)
