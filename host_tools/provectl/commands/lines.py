"""lines, lines choose and lines remove: a board's named lines."""

from typing import Annotated, Any

import typer

from ..output import console, note, print_json, printable
from ..words import _
from .options import AsJson, Port

Name = Annotated[str, typer.Argument(metavar="NAME", help=_("The line's name."))]


def warn(text: str) -> None:
    note(_("warning: {text}", text=text))


def _show(found: dict[str, Any]) -> None:
    from rich.table import Column, Table

    from ..views.lines import lines_sheet

    sheet = lines_sheet(found)
    table = Table(*(Column(head, overflow="fold") for head in sheet.heads), box=None, pad_edge=False)
    for row in sheet.rows:
        table.add_row(*map(printable, row))
    console().print(table)
    print(printable(sheet.title))


def lines(context: typer.Context, port: Port = None, as_json: AsJson = False) -> None:
    from ..client import connect
    from ..proving.lines import overview, sentence

    if context.invoked_subcommand:
        return
    with connect(port) as client:
        found = overview(client)
    if as_json:
        print_json(found)
    elif found["lines"]:
        _show(found)
    else:
        print(_("The board has no named lines. `provectl config push FILE --line NAME` adds one."))
    for finding in found["warnings"]:
        warn(sentence(finding))


def _options(context: typer.Context, port: str | None, as_json: bool) -> tuple[str | None, bool]:
    """They may stand before the subcommand too, and the wrong board must not get the order."""
    before = context.parent.params if context.parent else {}
    source = context.get_parameter_source("port")
    typed_here = source is not None and source.name == "COMMANDLINE"
    return port if typed_here else before.get("port"), as_json or bool(before.get("as_json"))


def choose(context: typer.Context, name: Name, port: Port = None, as_json: AsJson = False) -> None:
    """Make this the line that the board measures and proves. The seal may stay closed."""
    from ..client import connect
    from ..proving.lines import choose

    port, as_json = _options(context, port, as_json)
    with connect(port) as client:
        name = choose(client, name)
    if as_json:
        print_json({"line": name})
    else:
        print(printable(_('Line "{name}" is chosen.', name=name)))


def remove(context: typer.Context, name: Name, port: Port = None, as_json: AsJson = False) -> None:
    """Take a line off the board. Its records stay, and the audit trail keeps its settings."""
    from ..client import connect
    from ..client.line_names import find_line

    port, as_json = _options(context, port, as_json)
    with connect(port) as client:
        name = find_line(client.lines(), name)["name"]
        client.set_clock()
        checksum = client.remove_line(name)
    if as_json:
        print_json({"line": name, "settings_crc32": checksum})
    else:
        facts = {"name": name, "checksum": checksum or _("none")}
        print(printable(_('Line "{name}" is removed. The settings\' checksum is now {checksum}.', **facts)))


def register(app: typer.Typer) -> None:
    group = typer.Typer(help=_("List the board's lines; choose or remove one."), rich_markup_mode=None)
    group.callback(invoke_without_command=True)(lines)
    for command in (choose, remove):
        group.command()(command)
    app.add_typer(group, name="lines")
