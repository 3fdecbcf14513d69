"""Picks the runs' rows out of a sheet as people keep it: a form in several pieces, with means and remarks."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from prover.metrology.fixed import Fixed

from ..errors import BadInput
from ..words import _, ngettext
from . import cells
from .columns import MEANT_AS_EXCLUDED, PULSES, Header, header_likeness, is_continuation
from .headings import PAIR
from .numbering import pairs_from_dates, typed_pair
from .remarks import remark
from .sheets import DEEPEST_HEAD, LEVEL, Sheet, stacked_heads
from .text import quoted

_MEANS = re.compile(r"\W*(\d+\W+)?(средн|сред\b|ср\b|итог|ско\b|mean|average|avg|total)", re.IGNORECASE)
_OF_REFERENCE = re.compile(r"(?:для ПР|of reference meter) ([1-3])$")
_CAPTION = re.compile(r"(таблица|table) \S*\d", re.IGNORECASE)

Warn = Callable[[str], None]


@dataclass
class Entry:
    """One run's cells, by column."""

    row: int
    header: Header
    texts: dict[str, str]
    scales: dict[str, Fixed]
    rows: dict[str, int] = field(default_factory=dict)  # of the cells that a later piece of the form holds
    struck: tuple[int, str] | None = None  # the row and column of a cell that is struck through
    hidden: list[int] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # warnings, should the run count


def cell_fault(sheet: Sheet, row: int, column: str, cause: object) -> BadInput:
    return BadInput(
        _("{file}, row {row}, column {column}: {cause}", file=sheet.name, row=row, column=column, cause=cause)
    )


