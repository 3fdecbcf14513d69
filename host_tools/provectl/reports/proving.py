"""A proving's protocol, in its procedure's own form."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from prover.hints import Point, Run, Site
from prover.metrology.procedures import API, least_runs, procedure_of, s_limit

from ..files.run_table import table_rows
from ..proving.result import calculate
from ..proving.routine import is_check
from ..records import marks
from ..records.amendments import amended
from ..records.hints import Result
from ..words import sentences
from . import columns, conclusion, forms, heading, values
from .amended import amendments_table
from .api import api_parts
from .budget import budget_table
from .document import Block, Closing, Heading, Paragraph, Part
from .plot import factor_plot
from .routine import routine_part
from .struck import struck_tables
from .tables import Tables, limit_text, text
from .wording import Wording
from .writing import write_document

if TYPE_CHECKING:
    from ..records.provenance import Provenance

Json = dict[str, Any]

_FORM_TABLES = 4  # ours are numbered after the form's own


class _Protocol:
    """Of the meter, or of one reference meter."""

    def __init__(
        self, site: Site, runs: list[Run], result: Result, origin: "Provenance", words: Wording, subject: str
    ) -> None:
        self.site, self.runs, self.result, self.origin, self.words = site, runs, result, origin, words
        self.subject, self.tables = subject, Tables(site, words, subject)
        self.form = self.tables.form
        self._further = itertools.count(_FORM_TABLES + 1)

    def _label(self, number: object = None) -> str:
        annex = self.form.annex if self.subject == "meter" else ""
        return self.words.symbols(annex) + str(number or next(self._further))

    def heading(self) -> Block:
        # A typed table's site file need not say how the prover was run, so the default proves nothing.
        passes = self.site["sequence"]["passes"]
        known = passes > 1 or self.origin.from_board
        return heading.heading(self.site, self.result, self.words, self.subject, passes if known else None)

    def inputs(self) -> Iterator[Block]:
        site, words, prover = self.site, self.words, self.site["prover"]
        rows = values.input_rows(site, self.result)
        layout = self.form.inputs if self.subject == "meter" else forms.REFERENCE_INPUTS
        yield from self.tables.fill(self._label(1), words("inputs"), layout, columns.INPUTS, rows)
        notes = []
        if not procedure_of(site).master:
            t, factor = (text(prover[key], "given", words) for key in ("base_temperature", "pressure_factor"))
            notes.append(words("steel", t=t, factor=factor))
        if prover["position"] == "upstream":
            notes.append(words("upstream"))
        if group := site["liquid"].get("group"):
            notes.append(words("group", group=sentences(words.lang).get(f"name:{group}", group)))
        for device, lender in sorted(site["sensors"].items()):
            if lender != "own":
                notes.append(
                    words("shared", devices=f"{words(f'device:{device}')}, {words(f'device:{lender}')}")
                )
        if note := " ".join([*notes, words("subscripts")]).strip():
            yield Paragraph(note)

    def _points(self, name: str, layout: str, points: list[Point]) -> Iterator[Block]:
        limit = s_limit(self.site, self.subject)
        yield from self.tables.fill(self._label(3), name, layout, columns.POINTS, points, {"s": limit})
        least = least_runs(self.site, self.subject)
        yield Paragraph(self.words("s_limit", limit=limit_text(limit, self.words), least=least))

    def meter(self) -> Iterator[Block]:
        words, form, result = self.words, self.form, self.result
        rows = values.run_rows(self.site, self.runs, result, "meter")
        first = next(iter(form.runs))
        # A struck run may name a kind of reference that the procedure does not have.
        kinds = [row["against"] if row["against"] in form.runs else first for row in rows]
        for at, (against, layout) in enumerate(form.runs.items(), 1):
            if against in kinds or (not rows and against == first):
                label, name = self._label(2), words("runs")
                if len(form.runs) > 1:
                    name = words(f"runs:{against}", prover=form.prover)
                    label += f".{at}" if form.annex or len(set(kinds)) > 1 else ""
                made = [row for row, kind in zip(rows, kinds, strict=True) if kind == against]
                yield from self.tables.fill(label, name, layout, columns.RUNS, made)
        yield from struck_tables(rows, words)
        yield from self._points(words("points"), form.points, result["points"])
        if "range" in result:
            row, limits = values.range_row(result), {"delta": result["range"]["limit"]}
            yield from self.tables.fill(
                self._label(4), words("range"), form.range, columns.RANGE, [row], limits
            )
        else:
            yield Paragraph(words("no_range"))

    def reference(self) -> Iterator[Block]:
        result, tables = self.result, self.tables
        runs, points, error = (
            self.words(f"reference_{part}", number=self.subject[-1]) for part in ("runs", "points", "range")
        )
        rows = values.run_rows(self.site, self.runs, result, self.subject)
        yield from tables.fill(self._label(2), runs, forms.REFERENCE_RUNS, columns.RUNS, rows)
        yield from struck_tables(rows, self.words)
        for proved in result.get("references", ()):
            if proved["subject"] == self.subject:
                yield from self._points(points, forms.REFERENCE_POINTS, proved["points"])
                row = values.reference_row(proved)
                yield from tables.fill(self._label(4), error, forms.REFERENCE_RANGE, columns.RANGE, [row])

    def outcome(self) -> Iterator[Block]:
        words, result = self.words, self.result
        yield from factor_plot(self.tables, result)
        if "range" in result:
            yield budget_table(
                words("table", number=self._label(), name=words("budget")), result["range"], words
            )
        if (enter := result.get("enter")) and not self.origin.unfinished:
            name = words(f"enter:{enter['where']}")
            if "points" in enter:
                layout = "point flow frequency factor installed? shift?"
                yield from self.tables.fill(self._label(), name, layout, columns.POINTS, enter["points"])
            else:
                yield from self.tables.fill(
                    self._label(), name, "factor installed shift", columns.RANGE, [enter]
                )
        # The mark and the closing words say that already.
        yield from heading.warnings([one for one in result["warnings"] if one["code"] != "still_open"], words)

    def closing(self, concluded: list[Paragraph], so_far: list[Paragraph]) -> Iterator[Block]:
        """An open proving has no conclusion, and nowhere to sign."""
        site, origin, words = self.site, self.origin, self.words
        identity = heading.identity(origin, words)
        if origin.unfinished:
            yield from (*identity, Heading(words("no_conclusion")), Paragraph(words("how_to_close")), *so_far)
            return
        if origin.amendments:
            label = self._label()
            yield amendments_table(label, origin.amendments, site, words)
            concluded = [*concluded, Paragraph(words("amended", number=label))]
        date = heading.proving_date(site, origin, words)
        yield Closing(concluded, heading.signature(site["protocol"], date, words), identity)

    def reference_part(self) -> Part:
        words, which = self.words, self.subject[-1]
        blocks = [self.heading(), *heading.certificates(self.site, words), *self.inputs(), *self.reference()]
        blocks += self.closing(conclusion.of_reference(self.tables, self.result), [])
        own_number = self.site["protocol"].get("number") or heading.BLANK
        sheet, title, about = (
            words(key, number=which, protocol=own_number)
            for key in ("reference", "reference_title", "reference_about")
        )
        return Part(sheet, title, about, blocks, heading.marks(self.origin, words))


def proving_part(
    site: Site, runs: list[Run], result: Result, provenance: "Provenance", words: Wording
) -> Part:
    """The meter's protocol, with that of each reference meter as an annex."""
    site, provenance = amended(site, provenance.amendments), heading.standing(provenance, result)
    result = conclusion.with_second_failures(result, provenance.notes)
    own, *references = (
        _Protocol(site, runs, result, provenance, words, subject)
        for subject in ["meter", *sorted({run["subject"] for run in runs} - {"meter"})]
    )
    blocks = [own.heading(), *heading.certificates(site, words), *own.inputs(), *own.meter()]
    if references:
        numbers = ", ".join(one.subject[-1] for one in references)
        blocks.append(Paragraph(words("references_attached", numbers=numbers)))
    blocks += own.outcome()
    blocks += own.closing(conclusion.of_meter(own.tables, result), conclusion.grounds(own.tables, result))
    title, about = heading.title(site["protocol"], words), words(f"about:{site['procedure']}")
    annexes = [one.reference_part() for one in references]
    return Part(words("sheet"), title, about, blocks, heading.marks(provenance, words), annexes)


def write_protocol(
    out: Path,
    site: Site,
    runs: list[Run],
    provenance: "Provenance",
    lang: str | None = None,
    result: Result | None = None,
) -> None:
    """`out` ends in .pdf or .xlsx. `result` saves calculating these runs again.

    With no `lang` it is in its procedure's own language.
    """
    by_api = site["procedure"] == API
    words, runs = Wording(lang or ("en" if by_api else "ru")), list(runs)
    result = result or calculate(site, runs)
    if by_api:
        parts = api_parts(site, result, provenance, words)
    else:
        parts = [(routine_part if is_check(result) else proving_part)(site, runs, result, provenance, words)]
    if is_check(result):  # so that the workbook is read back as a check
        runs = [marks.with_word(run, marks.ROUTINE) for run in runs]
    header, rows = table_rows(marks.for_table(runs, provenance.simulated))
    document = heading.document(parts, words)
    document.run_sheet, document.run_table = words("run_sheet"), [header, *rows]
    write_document(Path(out), document)
