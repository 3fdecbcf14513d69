"""Reads XLSX, ODS and XLS: each sheet's cells as text, and its looks."""

import io
import zipfile
import zlib
from xml.etree.ElementTree import ParseError

from ..errors import BadInput
from ..words import _
from ..words.libraries import retold
from .looks import Looks
from .ods import ods_looks
from .text import MEGABYTE
from .xlsx import xlsx_looks

MOST_UNPACKED_BYTES = 50 * MEGABYTE
_ARCHIVE = b"PK\3\4"
_OLD_WORKBOOK = bytes.fromhex("d0cf11e0")
_DAMAGE = (zipfile.BadZipFile, zlib.error, ParseError, OSError, EOFError, RuntimeError, ValueError)

Grid = list[list[str]]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ARCHIVE, _OLD_WORKBOOK))


def _looks(data: bytes, name: str) -> dict[str, Looks]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise BadInput(
                _(
                    "{file}: unpacks to more than the limit of {most} MB",
                    file=name,
                    most=MOST_UNPACKED_BYTES // MEGABYTE,
                )
            )
        if "xl/workbook.xml" in archive.namelist():
            return xlsx_looks(archive, name)
        if "content.xml" in archive.namelist() and (found := ods_looks(archive, name)):
            return found
    raise BadInput(_("{file}: not an XLSX workbook, nor ODS: save the table as one, or as CSV", file=name))


def _cell_text(value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    # The shortest text that gives this double is what was typed. The exponent marks it as beyond doubt.
    return str(int(value)) if value.is_integer() else repr(value) + ("" if "e" in repr(value) else "e0")


def _grid(values: list[list], looks: Looks) -> Grid:
    grid = [[_cell_text(cell) for cell in row] for row in values]
    for (row, place), error in looks.errors.items():
        grid += [[] for _row in range(row - len(grid))]
        grid[row - 1] += [""] * (place + 1 - len(grid[row - 1]))
        grid[row - 1][place] = error
    return grid


def read_workbook(data: bytes, name: str) -> dict[str, tuple[Grid, Looks]]:
    """By the sheet's title."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    sheets = {}
    try:
        seen = _looks(data, name) if data.startswith(_ARCHIVE) else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for about in book.sheets_metadata:
            sheet, looks = book.get_sheet_by_name(about.name), seen.get(about.name) or Looks(seen=False)
            looks.hidden = about.visible != SheetVisibleEnum.Visible
            if not looks.seen:
                ranges = sheet.merged_cell_ranges or []
                looks.merged = [((top + 1, left), (low + 1, right)) for (top, left), (low, right) in ranges]
            sheets[about.name] = _grid(sheet.to_python(False), looks), looks
    except (CalamineError, *_DAMAGE) as error:
        raise BadInput(
            _(
                "{file}: the workbook is damaged or locked by a password: {cause}",
                file=name,
                cause=retold(error),
            )
        ) from None
    return sheets
