"""Numbers, dates and detector pairs, in the ways that people type them."""

import datetime
import re

from prover.metrology.fixed import Fixed

_SPACED = re.compile(r"[-+]?\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d*)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(?:(?:\1\d{3})*(?!\1)[.,]\d+|(?:\1\d{3})+)")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL = re.compile(r"[-+]?\d*([.,])\d+(?:[eE][-+]?\d+)?")
_PAIR = re.compile(r"(?:det|d|д)? ?([1-4]) ?(?:[-‐‑–—−>→]|->) ?(?:det|d|д)? ?([1-4])")


class Written(Fixed):
    """A number that remembers its spelling: as a version, 1.10 is not 1.1."""

    def __init__(self, text: str) -> None:
        super().__init__(text.replace("_", ""))
        self.text = text


def parse_number(text: str) -> Fixed:
    """A lone comma or point is the decimal mark. Raises ValueError."""
    text = " ".join(text.split()).replace("−", "-").replace("–", "-")
    if _SPACED.fullmatch(text):
        text = re.sub("[ '’]", "", text)
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    return Fixed(text.replace(",", "."))


def may_be_thousands(text: str) -> bool:
    """Whether this is like 12,371: twelve and a bit, or twelve thousand."""
    return bool(_EITHER.fullmatch(text))


def decimal_mark(text: str) -> str | None:
    """The decimal mark that a number proves its writer to use."""
    found = _DECIMAL.fullmatch("".join(text.split()))
    return found[1] if found and not may_be_thousands(text) else None


def parse_date(text: str) -> datetime.date:
    """20.12.2026, 20.12.26 or 2026-12-20. Raises ValueError, also for 01/02/2026, which has two readings."""
    text = text.strip().removesuffix(".").removesuffix("г").strip()
    for form in ("%d.%m.%Y", "%d.%m.%y", "%Y-%m-%d"):
        try:
            return datetime.datetime.strptime(text, form).date()
        except ValueError:
            continue
    raise ValueError(text)


def date_text(date: datetime.date) -> str:
    return f"{date.day:02}.{date.month:02}.{date.year}"


def as_written(value: object) -> object:
    """The text of a number or a date that was typed without quotes where text is due."""
    if isinstance(value, Written):
        return value.text
    if isinstance(value, datetime.date):
        return date_text(value)
    return str(value) if type(value) is int else value


def choice_of(text: str, choices: list[str]) -> str | None:
    def bare(word: str) -> str:
        return re.sub(r"[\s_–-]+", "-", word.strip().lower())

    return next((choice for choice in choices if bare(choice) == bare(text)), None)


def parse_detectors(text: str) -> str | None:
    """The plain form, 1-3, of a pair written in any of the ways that keep Excel from seeing a date."""
    found = _PAIR.fullmatch(" ".join(text.lower().split()).strip("='\""))
    return f"{found[1]}-{found[2]}" if found else None


def excel_proof(detectors: str) -> str:
    """D1-D3 for 1-3, which Excel would turn into the first of March."""
    return "-".join(f"D{number}" for number in detectors.split("-"))
