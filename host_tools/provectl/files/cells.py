"""One cell of a run table: text to value and back. A fault is a ValueError that says what was expected."""

import datetime
import re

from prover.hints import Site
from prover.metrology.fixed import Fixed

from ..words import _
from .columns import READING_COLUMNS, either, unit_name, unit_of
from .looks import ERROR_VALUE, UNCOMPUTED
from .site_units import is_us, reading_limits
from .text import quoted
from .values import may_be_thousands, parse_detectors, parse_number

DASHES = ("-", "–", "—")  # how a printed form marks an empty cell
MOST_SECONDS = 86_400
MOST_PULSES = 10**10

_DENIALS = ("no", "false", "none", "nan", "null", "n/a", "na", "#n/a", "нет", "ложь", "#н/д")
_MONTHS = "jan|янв feb|фев mar|мар apr|апр may|ма[йя] jun|июн jul|июл aug|авг sep|сен oct|окт nov|ноя dec|дек"
_DATE_LIKE = re.compile(r"\d{1,4}[-./]\d\d?[-./]\d{1,4}\b.*|\d+[-. ][^\W\d]{3,4}\.?|[^\W\d]{3,4}[-. ]\d+")
_EXCEL_DAY_ZERO = datetime.date(1899, 12, 30)
_TIME = "%Y-%m-%dT%H:%M:%SZ"

# Excel in another locale splits a line at other places, and each piece may be taken for a formula.
_FORMULA_WITHIN = re.compile(r"(?<=[;\t\r\n])(?=[=+\-@'\"])")
_GUARD_WITHIN = re.compile(r"(?<=[;\t\r\n])'(?=[=+\-@'\"])")


def limits_of(column: str, site: Site | None = None) -> tuple[Fixed | int, Fixed | int]:
    if column in READING_COLUMNS:
        return reading_limits(site, column)
    return 0, MOST_SECONDS if column == "seconds" else MOST_PULSES


def error_in(text: str) -> str | None:
    """What to say of a cell in which a spreadsheet has no value to give."""
    if text == UNCOMPUTED:
        return _("found a formula with no stored value: open the file in a spreadsheet, and save it")
    if ERROR_VALUE.fullmatch(text.strip()):
        return _("found the spreadsheet's error {found}, expected a value", found=text.strip())
    return None


def number(
    text: str, column: str, table_mark: str | None, scale: Fixed | int = 1, site: Site | None = None
) -> Fixed:
    """In our unit, of which the cell's is `scale`."""
    try:
        value = parse_number(text)
    except ValueError:
        if _DATE_LIKE.fullmatch(text):
            raise ValueError(
                _(
                    "found {found}, expected a number: Excel has turned it into a date; type it again",
                    found=quoted(text),
                )
            ) from None
        raise ValueError(_("found {found}, expected a number", found=quoted(text))) from None
    odd_mark = table_mark is not None and table_mark not in text
    if (
        odd_mark
        and may_be_thousands(text)
        and "," in text
        and column == "meter_pulses"
        and site
        and is_us(site)
    ):
        return value * 1000 * scale  # were it the other, the K-factor would refuse the run
    if odd_mark and may_be_thousands(text) and abs(value) * scale * 1000 <= limits_of(column, site)[1]:
        small = str(value).replace(".", str(table_mark))
        raise ValueError(
            _(
                'found {found} where the decimal mark is "{mark}": write {small} or {large}',
                found=text,
                mark=table_mark,
                small=small,
                large=value * 1000,
            )
        )
    return value * scale


