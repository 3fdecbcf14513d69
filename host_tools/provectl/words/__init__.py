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
    "coded",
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

# The facts that hold a code, whichever message they are in, and the kind of that code.
_KINDS: dict[str, str] = dict.fromkeys(
    ("subject", "subjects", "reference", "kind", "groups", "verdict"), "name"
)
_KINDS |= {"reading": "key", "owner": "side", "quantity": "quantity", "unit": "unit"}


def _(message: str, /, **facts: object) -> str:
    """Words for a person, with the facts in their braces."""
    return Words(lambda: _filled(catalogue(language()).gettext(message), facts))


def ngettext(one: str, many: str, n: int, /, **facts: object) -> str:
    """As `_`, in the form that the number `n` asks for."""
    return Words(lambda: _filled(catalogue(language()).ngettext(one, many, n), {"n": n} | facts))


def pgettext(context: str, message: str, /, **facts: object) -> str:
    """As `_`, for English that has several translations; `context` tells them apart."""
    return Words(lambda: _filled(catalogue(language()).pgettext(context, message), facts))


def _filled(text: str, facts: Mapping[str, object]) -> str:
    worded = {name: coded(facts[name], kind) for name, kind in _KINDS.items() if name in facts}
    return fill(text, {**facts, **worded}) if facts else text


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


def coded(code: Any, kind: str = "name") -> Any:
    """A code, or a list of them: as it is in English, and in words in Russian. Anything else is returned.

    The kinds are those of `codes.py`, and "name" for the words of `named`.
    """
    if isinstance(code, list | tuple):
        return joined(", ", (coded(one, kind) for one in code))
    if type(code) is not str:
        return code
    if kind == "name":
        return Words(lambda: code if language() == "en" else named(code))
    if kind == "setback" and code.startswith("run_"):  # the rejected pass has told which and why
        code = "run_not_calculable"
    key = f"code:{kind}:{code}"
    return Words(lambda: sentences(language()).get(key) or sentences("en").get(key, code))


def _said(code: str, facts: Mapping[str, Any]) -> str:
    shown = {
        name: coded(fact, _KINDS.get(name, "")) if isinstance(fact, list | tuple) else fact
        for name, fact in facts.items()
    }
    try:
        sentences("en")[code].format_map(shown)
    except (LookupError, ValueError, TypeError):
        return " ".join([code, *(f"{name}={afresh(fact)}" for name, fact in shown.items())])
    return _filled(sentences(language()).get(code) or sentences("en")[code], shown)


def say(code: str, facts: Mapping[str, Any] | None = None, lang: str | None = None) -> str:
    """The sentence for a code. One from newer firmware, or one that lacks a fact, is shown as it came."""
    with speaking(lang.lower() if lang else language()):
        said = Words(functools.partial(_said, code, dict(facts or {})))
        return afresh(said) if lang else said