class _Walk:
    def __init__(self, sheet: Sheet, references: bool, warn: Warn, us: bool, api: bool) -> None:
        self.sheet, self.references, self.warn, self.us, self.api = sheet, references, warn, us, api
        self.subject: str | None = None  # a reference meter that the last caption names

    def _where(self, row: int) -> str:
        return _("{file}, row {row}", file=self.sheet.name, row=row)

    def _header(self, row: int, heads: list[str], continued: bool = False) -> Header:
        header = Header(
            self.sheet.name,
            row,
            heads,
            self.warn,
            self.references,
            continued,
            self.subject,
            self.us,
            self.api,
        )
        if hidden := [name for name, at in header.places.items() if at in self.sheet.looks.hidden_columns]:
            self.warn(remark(self.sheet.name, "table_columns_hidden", names=", ".join(hidden)))
        return header

    def _head_at(self, at: int) -> tuple[int, list[str]]:
        """How many rows a header that begins here has, if one does, and its heads."""
        rows = [texts for _row, texts in self.sheet.rows[at : at + DEEPEST_HEAD]]
        stacks = list(stacked_heads(rows))
        heads = max(stacks, key=header_likeness, default=[])
        if header_likeness(heads) < 3 and not is_continuation(heads):
            return 0, []
        depth = stacks.index(heads) + 1
        if any(header_likeness(lower) >= header_likeness(heads) for lower in stacked_heads(rows[1:depth])):
            return 0, []  # a caption above the header
        return depth, heads

    def pieces(self) -> Iterator[list[Entry]]:
        """The runs under each header."""
        rows, at, elsewhere = self.sheet.rows, 0, False
        header, entries = self._header(self.sheet.header_row, self.sheet.header), list[Entry]()
        while at < len(rows):
            depth, heads = self._head_at(at)
            row, texts = rows[at]
            at += 1
            filled = [text.strip() for text in texts if text.strip()]
            if depth:
                at += depth - 1
                if [head.strip() for head in heads] != _names(header) or header.continued or elsewhere:
                    yield entries
                    header, entries = self._header(row, heads, header_likeness(heads) < 3), []
                elsewhere = False
            elif len(filled) == 1 and _CAPTION.match(filled[0]) and PAIR in header.places:
                elsewhere, named = True, _OF_REFERENCE.search(filled[0])
                self.subject = f"ref{named[1]}" if named else None
            elif elsewhere and not any(map(typed_pair, filled[:1])):
                self.warn(_("warning: {file}: the form's other tables are ignored", file=self.sheet.name))
            elif not self._is_no_run(header, row, texts, bool(entries)):
                if elsewhere:
                    raise BadInput(_("{where}: found a run under no header", where=self._where(row)))
                entries.append(self._entry(header, row, texts))
        yield entries

    def _is_no_run(self, header: Header, row: int, texts: list[str], begun: bool) -> bool:
        """A row of units, of column numbers, of dots or of means, or a lone remark."""
        filled, given = [text.strip() for text in texts if text.strip()], header.by_column(texts)
        if not "".join(filled).strip(".…") or _numbers_columns(filled, PAIR in header.places and not begun):
            return True
        number = given.get(PAIR, given.get("run", "")).strip()
        if any(map(_MEANS.match, filled)) and not (number.isdecimal() or typed_pair(number)):
            return True
        if (
            len(filled) == 1
            and re.match(r"(\* )?[^\W\d]", filled[0])
            and sum(map(str.isdigit, filled[0])) < 12
        ):
            self.warn(
                _(
                    "warning: {where}: not a run, and ignored: {text}",
                    where=self._where(row),
                    text=quoted(filled[0]),
                )
            )
            return True
        if begun or any(re.match(r"[-+]?\d", text) or cells.error_in(text) for text in filled):
            return False
        for column, text in given.items():
            header.set_unit(self._where(row), column, text)
        return True

    def _check_width(self, header: Header, row: int, texts: list[str]) -> None:
        heads = max(place for place, head in enumerate(header.heads) if head.strip()) + 1
        if self.sheet.delimiter and any(text.strip() for text in texts[len(header.heads) :]):
            fault = ngettext(
                "{file}, row {row}: found {n} cell, expected {heads}",
                "{file}, row {row}: found {n} cells, expected {heads}",
                len(texts),
                file=self.sheet.name,
                row=row,
                heads=heads,
            )
            if self.sheet.delimiter == ",":
                fault = _("{fault}; a decimal comma needs semicolons between cells", fault=fault)
            raise BadInput(fault)

    def _entry(self, header: Header, row: int, texts: list[str]) -> Entry:
        self._check_width(header, row, texts)
        looks, columns = self.sheet.looks, {place: column for column, place in header.places.items()}
        entry = Entry(row, header, header.by_column(texts), dict(header.scales))
        if header.subject and not header.continued:
            entry.texts.setdefault("subject", header.subject)
        entry.hidden = [row] * (row in looks.hidden_rows)
        for place, text in enumerate(texts):
            column, struck = columns.get(place), (row, place) in looks.struck and bool(text.strip())
            if column in ("seconds", *PULSES) and (row, place) in self.sheet.copied:
                cause = _("the cell is merged with the one above, but each run has its own")
                raise cell_fault(self.sheet, row, column, cause)
            if column and (struck or (column == PAIR and "*" in text)):
                entry.struck = entry.struck or (row, column)
            elif not column and (struck or MEANT_AS_EXCLUDED.search(text.lower()) or _MEANS.match(text)):
                entry.doubts = [remark(self.sheet.name, "table_run_marked", row=row, mark=quoted(text))]
        return entry

    def number(self, entries: list[Entry]) -> None:
        """Gives each entry its point and run."""
        if not entries or PAIR not in entries[0].header.places:
            return self._carry_points(entries)
        texts = [entry.texts.get(PAIR, "").strip() for entry in entries]
        pairs = [typed_pair(text) for text in texts]
        if None in pairs and (dated := pairs_from_dates(texts)):
            pairs, shown = dated, ", ".join(f"{point}/{run}" for point, run in dated)
            self.warn(
                _(
                    "warning: {file}: Excel has turned the runs' numbers into dates; "
                    "by their order they are {pairs}",
                    file=self.sheet.name,
                    pairs=shown,
                )
            )
        odd = [(entry, text) for entry, text, pair in zip(entries, texts, pairs, strict=True) if not pair]
        for entry, text in sorted(odd, key=lambda each: bool(cells.day_and_month(each[1]))):
            cause = _(
                "found {found}, expected a point and a run such as 1/2, in a cell of text", found=quoted(text)
            )
            raise cell_fault(self.sheet, entry.row, PAIR, cells.error_in(text) or cause)
        for entry, pair in zip(entries, pairs, strict=True):
            entry.texts |= zip(("point", "run"), map(str, pair or ()), strict=True)
        return None

    def _carry_points(self, entries: list[Entry]) -> None:
        """A merged cell that is saved as CSV leaves the point's number in its first row alone."""
        for above, entry in zip(entries, entries[1:], strict=False):
            runs = [each.texts.get("run", "").strip() for each in (above, entry)]
            follows = all(run.isdecimal() and len(run) < 9 for run in runs) and int(runs[0]) + 1 == int(
                runs[1]
            )
            if follows and not entry.texts.get("point", "").strip():
                entry.texts["point"] = above.texts.get("point", "")
                self.warn(
                    _(
                        "warning: {file}: a run with no point is taken as of the point above",
                        file=self.sheet.name,
                    )
                )

    def join(self, earlier: list[Entry], entry: Entry) -> None:
        """Adds a row of «Окончание таблицы» to the last run of its number."""
        key = [entry.texts[part] for part in ("point", "run")]
        run = next(
            (run for run in earlier[::-1] if [run.texts.get("point"), run.texts.get("run")] == key), None
        )
        more = {column: text for column, text in entry.texts.items() if column not in (PAIR, "point", "run")}
        if run is None or more.keys() & run.texts.keys():
            raise cell_fault(self.sheet, entry.row, PAIR, _("continues no run of the table above"))
        run.texts |= more
        run.scales |= entry.scales
        run.rows |= dict.fromkeys(more, entry.row)
        run.struck = run.struck or entry.struck
        run.hidden += entry.hidden
        run.doubts += entry.doubts


def _names(header: Header) -> list[str]:
    """A header's first row. Repeated without the row of units, it keeps them."""
    return [head.split(LEVEL)[0].strip() for head in header.heads]


def _numbers_columns(filled: list[str], may_skip: bool) -> bool:
    """1, 2, 3 and on; in a later piece of a form, 1, 10, 11 and on."""
    second = int(filled[1]) if may_skip and re.fullmatch(r"\d\d?", "".join(filled[1:2])) else 2
    return len(filled) > (1 if may_skip else 4) and filled == [
        "1",
        *map(str, range(second, second + len(filled) - 1)),
    ]


def run_entries(
    sheet: Sheet, references: bool, warn: Warn, us: bool = False, api: bool = False
) -> list[Entry]:
    """The flags say whether the procedure has reference meters, has US units, and is API's."""
    walk, runs = _Walk(sheet, references, warn, us, api), list[Entry]()
    for entries in walk.pieces():
        walk.number(entries)
        for entry in entries:
            if entry.header.continued:
                walk.join(runs, entry)
            else:
                runs.append(entry)
    return runs
