"""The command line: gathers the commands, and turns errors into messages and exit statuses."""

import importlib
import inspect
import io
import pkgutil
import re
import sys
from collections.abc import Iterator
from typing import Annotated, NoReturn

import typer
from typer.models import CommandInfo

from prover import VERSION
from prover.metrology.refusal import Refusal

from . import commands
from .commands.usage import Command, Group
from .errors import BadInput, ProvectlError
from .output import note
from .words import _, language, say, speech
from .words.libraries import file_error
from .words.translation import catalogue


def _print_version(asked: bool) -> None:
    if asked:
        print(f"provectl {VERSION}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help=_("Print the version."))
    ] = False,
) -> None:
    pass


def described_commands(app: typer.Typer) -> Iterator[tuple[CommandInfo, str]]:
    """The commands whose help is their docstring, which is thus a message of the catalogue."""
    for command in app.registered_commands:
        if docstring := inspect.getdoc(command.callback):
            yield command, docstring
    for group in app.registered_groups:
        if group.typer_instance:
            yield from described_commands(group.typer_instance)


def build_app() -> typer.Typer:
    app = typer.Typer(
        cls=Group,
        help=_("Prove oil meters with the open prover interface."),
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    app.callback()(_options)
    for found in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{found.name}")
        if hasattr(module, "register"):
            module.register(app)
    for command, docstring in described_commands(app):
        command.help = command.help or catalogue(language()).gettext(docstring)
        # Typer would cut the first sentence off at the end of the line.
        command.short_help = re.split(r"(?<=\.)\s", command.help)[0]
        command.cls = Command
    for group in app.registered_groups:
        group.cls = Group
    return app


def _use_utf8() -> None:
    # Redirected output on Windows is in a code page that lacks δ, and often Cyrillic.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def _fail(cause: object, exit_status: int) -> NoReturn:
    note(_("error: {cause}", cause=cause))
    sys.exit(exit_status)


def main(app: typer.Typer | None = None) -> None:
    _use_utf8()
    if (found := speech.asked_for()) not in ("", *speech.LANGUAGES):
        facts = {"key": speech.VARIABLE, "found": f'"{found}"', "choices": speech.LANGUAGES}
        _fail(say("bad_choice", facts), BadInput.exit_status)
    try:
        (app or build_app())(prog_name="provectl")
    except ProvectlError as error:
        _fail(error, error.exit_status)
    except Refusal as refusal:
        _fail(say(refusal.code, refusal.facts), BadInput.exit_status)
    except OSError as error:
        _fail(file_error(error), BadInput.exit_status)
