"""A history's findings as words and rounded figures, for the terminal, the console and the chart."""

import datetime
import functools
from collections.abc import Iterator

from prover.metrology.fixed import Fixed

from ...records.record import Json
from ...words import _, day, language, number, say
from ...words.rounding import decimals_over, significant_decimals, with_decimals
from .limits import LEAST_FOR_LIMITS

_INTERVALS = {"verification": "verification_months", "check": "check_days"}


@functools.cache
def _word(key: str, lang: str) -> str:
    return say(f"history:{key}", lang=lang)


def tell(key: str, /, **facts: object) -> str:
    return say(f"history:{key}", facts, language()) if facts else _word(key, language())


def sentences(findings: list[Json]) -> list[str]:
    return [say(found["code"], found, language()) for found in findings]


def date_text(date: datetime.date | None) -> str:
    return day(date) if date else "–"


def factor_decimals(factor: Fixed, quantity: str) -> int:
    """Enough to show 0.001 %."""
    return {"mf": 5, "flow-correction": 3}.get(quantity) or significant_decimals(factor, 6)


def factor_text(factor: Fixed | None, quantity: str) -> str:
    return "" if factor is None else number(with_decimals(factor, factor_decimals(factor, quantity)))


def percentages(record: Json) -> dict[str, tuple[Fixed, int]]:
    """Those of `base`, `previous` and a check's `deviation` that it has, each with its decimals."""
    tests = {name: record["tests"][name] for name in ("base", "previous")}
    found = {name: (test["deviation"], test["limit"]) for name, test in tests.items() if test}
    if record["deviation"] is not None:
        found["deviation"] = record["signed_deviation"], record["limit"]
    return {name: (value, decimals_over(value, limit, 3)) for name, (value, limit) in found.items()}


def percent_texts(record: Json) -> dict[str, str]:
    texts = {name: number(with_decimals(*value)) for name, value in percentages(record).items()}
    return {name: text if text.startswith("-") else f"+{text}" for name, text in texts.items()}


def failed_tests(record: Json) -> list[str]:
    return [name for name, test in record["tests"].items() if test and not test["within"]]


def meter_title(meter: Json) -> str:
    named = tell("meter", name=meter["name"] or tell("unnamed"), serial=meter["serial"] or "–")
    return tell("on_line", meter=named, line=meter["line"]) if meter["line"] else named


def series_title(series: Json) -> str:
    flow, unit = series["flow"].rounded(1), tell(series["flow_unit"])
    return tell("series", quantity=tell(series["quantity"]), flow=flow, unit=unit)


def due_lines(meter: Json) -> Iterator[str]:
    for name, sentence in (("verification", "verification"), ("check", "next_check")):
        due = meter[name]
        if not (cause := due["cause"]):
            state = tell(due["state"], date=date_text(due["date"] or due["last"]), key=_INTERVALS[name])
        elif name == "check":
            state = tell("after_verification")
        else:
            state = tell(f"now:{cause['kind']}", number=cause["number"], date=date_text(cause["date"]))
        yield tell(sentence, state=state)


def record_remarks(record: Json) -> list[str]:
    found = [tell(reason, files=", ".join(record["changed"])) for reason in record["left_out"]]
    if record["left_out"]:
        found.append(tell("left_out"))
    if record["series"] is not None and not record["tests"]["base"]:
        found.append(tell("is_base"))
    found += [tell(f"off_{name}", limit=record["tests"][name].get("limit")) for name in failed_tests(record)]
    return found + sentences(record["warnings"])


def control_line(record: Json) -> str:
    if not (control := record["tests"]["control"]):
        return _("Earlier provings that control limits need: {n}.", n=LEAST_FOR_LIMITS)
    facts = {name: factor_text(control[name], record["quantity"]) for name in ("low", "high")}
    return _("Control limits: {low} to {high}. Earlier provings: {n}", n=control["n"], **facts)


def warning_lines(findings: list[Json]) -> list[str]:
    return [_("warning: {text}", text=text) for text in sentences(findings)]


def _test_lines(record: Json, meter: Json) -> Iterator[str]:
    (base, previous, _control), shifts = record["tests"].values(), percent_texts(record)
    if not base:
        yield _("There is no earlier factor that this one can be compared with.")
        return
    carried = factor_text(record["carried"], record["quantity"])
    yield f"{series_title(meter['series'][record['series']])}: {carried}"
    yield _("From the base curve: {shift} %, limit {limit} %", shift=shifts["base"], limit=base["limit"])
    if previous:
        facts = {"date": date_text(previous["date"]), "shift": shifts["previous"], "limit": previous["limit"]}
        yield _("From the proving of {date}: {shift} %, limit {limit} %", **facts)
    yield control_line(record)


def comparison_lines(found: Json) -> list[str]:
    """What `against_history` found."""
    if "problem" in found:
        return [
            _(
                "warning: the history cannot be shown, but the proving is not affected: {cause}",
                cause=found["problem"],
            )
        ]
    meter, record = found["meter"], found["record"]
    lines = [_("History: {meter}", meter=meter_title(meter)), *([tell("rehearsal")] * found["rehearsal"])]
    if record["kind"] == "proving" and record["points"]:
        lines += _test_lines(record, meter)
    if remarks := record_remarks(record):
        lines.append(_("This record: {remarks}", remarks="; ".join(remarks)))
    return [*lines, *due_lines(meter), *warning_lines(meter["warnings"] + found["unread"])]
