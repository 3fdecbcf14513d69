"""Writes a document as PDF. The text reaches typst as JSON, so none of it can act as markup."""

import json
from pathlib import Path
from typing import Any

import typst

from prover.metrology.procedures import MAX_POINTS

from .document import (
    Axis,
    Block,
    Cell,
    Closing,
    Document,
    Fields,
    Heading,
    Label,
    Number,
    Paragraph,
    Plot,
    Table,
    clean,
    shown,
    spans,
)
from .widths import fit

_LAYOUT = Path(__file__).with_name("layout.typ")


def pdf_bytes(document: Document) -> bytes:
    data = {
        "lang": document.lang,
        "page_label": document.page_label,
        "parts": [
            {
                "title": clean(part.title),
                "subtitle": clean(part.subtitle),
                "marks": part.marks,
                "upright": part.upright,
                "one_page": part.one_page,
                "blocks": [_block(block, document) for block in part.blocks],
            }
            for part in document.parts
        ],
    }
    compiler = typst.Compiler(_LAYOUT, ignore_system_fonts=True, sys_inputs={"document": json.dumps(data)})
    # Tags would double the time and the size of a long protocol.
    written = compiler.compile(format="pdf", pdf_tags=False)
    assert isinstance(written, bytes)
    return written


def _text(cell: Cell, lang: str) -> str | list[str]:
    return spans(cell) if isinstance(cell, Label) else shown(cell, lang)


def _block(block: Block, document: Document) -> dict[str, Any]:
    lang = document.lang
    match block:
        case Heading():
            return {"kind": "heading", "text": _text(block.text, lang)}
        case Paragraph():
            return {"kind": "paragraph", "text": _text(block.text, lang), "strong": block.strong}
        case Fields():
            lines = [
                [[_text(label, lang), "" if value is None else _text(value, lang)] for label, value in line]
                for line in block.lines
            ]
            return {"kind": "fields", "lines": lines}
        case Table():
            return _table(block, lang) | {"continued": document.continued(block)}
        case Plot():
            return _plot(block, lang)
        case Closing():
            return {
                "kind": "closing",
                "lead": [_block(one, document) for one in block.lead],
                "conclusion": [_block(paragraph, document) for paragraph in block.conclusion],
                "signature": _block(block.signature, document),
            }


def _table(table: Table, lang: str) -> dict[str, Any]:
    widths, percent, size = fit(table, lang)
    shares = [] if table.bars is None else [row[table.bars] for row in table.rows]
    return {
        "kind": "table",
        "caption": _text(table.caption, lang),
        "heads": [_text(head, lang) for head in table.heads],
        "rows": [[_text(cell, lang) for cell in row] for row in table.rows],
        "numbers": [str(number) for number in table.numbers],
        "prose": list(table.prose),
        "struck": list(table.struck),
        "bars": table.bars,
        "shares": [float(str(share.value)) if isinstance(share, Number) else 0 for share in shares],
        "widths": widths,
        "width": percent,
        "breakable": table.bars is None and (bool(table.prose) or len(table.rows) > MAX_POINTS),
        "size": size,
    }


def _along(axis: Axis, value: float) -> float:
    first, last = (float(str(axis.ticks[end].value)) for end in (0, -1))
    return (value - first) / (last - first)


def _plot(plot: Plot, lang: str) -> dict[str, Any]:
    axes = {
        name: {"label": _text(axis.label, lang), "ticks": [tick.text(lang) for tick in axis.ticks]}
        for name, axis in (("x", plot.x), ("y", plot.y))
    }
    series = [
        {
            "name": _text(one.name, lang),
            "style": one.style,
            "points": [[_along(plot.x, x), _along(plot.y, y)] for x, y in one.points],
        }
        for one in plot.series
    ]
    return {"kind": "plot", "caption": _text(plot.caption, lang), "series": series, "tall": plot.tall, **axes}
