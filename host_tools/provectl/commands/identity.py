"""identify and verify: which software a board runs, and whether it is the approved one."""

from pathlib import Path
from typing import Annotated

import typer

from ..output import console, note, print_json, printable
from ..words import _, coded, pgettext, say
from .options import AsJson, Port


def _line(label: str, value: object) -> None:
    shown = printable(value or _("none"))
    print(f"  {label:<18} {shown}")


def _show(title: str, identity: dict[str, object]) -> None:
    from ..views.board import LABELS

    print(title)
    for key, label in LABELS.items():
        if key in identity:
            _line(label, coded(identity[key], key))


def identify(port: Port = None, as_json: AsJson = False) -> None:
    """Show the board's software, checksums and seal, read from its flash now, and provectl's own."""
    from ..client import connect
    from ..install.approval import own_identity
    from ..views.board import LABELS

    with connect(port) as client:
        found = client.call("identify")
    if as_json:
        print_json({key: found[key] for key in LABELS if key in found} | found | {"provectl": own_identity()})
    else:
        _show(_("Board (simulated)") if found["simulated"] else _("Board"), found)
        for line in sorted(found.get("lines", ()), key=lambda it: it["number"]):
            mark = (
                " *" * (line["name"] == found["line"]) + ("  " + _("prover file outdated")) * line["outdated"]
            )
            _line(printable(_("Line {name}", name=line["name"])), (line["crc32"] or _("damaged")) + mark)
        _line(_("Seal"), pgettext("seal is", "closed") if found["sealed"] else pgettext("seal is", "open"))
        _show(_("This program"), dict(own_identity()))
    if found["fault"]:
        note(_("warning: the board will not prove: {cause}", cause=say(found["fault"])))


def verify(
    approved: Annotated[
        Path, typer.Argument(help=_("A TOML file with name, version, checksum and algorithm."))
    ],
    port: Port = None,
    as_json: AsJson = False,
) -> None:
    """Hold the board's software against the approved one. Exits 1 on a mismatch."""
    from rich.table import Column, Table

    from ..client import connect
    from ..records import verify as checking
    from ..views.board import approval_sheet

    due = checking.read_approved(approved)
    with connect(port) as client:
        result = checking.verify(client, due)
    if as_json:
        print_json(result)
    else:
        sheet = approval_sheet(result)
        table = Table(
            *(Column(head, no_wrap=at in (0, 3), overflow="fold") for at, head in enumerate(sheet.heads))
        )
        for row in sheet.rows:
            table.add_row(*map(printable, row))
        console().print(table)
        print(sheet.title)
    if result["match"] and not result["challenged"]:
        note(_("warning: this provectl does not hold the approved build, so the board was not challenged"))
    raise typer.Exit(0 if result["match"] else 1)


def register(app: typer.Typer) -> None:
    app.command()(identify)
    app.command()(verify)
