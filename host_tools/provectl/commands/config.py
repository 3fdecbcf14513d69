"""config push, pull and diff: the board's settings as a site file."""

from pathlib import Path
from typing import Annotated

import typer

from ..output import print_json, printable
from ..words import _
from .lines import warn
from .options import AsJson, Line, Port

File = Annotated[Path, typer.Argument(metavar="FILE", help=_("The site file."))]


def push(file: File, port: Port = None, as_json: AsJson = False, line: Line = None) -> None:
    """Give the board these settings, all at once or not at all."""
    from ..client import connect
    from ..files.site_file import read_site
    from ..proving.lines import push_line
    from ..proving.routine_cautions import unready
    from ..terminal.prove import tell_of_site

    loaded = read_site(file)
    with connect(port) as client:
        checksum = push_line(client, loaded, line, warn)
    tell_of_site(loaded.site)
    if fault := unready(loaded.site):
        warn(_("the board will make no routine check: {reason}", reason=fault))
    if as_json:
        print_json({"settings_crc32": checksum})
    else:
        print(_("The board has the settings. Their checksum is {checksum}.", checksum=checksum))


def pull(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help=_("Default: standard output, which PowerShell's > garbles.")),
    ] = None,
    port: Port = None,
    as_json: AsJson = False,
    line: Line = None,
) -> None:
    """Print or save the board's settings."""
    from ..client import connect
    from ..client.settings import board_settings
    from ..files.saving import save_new
    from ..files.site_file import site_text
    from ..proving.lines import line_to_read

    with connect(port) as client:
        given = board_settings(client, line_to_read(client, line, warn))
    if file:
        save_new(file, site_text(given).encode())
    if as_json:
        print_json(given)
    elif not file:
        print(site_text(given), end="")


def diff(file: File, port: Port = None, as_json: AsJson = False, line: Line = None) -> None:
    """Show where the board's settings differ from the file's. Exits 1 if they do."""
    from ..client import connect
    from ..client.settings import board_settings, differences
    from ..files.site_file import read_site
    from ..proving.lines import line_to_read

    given = read_site(file).given
    with connect(port) as client:
        line = line_to_read(client, line, warn)
        found = differences(board_settings(client, line), given, named=bool(line))
    if as_json:
        print_json({"differences": found})
    else:
        for row in found:
            on_board, in_file = (row[side] or _("not given") for side in ("board", "file"))
            print(
                printable(
                    _(
                        "{key}: {board} on the board, {file} in the file",
                        key=row["key"],
                        board=on_board,
                        file=in_file,
                    )
                )
            )
        if not found:
            print(_("The board has the file's settings."))
    raise typer.Exit(1 if found else 0)


def register(app: typer.Typer) -> None:
    group = typer.Typer(
        help=_("The board's settings, as a site file."), no_args_is_help=True, rich_markup_mode=None
    )
    for command in (push, pull, diff):
        group.command()(command)
    app.add_typer(group, name="config")
