"""Which language people are spoken to in, and text that can say itself again in another."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextvars import ContextVar
from typing import Any, Self

LANGUAGES = ("ru", "en")
VARIABLE = "PROVECTL_LANG"

_LANG_RUSSIAN, _PRIMARY_LANGUAGE = 0x19, 0x3FF  # winnt.h


def asked_for(environment: Mapping[str, str] = os.environ) -> str:
    """Empty if none is. `set PROVECTL_LANG="ru" && …` in cmd.exe keeps the quotes and the space."""
    return environment.get(VARIABLE, "").strip(' "').lower()


def system_language(environment: Mapping[str, str] = os.environ) -> str:
    if sys.platform == "win32":  # where LANG, if set at all, is some other program's
        import ctypes

        found = ctypes.windll.kernel32.GetUserDefaultUILanguage()
        return "ru" if found & _PRIMARY_LANGUAGE == _LANG_RUSSIAN else "en"
    locale = next(filter(None, map(environment.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), "")
    # As in GNU gettext, LANGUAGE lists preferences, and the locale C overrules it.
    preferred = [] if locale in ("C", "POSIX") else environment.get("LANGUAGE", "").split(":")
    names = (name.replace(".", "_").partition("_")[0].lower() for name in (*preferred, locale))
    return next((name for name in names if name in LANGUAGES), "en")


LANGUAGE = asked_for() if asked_for() in LANGUAGES else system_language()
_spoken = ContextVar("language", default=LANGUAGE)


def language() -> str:
    return _spoken.get()


@contextlib.contextmanager
def speaking(lang: str) -> Iterator[None]:
    before = _spoken.set(lang)
    try:
        yield
    finally:
        _spoken.reset(before)


class Words(str):
    """Text in the language at hand that remembers how it was made, so that JSON can have it in English.

    It lasts through `str`, `+`, `joined`, an exception and another message's braces, but not an f-string.
    """

    again: Callable[[], str]

    def __new__(cls, make: Callable[[], str]) -> Self:
        made = super().__new__(cls, make())
        made.again = make
        return made

    def __str__(self) -> Self:
        return self

    def __add__(self, other: str) -> str:
        return joined("", (self, other)) if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> str:
        return joined("", (other, self)) if isinstance(other, str) else NotImplemented

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str.__str__(self),)


def afresh(value: object) -> str:
    """As `str`, in the language at hand."""
    text = str(value)
    return afresh(text.again()) if isinstance(text, Words) else text


def joined(between: str, parts: Iterable[object]) -> str:
    kept = list(parts)
    return Words(lambda: between.join(map(afresh, kept)))


def in_english(value: Any) -> Any:
    """A copy for JSON or a stored file, which are the same in every language."""
    if isinstance(value, dict):
        return {in_english(key): in_english(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [in_english(item) for item in value]
    if isinstance(value, Words):
        with speaking("en"):
            return afresh(value)
    return value
