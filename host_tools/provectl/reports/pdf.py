"""Writes a document as PDF. The text reaches typst as JSON, so none of it can act as markup."""

import json
import re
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

_LAYOUT = Path(__file__).with_name("layout.typ")
_BREAKS = re.compile("[ \n]")  # a no-break space is none
_PAGE_POINTS = 770  # between the margins
_FONT_POINTS = 9
_EM_PER_LETTER = 0.5
_LEAST_PROSE_LETTERS, _PROSE_LETTERS = 16, 40
_WIDEST_COLUMN_PERCENT = 17


def pdf_bytes(document: Document) -> bytes:
    data = {
        "lang": document.lang,
        "page_label": document.page_label,
        "parts": [
            {
                "title": clean(part.title),
                "subtitle": clean(part.subtitle),
                "marks": part.marks,
                "blocks": [_block(block, document.lang) for block in part.blocks],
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


def _block(block: Block, lang: str) -> dict[str, Any]:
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
            return _table(block, lang)
        case Plot():
            return _plot(block, lang)
        case Closing():
            return {
                "kind": "closing",
                "lead": [_block(one, lang) for one in block.lead],
                "conclusion": [_block(paragraph, lang) for paragraph in block.conclusion],
                "signature": _block(block.signature, lang),
            }


def _letters(table: Table, column: int, lang: str) -> int:
    """The width that a column needs: its longest cell, or the longest word of its head."""
    longest = max((len(shown(row[column], lang)) for row in table.rows), default=0)
    if column in table.prose:
        longest = min(longest, _PROSE_LETTERS) if len(table.heads) > 2 else 2 * _PROSE_LETTERS
    return max(longest, 4, *map(len, _BREAKS.split(shown(table.heads[column], lang)))) + 2


def _table(table: Table, lang: str) -> dict[str, Any]:
    widths = [_letters(table, column, lang) for column in range(len(table.heads))]
    shares = [] if table.bars is None else [row[table.bars] for row in table.rows]
    # Numbers cannot wrap, so a table that is too wide for them gets smaller type.
    rigid = sum(_LEAST_PROSE_LETTERS if at in table.prose else width for at, width in enumerate(widths))
    size = min(_FONT_POINTS, _PAGE_POINTS / (rigid * _EM_PER_LETTER))
    spare = _PAGE_POINTS / (size * _EM_PER_LETTER) - rigid
    wanted = sum(widths[at] for at in table.prose)
    for at in table.prose:
        widths[at] = min(widths[at], _LEAST_PROSE_LETTERS + int(spare * widths[at] / wanted))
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
        "widths": [width * 3 if column == table.bars else width for column, width in enumerate(widths)],
        "width": 100 if table.prose else min(100, len(widths) * _WIDEST_COLUMN_PERCENT),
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
    return {"kind": "plot", "caption": _text(plot.caption, lang), "series": series, **axes}
