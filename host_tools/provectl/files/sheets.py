"""Finds a table by its header in CSV, TSV or a workbook, and gives its cells as text."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..errors import BadInput
from ..words import _
from ..words.libraries import retold
from .looks import HEADER_WITHIN, Cell, Looks
from .looks import MOST_COLUMNS as MOST_COLUMNS
from .looks import MOST_ROWS as MOST_ROWS
from .text import MEGABYTE, decode, read_bytes
from .workbooks import MOST_UNPACKED_BYTES as MOST_UNPACKED_BYTES
from .workbooks import Grid, is_workbook, read_workbook

MOST_BYTES = 5 * MEGABYTE
DEEPEST_HEAD = 4  # rows
LEVEL = " ¦ "  # parts the rows of a head
FROM_LEFT = "← "  # before a row of a head that stands over a column further left
_NUMBER = re.compile(r"\s*[-+]?\d[\d\s.,/e-]*")

# How much a row looks like the header; 0 for not at all. The fraction chooses a head's rows.
Score = Callable[[list[str]], float]


@dataclass(frozen=True)
class Sheet:
    name: str  # for messages: the file, and the sheet of a workbook
    header_row: int
    header: list[str]
    rows: list[tuple[int, list[str]]]  # numbered as a spreadsheet shows them; none is empty
    delimiter: str  # empty for a workbook
    looks: Looks = field(default_factory=Looks)
    copied: set[Cell] = field(default_factory=set)  # given the value of a merged cell above
    hidden_twins: tuple[str, ...] = ()  # hidden sheets that have such a table too


def stacked_heads(rows: Grid) -> Iterator[list[str]]:
    """The heads if the header is the first row, the first two, and so on while the rows hold no number."""
    for depth, last in enumerate(rows, 1):
        if not "".join(last).strip() or any(map(_NUMBER.fullmatch, last)):
            return
        if depth == 1:
            yield last
            continue
        heads, left = [], [""] * depth
        for column in itertools.zip_longest(*(row[:MOST_COLUMNS] for row in rows[:depth]), fillvalue=""):
            levels = [text.strip() for text in column]
            # A heading over several columns stands in the first of them.
            if own := next((at for at, text in enumerate(levels) if text), 0):
                levels[:own] = [text and FROM_LEFT + text.removeprefix(FROM_LEFT) for text in left[:own]]
            left = levels if any(levels) else left
            heads.append(LEVEL.join(filter(None, levels)))
        yield heads


@dataclass(frozen=True)
class _Head:
    likeness: int = 0
    first: int = 0
    last: int = 0
    heads: list[str] = field(default_factory=list)


def _best_header(rows: Iterable[list[str]], score: Score) -> _Head:
    """The first of those that are most like a header, in as few rows as say all."""
    top = list(itertools.islice(rows, HEADER_WITHIN))
    found = [
        (likeness, _Head(int(likeness), at + 1, at + depth, heads))
        for at, row in enumerate(top)
        for depth, heads in enumerate(list(stacked_heads(top[at : at + DEEPEST_HEAD])) or [row], 1)
        if (likeness := score(heads[:MOST_COLUMNS]))
    ]
    if not found:
        return _Head()
    first = max((head for _score, head in found), key=lambda head: (head.likeness, -head.last))
    near = [(likeness, head) for likeness, head in found if head.first <= first.last]
    return max(near, key=lambda each: (each[0], each[1].first - each[1].last))[1]


def _sheet(name: str, rows: Iterable[list[str]], head: _Head, delimiter: str) -> Sheet:
    kept = []
    for number, cells in enumerate(rows, 1):
        if number > head.last and any(cell.strip() for cell in cells):
            kept.append((number, cells))
        if len(kept) > MOST_ROWS:
            raise BadInput(_("{file}: more than the limit of {most} rows", file=name, most=MOST_ROWS))
    if any(cell.strip() for cell in head.heads[MOST_COLUMNS:]):
        raise BadInput(_("{file}: more than the limit of {most} columns", file=name, most=MOST_COLUMNS))
    return Sheet(name, head.first, head.heads, kept, delimiter)


def _split(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def _refuse_open_quote(text: str, delimiter: str, name: str) -> None:
    """A quote that is never closed would swallow the rows after it."""
    for number, cells in enumerate(_split(text + "\n\uffff", delimiter), 1):
        if cells and cells[-1].endswith("\n\uffff"):
            raise BadInput(
                _('{file}, row {row}: a cell opens with " and is never closed', file=name, row=number)
            )


def _text_sheet(text: str, name: str, score: Score) -> Sheet | None:
    try:
        found = {delimiter: _best_header(_split(text, delimiter), score) for delimiter in ",;\t|"}
        delimiter = max(found, key=lambda each: found[each].likeness)
        if not found[delimiter].likeness:
            return None
        sheet = _sheet(name, _split(text, delimiter), found[delimiter], delimiter)
        _refuse_open_quote(text, delimiter, name)
    except csv.Error as error:
        raise BadInput(_("{file}: not a CSV or TSV table: {cause}", file=name, cause=retold(error))) from None
    return sheet


def _unmerged(sheet: Sheet) -> Sheet:
    """Each row that a merged cell covers gets its value, whatever may lie unseen beneath."""
    rows = dict(sheet.rows)
    for (top, left), (bottom, right) in sheet.looks.merged:
        value = "".join(rows.get(top, [])[left : left + 1])
        for row in range(top, min(bottom, sheet.rows[-1][0] if rows else 0) + 1):
            cells = rows.get(row, [])
            for place in range(left, min(right + 1, len(cells))):
                cells[place] = value if place == left else ""
            if row > top and value:
                sheet.copied.add((row, left))
    own = [
        (row, cells)
        for row, cells in sheet.rows
        if any(text.strip() and (row, place) not in sheet.copied for place, text in enumerate(cells))
    ]
    return replace(sheet, rows=own)


def _workbook_sheet(data: bytes, name: str, score: Score) -> Sheet | None:
    found: dict[str, tuple[int, Sheet]] = {}
    for title, (grid, looks) in read_workbook(data, name).items():
        shown = _('{file}, sheet "{title}"', file=name, title=title)
        if (head := _best_header(grid, score)).likeness:
            found[title] = head.likeness, _unmerged(replace(_sheet(shown, grid, head, ""), looks=looks))
        # Russian Excel opens a file with commas into column A alone.
        elif all(len(row) == 1 for row in grid) and (
            sheet := _text_sheet("\n".join(row[0] for row in grid), shown, score)
        ):
            found[title] = int(score(sheet.header)), replace(sheet, looks=looks)
    if not found:
        return None
    most = max(likeness for likeness, sheet in found.values())
    best = {title: sheet for title, (likeness, sheet) in found.items() if likeness == most}
    every = {title: sheet for title, sheet in best.items() if sheet.rows} or best
    filled = {title: sheet for title, sheet in every.items() if not sheet.looks.hidden} or every
    if len(filled) > 1:
        raise BadInput(
            _(
                "{file}: found the table on several sheets ({sheets}), expected one",
                file=name,
                sheets=", ".join(filled),
            )
        )
    return replace(next(iter(filled.values())), hidden_twins=tuple(sorted(every.keys() - filled.keys())))


def read_sheet(path: Path, score: Score) -> Sheet | None:
    """The content decides the format, not the file's name. None if no row looks like the header."""
    data = read_bytes(path, MOST_BYTES)
    if is_workbook(data):
        return _workbook_sheet(data, str(path), score)
    return _text_sheet(decode(data, path), str(path), score)
