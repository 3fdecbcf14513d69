"""The run table's columns, and how a header is matched to them."""

import functools
import re
from collections.abc import Callable, Iterable

from prover.metrology.fixed import Fixed
from prover.metrology.procedures import SUBJECTS
from prover.site.keys import READINGS

from ..errors import BadInput
from ..words import _
from .headings import EITHER, PAIR, REASON, by_api_name, by_symbol, by_words, meanings
from .sheets import FROM_LEFT, LEVEL, Sheet
from .text import nearest, quoted
from .units import is_blank, is_unit, scale_of

FORMAT = 1  # a table with no `format` column is of format 1
REQUIRED = ("point", "run", "seconds")
PULSES = (*(f"{subject}_pulses" for subject in SUBJECTS), "pulses_double", "pulses_quadruple")
READING_COLUMNS = tuple(READINGS.split())
COLUMNS = (
    *("point", "run", "subject", "against", "detectors", "seconds"),
    *PULSES,
    "gap_percent",
    *READING_COLUMNS,
    *("time", "board", "excluded", "format"),
)

_LONGEST_HEAD = 200
# Ignoring one of these would count a run that its author struck out.
MEANT_AS_EXCLUDED = re.compile("exclu|struck|strike|reject|outlier|исключ|промах|брак")


def unit_of(column: str, us: bool = False) -> str:
    if column in READING_COLUMNS:
        unit = (("MPa", "psig") if "_p" in column else ("°C", "°F"))[us]
        return {"density": "kg/m³", "viscosity": "mm²/s"}.get(column, unit)
    return "s" if column == "seconds" else "pulses" if column in PULSES else ""


def unit_name(column: str, us: bool = False) -> str:
    """The column's unit as a person reads it."""
    names = {"s": _("s"), "MPa": _("MPa"), "kg/m³": _("kg/m³"), "mm²/s": _("mm²/s"), "pulses": _("pulses")}
    return names.get(unit_of(column, us), unit_of(column, us))


def either(names: Iterable[str]) -> str:
    return functools.reduce(lambda one, other: _("{one} or {other}", one=one, other=other), names)


def check_unit(where: str, column: str, text: str, us: bool = False) -> None:
    if unit_of(column) and not is_blank(text) and scale_of(text, unit_of(column, us)) != Fixed(1):
        raise BadInput(
            _(
                "{where}, column {column}: found the unit {found}, expected {unit}",
                where=where,
                column=column,
                found=quoted(text),
                unit=unit_name(column, us),
            )
        )


def _name_and_unit(head: str) -> tuple[str, str]:
    name, *unit = re.split(r"[,(\[]", head.strip().lower(), maxsplit=1)
    name = re.sub(r"[\s_-]+", "_", name.strip("#\ufeff\u200b \t\xa0"))
    return name, "".join(unit).strip(")] ")


def _without_unit(text: str) -> tuple[str, str]:
    """What follows a comma or a bracket is a unit, known or not, unless it is more of the name."""
    for gap in re.finditer(r"^|[\s,(\[_/]+", text):
        if is_unit(text[gap.end() :]) and text[gap.end() :] not in ("pulses", "seconds"):
            return text[: gap.start()], text[gap.end() :]
    found = re.fullmatch(r"(.*?)[,(\[](.*)", text, re.DOTALL)
    return (found[1], found[2].strip(")] ")) if found and meanings(found[2]) is None else (text, "")


@functools.lru_cache(4096)
def _meaning(head: str) -> tuple[str | None, tuple[str, ...], bool]:
    """The column, the units that the head names, and whether it has our own name for the column."""
    levels = head.split(LEVEL) if len(head) < _LONGEST_HEAD else []
    column, units, ours = _read([level.removeprefix(FROM_LEFT) for level in levels])
    alone, own_units, _ours = _read([level for level in levels if not level.startswith(FROM_LEFT)])
    if not (column and alone):
        return column, units, ours
    # The column needs no heading from its left, so a unit there may or may not be meant for it.
    ours_is = unit_of(column.replace(EITHER, "meter"))
    doubtful = [unit for unit in units if ours_is and unit and scale_of(unit, ours_is) != Fixed(1)]
    return column, own_units if any(own_units) else tuple(FROM_LEFT + unit for unit in doubtful), ours


def _read(levels: list[str]) -> tuple[str | None, tuple[str, ...], bool]:
    parts = [_without_unit(level.strip()) for level in levels]
    units = [unit for _name, unit in parts if unit]
    for at, level in enumerate(levels):
        bare = _name_and_unit(parts[at][0])
        for name, unit in (_name_and_unit(level), (bare[0], bare[1] or parts[at][1])):
            if name in COLUMNS and not (at and is_unit(level) and any(name for name, _unit in parts[:at])):
                above = [unit for _name, unit in parts[:at] if is_unit(unit) and _may_suit(unit, name)]
                return name, (*above, unit, *levels[at + 1 :]), True
    names = [name for name, _unit in parts if name.strip()]
    if names and _name_and_unit(levels[-1])[1] == "pulses":
        names[-1], units = names[-1].removesuffix("pulses"), [*units, "pulses"]
    column = (by_symbol(names[-1], units) or by_words(" ".join(names), units)) if names else None
    known = column in (PAIR, REASON) or (column or "").replace(EITHER, "meter") in COLUMNS
    return column if known else None, tuple(units), False


