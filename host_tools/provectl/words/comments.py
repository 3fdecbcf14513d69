"""The comments of a TOML file to start from. Each is a message of the catalogue, in the context "toml"."""

import re
import textwrap
from collections.abc import Callable

from .speech import language
from .translation import catalogue

CONTEXT = "toml"
_WIDTH = 110

_SETTING = r"(?:\[|[\w.-]+ = )"
_PROSE = rf"# (?!{_SETTING})\S.*"
_COMMENT = re.compile(
    rf"^(?P<paragraph>{_PROSE}(?:\n{_PROSE})*)"
    rf"|^(?P<setting>(?:# (?={_SETTING}))?(?:[^#\"\n]|\"[^\"\n]*\")+# )(?P<remark>.+)",
    re.MULTILINE,
)


def reworded(toml: str, reword: Callable[[str], str]) -> str:
    """Whole lines of comment that follow each other are one message. A setting under a `#` is none."""

    def comment(found: re.Match[str]) -> str:
        if found["remark"]:
            return found["setting"] + reword(found["remark"])
        english = found["paragraph"][2:].replace("\n# ", " ")
        if (text := reword(english)) == english:
            return found[0]
        return textwrap.fill(
            text, _WIDTH, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False
        )

    return _COMMENT.sub(comment, toml)


def with_local_comments(toml: str) -> str:
    return reworded(toml, lambda english: catalogue(language()).pgettext(CONTEXT, english))
