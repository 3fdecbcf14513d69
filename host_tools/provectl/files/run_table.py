"""Reads a run table against its site, and writes one."""

import csv
import functools
import io
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from prover.hints import Run, Site
from prover.metrology.calculation import which_run
from prover.metrology.fixed import Fixed
from prover.metrology.procedures import API, MAX_POINTS, procedure_of
from prover.metrology.reference import needed_readings

from ..errors import BadInput
from ..output import note
from ..words import _
from . import cells
from .columns import (
    COLUMNS,
    FORMAT,
    PULSES,
    READING_COLUMNS,
    REQUIRED,
    SUBJECTS,
    header_likeness,
)
from .headings import PAIR
from .remarks import remark
from .run_rows import Entry, cell_fault, run_entries
from .sheets import MOST_ROWS, Sheet, read_sheet
from .site_units import is_us
from .text import quoted
from .values import decimal_mark, excel_proof

_MEASURED = ("seconds", *PULSES, "gap_percent", *READING_COLUMNS)


class _Reader:
    def __init__(self, sheet: Sheet, site: Site, warn: Callable[[str], None]) -> None:
        self.sheet = sheet
        self.site = site
        self.warn = warn
        self.sections = [section["detectors"] for section in site["prover"].get("sections", [])]
        marks = Counter(decimal_mark(cell.strip()) for _, row in sheet.rows for cell in row)
        self.mark = max(".,", key=marks.__getitem__) if marks["."] + marks[","] else None

    def fault(self, row: int, column: str, cause: object) -> BadInput:
        return cell_fault(self.sheet, row, column, cause)

    def runs(self) -> list[Run]:
        self._warn_of_the_unseen()
        references, api = procedure_of(self.site).references > 0, self.site["procedure"] == API
        found = run_entries(self.sheet, references, self.warn, is_us(self.site), api)
        entries = {entry.row: entry for entry in found}
        rows: dict[int, Run] = {}
        first_row: dict[tuple[str, int, int], int] = {}
        for row, entry in entries.items():
            run = rows[row] = self._run(entry)
            earlier = first_row.setdefault((run["subject"], run["point"], run["run"]), row)
            if earlier != row:
                cause = _(
                    "run {run} of point {point} ({subject}) is repeated: row {earlier} has it too",
                    earlier=earlier,
                    **which_run(run),
                )
                raise self.fault(row, "run", cause)
        counted = {row: run for row, run in rows.items() if "excluded" not in run}
        self._check_looks([entries[row] for row in counted])
        serving = {(run["point"], ref) for run in counted.values() for ref in _references(run)}
        for row, run in counted.items():
            self._check_needs(entries[row], run, serving)
        return list(rows.values())

    def _warn_of_the_unseen(self) -> None:
        file, looks = self.sheet.name, self.sheet.looks
        if looks.hidden:
            self.warn(remark(file, "table_sheet_hidden"))
        if twins := ", ".join(self.sheet.hidden_twins):
            self.warn(remark(file, "table_sheets_ignored", names=twins))
        if looks.struck_by_rule:
            self.warn(remark(file, "table_struck_by_rule"))
        if not looks.seen:
            self.warn(remark(file, "table_looks_unseen"))

    def _check_looks(self, counted: list[Entry]) -> None:
        for entry in counted:
            if entry.struck:
                cause = _("struck through with no reason: give one in the column excluded, or clear the mark")
                raise self.fault(*entry.struck, cause)
            for doubt in entry.doubts:
                self.warn(doubt)
        if hidden := [row for entry in counted for row in entry.hidden]:
            code = "table_rows_hidden" if len(hidden) > 1 else "table_row_hidden"
            self.warn(remark(self.sheet.name, code, rows=", ".join(map(str, hidden))))

    def _against(self, entry: Entry) -> str:
        """A form has no such column, but a table of its own for the runs against reference meters."""
        counts_refs = any(f"{ref}_pulses" in entry.texts for ref in SUBJECTS[1:])
        at_prover = any(column.startswith("prover_") for column in entry.texts)
        if PAIR in entry.texts and "ref1_t" in entry.texts and not counts_refs:
            cause = _("these are a reference meter's runs: give them a column subject, and its own pulses")
            raise self.fault(entry.row, PAIR, cause)
        if control := self.site["control_meter"].get("wired_as"):
            filled = [column for column, text in entry.texts.items() if text.strip()]
            if f"{control}_pulses" in entry.texts and not any(it.startswith("prover_") for it in filled):
                return "refs"
        by_master = self.site["procedure"] == "mass-master-meter"
        return "refs" if by_master or (PAIR in entry.texts and counts_refs and not at_prover) else "prover"

    def _run(self, entry: Entry) -> Run:
        against = self._against(entry)
        run: Any = {"subject": "meter", "against": against}
        for column in dict.fromkeys(("format", "excluded", *COLUMNS)):
            text, row = entry.texts.get(column, ""), entry.rows.get(column, entry.row)
            try:
                value = self._value(column, text, run, entry.scales.get(column, 1))
            except ValueError as cause:
                # A run is often struck out for the very cell that cannot be read.
                if "excluded" not in run or column not in _MEASURED:
                    raise self.fault(row, column, cause) from None
                self.warn(
                    _(
                        "warning: {fault}; left out, as the run is struck",
                        fault=self.fault(row, column, cause),
                    )
                )
                continue
            if value is not None:
                run[column] = value
        return run

    def _value(self, column: str, text: str, run: Run, scale: Fixed | int) -> object:
        if column != "time" and (error := cells.error_in(text)):
            raise ValueError(error)
        if column == "excluded":
            return cells.reason(text) or None
        text = "" if text.strip() in cells.DASHES else text.strip()
        if column in ("point", "run"):
            return cells.whole(text, MAX_POINTS if column == "point" else MOST_ROWS)
        if column == "detectors":
            if run["against"] != "prover" or not self.sections:
                return None
            return cells.detectors(text, self.sections) if text else self.sections[0]
        if not text:
            return None
        if column in _MEASURED:
            value = cells.number(text, column, self.mark, scale, self.site)
            cells.check_range(value, column, self.site)
            return value
        if column == "time":
            return cells.unix_time(text)
        if column == "board":
            return " ".join(text.lower().split())
        if column == "format":
            if text != str(FORMAT):
                raise ValueError(
                    _(
                        "found {found}, expected {format}: the table is for a newer provectl",
                        found=quoted(text),
                        format=FORMAT,
                    )
                )
            return None
        choices = SUBJECTS if column == "subject" else ("prover", "refs")
        if text.lower() not in choices:
            raise ValueError(
                _("found {found}, expected one of: {choices}", found=quoted(text), choices=", ".join(choices))
            )
        return text.lower()

    def _check_needs(self, entry: Entry, run: Run, serving: set[tuple[int, str]]) -> None:
        row = entry.row
        refs: tuple[str, ...] = ()
        if run["against"] == "refs":
            refs = tuple(ref for ref in SUBJECTS if (run["point"], ref) in serving) or ("ref1",)
        counts = ["seconds", *(f"{name}_pulses" for name in (run["subject"], *refs))]
        by_mass_alone = procedure_of(self.site).mass and refs == (self.site["control_meter"].get("wired_as"),)
        readings = [] if by_mass_alone else needed_readings(self.site, run["subject"], run["against"], refs)
        for column in counts + readings:
            for part in self._form_of(column, run, entry):
                if part not in entry.texts:
                    raise self.fault(row, part, _no_column(part, self.site, entry))
                if part not in run:
                    raise self.fault(
                        entry.rows.get(part, row), part, _("the cell is empty, and this run needs it")
                    )
        for column in counts:
            if not run[column]:
                raise self.fault(row, column, _("found 0, expected more than 0"))

    def _form_of(self, column: str, run: Run, entry: Entry) -> list[str]:
        """The prover's temperature and pressure come from one sensor, or from its inlet and outlet."""
        ends = [f"{column}_in", f"{column}_out"]
        if column in run or not any(end in entry.texts for end in ends):
            return [column]
        return ends if column not in entry.texts or any(end in run for end in ends) else [column]


