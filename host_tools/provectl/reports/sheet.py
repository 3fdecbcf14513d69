"""Lays a protocol out on a worksheet: an even grid, cut into pages whose tables repeat their heads."""

import re
import textwrap
from collections.abc import Callable, Sequence
from copy import copy

from openpyxl.cell.cell import Cell as SheetCell
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.formatting.rule import DataBarRule
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.worksheet import Worksheet

from prover.metrology.procedures import MAX_POINTS

from .document import Cell, Fields, Label, Number, Table, shown, spans
from .widths import EM_PER_LETTER, FONT_POINTS, PAGE_POINTS, fit

FONT = "Times New Roman"
GRID_FONT = Font(name="Arial", size=10)  # the workbook's default, in whose digits a column is measured
GRID = 72  # columns, which fill the page's width at full size
COLUMN_LETTERS = 1.92
LINE_POINTS = 12
_PAGE_HEIGHT = 470  # points of rows on a landscape page, with some to spare
_TALLEST_ROW_POINTS = 409  # Excel's limit
_LABEL_COLUMNS = 17
_TEXT_POINTS, _TITLE_POINTS = 10, 13
_TIGHT_STYLES = ("form cell", "form struck")
_TABLE_STYLES = (*_TIGHT_STYLES, "form head", "form prose")
_RULED_STYLES = (*_TABLE_STYLES, "form field")
# A workbook spells what XML cannot hold as _x0001_, so text that looks like that needs the same.
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def _font_points(style: str) -> int:
    return _TITLE_POINTS if style == "form title" else FONT_POINTS if style in _TABLE_STYLES else _TEXT_POINTS


def styles() -> list[NamedStyle]:
    def style(
        name: str, side: str, border: Border | None = None, fill: str = "", **font: object
    ) -> NamedStyle:
        # A number that is too wide for its cell shrinks, where it would otherwise show as ####.
        tight = name in _TIGHT_STYLES
        level = "bottom" if name in ("form label", "form field") else "center"
        return NamedStyle(
            name,
            font=Font(**{"name": FONT, "size": _font_points(name), **font}),  # type: ignore
            alignment=Alignment(horizontal=side, vertical=level, wrap_text=not tight, shrink_to_fit=tight),
            border=border or Border(),
            fill=PatternFill("solid", fgColor=fill) if fill else PatternFill(),
        )

    thin = Side("thin")
    box = Border(thin, thin, thin, thin)
    return [
        style("form title", "center", bold=True),
        style("form subtitle", "center"),
        style("form mark", "center", bold=True, color="B00000"),
        style("form text", "left"),
        style("form label", "left"),
        style("form strong", "left", bold=True),
        style("form field", "left", Border(bottom=thin)),
        style("form head", "center", box, "F3F3F3"),
        style("form cell", "center", box),
        style("form prose", "left", box),
        style("form struck", "center", box, "E4E4E4", strike=True),
    ]


def write_text(cell: SheetCell, text: str) -> None:
    cell.value = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    # Otherwise "=A1" would be a formula and "#N/A" an error; the prefix keeps it text when edited.
    cell.data_type = "s"
    if text.lstrip().startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True


def write_number(cell: SheetCell, value: object) -> None:
    # As digits, because openpyxl would cut a float to 16 of them.
    cell.value = str(value)
    cell.data_type = "n"


def number_format(number: Number) -> str:
    return "0." + "0" * number.decimals if number.decimals else "0"


def _write(cell: SheetCell, value: Cell) -> None:
    if isinstance(value, Number):
        write_number(cell, value.value)
        cell.number_format = number_format(value)
    elif isinstance(value, Label) and len(pieces := spans(value)) > 1:
        fonts = [InlineFont(rFont=FONT, sz=cell.font.sz, vertAlign=level) for level in (None, "subscript")]
        cell.value = CellRichText([TextBlock(fonts[at % 2], text) for at, text in enumerate(pieces) if text])
    elif value:
        write_text(cell, "".join(spans(value)))


def _lines(value: Cell, columns: int, style: str) -> int:
    """Excel does not fit a row's height to merged cells, so it is estimated."""
    letters = (columns * PAGE_POINTS / GRID - 4) / (_font_points(style) * EM_PER_LETTER)
    if isinstance(value, Number) or style in _TIGHT_STYLES:
        return 1
    text = shown(value, "en")
    capitals = sum(map(str.isupper, text)) / (len(text) or 1)  # each is half as wide again
    return sum(
        len(textwrap.wrap(line, max(int(letters / (1 + capitals / 2)), 1))) or 1 for line in text.split("\n")
    )


