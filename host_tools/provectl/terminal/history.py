"""Meters' histories on the terminal, and a new factor beside its own."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from ..output import note, printable
from ..proving.history import against_history, telling
from ..proving.history.telling import tell
from ..records.record import Json
from ..views.history import history_sheet
from ..words import _

if TYPE_CHECKING:
    from ..records.pulled import Pulled

_TELL_EVERY = 100  # records, of a first reading


def _table(meter: Json) -> Iterator[str]:
    """Plain text, because a laid-out table of thousands of rows takes seconds."""
    sheet = history_sheet(meter)
    rows = [sheet.heads, *sheet.rows]
    widths = [
        max(map(len, column)) * (column[0] != tell("head:remarks")) for column in zip(*rows, strict=True)
    ]
    for row in rows:
        yield "  ".join(map(str.rjust, row, widths)).rstrip()


def _print(lines: list[str]) -> None:
    print("\n".join(printable(line).replace("\n", " ") for line in lines), flush=True)


def show_progress(done: int, total: int) -> None:
    if total >= _TELL_EVERY and done % _TELL_EVERY == 1:
        note(_("Checking records for the first time: {done} of {total}", done=done, total=total))


def show_warnings(history: Json) -> None:
    for line in telling.warning_lines(history["unread"] + history["warnings"]):
        note(line)


def show_history(history: Json) -> None:
    lines = [tell("rehearsal"), ""] if history["rehearsal"] else []
    for meter in history["meters"]:
        lines += [telling.meter_title(meter), *_table(meter), *map(telling.series_title, meter["series"])]
        tested = [record for record in meter["records"] if record["series"] is not None]
        lines += [*map(telling.control_line, tested[-1:]), *telling.due_lines(meter)]
        lines += [*telling.warning_lines(meter["warnings"]), ""]
    if any("simulated" in it["left_out"] for meter in history["meters"] for it in meter["records"]):
        lines.append(
            _("Simulated records count in nothing. With --rehearsal they are tested against each other.")
        )
    _print(lines)


def show_against_history(pulled: "Pulled", folder: Path, as_json: bool = False) -> None:
    """Beside JSON it speaks only to warn. The proving is saved by now, so Ctrl-C loses nothing."""
    try:
        found = against_history(pulled, folder, show_progress)
    except KeyboardInterrupt:
        return
    lines = telling.comparison_lines(found)
    if "problem" in found or (as_json and telling.failed_tests(found["record"])):
        for line in lines:
            note(line)
    elif not as_json:
        _print(["", *lines])
