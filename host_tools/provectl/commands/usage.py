"""Typer's own words in help and in errors of usage, for most of which it has no hook."""

import contextlib
import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import typer
from typer.core import TyperCommand, TyperGroup

from ..output import note
from ..words import language
from ..words.libraries import retold

# Older releases of Typer take these from Click, and newer ones hold a private copy.
if TYPE_CHECKING:
    from typer._click import Context, HelpFormatter
    from typer._click.exceptions import UsageError
else:
    Context, UsageError = TyperCommand.context_class, typer.BadParameter.__base__
    HelpFormatter = Context.formatter_class

_NOTES = re.compile(r"(?<=\[)[^][]+(?=\]$)")  # as in [default: 1; required]
_PLACEHOLDER = re.compile(r"\b[A-Z]{3,}\b|<[a-z ]+>")  # as FILE or <int>


def _with_placeholders(usage: str) -> str:
    return _PLACEHOLDER.sub(lambda found: retold(found[0]), usage)


def _described(text: str) -> str:
    return _NOTES.sub(lambda notes: "; ".join(map(retold, notes[0].split("; "))), retold(text))


class _Formatter(HelpFormatter):
    def write_usage(self, prog: str, args: str = "", prefix: str | None = None) -> None:
        super().write_usage(prog, _with_placeholders(args), prefix or retold("Usage: "))

    def write_heading(self, heading: str) -> None:
        super().write_heading(retold(heading))

    def write_dl(self, rows: Iterable[tuple[str, str]], *more: Any, **named: Any) -> None:
        super().write_dl(
            [(_with_placeholders(term), _described(text)) for term, text in rows], *more, **named
        )


class _Context(Context):
    formatter_class = _Formatter


@contextlib.contextmanager
def _errors_retold() -> Iterator[None]:
    try:
        yield
    except UsageError as error:
        if language() == "en" or type(error).__name__ == "NoArgsIsHelpError":
            raise
        if error.ctx:
            advice = retold(f"Try '{error.ctx.command_path} --help' for help.")
            note(f"{error.ctx.get_usage()}\n{advice}\n")
        note(retold(f"Error: {error.format_message()}"))
        raise typer.Exit(error.exit_code) from None


class Command(TyperCommand):
    context_class = _Context


class Group(TyperGroup):
    context_class = _Context

    def make_context(self, *given: Any, **named: Any) -> Context:
        with _errors_retold():
            return super().make_context(*given, **named)

    def invoke(self, ctx: Context) -> Any:
        with _errors_retold():
            return super().invoke(ctx)
