"""Writes a document as XLSX: a sheet for each protocol, the plots' points, and the run table."""

import datetime
import io
import math
from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.cell.cell import Cell
from openpyxl.chart import Reference, ScatterChart
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.series_factory import SeriesFactory
from openpyxl.styles import Alignment, Font
from openpyxl.styles.numbers import FORMAT_DATE_XLSX14
from openpyxl.utils import get_column_letter
from openpyxl.utils.indexed_list import IndexedList
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from .document import (
    Block,
    Closing,
    Document,
    Fields,
    Heading,
    Moment,
    Paragraph,
    Part,
    Plot,
    Table,
    clean,
    shown,
)
from .sheet import GRID, GRID_FONT, LINE_POINTS, FormSheet, number_format, styles, write_number, write_text

_PLOT_ROWS = 15
_NUMBER_LETTERS, _WIDEST_LETTERS = 11, 60
_HEADER_LETTERS, _FOOTER_LETTERS = 230, 80  # Excel takes 255 of either, with their codes
_RIGHT = Alignment(horizontal="right")
_MARKERS = {"runs": ("circle", "555555"), "struck": ("x", "B00000"), "means": ("square", "1F4E79")}
_MARKERS["flagged"] = ("circle", "B00000")

_RULES = {"limit": ("dash", "B00000"), "tolerance": ("dashDot", "B07000"), "centre": ("solid", "464646")}
_RULES["bound"] = ("sysDot", "1F4E79")


def workbook_bytes(document: Document) -> bytes:
    book = Workbook()
    book._fonts = IndexedList([GRID_FONT])  # type: ignore  # openpyxl has no other way to set the default
    book._named_styles["Normal"].font = GRID_FONT  # type: ignore
    book.remove(book.worksheets[0])
    for style in styles():
        book.add_named_style(style)
    forms = [FormSheet(_new_sheet(book, document, part.sheet, part.marks)) for part in document.parts]
    marks = document.parts[0].marks
    if document.run_table:
        runs = _new_sheet(book, document, document.run_sheet, marks)
        _write_rows(runs, document.run_table, 1, marks)
        runs.print_title_cols = "A:B"  # too wide for one page: each further one repeats the point and the run
    for part, form in zip(document.parts, forms, strict=True):
        _write_part(form, part, document)
    written = io.BytesIO()
    book.save(written)
    return written.getvalue()


def _new_sheet(book: Workbook, document: Document, name: str, marks: list[str]) -> Worksheet:
    sheet = book.create_sheet(name)
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.paperSize = sheet.PAPERSIZE_A4
    margins = sheet.page_margins
    margins.left, margins.right, margins.top, margins.bottom = 0.45, 0.45, 0.85, 0.6
    margins.header = margins.footer = 0.3
    assert sheet.oddHeader is not None and sheet.oddFooter is not None
    # On one line, as LibreOffice would print the escape of a line break.
    header = ". ".join(marks)
    if len(header) > _HEADER_LETTERS:
        header = ". ".join(mark.partition(":")[0] for mark in marks)
    sheet.oddHeader.center.text = header or None
    sheet.oddHeader.center.size, sheet.oddHeader.center.color = 9, "B00000"
    sheet.oddFooter.right.text = document.page_label.format(page="&P", pages="&N")
    return sheet


def _write_rows(sheet: Worksheet, rows: Sequence[Sequence[object]], left: int, marks: list[str]) -> int:
    """Plain unrounded cells under the marks. Returns the number of the first row."""
    for at, mark in enumerate(marks, 1):
        sheet.cell(at, 1, mark).font = Font(name=GRID_FONT.name, size=GRID_FONT.sz, bold=True, color="B00000")
    for at, row in enumerate(rows, len(marks) + 1):
        for column, value in enumerate(row, left):
            cell = sheet.cell(at, column)
            assert isinstance(cell, Cell)
            if column < left + len(row) - 1:  # the last may be a long reason
                cell.alignment = _RIGHT
            if isinstance(value, str) and value:
                write_text(cell, value)
                cell.number_format = "@"
            elif isinstance(value, datetime.date):
                cell.value, cell.number_format = (
                    value,
                    FORMAT_DATE_XLSX14,
                )  # as the reader's system writes dates
            elif value not in (None, ""):
                write_number(cell, value)
    for column, values in enumerate(zip(*rows, strict=False), left):
        longest = max(len(value) if isinstance(value, str) else _NUMBER_LETTERS for value in values)
        sheet.column_dimensions[get_column_letter(column)].width = min(longest + 2, _WIDEST_LETTERS)
    sheet.print_area = f"A{len(marks) + 1}:{get_column_letter(sheet.max_column)}{sheet.max_row}"
    sheet.print_title_rows = f"{len(marks) + 1}:{len(marks) + 1}"
    sheet.freeze_panes = f"A{len(marks) + 2}"
    return len(marks) + 1


