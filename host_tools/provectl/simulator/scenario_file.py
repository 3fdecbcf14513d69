"""Reads a scenario from TOML. The keys and their ranges are the fields of `scenario`."""

import dataclasses
import difflib
import typing
from pathlib import Path
from typing import Any

from prover.metrology.fixed import Fixed
from prover.site.keys import READINGS

from ..files.toml_file import Document, parse_document, read_document
from .scenario import EVENTS, FORMAT, Event, Scenario


def read_scenario(path: Path) -> Scenario:
    return _scenario(read_document(path))


def parse_scenario(text: str, name: str = "scenario") -> Scenario:
    return _scenario(parse_document(text, name))


def _scenario(document: Document) -> Scenario:
    given = dict(document.data)
    found = given.pop("format", "none")
    if found != FORMAT:
        raise document.error("format", f"format: found {found}, expected {FORMAT}")
    return _table(document, Scenario, given, "")


def _table(document: Document, shape: Any, given: Any, name: str) -> Any:
    if not isinstance(given, dict):
        raise document.error(name, f"{name}: found {given!r}, expected a table")
    fields = {field.name: field for field in dataclasses.fields(shape)}
    values = {}
    for part, value in given.items():
        key = f"{name}.{part}" if name else part
        if part not in fields:
            nearest = difflib.get_close_matches(part, fields, 1) or fields
            raise document.error(key, f"{key}: unknown key; expected {', '.join(nearest)}")
        values[part] = _value(document, fields[part].type, fields[part].metadata, value, key)
    if shape is Event:
        _check_event(document, values, name)
    if values.get("factor", 1) <= 0 and name == "references":
        raise document.error(
            "references.factor", f"references.factor: found {given['factor']}, expected over 0"
        )
    return shape(**values)


def _check_event(document: Document, values: dict[str, Any], name: str) -> None:
    for part in ("do", *EVENTS.get(values.get("do", ""), ())):
        if values.get(part, ()) == ():
            raise document.error(name, f"{name}.{part}: found nothing, and this event needs it")
    if values.get("reading", "density") not in READINGS.split():
        key = f"{name}.reading"
        raise document.error(key, f"{key}: found {values['reading']!r}, expected one of {READINGS}")


def _value(document: Document, kind: Any, limits: Any, value: Any, key: str) -> Any:
    if dataclasses.is_dataclass(kind):
        return _table(document, kind, value, key)
    if typing.get_origin(kind) is tuple:
        expected = "a list"
        if isinstance(value, list):
            inner = typing.get_args(kind)[0]
            return tuple(_value(document, inner, limits, it, f"{key}[{n}]") for n, it in enumerate(value, 1))
    elif kind is str:
        expected = f"one of {', '.join(limits['choices'])}" if limits else "text"
        if isinstance(value, str) and value in limits.get("choices", [value]):
            return value
    else:
        expected = f"a {'whole ' * (kind is int)}number from {limits['least']:g} to {limits['most']:g}"
        numeric = type(value) is int or (isinstance(value, Fixed) and kind is not int)
        if numeric and limits["least"] <= float(str(value)) <= limits["most"]:
            return value if kind is int else float(str(value))
    raise document.error(key, f"{key}: found {value!r}, expected {expected}")
