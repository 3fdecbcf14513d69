"""Reads a language's gettext catalogue, and puts facts into a message."""

import functools
import gettext
import json
import re
import string
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from .formats import is_number, with_mark
from .speech import Words, afresh, language

FOLDER = Path(__file__).parent
TRANSLATED = ("ru",)

_STRING = r'(?:".*"\n)+'
_ENTRY = re.compile(
    rf"^(#,.*fuzzy.*\n)?(?:msgctxt ({_STRING}))?msgid ({_STRING})(?:msgid_plural {_STRING})?"
    rf"((?:msgstr\S* {_STRING})+)",
    re.MULTILINE,
)


def _unquoted(lines: str) -> str:
    text = lines[1:-2].replace('"\n"', "")
    return json.loads(f'"{text}"', strict=False) if "\\" in text else text


class _Catalogue(gettext.NullTranslations):
    """Reads the .po itself: Babel takes longer than all of `--help` may, and a compiled file goes stale."""

    def __init__(self, po: str) -> None:
        super().__init__()
        self._entries = {
            (_unquoted(context), _unquoted(message)): forms
            for fuzzy, context, message, forms in _ENTRY.findall(po + "\n")
            if not fuzzy
        }
        self._plural = gettext.c2py(self._form("", "").partition(" plural=")[2].partition(";")[0])

    def _form(self, context: str, message: str, index: int = 0) -> str:
        forms = re.findall(_STRING, self._entries.get((context, message), ""))
        return _unquoted(forms[index]) if index < len(forms) else ""

    def gettext(self, message: str) -> str:
        return self.pgettext("", message)

    def pgettext(self, context: str, message: str) -> str:
        return message and (self._form(context, message) or message)  # the empty id is the header's

    def ngettext(self, msgid1: str, msgid2: str, n: int) -> str:
        return self._form("", msgid1, self._plural(abs(n))) or super().ngettext(msgid1, msgid2, n)


@functools.cache
def catalogue(lang: str) -> gettext.NullTranslations:
    """English has no file."""
    if lang not in TRANSLATED:
        return gettext.NullTranslations()
    return _Catalogue((FOLDER / f"{lang}.po").read_text("utf-8-sig"))


def translated(english: Mapping[str, str], lang: str) -> dict[str, str]:
    """A table in that language, with English for what it lacks. Each key is its message's context."""
    return {key: catalogue(lang).pgettext(key, message).strip() for key, message in english.items()}


def in_both_languages(english: Mapping[str, str]) -> dict[str, tuple[str, str]]:
    return {key: (russian, english[key]) for key, russian in translated(english, "ru").items()}


def on_demand(**makers: Callable[[], Any]) -> Callable[[str], Any]:
    """A module's `__getattr__`, for the tables that scripts import: English alone never loads a catalogue."""

    @functools.cache
    def find(name: str) -> Any:
        if name not in makers:
            raise AttributeError(name)
        return makers[name]()

    return find


class _Forgiving(string.Formatter):
    def __init__(self, lang: str) -> None:
        self._lang = lang

    def convert_field(self, value: Any, conversion: str | None) -> Any:
        return str.__str__(afresh(value)) if conversion == "s" else super().convert_field(value, conversion)

    def get_field(self, field_name: str, args: Any, kwargs: Mapping[str, Any]) -> tuple[Any, str]:
        try:
            return super().get_field(field_name, args, kwargs)
        except (LookupError, AttributeError, TypeError):
            return f"{{{field_name}}}", field_name

    def format_field(self, value: Any, format_spec: str) -> str:
        try:
            text = format(afresh(value) if isinstance(str(value), Words) else value, format_spec)
        except (ValueError, TypeError):
            text = str(value)
        return with_mark(text, self._lang) if is_number(value) else text


def fill(message: str, facts: Mapping[str, object]) -> str:
    """As `str.format`, but a faulty message must not hide its news: a missing fact stays in braces.

    Numbers get the language's decimal mark, but keep the point that TOML needs where a message
    begins with "{key}: " or says {fact!s}.
    """
    try:
        return _Forgiving("en" if message.startswith("{key}: ") else language()).vformat(message, (), facts)
    except ValueError:  # a stray brace
        return " ".join([message, *(f"{name}={fact}" for name, fact in facts.items())])
