"""Words for people. English stands in the source, as the id of each message in `ru.po`.

The modules here hold the sentences for codes, the firmware's among them, each in a table `EN`.
"""

import functools
import importlib
import pkgutil
from collections.abc import Mapping
from typing import Any

from .formats import Digits, day, moment, number
from .speech import LANGUAGE, Words, afresh, in_english, joined, language, speaking
from .translation import catalogue, fill, translated

__all__ = [
    "LANGUAGE",
    "Digits",
    "Words",
    "_",
    "day",
    "in_english",
    "joined",
    "language",
    "moment",
    "named",
    "ngettext",
    "number",
    "pgettext",
    "say",
    "sentences",
    "speaking",
]

_CODES = ("subject", "reference", "kind")


def _(message: str, /, **facts: object) -> str:
    """Words for a person, with the facts in their braces."""
    return Words(lambda: _filled(catalogue(language()).gettext(message), facts))


def ngettext(one: str, many: str, n: int, /, **facts: object) -> str:
    """As `_`, in the form that the number `n` asks for."""
    return Words(lambda: fill(catalogue(language()).ngettext(one, many, n), {"n": n} | facts))


def pgettext(context: str, message: str, /, **facts: object) -> str:
    """As `_`, for English that has several translations; `context` tells them apart."""
    return Words(lambda: _filled(catalogue(language()).pgettext(context, message), facts))


def _filled(text: str, facts: Mapping[str, object]) -> str:
    return fill(text, facts) if facts else text


@functools.cache
def sentences(lang: str) -> dict[str, str]:
    """The sentences that a language has, by their codes."""
    english: dict[str, str] = {}
    for module in pkgutil.iter_modules(__path__):
        english |= getattr(importlib.import_module(f"{__name__}.{module.name}"), "EN", {})
    if lang.lower() == "en":
        return english
    return {code: text for code, text in translated(english, lang.lower()).items() if text != english[code]}


def named(code: object) -> str:
    """The words for a value such as "ref1", "crude" or "pass": its line "name:…" in a table, if any."""
    return Words(
        lambda: sentences(language()).get(f"name:{code}") or sentences("en").get(f"name:{code}", f"{code}")
    )


def _said(code: str, facts: Mapping[str, Any]) -> str:
    shown = {
        name: joined(", ", fact) if isinstance(fact, list | tuple) else fact for name, fact in facts.items()
    }
    try:
        sentences("en")[code].format_map(shown)
    except (LookupError, ValueError, TypeError):
        return " ".join([code, *(f"{name}={afresh(fact)}" for name, fact in shown.items())])
    if language() != "en":  # to an English reader these codes are words already
        shown |= {name: named(shown[name]) for name in _CODES if name in shown}
    return fill(sentences(language()).get(code) or sentences("en")[code], shown)


def say(code: str, facts: Mapping[str, Any] | None = None, lang: str | None = None) -> str:
    """The sentence for a code. One from newer firmware, or one that lacks a fact, is shown as it came."""
    with speaking(lang.lower() if lang else language()):
        said = Words(functools.partial(_said, code, dict(facts or {})))
        return afresh(said) if lang else said
