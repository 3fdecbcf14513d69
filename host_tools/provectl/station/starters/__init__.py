"""Commented files to start a check or a station from."""

from importlib import resources

from ...checks.check import CHECKS
from ...errors import BadInput
from ...files.values import choice_of
from ...words import say
from ...words.comments import with_local_comments


def _text(name: str) -> str:
    return with_local_comments(resources.files(__name__).joinpath(f"{name}.toml").read_text("utf-8"))


def check_starter(name: str) -> str:
    known = choice_of(name, list(CHECKS))
    if known is None:
        raise BadInput(say("bad_choice", {"key": "--check", "found": name, "choices": list(CHECKS)}))
    return _text(known)


def station_starter() -> str:
    return _text("station")
