"""The control chart as a document: for each meter its dates, its charts and its records."""

from pathlib import Path

from prover.metrology.fixed import Fixed
from prover.metrology.procedures import API

from ..proving.history import telling
from ..proving.history.telling import factor_decimals, percentages, tell
from ..records.record import Json
from ..words import speaking
from .document import Block, Cell, Document, Number, Paragraph, Part, Table
from .history_plots import plots
from .wording import Wording
from .writing import write_document

_COLUMNS = [
    "date",
    "record",
    "line",
    "kind",
    "verdict",
    "factor",
    "carried",
    "base",
    "previous",
    "low",
    "high",
    "deviation",
    "remarks",
]
_DATA_COLUMNS = ["name", "serial", "board", "quantity", *_COLUMNS]
_MOST_MISSING = 5  # warnings of what the history lacks, under each table


def _factor(value: Fixed | None, quantity: str) -> Number | None:
    return None if value is None else Number(value, factor_decimals(value, quantity))


def _row(record: Json) -> dict[str, Cell]:
    tests, quantity = record["tests"], record["quantity"]
    return {
        "date": record["date"] and telling.date_text(record["date"]),
        "record": Number.whole(record["number"]),
        "line": record["line"] or None,
        "kind": tell(record["kind"]),
        "verdict": record["verdict"] and tell(record["verdict"]),
        **{name: _factor(record[name], quantity) for name in ("factor", "carried")},
        **dict.fromkeys(("base", "previous", "deviation")),
        **{name: Number(*value) for name, value in percentages(record).items()},
        **{name: _factor((tests["control"] or {}).get(name), quantity) for name in ("low", "high")},
        "remarks": "; ".join(telling.record_remarks(record)) or None,
    }


def _table(rows: list[dict[str, Cell]]) -> Table:
    used = [name for name in _COLUMNS if name == "remarks" or any(row[name] for row in rows)]
    return Table(
        tell("table"),
        [tell(f"head:{name}") for name in used],
        [[row[name] for name in used] for row in rows],
        prose=[at for at, name in enumerate(used) if name in ("line", "remarks")],
    )


def _marks(history: Json, meter: Json) -> list[str]:
    if history["rehearsal"]:
        return [tell("rehearsal")]
    simulated = all(record["simulated"] for record in meter["records"])
    return [tell("all_simulated")] if simulated else []


def _data(meter: Json, record: Json, row: dict[str, Cell]) -> list[object]:
    """Unrounded, for the user's own formulas."""
    quantity = tell(record["quantity"]) if record["factor"] is not None else ""
    cells = [meter["name"], meter["serial"], record["board"], quantity, *(row[name] for name in _COLUMNS)]
    cells[_DATA_COLUMNS.index("date")] = record["date"]
    return [cell.value if isinstance(cell, Number) else cell for cell in cells]


def _document(history: Json, words: Wording) -> Document:
    parts = []
    data: list[list[object]] = [[tell(f"head:{name}") for name in _DATA_COLUMNS]]
    missing = telling.sentences(history["unread"] + history["warnings"])
    for number, meter in enumerate(history["meters"], 1):
        rows = [_row(record) for record in meter["records"]]
        data += [_data(meter, *pair) for pair in zip(meter["records"], rows, strict=True)]
        urgent = {meter[name]["state"] for name in ("verification", "check")} & {"now", "overdue"}
        blocks: list[Block] = [
            *(Paragraph(line, bool(urgent)) for line in telling.due_lines(meter)),
            *map(Paragraph, telling.sentences(meter["warnings"])),
            *plots(meter),
            _table(rows),
            *map(Paragraph, missing[:_MOST_MISSING]),
        ]
        if len(missing) > _MOST_MISSING:
            blocks.append(Paragraph(tell("more_missing", n=len(missing) - _MOST_MISSING)))
        title = f"{tell('title')}. {telling.meter_title(meter)}"  # which each page's foot repeats
        as_of, marks = tell("as_of", date=telling.date_text(history["today"])), _marks(history, meter)
        parts.append(Part(tell("sheet", number=number), title, as_of, blocks, marks))
    return Document(words.lang, parts, words("page"), words("plot_sheet"), tell("data_sheet"), data)


def write_chart(out: Path, history: Json, lang: str | None = None) -> None:
    """A PDF or a workbook, by the name's ending, of what `read_history` gave."""
    procedures = {record["procedure"] for meter in history["meters"] for record in meter["records"]}
    lang = lang or ("en" if procedures == {API} else "ru")
    with speaking(lang):
        write_document(out, _document(history, Wording(lang)))
