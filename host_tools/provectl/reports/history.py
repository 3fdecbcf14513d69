"""The control chart as a document: for each meter its dates, its charts and its records."""

from pathlib import Path

from prover.metrology.fixed import Fixed

from ..proving.history.telling import Teller, factor_decimals, percentages
from ..records.record import Json
from .document import Block, Cell, Document, Number, Paragraph, Part, Table
from .history_plots import plots
from .wording import Wording
from .writing import write_document

_COLUMNS = "date record line kind verdict factor carried base previous low high deviation remarks".split()
_DATA_COLUMNS = ["name", "serial", "board", "quantity", *_COLUMNS]
_MOST_MISSING = 5  # warnings of what the history lacks, under each table


def _factor(value: Fixed | None, quantity: str) -> Number | None:
    return None if value is None else Number(value, factor_decimals(value, quantity))


def _row(record: Json, tell: Teller) -> dict[str, Cell]:
    tests, quantity = record["tests"], record["quantity"]
    return {
        "date": record["date"] and tell.date(record["date"]),
        "record": Number.whole(record["number"]),
        "line": record["line"] or None,
        "kind": tell(record["kind"]),
        "verdict": record["verdict"] and tell(record["verdict"]),
        **{name: _factor(record[name], quantity) for name in ("factor", "carried")},
        **dict.fromkeys(("base", "previous", "deviation")),
        **{name: Number(*value) for name, value in percentages(record).items()},
        **{name: _factor((tests["control"] or {}).get(name), quantity) for name in ("low", "high")},
        "remarks": "; ".join(tell.remarks(record)) or None,
    }


def _table(rows: list[dict[str, Cell]], tell: Teller) -> Table:
    used = [name for name in _COLUMNS if name == "remarks" or any(row[name] for row in rows)]
    return Table(
        tell("table"),
        [tell(f"head:{name}") for name in used],
        [[row[name] for name in used] for row in rows],
        prose=[at for at, name in enumerate(used) if name in ("line", "remarks")],
    )


def _marks(history: Json, meters: list[Json], tell: Teller) -> list[str]:
    if history["rehearsal"]:
        return [tell("rehearsal")]
    simulated = all(record["simulated"] for meter in meters for record in meter["records"])
    return [tell("all_simulated")] if simulated else []


def _data(meter: Json, record: Json, row: dict[str, Cell], tell: Teller) -> list[object]:
    """Unrounded, for the user's own formulas."""
    quantity = tell(record["quantity"]) if record["factor"] is not None else ""
    cells = [meter["name"], meter["serial"], record["board"], quantity, *(row[name] for name in _COLUMNS)]
    cells[_DATA_COLUMNS.index("date")] = record["date"]
    return [cell.value if isinstance(cell, Number) else cell for cell in cells]


def history_document(history: Json, lang: str) -> Document:
    words = Wording(lang)
    tell, parts = Teller(lang, words.date), []
    data: list[list[object]] = [[tell(f"head:{name}") for name in _DATA_COLUMNS]]
    missing = tell.findings(history["unread"] + history["warnings"])
    for number, meter in enumerate(history["meters"], 1):
        rows = [_row(record, tell) for record in meter["records"]]
        data += [_data(meter, *pair, tell) for pair in zip(meter["records"], rows, strict=True)]
        urgent = {meter[name]["state"] for name in ("verification", "check")} & {"now", "overdue"}
        blocks: list[Block] = [
            Paragraph(tell("as_of", date=tell.date(history["today"]))),
            *(Paragraph(line, bool(urgent)) for line in tell.due(meter)),
            *map(Paragraph, tell.findings(meter["warnings"])),
            *plots(meter, tell),
            _table(rows, tell),
            *map(Paragraph, missing[:_MOST_MISSING]),
        ]
        if len(missing) > _MOST_MISSING:
            blocks.append(Paragraph(tell("more_missing", n=len(missing) - _MOST_MISSING)))
        marks = _marks(history, [meter], tell)
        parts.append(Part(tell("sheet", number=number), tell("title"), tell.meter(meter), blocks, marks))
    return Document(lang, parts, words("page"), words("plot_sheet"), tell("data_sheet"), data)


def write_chart(out: Path, history: Json, lang: str = "ru") -> None:
    """A PDF or a workbook, by the name's ending, of what `read_history` gave."""
    write_document(out, history_document(history, lang))
