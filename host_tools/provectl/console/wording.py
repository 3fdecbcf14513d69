"""The library's sentences and errors, for a person who has no terminal."""

import logging
import re

from prover.hints import Site
from prover.metrology.procedures import API
from prover.metrology.refusal import Refusal
from prover.site.keys import READINGS

from ..errors import ProvectlError
from ..files.columns import unit_name
from ..files.site_units import is_us
from ..forms.labels import in_labels
from ..words import _, language, say, sentences
from ..words.libraries import file_error

_COMMAND = re.compile(r"`(?:provectl )?(config push|lines choose|lines remove|[a-z]+)\b[^`]*`")
# The terminal's terms, and the screens' for the same. They keep a sentence's grammar.
_TERMS = (
    (r"\bsite file\b", "line's file"),
    (r"\b([Фф]айл\w*) объекта\b", r"\1 линии"),
    (r"\bкомандой (?=«)", "кнопкой "),
)
_KEYS = "|".join(name for name in READINGS.split() if "_" in name)
_READING = re.compile(
    rf" \(({_KEYS})\)|(?<![\w./\\\"«])({_KEYS})(?![\w.])"
)  # after its name, or in its place


def signal_name(name: str) -> str:
    return say(f"signal:{name}") if f"signal:{name}" in sentences("en") else name


def reading_label(name: str, site: Site | None = None) -> str:
    return f"{signal_name(name)}, {unit_name(name, bool(site and is_us(site)))}"


def protocol_language(site: Site) -> str:
    return "en" if site["procedure"] == API else language()


def plainly(sentence: object) -> str:
    """Where advice names a command, the console names the button that does the same; for a key, its label."""
    places = {
        "pull": _("“Save the records” on the Board screen"),
        "erase": _("“Free the storage” on the Board screen"),
        "verify": _("“Choose the approval file” on the Board screen"),
        "flash": _("“Update the firmware” on the Board screen"),
        "config push": _("“Give to the board” on the Lines screen"),
        "finish": _("“Finish” on the Prove screen"),
        "prove": _("“Go on with the runs” on the Prove screen"),
        "abort": _("“Abort”"),
        "amend": _("“Correct the heading” on the Records screen"),
        "log": _("“Audit trail” on the Board screen"),
        "history": _("the Records screen"),
        "lines": _("the Lines screen"),
        "lines choose": _("“Go on to prove” on the Lines screen"),
        "lines remove": _("“Remove” on the Lines screen"),
    }
    sentence = _COMMAND.sub(lambda found: places.get(found[1], found[0]), str(sentence))
    for term, ours in _TERMS:
        sentence = re.sub(term, ours, sentence)
    return in_labels("site", _READING.sub(lambda found: signal_name(found[2]) if found[2] else "", sentence))


def in_words(error: BaseException) -> str:
    if isinstance(error, ProvectlError):
        return plainly(error)
    if isinstance(error, Refusal):
        return plainly(say(error.code, error.facts))
    if isinstance(error, OSError):
        return file_error(error)
    logging.getLogger(__name__).error("unexpected", exc_info=error)
    return _("A fault in the program itself: {error}. The records are safe.", error=repr(error))