def _write_part(form: FormSheet, part: Part, document: Document) -> None:
    form.sheet.sheet_view.showGridLines = False
    form.sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    form.sheet.page_setup.fitToHeight = int(part.one_page)
    if part.one_page:
        form.sheet.page_setup.orientation, form.page_points = "portrait", math.inf
    assert form.sheet.oddFooter is not None
    form.sheet.oddFooter.left.text = " " + clean(part.title)[:_FOOTER_LETTERS].replace("&", "&&")
    for mark in part.marks:
        form.text(mark, "form mark")
    form.text(part.title, "form title")
    form.text(part.subtitle, "form subtitle")
    form.gap()
    for block in part.blocks:
        _write_block(form, block, document)
    # On paper the page's header has the marks.
    form.sheet.print_area = f"A{len(part.marks) + 1}:{get_column_letter(GRID)}{form.row}"


def _write_block(form: FormSheet, block: Block, document: Document) -> None:
    match block:
        case Heading():
            form.keep_together(8 * LINE_POINTS)
            form.gap()
            form.text(block.text, "form strong")
        case Paragraph():
            form.text(block.text, "form strong" if block.strong else "form text")
        case Fields():
            form.fields(block)
        case Table():
            form.table(block, document.continued(block))
        case Plot():
            form.keep_together((_PLOT_ROWS + 2) * (LINE_POINTS + 2))
            form.gap()
            book = form.sheet.parent
            assert book
            if document.plot_sheet not in book:
                _new_sheet(book, document, document.plot_sheet, document.parts[0].marks)
            form.sheet.add_chart(_chart(block, book[document.plot_sheet], document), f"B{form.row + 1}")
            for _ in range(_PLOT_ROWS):
                form.add()
            form.text(block.caption, "form subtitle")
        case Closing():
            form.on_one_page(lambda: _write_closing(form, block, document))


def _write_closing(form: FormSheet, closing: Closing, document: Document) -> None:
    """If it is too long for a page, the signature still has the last of the conclusion beside it."""

    def sign() -> None:
        for paragraph in closing.conclusion[-1:]:
            _write_block(form, paragraph, document)
        form.fields(closing.signature, LINE_POINTS)

    def conclude() -> None:
        for paragraph in closing.conclusion[:-1]:
            _write_block(form, paragraph, document)
        form.on_one_page(sign)

    for one in closing.lead:
        _write_block(form, one, document)
    form.gap()
    form.on_one_page(conclude)


def _chart(plot: Plot, points: Worksheet, document: Document) -> ScatterChart:
    chart = ScatterChart(scatterStyle="lineMarker")
    chart.width, chart.height = 26, (_PLOT_ROWS - 1) * (LINE_POINTS + 2) / 72 * 2.54
    chart.roundedCorners = False
    if chart.legend:
        chart.legend.position, chart.legend.overlay = "r", False
        names = [one.name for one in plot.series]  # an upper and a lower limit share one
        chart.legend.legendEntry = [LegendEntry(at, True) for at, it in enumerate(names) if it in names[:at]]
    for drawn, axis in ((chart.x_axis, plot.x), (chart.y_axis, plot.y)):
        first, second, last = (float(str(axis.ticks[at].value)) for at in (0, 1, -1))
        drawn.scaling.min, drawn.scaling.max = first, last
        drawn.majorUnit = second - first  # type: ignore
        drawn.title = shown(axis.label, document.lang)
        drawn.title.overlay = False  # type: ignore
        tick = axis.ticks[0]
        drawn.number_format = tick.form(document.lang) if isinstance(tick, Moment) else number_format(tick)
        drawn.delete, drawn.crosses = False, "min"
    for one in plot.series:
        name = shown(one.name, document.lang)
        left = points.max_column + 1 if points.max_column > 1 else 1
        rows = [(shown(plot.x.label, document.lang), name), *one.points]
        top = _write_rows(points, rows, left, document.parts[0].marks) + 1
        x, y = (
            Reference(points, column, top, column, top + len(one.points) - 1) for column in (left, left + 1)
        )
        if isinstance(tick := plot.x.ticks[0], Moment):
            for row in range(top, top + len(one.points)):
                points.cell(row, left).number_format = tick.form(document.lang)
        series = SeriesFactory(y, x, title=name)
        symbol, colour = _MARKERS.get(one.style, ("none", "7FA6CC"))
        series.smooth = False
        series.marker.symbol, series.marker.size = symbol, {"runs": 4, "flagged": 12}.get(one.style, 7)
        series.marker.graphicalProperties.line.solidFill = colour
        if one.style in ("means", "band"):
            series.marker.graphicalProperties.solidFill = colour
            series.graphicalProperties.line.solidFill, series.graphicalProperties.line.width = colour, 12700
        elif one.style in _RULES:
            line = series.graphicalProperties.line
            (line.dashStyle, line.solidFill), line.width = _RULES[one.style], 12700
        else:
            series.marker.graphicalProperties.noFill = series.graphicalProperties.line.noFill = True
        chart.series.append(series)
    return chart
