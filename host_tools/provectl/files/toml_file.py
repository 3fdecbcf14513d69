"""Reads a TOML file with exact numbers, and remembers the line of each key."""

import re
import tomllib
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from prover.metrology.fixed import Fixed

from ..errors import BadInput
from ..words import _
from ..words.libraries import retold
from .text import MEGABYTE, at_line, decode, quoted, read_bytes
from .toml_repair import repair
from .values import Written

MOST_BYTES = MEGABYTE
LONGEST_LINE = 5000

_HEADER = re.compile(r"\s*(\[\[?)([\w.\"' -]+)\]\]?\s*(#.*)?$")
_KEY = re.compile(r"([\w.\"' \t-]+)=")


@dataclass(frozen=True)
class Document:
    name: str
    data: dict[str, Any]
    lines: dict[str, int]

    def error(self, key: str, message: str) -> BadInput:
        """`key` is like prover.sections[2].volume. One that is missing gets the line of its table."""
        while key and key not in self.lines:
            key = key[: max(key.rfind("."), key.rfind("["), 0)]
        return at_line(self.name, self.lines[key], message) if key else BadInput(f"{self.name}: {message}")


def _exact(text: str) -> Fixed | str:
    try:
        return Written(text)
    except ValueError:
        return text  # nan or inf: refused later, with its key


def _dotted(text: str) -> list[str]:
    return [part.strip("\"' \t").lower() for part in text.split(".")]


def _key_lines(text: str) -> dict[str, int]:
    lines: dict[str, int] = {}
    repeats: Counter[str] = Counter()
    table = ""
    for number, line in enumerate(text.split("\n"), 1):
        if header := _HEADER.match(line):
            table = ""
            parts = _dotted(header[2])
            for depth, part in enumerate(parts, 1):
                table += part
                lines.setdefault(table, number)
                repeats[table] += header[1] == "[[" and depth == len(parts)
                table += f"[{repeats[table]}]." if repeats[table] else "."
            lines.setdefault(table[:-1], number)
        elif key := _KEY.match(line):
            lines.setdefault(table + ".".join(_dotted(key[1])), number)
    return lines


def _lower_keys(value: Any, name: str) -> Any:
    if isinstance(value, list):
        return [_lower_keys(item, name) for item in value]
    if not isinstance(value, dict):
        return value
    table = {}
    for key, item in value.items():
        if key.lower() in table:
            raise BadInput(
                _(
                    "{name}: {key}: this key is given twice, in different letter case",
                    name=name,
                    key=key.lower(),
                )
            )
        table[key.lower()] = _lower_keys(item, name)
    return table


def _hint(complaint: str) -> str:
    path = _("write a path with /, or put the text in 'single quotes'")
    return {
        "Invalid value": _("expected a number, or text in quotes"),
        "Cannot overwrite a value": _("this key is given twice"),
        "Unescaped '\\' in a string": path,
        "Invalid hex value": path,
        "Expected newline or end of document after a statement": _(
            "expected one value and no unit; text that holds \" goes in 'single quotes'"
        ),
    }.get(complaint, retold(complaint))


def _syntax_error(error: ValueError, text: str, name: str) -> BadInput:
    found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error), re.DOTALL)
    if not found:
        return BadInput(_("{name}: not a TOML file, or cut short: {error}", name=name, error=retold(error)))
    line = text.split("\n")[int(found[2]) - 1].strip()
    return at_line(name, found[2], _("found {line}: {hint}", line=quoted(line), hint=_hint(found[1])))


def parse_document(text: str, name: str) -> Document:
    """Keys come in lower case."""
    for number, line in enumerate(text.splitlines(), 1):
        if len(line) > LONGEST_LINE:
            raise at_line(name, number, _("longer than the limit of {most} characters", most=LONGEST_LINE))
    text = repair(text.lstrip("\ufeff"), name)
    try:
        data = _lower_keys(tomllib.loads(text, parse_float=_exact), name)
    except ValueError as error:
        raise _syntax_error(error, text, name) from None
    except RecursionError:
        raise BadInput(_("{name}: lists or tables are nested too deeply", name=name)) from None
    return Document(name, data, _key_lines(text))


def read_document(path: Path) -> Document:
    return parse_document(decode(read_bytes(path, MOST_BYTES), path), str(path))
