"""Meters' histories on the terminal, and a new factor beside its own."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from ..output import note, printable
from ..proving.history import against_history, telling
from ..proving.history.telling import tell
from ..records.record import Json
from ..words import _

if TYPE_CHECKING:
    from ..records.pulled import Pulled

_COLUMNS = ("date", "record", "kind", "verdict", "factor", "carried", "base", "previous", "deviation")
_TELL_EVERY = 100  # records, of a first reading


def _row(record: Json) -> list[str]:
    percents = telling.percent_texts(record)
    return [
        *(telling.date_text(record["date"]), str(record["number"]), tell(record["kind"])),
        tell(record["verdict"]) if record["verdict"] else "–",
        *(telling.factor_text(record[name], record["quantity"]) for name in ("factor", "carried")),
        *(percents.get(name, "") for name in ("base", "previous", "deviation")),
        "; ".join(telling.record_remarks(record)),
    ]


def _table(meter: Json) -> Iterator[str]:
    """Plain text, because a laid-out table of thousands of rows takes seconds."""
    rows = [[tell(f"head:{column}") for column in (*_COLUMNS, "remarks")], *map(_row, meter["records"])]
    used = [at for at in range(len(rows[0])) if any(row[at] for row in rows[1:])]
    widths = {at: max(len(row[at]) for row in rows) if at < len(_COLUMNS) else 0 for at in used}
    for row in rows:
        yield "  ".join(row[at].rjust(width) for at, width in widths.items()).rstrip()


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
