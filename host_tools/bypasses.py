"""Finds words for people that the catalogue cannot see. A cheap check: it follows no variable."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path

_LITERALS = {"_": 1, "ngettext": 2, "pgettext": 2}  # how many of their first arguments
_SPEAKERS = {
    *("print", "note", "ask", "warn", "Sheet", "Text", "Column", "add_column", "add_row"),
    *("BadInput", "NoLink", "LinkLost", "Refused", "ProvectlError", "RecordError", "Impossible", "at_line"),
    *("label", "button", "notify", "tooltip", "link"),
}
_SPOKEN_KEYWORDS = {"help", "short_help", "prompt", "label", "title", "placeholder"}
_PROSE = re.compile(r"\b[A-Za-z][a-z]* [a-z]{2,}\b|^[A-Z][a-z]+[.:]?$|[А-я]{2,} [а-я]{2,}")
_NO_PROSE = re.compile(r"(bold|dim) \w+|Modbus|Python")


def called(call: ast.Call) -> str:
    return getattr(call.func, "id", None) or getattr(call.func, "attr", "")


def _bare_texts(node: ast.expr) -> Iterator[str]:
    match node:
        case ast.Constant(value=str(text)):
            yield text
        case ast.JoinedStr(values=parts) | ast.BoolOp(values=parts) | ast.List(elts=parts):
            for part in parts:
                yield from _bare_texts(part)
        case ast.BinOp(left=one, right=other) | ast.IfExp(body=one, orelse=other):
            yield from (*_bare_texts(one), *_bare_texts(other))


def _faults(call: ast.Call) -> Iterator[str]:
    name = called(call)
    if name in _LITERALS and isinstance(call.func, ast.Name):  # a method is the catalogue's own
        if not all(isinstance(it, ast.Constant) for it in call.args[: _LITERALS[name]]):
            yield f"`{name}` needs a literal text"
        return
    spoken = [it.value for it in call.keywords if it.arg in _SPOKEN_KEYWORDS]
    for argument in spoken + (call.args if name in _SPEAKERS else []):
        for text in _bare_texts(argument):
            if _PROSE.search(text) and not _NO_PROSE.fullmatch(text):
                yield f"these words bypass the catalogue: {text!r}"


def bypasses(package: Path) -> Iterator[str]:
    for file in sorted(package.rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Call):
                place = f"{file.relative_to(package).as_posix()}:{node.lineno}"
                yield from (f"{place}: {fault}\n" for fault in _faults(node))
