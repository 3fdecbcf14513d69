"""The protocol of a meter's routine check (КМХ)."""

import datetime
import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from prover.hints import Run, Site
from prover.metrology.procedures import delta_limit, procedure_of
from prover.metrology.routine import control_of, is_in_computer

from ..proving.findings import sentence
from ..proving.routine_cautions import reference_error
from ..records.amendments import amended
from . import columns, conclusion, forms, heading, routine_closing, values
from .amended import amendments_table
from .document import Block, Closing, Fields, Heading, Number, Paragraph, Part, Table, clean
from .tables import Tables, limit_text
from .wording import Wording

if TYPE_CHECKING:
    from ..records.provenance import Provenance

Json = dict[str, Any]

_LONGEST_CELL = 1000  # letters; a row can be no taller than a page
# Warnings that bear on the verdict stand beside it, on the page that is signed, as far as that has room.
_GRAVE = ("check_failed_before", "check_factor_not_updated", "check_struck", "check_struck_without_values")
_MOST_GRAVE = 3
_K = "имп/$unit"
_INPUTS = columns.INPUTS | {
    "k_factor": (f"K_{{ПМ}}, {_K}", "given"),
    "control_k": (f"K_{{контр}}, {_K}", "given"),
    "control_mf": ("MF_{контр}", "given"),
}
_RUNS = columns.RUNS | {
    "control_t": ("t_{контр ji}, °C", "temperature"),
    "control_p": ("P_{контр ji}, МПа", "pressure"),
    "control_pulses": ("N_{контр ji}, имп", "pulses"),
    "k_control": (f"K_{{контр ji}}, {_K}", "volume"),
    "control_mass": ("M_{контр ji}, т", "mass"),
    "reference_mass": ("M_{ПУ ji}, т", "mass"),
    "k": (f"K_{{ji}}, {_K}", "volume"),
    "k_installed": (f"K_{{уст ji}}, {_K}", "volume"),
    "deviation": ("δ_{ji}, %", "error"),
}
_POINTS = columns.POINTS | {
    "k": (f"K_{{j}}, {_K}", "volume"),
    "k_installed": (f"K_{{уст j}}, {_K}", "volume"),
    "deviation": ("δ_{j}, %", "error"),
    "installed_k": (f"K, {_K}", "given"),
    "installed_mf": ("MF", "given"),
}
_PROVER = "detectors volume diameter wall modulus linear_expansion? area_expansion? rod_expansion?"
_AT_PROVER = "run flow sections? seconds prover_t prover_p rod_t? density density_t density_p"
_EACH_REFERENCE = " ".join(f"ref{number}_{name}?" for number in (1, 2, 3) for name in ("t", "p", "pulses"))
_VOLUMES = "meter_t meter_p pulses reference_volume k k_installed deviation"
_LAYOUTS = {
    ("mass", "prover"): f"{_AT_PROVER} pulses reference_mass indicated deviation",
    ("mass", "control"): "run flow seconds meter_t? meter_p? density? density_t? density_p? "
    "control_pulses pulses control_mass indicated deviation",
    ("volume", "prover"): f"{_AT_PROVER} {_VOLUMES}",
    ("volume", "control"): f"run flow seconds control_t control_p control_pulses k_control density density_t "
    f"density_p {_VOLUMES}",
    ("mass", "references"): "run flow seconds ref1_t ref1_p ref1_pulses density density_t density_p pulses "
    "reference_mass indicated deviation",
    ("volume", "references"): f"run flow seconds density density_t density_p {_VOLUMES}",
}


