"""A check's result on the terminal."""

from collections.abc import Iterator

from ..checks.outcome import Json
from ..output import printable
from ..proving.findings import sentence
from ..views.check import check_sheet
from ..views.check import judged_error as judged_error
from ..views.check import verdict_line as verdict_line
from ..views.check import verdict_word as verdict_word
from ..words import _, coded


def _workings(result: Json) -> Iterator[str]:
    sheet = check_sheet(result)
    if sheet.heads:
        return ("".join(f"{cell:>13}" for cell in row) for row in (sheet.heads, *sheet.rows))
    return (f"{label:<30}{figure:>9}" for label, figure in sheet.rows)


def show_check(result: Json) -> None:
    verdict = f"{verdict_line(result['verdict'])}   {judged_error(result)}"
    reasons = map(sentence, result["reasons"])
    title = _("Check: {name}", name=coded(result["check"], "check"))
    print(printable("\n".join([title, "", *_workings(result), "", verdict, *reasons])))
