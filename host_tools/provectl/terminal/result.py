"""A proving's result on the terminal."""

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from prover.hints import Site

from .. import output
from ..proving.findings import sentence
from ..records.hints import Result
from ..views.result import against_limit, enter_sheet, workings
from ..views.result import factor_name as factor_name
from ..views.result import unit as unit
from ..views.sheet import Sheet
from ..words import _
from .check import verdict_line, verdict_word

_VERDICT_STYLES = {
    "pass": "bold green",
    "fail": "bold red",
    "repeat": "bold yellow",
    "incomplete": "bold yellow",
}


def sheet_table(sheet: Sheet) -> Table:
    table = Table(title=Text(sheet.title, "bold"), title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    table.min_width = len(sheet.title)
    for at, head in enumerate(sheet.heads):
        table.add_column(Text(head), justify="left" if at in sheet.words else "right", overflow="fold")
    for row in sheet.rows:
        table.add_row(*(Text(output.printable(cell)) for cell in row))
    return table


def _verdict_line(result: Result) -> Text:
    line = Text(verdict_line(result["verdict"]))
    line.highlight_words([verdict_word(result["verdict"]).upper()], _VERDICT_STYLES[result["verdict"]])
    if judged := against_limit(result):
        line.append("   " + judged)
    return line


def show_result(site: Site, result: Result, with_runs: bool = True, console: Console | None = None) -> None:
    """Prints what `result.calculate` gave: the tables on standard output, warnings on standard error."""
    console = console or output.console()
    for part in workings(site, result, with_runs):
        console.print(sheet_table(part) if isinstance(part, Sheet) else part + "\n")
    if "enter" in result:
        console.print(sheet_table(enter_sheet(site, result["enter"])))
    console.print(_verdict_line(result))
    for finding in result["reasons"] + result["advice"]:
        console.print(output.printable(sentence(finding)))
    show_warnings(result)


def show_warnings(result: Result) -> None:
    for warning in result["warnings"]:
        output.note(_("warning: {warning}", warning=sentence(warning)))
