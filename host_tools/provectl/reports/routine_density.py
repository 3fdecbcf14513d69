"""The protocol of a densitometer's routine check (КМХ)."""

from collections.abc import Iterator
from typing import Any

from . import conclusion, heading, routine_closing
from .document import Cell, Closing, Fields, Number, Paragraph, Part, Table
from .tables import limit_text, number
from .wording import Wording

Json = dict[str, Any]


def _heading(check: Json, words: Wording) -> Fields:
    inputs = check["inputs"]

    def error(device: Json) -> tuple[str, Cell]:
        return words("routine:density_error"), Number.given(device["error"], 2)

    def date(label: str, table: Json, key: str) -> tuple[str, Cell]:
        return words(label), words.date(table[key]) if key in table else None

    lines = routine_closing.first_lines(check["protocol"], inputs["routine"]["document"], words)
    lines += [
        routine_closing.device_line("densitometer", inputs["densitometer"], words),
        [error(inputs["densitometer"])],
    ]
    until = date("standard_until", inputs["standard"], "valid_until")
    if other := inputs.get("reference"):
        lines.append(routine_closing.device_line("routine:standby", other, words))
        return Fields([*lines, [error(other), date("routine:verified", other, "verified")], [until]])
    method = inputs["method"]
    lines.append(
        [
            (words("routine:method"), method["name"]),
            (words("routine:method_certificate"), method["certificate"]),
        ]
    )
    lines.append([error(method), (words("routine:bias"), number(method.get("bias"), "given"))])
    return Fields([*lines, [until, (words("liquid"), words(f"liquid:{inputs['liquid']}"))]])


def _cells(check: Json, taken: Json, found: Json, words: Wording) -> Iterator[tuple[str, Cell]]:
    """Each with its column's head."""

    def conditions(place: str) -> Iterator[tuple[str, Cell]]:
        yield words("routine:density_t"), number(taken.get(f"{place}_t"), "temperature")
        yield words("routine:density_p"), number(taken.get(f"{place}_p"), "pressure")

    yield words("routine:measured"), Number.given(taken["density"], 2)
    yield from conditions("density")
    if "reference" in taken:
        yield words("routine:reference"), Number.given(taken["reference"], 2)
        yield from conditions("reference")
    else:
        if any("portions" in one for one in check["measurements"]):
            for at in (0, 1):
                for key, table, name in (
                    ("hydrometer", taken, "hydrometer"),
                    ("hydrometer_t", taken, "hydrometer_t"),
                    ("portion", found, "portions"),
                ):
                    value = table[name][at] if name in table else None
                    cell = (
                        Number.given(value, 1)
                        if value is not None and table is taken
                        else number(value, "density")
                    )
                    yield words(f"routine:{key}", number=at + 1), cell
            yield words("routine:rho15"), number(found.get("rho15"), "density")
        yield words("routine:laboratory"), number(found["reference"], "density")
    yield words("routine:difference"), number(found["error"], "error", limit=check["limit"])


def density_part(check: Json, words: Wording) -> Part:
    inputs, protocol = check["inputs"], check["protocol"]
    pairs = enumerate(zip(inputs["measurements"], check["measurements"], strict=True), 1)
    rows = [[(words("measurement"), Number.whole(at)), *_cells(check, *pair, words)] for at, pair in pairs]
    table = Table(
        words("measured"), [head for head, _ in rows[0]], [[cell for _, cell in row] for row in rows]
    )
    rule = words(
        "routine:rule:density", limit=limit_text(check["limit"], words), least=inputs["routine"]["runs"]
    )
    concluded = [routine_closing.verdict(check, words), *conclusion.which(inputs["densitometer"], words)]
    concluded += routine_closing.grounds(check, "кг/м³", words)
    signatures = routine_closing.signatures(protocol, check["date"] and words.date(check["date"]), words)
    blocks = [_heading(check, words), table, Paragraph(rule), *heading.warnings(check["warnings"], words)]
    about = words(f"routine:{check['check']}")
    return Part(
        words("sheet"),
        routine_closing.title(protocol, words),
        about,
        [*blocks, Closing(concluded, signatures)],
    )
