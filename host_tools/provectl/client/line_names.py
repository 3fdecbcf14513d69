"""The names of a board's lines, as people type them."""

import re
import unicodedata

from prover.hints import Json
from prover.storage.roster import LONGEST_NAME

from ..errors import BadInput
from ..files.text import quoted
from ..words import _, say

_LOOKALIKES = str.maketrans("авеёкмнорстухізo", "abeekmh0pctyxi30")


def tidy_name(typed: str) -> str:
    """As it is stored: in one Unicode form, with single spaces and nothing unseen."""
    name = " ".join(unicodedata.normalize("NFC", typed).split())
    if not 0 < len(name) <= LONGEST_NAME or not name.isprintable():
        shown = quoted(typed.encode(errors="replace").decode())
        raise BadInput(say("bad_name", {"key": "--line", "found": shown, "most": LONGEST_NAME}))
    return name


def _outline(name: str) -> list[str]:
    """Letters and whole numbers. "ИЛ-01" and "ил 1" have the same; "1-1" and "11" do not."""
    plain = unicodedata.normalize("NFKC", name.replace("№", " ")).casefold()
    parts = re.findall(r"\d+|[^\W_]|[^\w\s.#\-\u2010-\u2015\u2212]", plain)
    return [part.translate(_LOOKALIKES).lstrip("0") for part in parts] or [plain]


def look_alike(one: str, other: str) -> bool:
    """Whether two names differ only in case, spaces, dashes, leading zeros, or Latin for Cyrillic."""
    return _outline(one) == _outline(other)


def line_like(lines: list[Json], typed: str) -> Json | None:
    """The line of that name, or the only one whose name looks like it."""
    name = tidy_name(typed)
    found = [line for line in lines if line["name"] == name]
    found = found or [line for line in lines if look_alike(line["name"], name)]
    return found[0] if len(found) == 1 else None


def listed(lines: list[Json]) -> str:
    return ", ".join(f'"{line["name"]}"' for line in lines)


def find_line(lines: list[Json], typed: str) -> Json:
    if found := line_like(lines, typed):
        return found
    if not lines:
        raise BadInput(_("--line: found {found}, but the board has no named lines", found=quoted(typed)))
    raise BadInput(
        _("--line: found {found}, expected one of: {names}", found=quoted(typed), names=listed(lines))
    )