def _no_column(column: str, site: Site, entry: Entry) -> str:
    if site["procedure"] == API and column.startswith("density") and "density" not in entry.texts:
        return _("the table has no density, and the site file no liquid.api_gravity or liquid.base_density")
    if column in ("prover_t", "prover_p"):
        return _(
            "the table has no such column (or {column}_in and {column}_out), and this run needs it",
            column=column,
        )
    return _("the table has no such column, and this run needs it")


def _references(run: Run) -> list[str]:
    return [ref for ref in SUBJECTS[1:] if run["against"] == "refs" and f"{ref}_pulses" in run]


def read_runs(path: Path, site: Site, warn: Callable[[str], None] = note) -> list[Run]:
    """The runs in the table's order. `warn` is told of columns and rows that were ignored."""
    sheet = read_sheet(path, header_likeness)
    if sheet is None:
        raise BadInput(
            _(
                "{file}: found no run table, expected a header row with {required}",
                file=path,
                required=", ".join(REQUIRED),
            )
        )
    return _Reader(sheet, site, functools.cache(warn)).runs()  # each warning once


def _cell(run: Run, column: str) -> object:
    value = run.get(column)
    if value is None or column not in ("detectors", "time", "excluded"):
        return value
    if column != "excluded":
        return excel_proof(value) if column == "detectors" else cells.time_text(value)
    try:
        return value if cells.reason(value) == value else cells.guarded(value)
    except ValueError:
        return cells.guarded(value)


def table_rows(runs: Iterable[Run]) -> tuple[list[str], list[list[Any]]]:
    """The header and the cells (int, Fixed, text or None) for a workbook, which must store text as text."""
    runs = list(runs)
    used = {*REQUIRED, "excluded"}.union(*runs)
    columns = [column for column in COLUMNS if column in used]
    return columns, [[_cell(run, column) for column in columns] for run in runs]


def runs_csv(runs: Iterable[Run]) -> bytes:
    """UTF-8 with every digit. Only a table with other than ASCII gets the mark by which Excel knows UTF-8."""
    runs = list(runs)
    columns, rows = table_rows(runs)
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(columns)
    for run, row in zip(runs, rows, strict=True):
        writer.writerow([*row[:-1], cells.guarded(run.get("excluded", ""))])
    text = out.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
