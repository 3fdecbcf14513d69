"""One check's protocol: by itself, or as an annex of the station's."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from . import heading
from .checks import check_blocks, check_conclusion
from .document import Block, Cell, Closing, Fields, Part, Table
from .routine_density import density_part
from .wording import Wording
from .writing import write_document

_MOST_ROWS_BY_SIGNATURE = 10


def channel_lines(given: Mapping[str, str], words: Wording) -> list[heading.Line]:
    return [
        [(words("channel"), given.get("channel")), (words("channel_name"), given.get("name"))],
        [(words("primary"), given.get("serial")), (words("secondary"), given.get("secondary_serial"))],
    ]


def signed_check(
    check: dict[str, Any], lines: Sequence[Sequence[tuple[str, Cell]]], signature: Fields, words: Wording
) -> list[Block]:
    blocks = check_blocks(check, words)
    # One grid, so that the heading's lines are aligned.
    while isinstance(first := blocks[0], Fields):
        lines, blocks = [*lines, *first.lines], blocks[1:]
    last, closing = blocks[-1], Closing(check_conclusion(check, words), signature)
    warnings = heading.warnings(check.get("warnings", []), words)
    if not warnings and isinstance(last, Table) and len(last.rows) <= _MOST_ROWS_BY_SIGNATURE:
        closing.lead, blocks = [last], blocks[:-1]
    return [Fields(lines), *blocks, *warnings, closing]


def write_check_protocol(out: Path, check: dict[str, Any], lang: str = "ru") -> None:
    """`check` is what `run_check` gives, and `out` ends in .pdf or .xlsx."""
    words, given = Wording(lang), check["protocol"]
    if check.get("kind") == "routine":
        write_document(Path(out), heading.document([density_part(check, words)], words))
        return
    lines = heading.lines(given, words, *heading.PARTIES, "station standards")
    if not check["check"].startswith("net-mass"):
        lines += channel_lines(given, words)
    signature = heading.signature(given, check["date"] and words.date(check["date"]), words)
    blocks = signed_check(check, lines, signature, words)
    part = Part(words("sheet"), heading.title(given, words), words(f"check:{check['check']}"), blocks)
    write_document(Path(out), heading.document([part], words))
