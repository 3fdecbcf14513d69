"""Errors in words, for a person who has no terminal."""

import logging

from prover.metrology.refusal import Refusal

from ..errors import ProvectlError
from ..words import _, say


def in_words(error: BaseException) -> str:
    if isinstance(error, ProvectlError):
        return str(error)
    if isinstance(error, Refusal):
        return say(error.code, error.facts)
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else str(error)
    logging.getLogger(__name__).error("unexpected", exc_info=error)
    return _("A fault in the program itself: {error}. The records are safe.", error=repr(error))
