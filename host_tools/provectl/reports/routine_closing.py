"""What all protocols of routine checks share: the first lines, the conclusion and the three signatures."""

from collections.abc import Mapping
from typing import Any

from ..checks.routine_density import PARTIES
from ..proving.findings import sentence
from . import heading
from .document import Fields, Paragraph
from .tables import limit_text, text
from .wording import Wording

Json = Mapping[str, Any]


def title(protocol: Json, words: Wording) -> str:
    return words("routine:title", number=protocol.get("number") or heading.BLANK)


def first_lines(protocol: Json, document: str | None, words: Wording) -> list[heading.Line]:
    station, line = heading.lines(protocol, words, "station delivery_point", "line")
    return [station, [*line, (words("routine:document"), document)]]


def device_line(label: str, device: Json, words: Wording) -> heading.Line:
    return [(words(label), device.get("name")), (words("serial"), device.get("serial"))]


def grounds(result: Json, unit: str, words: Wording) -> list[Paragraph]:
    """The greatest deviation against its limit, and why the verdict is no pass."""
    found = [Paragraph(sentence(why, words.lang)) for why in result["reasons"]]
    if result["deviation"] is None:
        return found
    deviation, limit = (
        text(result["deviation"], "error", words, result["limit"]),
        limit_text(result["limit"], words),
    )
    return [
        Paragraph(words("routine:greatest", deviation=deviation, limit=limit, unit=words.symbols(unit))),
        *found,
    ]


def verdict(result: Json, words: Wording) -> Paragraph:
    return Paragraph(words(f"routine:{result['verdict']}"), strong=True)


def signatures(protocol: Json, date: str | None, words: Wording) -> Fields:
    lines: list[heading.Line] = [[(words("routine:date"), date)]]
    for party in PARTIES:
        lines += heading.lines(protocol, words, f"{party}_position")
        lines.append([(words(party), protocol.get(party)), (words("signature"), None)])
    return Fields(lines)
