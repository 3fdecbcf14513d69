"""Meters' histories on the terminal, and a new factor beside its own."""

import datetime
from collections.abc import Iterator
from pathlib import Path

from prover.metrology.fixed import Fixed

from .. import words
from ..files.values import date_text
from ..output import note, printable
from ..proving.history import against_history
from ..proving.history.limits import LEAST_FOR_LIMITS
from ..proving.history.telling import Teller, factor_decimals, percentages
from ..records.pulled import Pulled
from ..records.record import Json
from ..words import _
from ..words.rounding import with_decimals

_COLUMNS = ("date", "record", "kind", "verdict", "factor", "carried", "base", "previous", "deviation")
_TELL_EVERY = 100  # records, of a first reading


def _teller() -> Teller:
    return Teller(words.LANGUAGE, date_text if words.LANGUAGE == "ru" else datetime.date.isoformat)


def _factor(value: Fixed | None, quantity: str) -> str:
    return "" if value is None else with_decimals(value, factor_decimals(value, quantity))


def _percents(record: Json) -> dict[str, str]:
    texts = {name: with_decimals(*value) for name, value in percentages(record).items()}
    return {name: text if text.startswith("-") else f"+{text}" for name, text in texts.items()}


def _table(meter: Json, tell: Teller) -> Iterator[str]:
    rows = [[tell(f"head:{column}") for column in (*_COLUMNS, "remarks")]]
    for record in meter["records"]:
        percents = _percents(record)
        verdict = tell(record["verdict"]) if record["verdict"] else "–"
        rows.append(
            [
                *(tell.date(record["date"]), str(record["number"]), tell(record["kind"]), verdict),
                *(_factor(record[name], record["quantity"]) for name in ("factor", "carried")),
                *(percents.get(name, "") for name in ("base", "previous", "deviation")),
                "; ".join(tell.remarks(record)),
            ]
        )
    used = [at for at in range(len(rows[0])) if any(row[at] for row in rows[1:])]
    widths = {at: max(len(row[at]) for row in rows) if at < len(_COLUMNS) else 0 for at in used}
    for row in rows:
        yield "  ".join(row[at].rjust(width) for at, width in widths.items()).rstrip()


def _control(record: Json) -> str:
    control = record["tests"]["control"]
    facts = {name: _factor(control[name], record["quantity"]) for name in ("low", "high")}
    return _("Control limits from {n} earlier provings: {low} to {high}", n=control["n"], **facts)


def _series(series: Json, tell: Teller) -> str:
    flow, unit = series["flow"].rounded(1), tell(series["flow_unit"])
    return tell("series", quantity=tell(series["quantity"]), flow=flow, unit=unit)


def _closing(meter: Json, tell: Teller) -> Iterator[str]:
    yield from tell.due(meter)
    yield from (_("warning: {text}", text=text) for text in tell.findings(meter["warnings"]))


def _print(lines: list[str]) -> None:
    print("\n".join(printable(line).replace("\n", " ") for line in lines), flush=True)


def show_progress(done: int, of: int) -> None:
    if of >= _TELL_EVERY and done % _TELL_EVERY == 1:
        note(_("Checking records for the first time: {done} of {total}", done=done, total=of))


def show_warnings(history: Json) -> None:
    for text in _teller().findings(history["unread"] + history["warnings"]):
        note(_("warning: {text}", text=text))


def show_history(history: Json) -> None:
    tell = _teller()
    lines = [tell("rehearsal"), ""] if history["rehearsal"] else []
    for meter in history["meters"]:
        lines += [tell.meter(meter), *_table(meter, tell), *(_series(one, tell) for one in meter["series"])]
        tested = [record for record in meter["records"] if record["series"] is not None]
        lines += [_control(record) for record in tested[-1:] if record["tests"]["control"]]
        lines += [*_closing(meter, tell), ""]
    if any("simulated" in it["left_out"] for meter in history["meters"] for it in meter["records"]):
        lines.append(_("Simulated records count in nothing. With --rehearsal they are tested against each other."))
    _print(lines)


def _tests(record: Json, meter: Json, tell: Teller) -> Iterator[str]:
    (base, previous, control), percents = record["tests"].values(), _percents(record)
    if not base:
        yield _("There is no earlier factor that this one can be compared with.")
        return
    yield f"{_series(meter['series'][record['series']], tell)}: {_factor(record['carried'], record['quantity'])}"
    yield _("From the base curve: {shift} %, limit {limit} %", shift=percents["base"], limit=base["limit"])
    if previous:
        facts = {"date": tell.date(previous["date"]), "shift": percents["previous"], "limit": previous["limit"]}
        yield _("From the proving of {date}: {shift} %, limit {limit} %", **facts)
    yield _control(record) if control else _("Control limits need {n} earlier provings.", n=LEAST_FOR_LIMITS)


def comparison_lines(found: Json) -> list[str]:
    """What `against_history` found, in sentences."""
    if "problem" in found:
        return [_("warning: the history cannot be shown; the proving is not affected: {cause}", cause=found["problem"])]
    tell, meter, record = _teller(), found["meter"], found["record"]
    lines = [_("History: {meter}", meter=tell.meter(meter)), *([tell("rehearsal")] * found["rehearsal"])]
    if record["kind"] == "proving":
        lines += _tests(record, meter, tell)
    if remarks := tell.remarks(record):
        lines.append(_("This record: {remarks}", remarks="; ".join(remarks)))
    unread = tell.findings(found["unread"])
    return [*lines, *_closing(meter, tell), *(_("warning: {text}", text=text) for text in unread)]


def show_against_history(pulled: Pulled, folder: Path, to_stderr: bool = False) -> None:
    """The proving is saved by now, so Ctrl-C only gives up the history."""
    try:
        found = against_history(pulled, folder, show_progress)
    except KeyboardInterrupt:
        return
    if to_stderr or "problem" in found:
        for line in comparison_lines(found):
            note(line)
    else:
        _print(["", *comparison_lines(found)])
