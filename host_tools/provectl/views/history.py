"""A meter's history as a table."""

from ..proving.history import telling
from ..proving.history.telling import tell
from ..records.record import Json
from .sheet import Sheet

_COLUMNS = (
    "date",
    "record",
    "kind",
    "verdict",
    "factor",
    "carried",
    "base",
    "previous",
    "deviation",
    "remarks",
)


def _row(record: Json) -> list[str]:
    percents = telling.percent_texts(record)
    return [
        *(telling.date_text(record["date"]), str(record["number"]), tell(record["kind"])),
        tell(record["verdict"]) if record["verdict"] else "–",
        *(telling.factor_text(record[name], record["quantity"]) for name in ("factor", "carried")),
        *(percents.get(name, "") for name in ("base", "previous", "deviation")),
        "; ".join(telling.record_remarks(record)),
    ]


def history_sheet(meter: Json) -> Sheet:
    """A row for each record, oldest first. A column that none of them fills is left out."""
    rows = list(map(_row, meter["records"]))
    used = [at for at in range(len(_COLUMNS)) if any(row[at] for row in rows)]
    words = [
        at for at, column in enumerate(used) if _COLUMNS[column] in ("date", "kind", "verdict", "remarks")
    ]
    heads = [tell(f"head:{_COLUMNS[at]}") for at in used]
    return Sheet(tell("table"), heads, [[row[at] for at in used] for row in rows], tuple(words))
