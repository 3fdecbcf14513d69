"""Reads and writes site files. The board's own code judges them; this adds spellings, lines and hints."""

import functools
import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomlkit

from prover.hints import Site
from prover.metrology.fitness import day_of
from prover.metrology.fixed import Fixed
from prover.metrology.procedures import API
from prover.metrology.refusal import Refusal
from prover.site import keys, schema
from prover.site.load import load_site
from prover.storage.settings import flatten

from ..words import _, say
from .prover_file import Joined, with_prover_file
from .site_units import unit_of_key
from .text import nearest
from .toml_file import Document, parse_document, read_document
from .values import Written, as_written, choice_of, parse_detectors, parse_number

_LONGEST_FILE_NAME = 40


@dataclass(frozen=True)
class SiteFile:
    given: dict[str, Any]  # only the keys that the user wrote
    site: Site  # checked, with defaults
    prover_file: tuple[str, str] | None = None  # the name and the hash of the one that it names


@functools.cache
def _known_keys() -> dict[str, list[str]]:
    """Each key's row of `keys.KEYS`, in that order, with the readings' names put in."""
    return {row[0].replace("*", name): row for row in schema.rows() for name in keys.READINGS.split()}


def _tidy(value: Any, key: str) -> Any:
    """The value in the board's spelling. What cannot be understood is left for the board's code to refuse."""
    if isinstance(value, dict):
        return {name: _tidy(item, f"{key}.{name}" if key else name) for name, item in value.items()}
    if isinstance(value, list):
        return [_tidy(item, key) for item in value]
    row = _known_keys().get(key, ["", ""])
    if row[1] == "text":
        value = as_written(value)
    if isinstance(value, Written):
        return Fixed(value)
    if not isinstance(value, str):
        return value
    if key == "prover.sections.detectors":
        return parse_detectors(value) or value
    if row[1] in ("choice", "choices"):
        return choice_of(value, row[3].split("|")) or value
    if row[1] == "flag":
        return {"true": True, "false": False}.get(value.lower(), value)
    try:
        return parse_number(value) if row[1] in ("number", "numbers", "whole") else value
    except ValueError:
        return value


def _nearest_key(key: str) -> str | None:
    """A like name in the same table; else the same name in another table, as when a [header] is missing."""
    key = re.sub(r"\[\d+\]", "", key)
    table, _, name = key.rpartition(".")
    known = list(_known_keys())
    known += sorted({other.rpartition(".")[0] for other in known} - {""})
    beside = {other.rpartition(".")[2]: other for other in known if other.rpartition(".")[0] == table}
    elsewhere = [other for other in known if other.rpartition(".")[2] == name and other != key]
    if like := nearest(name, beside, 0.8 if elsewhere else 0.5):
        return beside[like]
    return nearest(key, elsewhere or known, 0 if elsewhere else 0.5)


def for_newer(found: object, format: int) -> str:
    return _(
        "format: found {found}, expected {format}: the file is for a newer provectl",
        found=found,
        format=format,
    )


def _prover_file(document: Document) -> tuple[str, str] | None:
    """The hash is of its values, so that a new comment outdates no line."""
    if not isinstance(document, Joined):
        return None
    values = schema.parse(_tidy(document.shared.data, ""))
    values.pop("format", None)
    name = Path(document.shared.name).name.lower()[-_LONGEST_FILE_NAME:].strip()
    return name, hashlib.sha256(repr(list(flatten(values))).encode()).hexdigest()[:16]


def _judge(document: Document) -> SiteFile:
    given = _tidy(document.data, "")
    if type(given.get("format")) is int and given["format"] > keys.FORMAT:
        raise document.error("format", for_newer(given["format"], keys.FORMAT))
    try:
        site = load_site(given)
        for at, certificate in enumerate(site["certificates"], 1):
            if not day_of(until := certificate["valid_until"], exact=True):  # a board takes the first day
                raise Refusal("bad_date", key=f"certificates[{at}].valid_until", found=until)
        return SiteFile(given, site, _prover_file(document))
    except Refusal as refusal:
        key = str(refusal.facts.get("key", ""))
        message = say(refusal.code, refusal.facts)
        if refusal.code == "bad_number" and given.get("procedure") == API:
            units = "us" if given.get("units") == "us" else "si"
            if unit := unit_of_key(key, units == "us"):
                message = _('{fault} {unit} (with units = "{units}")', fault=message, unit=unit, units=units)
            elif key == "meter.installed":
                message = _("{fault}: it is the previous MF, not a K-factor", fault=message)
        if refusal.code == "unknown_key" and (like := _nearest_key(key)):
            message = _("{fault}; did you mean {like}?", fault=message, like=like)
        raise document.error(key, message) from None


def judge_site(document: Document, folder: Path | None) -> SiteFile:
    """`folder` is where to look for a prover file."""
    return _judge(with_prover_file(document, folder))


def read_site(path: Path) -> SiteFile:
    return judge_site(read_document(path), Path(path).parent)


def parse_site(text: str, name: str = "site file") -> SiteFile:
    return judge_site(parse_document(text, name), None)


def _toml_value(value: object) -> str:
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml_value, value)) + "]"
    return tomlkit.string(value).as_string() if isinstance(value, str) else str(value).lower()


def _table_lines(table: Mapping[str, Any], path: str, header: str) -> list[str]:
    order = list(_known_keys())

    def place(name: str) -> int:
        return next(at for at, key in enumerate(order) if f"{key}.".startswith(f"{path}{name}."))

    own: list[str] = []
    below: list[str] = []
    for name in sorted(table, key=place):
        value, key = table[name], path + name
        if isinstance(value, dict):
            below += _table_lines(value, f"{key}.", f"[{key}]")
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            for item in value:
                below += _table_lines(item, f"{key}.", f"[[{key}]]")
        else:
            own.append(f"{name} = {_toml_value(value)}")
    return (["", header] if header and (own or not below or "[[" in header) else []) + own + below


def site_text(given: dict[str, Any]) -> str:
    """The same text for the same settings, whatever their order and however their numbers are held."""
    return "\n".join(_table_lines(schema.parse(given), "", "")).lstrip("\n") + "\n"