def _spread(table: Table) -> list[int]:
    """Grid columns for each column of a table: the next always goes to the most cramped."""
    needs, percent, _size = fit(table, "en")
    widths = [1] * len(needs)
    for _ in range(GRID * percent // 100 - len(needs)):
        widths[max(range(len(needs)), key=lambda at: needs[at] / widths[at])] += 1
    return widths


Line = Sequence[tuple[Cell, int, str]]  # value, grid columns, style


class FormSheet:
    def __init__(self, sheet: Worksheet) -> None:
        self.sheet = sheet
        self.row = 0
        self.page_points: float = _PAGE_HEIGHT
        self._filled = 0.0
        self._trial: list[float] | None = None  # the rows' heights, while they are only being measured
        for column in range(1, GRID + 1):
            sheet.column_dimensions[get_column_letter(column)].width = COLUMN_LETTERS

    def keep_together(self, points: float) -> bool:
        """Start a page unless this much fits. True if it did."""
        if self._trial is not None or not self._filled or self._filled + points <= self.page_points:
            return False
        self.sheet.row_breaks.append(Break(self.row))
        self._filled = 0
        return True

    def on_one_page(self, write: Callable[[], None]) -> None:
        """Start a page for what `write` adds, unless it fits on this one or on none."""
        if self._trial is None:
            self._trial = heights = []
            write()
            self._trial = None
            if sum(heights) <= _PAGE_HEIGHT:
                self.keep_together(sum(heights))
        write()

    def gap(self) -> None:
        if self._filled or self._trial is not None:
            self.add((), -LINE_POINTS / 2)

    @staticmethod
    def height(line: Line) -> float:
        lines = max((_lines(*cell) for cell in line), default=1)
        scale = 1.4 if line and line[0][2] == "form title" else 1
        return min(lines * LINE_POINTS * scale + 2, _TALLEST_ROW_POINTS)

    def add(self, line: Line = (), extra_points: float = 0) -> None:
        points = self.height(line) + extra_points
        if self._trial is not None:
            self._trial.append(points)
            return
        self.keep_together(points)
        self.row += 1
        self._filled += points
        self.sheet.row_dimensions[self.row].height = points
        column = 1
        for value, width, style in line:
            cell = self.sheet.cell(self.row, column)
            assert isinstance(cell, SheetCell)
            cell.style = style
            _write(cell, value)
            if width > 1:
                self._merge(column, column + width - 1, style)
            column += width

    def _merge(self, first: int, last: int, style: str) -> None:
        # Not `merge_cells`: it searches all earlier ranges each time, and takes seconds on a long table.
        self.sheet.merged_cells.ranges.add(CellRange(None, first, self.row, last, self.row))
        if style in _RULED_STYLES:
            ruled = self.sheet.cell(self.row, first)._style  # type: ignore  # by name is ten times slower
            for column in range(first + 1, last + 1):
                self.sheet.cell(self.row, column)._style = copy(ruled)  # type: ignore

    def text(self, text: str, style: str = "form text") -> None:
        self.add([(text, GRID, style)])

    def fields(self, fields: Fields, extra_points: float = 0) -> None:
        for pairs in fields.lines:
            line: list[tuple[Cell, int, str]] = []
            for label, value in pairs:
                if line:
                    line.append((None, 1, "form label"))
                rest = GRID // len(pairs) - _LABEL_COLUMNS - bool(line)
                line += [(label, _LABEL_COLUMNS, "form label"), (value, rest, "form field")]
            self.add(line, extra_points)

    def table(self, table: Table, continued: str = "") -> None:
        widths = _spread(table)
        head: list[Line] = [[(table.caption, GRID, "form text")]] if table.caption else []
        head.append([(text, width, "form head") for text, width in zip(table.heads, widths, strict=True)])
        if table.numbers:
            head.append(
                [
                    (Number.whole(n), width, "form head")
                    for n, width in zip(table.numbers, widths, strict=True)
                ]
            )
        self.gap()
        if len(table.rows) <= MAX_POINTS:
            self.keep_together(sum(map(self.height, head)) + len(table.rows) * self.height(()))
        for at, row in enumerate(table.rows):
            line = [
                ("–" if cell is None else cell, widths[column], self._style(table, at, column))
                for column, cell in enumerate(row)
            ]
            needed = self.height(line) + (0 if at else sum(map(self.height, head)))
            if self.keep_together(needed) or at == 0:
                for head_line in head:
                    self.add(head_line)
                if continued and table.caption:
                    head[0] = [(continued, GRID, "form text")]
            self.add(line)
        if table.bars is not None and self._trial is None:
            letter = get_column_letter(sum(widths[: table.bars]) + 1)
            cells = f"{letter}{self.row - len(table.rows) + 1}:{letter}{self.row}"
            self.sheet.conditional_formatting.add(cells, DataBarRule("num", 0, "num", 100, color="9DBBD9"))

    @staticmethod
    def _style(table: Table, row: int, column: int) -> str:
        if column in table.prose:
            return "form prose"
        return "form struck" if column and row in table.struck else "form cell"
