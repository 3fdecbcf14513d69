"""Numbers and dates as each language writes them."""

import datetime

from prover.metrology.fixed import Fixed

from .speech import Words, language


class Digits(str):
    """A number that is text already, with a point. In a Russian message it gets a comma, as a Fixed does."""

    def __str__(self) -> "Digits":
        return self


def is_number(value: object) -> bool:
    return isinstance(value, Fixed | float | Digits)


def with_mark(digits: str, lang: str) -> str:
    return digits.replace(".", ",") if lang == "ru" else digits


def number(value: object) -> str:
    """A number, or the text of one, with the language's decimal mark. Never for an id, a version or TOML."""
    return Words(lambda: with_mark(f"{value}", language()))


def day(date: datetime.date) -> str:
    return Words(lambda: f"{date:%d.%m.%Y}" if language() == "ru" else f"{date:%Y-%m-%d}")


def moment(when: datetime.datetime, seconds: bool = False) -> str:
    return day(when) + (f" {when:%H:%M:%S}" if seconds else f" {when:%H:%M}")