def check_range(value: Fixed, column: str, site: Site | None = None) -> None:
    least, most = limits_of(column, site)
    if least <= value <= most:
        return
    us = bool(site and is_us(site))
    unit = unit_of(column, us)
    like = ""
    if unit == "kg/m³" and least <= value * 1000 <= most:
        like = _("g/cm³")
    elif unit == "MPa" and most < value <= most * 145 and site and "units" in site:
        like = _("psi, kPa or bar")
    elif unit == "MPa" and value > most:
        like = _("Pa") if value > most * 1000 else _("kPa") if value >= 100 else _("kPa or bar")
    elif unit == "°C" and 200 < value < 430:
        like = _("kelvins")
    elif unit == "°C" and least <= (value - 32) * 5 / 9 <= most and site and "units" in site:
        like = "°F"
    elif unit == "°F" and least <= value * 9 / 5 + 32 <= most:
        like = "°C"
    elif unit == "psig" and value > most:
        like = _("kPa")
    elif unit == "kg/m³" and 2 < value <= 100:
        like = "°API"
    facts = {"found": value, "least": least, "most": most, "unit": unit_name(column, us)}
    if like:
        raise ValueError(
            _("found {found}, expected {least} to {most} {unit}; it looks like {like}", like=like, **facts)
        )
    raise ValueError(_("found {found}, expected {least} to {most} {unit}", **facts))


def whole(text: str, most: int) -> int:
    try:
        value = parse_number(text)
    except ValueError:
        value = Fixed(0)
    if value != value.rounded(0) or not 1 <= value <= most:
        found = quoted(text) if text else _("an empty cell")
        raise ValueError(_("found {found}, expected a whole number from 1 to {most}", found=found, most=most))
    return value.scaled(0)


def day_and_month(text: str) -> tuple[int, int] | None:
    """In either order: which is which depends on the Excel that made the date."""
    if found := re.match(r"\d{4}-(\d\d)-(\d\d)|(\d\d?)[-./](\d\d?)[-./]\d{2}", text):
        first, second = (int(part) for part in found.groups() if part)
        return first, second
    if re.fullmatch(r"[45]\d{4}", text):
        date = _EXCEL_DAY_ZERO + datetime.timedelta(int(text))
        return date.day, date.month
    day = re.search(r"\d\d?", text)
    months = [at for at, month in enumerate(_MONTHS.split(), 1) if re.search(month, text.lower())]
    return (int(day[0]), months[0]) if day and months else None


def detectors(text: str, sections: list[str]) -> str:
    pair = parse_detectors(text)
    if pair is not None and pair in sections:
        return pair
    fault = _(
        "found {found}, expected a section of the site file: {sections}",
        found=quoted(text),
        sections=either(sections),
    )
    if pair is None and (date := day_and_month(text)):
        fitting = {f"{date[0]}-{date[1]}", f"{date[1]}-{date[0]}"} & set(sections)
        if len(fitting) == 1:
            return fitting.pop()
        fault = _(
            "{fault}. Excel has turned it into a date; write it as D1-D3, which Excel leaves alone",
            fault=fault,
        )
    raise ValueError(fault)


def unix_time(text: str) -> int | None:
    """None for a time of day or any other note: it has no part in the result."""
    if re.fullmatch(r"[0-9]{9,10}", text):
        return int(text)
    try:
        return int(datetime.datetime.strptime(text, _TIME).replace(tzinfo=datetime.UTC).timestamp())
    except ValueError:
        return None


def time_text(seconds: int) -> str:
    return datetime.datetime.fromtimestamp(seconds, datetime.UTC).strftime(_TIME)


def _is_no_reason(text: str) -> bool:
    """A denial, or a number that has slid in from the cell before. A 1 is a tick."""
    return text.lower() in _DENIALS or (text != "1" and bool(re.fullmatch(r"\d+([.,]\d+)?(e0)?", text)))


def _needs_guard(text: str) -> bool:
    odd = text != text.strip() or text in DASHES or _is_no_reason(text) or bool(error_in(text))
    return odd or text.startswith(tuple("=+-@'"))


def guarded(text: str) -> str:
    """With an apostrophe wherever a spreadsheet would see a formula, or `reason` would not read it back."""
    return ("'" if _needs_guard(text) else "") + _FORMULA_WITHIN.sub("'", text)


def reason(text: str) -> str:
    """Why a run is struck out; empty if it counts."""
    text = _GUARD_WITHIN.sub("", text)
    if text.startswith("'") and _needs_guard(text[1:]):
        return text[1:]
    text = text.strip()
    if _is_no_reason(text):
        raise ValueError(
            _(
                "found {found}, expected why the run is struck out, or nothing if it counts",
                found=quoted(text),
            )
        )
    return "" if text in DASHES else text