def _api_column(head: str) -> str | None:
    names = "".join(_without_unit(level.strip())[0] for level in head.split(LEVEL))
    return by_api_name(names or head)  # "Pulses" is a unit too


def _may_suit(unit: str, column: str) -> bool:
    """Whether a unit above a column can be meant for it, and not for its neighbour."""
    kinds = {
        ours for us in (False, True) for it in COLUMNS if (ours := unit_of(it, us)) and scale_of(unit, ours)
    }
    return not kinds or bool({unit_of(column), unit_of(column, True)} & kinds)


def header_likeness(cells: list[str]) -> float:
    """A protocol's workbook has the runs twice: our own names, over unrounded values, count for more."""
    known = [meaning for meaning in map(_meaning, cells) if meaning[0]]
    names = {column for column, _units, _ours in known}
    names |= {"point", "run"} if PAIR in names else set()
    if {column for column, _units, ours in known if ours} >= set(REQUIRED):
        rank = 4
    else:
        rank = 3 if names >= set(REQUIRED) else 0 if len(names) < 2 else 1 if len(names) < 4 else 2
    with_unit = [units for _column, units, _ours in known if any(map(is_unit, units))]
    return rank and rank + (len(names) + len(with_unit)) / 1000


def is_continuation(heads: list[str]) -> bool:
    """Whether this heads a later piece of a form's table, which repeats only the runs' numbers."""
    return any(_meaning(head)[0] == PAIR for head in heads)


class Header:
    """The place of each known column, and the scale of each that names its unit."""

    def __init__(
        self,
        file: str,
        row: int,
        heads: list[str],
        warn: Callable[[str], None],
        references: bool = False,
        continued: bool = False,
        subject: str | None = None,
        us: bool = False,
        api: bool = False,
    ) -> None:
        self.heads, self.continued, self.subject, self.us = heads, continued, subject, us
        self.places: dict[str, int] = {}
        self.scales: dict[str, Fixed] = {}
        where = _("{file}, row {row}", file=file, row=row)
        ours = {column for column, _units, own in map(_meaning, heads) if own}
        named = {_meaning(head)[0] for head in heads}
        unknown = {}
        for place, head in enumerate(heads):
            column, units, own = _meaning(head)
            if api and not own and (theirs := _api_column(head)) and theirs not in named:
                column = theirs
            column = column and column.replace(EITHER, subject or ("ref1" if references else "meter"))
            if subject and column and not own:
                column = re.sub("^(meter|ref1)", subject, column)
            if column == REASON:
                column = "excluded" if continued else None
            # Beside our own names, a like heading is the user's note or sum.
            if not column or (
                not own and ({column, f"{column}_in"} & ours or (column == PAIR and "run" in ours))
            ):
                unknown[head.strip()] = _name_and_unit(head.split(LEVEL)[0])[0]
                continue
            if self.places.setdefault(column, place) != place:
                raise BadInput(
                    _("{where}, column {column}: the column is there twice", where=where, column=column)
                )
            for unit in units:
                self.set_unit(where, column, unit)
        self._check_names(where, unknown)
        if ignored := [quoted(" ".join(head.split())) for head in unknown if head]:
            warn(
                _(
                    "warning: {file}: not columns of a run table, and ignored: {columns}",
                    file=file,
                    columns=", ".join(ignored),
                )
            )

    def _check_names(self, where: str, unknown: dict[str, str]) -> None:
        present = {*self.places, *(("point", "run") if PAIR in self.places else ())}
        absent = [column for column in COLUMNS if column not in present]
        for head, name in unknown.items():
            like = "excluded" if MEANT_AS_EXCLUDED.search(head.lower()) else nearest(name, COLUMNS, 0.8)
            if like in absent or (like and name.startswith("ref")):
                raise BadInput(
                    _(
                        "{where}, column {column}: unknown column; "
                        "did you mean {like}? If it is a note of your own, name it less alike",
                        where=where,
                        column=quoted(head),
                        like=like,
                    )
                )
        if not self.continued and (missing := [column for column in REQUIRED if column in absent]):
            raise BadInput(
                _(
                    "{where}: no column {missing}; every run table has {required}",
                    where=where,
                    missing=either(missing),
                    required=", ".join(REQUIRED),
                )
            )

    def set_unit(self, where: str, column: str, text: str) -> None:
        if text.startswith(FROM_LEFT):
            raise BadInput(
                _(
                    "{where}, column {column}: the unit {found} stands over its neighbour; give it its own",
                    where=where,
                    column=column,
                    found=quoted(text.removeprefix(FROM_LEFT)),
                )
            )
        if not (scale := unit_of(column) and scale_of(text, unit_of(column, self.us))):
            check_unit(where, column, text, self.us)
        elif self.scales.setdefault(column, scale) != scale:
            raise BadInput(
                _(
                    "{where}, column {column}: found the unit {found}, and another one above it",
                    where=where,
                    column=column,
                    found=quoted(text),
                )
            )

    def by_column(self, texts: list[str]) -> dict[str, str]:
        return {column: "".join(texts[place : place + 1]) for column, place in self.places.items()}


def match_header(sheet: Sheet, warn: Callable[[str], None]) -> dict[str, int]:
    """The place of each known column. It gives no scales, so a unit that needs one is refused."""
    header = Header(sheet.name, sheet.header_row, sheet.header, warn)
    for column, place in header.places.items():
        for unit in _meaning(sheet.header[place])[1]:
            check_unit(sheet.name, column, unit)
    return header.places
