"""A protocol with no layout: what both writers print, so that they cannot disagree."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from prover.metrology.fixed import Fixed

from ..output import printable
from ..words.rounding import significant_decimals, with_decimals

MOST_COLUMNS = 18  # of a table: what a landscape page holds
_MOST_DIGITS = 10
_DAY_ZERO = datetime.datetime(1899, 12, 30)  # from which spreadsheets count
_SUBSCRIPT = re.compile(r"_\{(.*?)\}")
_LINE_BREAKS = re.compile("[\t\r\n\u2028\u2029]+")
_UNSTORABLE = re.compile("[\ud800-\udfff\ufffe\uffff]")


class Label(str):
    """Our own words, in which `_{...}` is a subscript. A plain str is printed as it is."""


@dataclass(frozen=True)
class Number:
    """An unrounded value, and the decimals with which it is shown."""

    value: Fixed
    decimals: int

    @staticmethod
    def whole(value: int) -> "Number":
        return Number(Fixed(value), 0)

    @staticmethod
    def given(value: Fixed | int, least_decimals: int = 0) -> "Number":
        """A value from a certificate keeps its digits, so that it can be held against that."""
        written = len(str(value).partition(".")[2])
        return Number(
            Fixed(value), max(min(written, significant_decimals(value, _MOST_DIGITS)), least_decimals)
        )

    def text(self, lang: str) -> str:
        return with_decimals(self.value, self.decimals).replace(".", "," if lang == "ru" else ".")


class Moment(Number):
    """A date on an axis, in days as a spreadsheet counts them. With any decimals it shows the time too."""

    @staticmethod
    def of(when: datetime.datetime) -> "Moment":
        return Moment(Fixed((when - _DAY_ZERO) // datetime.timedelta(seconds=1)) / 86400, 0)

    def form(self, lang: str) -> str:
        """As a workbook's number format."""
        if self.decimals:
            return "dd\\.mm hh:mm" if lang == "ru" else "mm-dd hh:mm"
        return "dd\\.mm\\.yyyy" if lang == "ru" else "yyyy-mm-dd"

    def text(self, lang: str) -> str:
        when = _DAY_ZERO + datetime.timedelta(seconds=(self.value * 86400).scaled(0))
        if self.decimals:
            return f"{when:%d.%m %H:%M}" if lang == "ru" else f"{when:%m-%d %H:%M}"
        return f"{when:%d.%m.%Y}" if lang == "ru" else f"{when:%Y-%m-%d}"


# None is a dash in a table, and a line to fill by hand in a field.
Cell = str | Number | None


@dataclass
class Heading:
    text: str


@dataclass
class Paragraph:
    text: str
    strong: bool = False


@dataclass
class Fields:
    """Lines of one or two labelled values."""

    lines: Sequence[Sequence[tuple[str, Cell]]]


@dataclass
class Table:
    caption: str
    heads: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    numbers: Sequence[int] = ()  # the row of column numbers that the forms have
    prose: Sequence[int] = ()  # columns of running text, which wrap
    struck: Sequence[int] = ()  # rows that count in nothing
    bars: int | None = None  # a column of percentages, each drawn as a bar too
    number: str = ""  # for its caption on the pages that it runs on to


@dataclass
class Series:
    name: str
    style: str  # "runs", "struck", "flagged", "means", "band"; or a line: "limit", "tolerance", "centre"
    points: list[tuple[float, float]]


@dataclass
class Axis:
    label: str
    ticks: list[Number]


@dataclass
class Plot:
    caption: str
    x: Axis
    y: Axis
    series: list[Series]
    tall: bool = False


@dataclass
class Closing:
    """A conclusion and its signature lines, which stay on one page."""

    conclusion: list[Paragraph]
    signature: Fields
    lead: Sequence["Heading | Fields | Table"] = ()  # what is signed for, and so comes onto that page too


Block = Heading | Paragraph | Fields | Table | Plot | Closing


@dataclass
class Part:
    """One protocol. It starts a new page, and has a sheet of its own."""

    sheet: str
    title: str
    subtitle: str
    blocks: list[Block]
    marks: list[str] = field(default_factory=list)  # printed on each of its pages
    annexes: list["Part"] = field(default_factory=list)  # the protocols that it rests on
    upright: bool = False  # in a PDF, its pages are portrait
    one_page: bool = False  # set close, and made smaller if it would not fit on a page


@dataclass
class Document:
    lang: str
    parts: list[Part]
    page_label: str  # with {page} and {pages}
    plot_sheet: str
    run_sheet: str = ""
    run_table: Sequence[Sequence[object]] = ()  # for workbooks only: what `calc` reads back
    continued_label: str = ""  # with {number}

    def continued(self, table: Table) -> str:
        """A table's caption on each page but its first."""
        return self.continued_label.format(number=table.number).strip() or table.caption


def clean(text: str) -> str:
    """One paragraph that XML and a PDF can hold: control characters are spelled out."""
    return _UNSTORABLE.sub("\ufffd", printable(_LINE_BREAKS.sub(" ", text)))


def spans(text: str) -> list[str]:
    """Ordinary text and subscripts by turns."""
    return _SUBSCRIPT.split(text) if isinstance(text, Label) else [clean(text)]


def shown(cell: Cell, lang: str) -> str:
    """A table's cell without its formatting."""
    if cell is None:
        return "–"
    return cell.text(lang) if isinstance(cell, Number) else "".join(spans(cell))