class _Protocol:
    def __init__(
        self, site: Site, runs: list[Run], result: Any, origin: "Provenance", words: Wording
    ) -> None:
        self.site, self.runs, self.result, self.origin, self.words = site, runs, result, origin, words
        self.tables, self._numbers = Tables(site, words), itertools.count(1)
        self.quantity = "mass" if procedure_of(site).mass else "volume"
        by_control = procedure_of(site).master or any(run["against"] == "refs" for run in runs)
        self.against = result["against"] or ("control" if by_control else "prover")
        self.control: Json = control_of(site) if self.against == "control" else {}

    def _table(self, name: str, layout: str, known: columns.Columns, rows: list[Json]) -> list[Table]:
        limits = {"deviation": self.result["limit"]}
        return self.tables.fill(
            str(next(self._numbers)),
            self.words(name, prover=self.tables.form.prover),
            layout,
            known,
            rows,
            limits,
        )

    def heading(self) -> Fields:
        site, words, protocol = self.site, self.words, self.site["protocol"]
        label, device = ("control_meter", self.control) if self.control else ("prover", site["prover"])
        error = reference_error(site, self.against)
        verified = protocol.get("control_verified" if self.control else "prover_verified")
        line = protocol.get("line") or self.result.get("line")
        return Fields(
            [
                *routine_closing.first_lines({**protocol, "line": line}, self.result["document"], words),
                routine_closing.device_line("routine:meter", site["meter"], words),
                [(words("routine:error"), Number.given(delta_limit(site), 2))],
                [
                    (heading.field_label(label, site, words), device.get("name")),
                    (words("serial"), device.get("serial")),
                ],
                [
                    (words("routine:error"), None if error is None else Number.given(error, 2)),
                    (words("routine:verified"), verified and words.typed_date(verified)),
                ],
            ]
        )

    def inputs(self) -> Iterator[Block]:
        meter, control = self.site["meter"], self.control
        rows = values.input_rows(self.site, {})[: 1 if control else None]
        if control and control["factor"][0] == "k":
            rows[0]["control_k"] = (
                None if control.get("installed_points") else control.get("installed", control.get("k_factor"))
            )
        elif control:
            rows[0] |= {"control_k": control["k_factor"], "control_mf": control.get("installed")}
        layout = f"{'control_k? control_mf?' if control else _PROVER} k_factor? installed?"
        if any(rows[0].get(name.rstrip("?")) is not None for name in layout.split()):
            yield from self._table("inputs", layout, _INPUTS, rows)
        for name, device in (("routine:installed_points", meter), ("routine:control_points", control)):
            if device.get("installed_points") and device["factor"].endswith("-points"):
                key = "installed_" + device["factor"].removesuffix("-points")
                points = [{"flow": it["flow"], key: it["factor"]} for it in device["installed_points"]]
                yield from self._table(name, f"flow {key}", _POINTS, points)
        if self.quantity == "mass":
            yield Paragraph(
                self.words("routine:applied:" + ("computer" if is_in_computer(meter) else "meter"))
            )

    def references(self) -> Iterator[Block]:
        for proved in self.result.get("proved", ()):
            words, subject = self.words, proved["subject"]
            tables, rows = (
                Tables(self.site, words, subject),
                values.run_rows(self.site, self.runs, proved | {"excluded": []}, subject),
            )
            for part, layout, known, found in (
                ("runs", forms.REFERENCE_RUNS, columns.RUNS, rows),
                ("points", forms.REFERENCE_POINTS, columns.POINTS, proved["points"]),
            ):
                name = words(f"reference_{part}", number=subject[-1])
                yield from tables.fill(str(next(self._numbers)), name, layout, known, found)
            yield from self._struck(rows)

    def _struck(self, rows: list[Json]) -> Iterator[Table]:
        words = self.words
        if struck := [
            [row["run"], clean(row["excluded"])[:_LONGEST_CELL]] for row in rows if "excluded" in row
        ]:
            yield Table(words("struck"), [words("struck_run"), words("reason")], struck, prose=[1])

    def measured(self) -> Iterator[Block]:
        words, result, ref = self.words, self.result, self.control.get("wired_as")
        rows = values.run_rows(self.site, self.runs, result, "meter")
        for row in rows:
            row |= {f"control_{name}": row.get(f"{ref}_{name}") for name in ("t", "p", "pulses")}
            row["control_mass"] = row.get("reference")
        yield from self._table("runs", _LAYOUTS[self.quantity, self.against], _RUNS, rows)
        if (self.quantity, self.against) == ("volume", "references"):
            yield from self._table("runs:refs", f"run {_EACH_REFERENCE}", _RUNS, rows)
        yield from self._struck(rows)
        layout = (
            "point flow n deviation"
            if self.quantity == "mass"
            else "point flow frequency n k s k_installed deviation"
        )
        yield from self._table("routine:points", layout, _POINTS, result["points"])
        limit = limit_text(result["limit"], words)
        yield Paragraph(words(f"routine:rule:{self.quantity}", limit=limit, least=result["least_runs"]))

    def _date(self) -> str | None:
        """The day of the runs. A sealed board's heading has the date of its verification, which is not it."""
        if latest := max((run.get("time", 0) for run in self.runs), default=0):
            return self.words.date(datetime.date.fromtimestamp(latest))
        is_recorded = self.origin.number is not None
        return None if is_recorded else self.site["protocol"].get("date")

    def closing(self) -> Iterator[Block]:
        site, result, origin, words = self.site, self.result, self.origin, self.words
        grave = [it for it in result["warnings"] if it["code"] in _GRAVE][:_MOST_GRAVE]
        lesser = [it for it in result["warnings"] if it not in grave and it["code"] != "check_still_open"]
        yield from heading.warnings(lesser, words)
        identity, grounds = heading.identity(origin, words), routine_closing.grounds(result, "%", words)
        grounds += [Paragraph(sentence(it, words.lang)) for it in grave]
        if origin.unfinished:
            yield from (
                *identity,
                Heading(words("routine:no_conclusion")),
                Paragraph(words("routine:how_to_close")),
            )
            yield from grounds
            return
        concluded = [
            routine_closing.verdict(result, words),
            *conclusion.which(site["meter"], words),
            *grounds,
        ]
        if origin.amendments:
            number = str(next(self._numbers))
            table = amendments_table(number, origin.amendments, site, words)
            table.caption = words("table", number=number, name=words("routine:amendments"))
            yield table
            concluded.append(Paragraph(words("amended", number=number)))
        yield Closing(concluded, routine_closing.signatures(site["protocol"], self._date(), words), identity)


def routine_part(site: Site, runs: list[Run], result: Any, provenance: "Provenance", words: Wording) -> Part:
    site, origin = amended(site, provenance.amendments), heading.standing(provenance, result)
    own = _Protocol(site, runs, result, origin, words)
    blocks = [
        own.heading(),
        *heading.certificates(site, words),
        *own.inputs(),
        *own.references(),
        *own.measured(),
        *own.closing(),
    ]
    marks = [words("routine:unfinished" if it == "unfinished" else it) for it in heading.states(origin)]
    about = words(f"routine:{own.quantity}:{own.against}")
    return Part(words("sheet"), routine_closing.title(site["protocol"], words), about, blocks, marks)
