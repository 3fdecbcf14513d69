"""Checks a site's keys and values against `keys.KEYS`, and fills in the defaults."""

from ..metrology.fixed import Fixed
from ..metrology.refusal import Refusal
from .keys import KEYS, READINGS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from ..hints import Json, Site

LONGEST_TEXT = 200
LONGEST_LIST = 16


def _row_at(newline: int) -> list[str]:
    return KEYS[newline + 1 : KEYS.find(b"\n", newline + 1)].decode().split(" ", 3)


def _row(path: str) -> "list[str] | None":
    newline = KEYS.find(("\n" + path + " ").encode())
    return _row_at(newline) if newline >= 0 else None


def rows() -> "Iterator[list[str]]":
    """Name, kind, default and limits of each key; one at a time, to spare the heap."""
    newline = 0
    while newline < len(KEYS) - 1:
        yield _row_at(newline)
        newline = KEYS.find(b"\n", newline + 1)


def _number(value: object, key: str, limits: str, whole: bool) -> "Fixed | int":
    least, most = [int(limit) if limit.isdigit() else Fixed(limit) for limit in limits.split()]
    try:
        number = Fixed(value) if type(value) in (str, int, Fixed) else None  # type: ignore
    except ValueError:
        number = None
    if number is None or number < least or number > most or (whole and number != number.rounded(0)):
        raise Refusal("bad_whole" if whole else "bad_number", key=key, found=value, least=least, most=most)
    return number.scaled(0) if whole else number


def _value(value: "Any", key: str, row: list[str]) -> object:
    kind = row[1]
    if kind in ("number", "whole"):
        return _number(value, key, row[3], kind == "whole")
    if kind == "choice":
        if value not in row[3].split("|"):
            raise Refusal("bad_choice", key=key, found=value, choices=row[3].split("|"))
    elif kind == "text":
        if not isinstance(value, str) or len(value) > LONGEST_TEXT:
            raise Refusal("bad_text", key=key, found=value, most=LONGEST_TEXT)
    elif kind == "flag":
        if not isinstance(value, bool):
            raise Refusal("bad_flag", key=key, found=value)
    else:
        least, most = (int(limit) for limit in row[3].split()) if kind == "tables" else (0, LONGEST_LIST)
        if not isinstance(value, list) or not least <= len(value) <= most:
            raise Refusal("bad_list", key=key, least=least, most=most)
        if kind == "tables":
            return [_table(item, "%s[%d]" % (key, at + 1), row[0]) for at, item in enumerate(value)]
        return [_value(item, key, [row[0], kind[:-1], "-", row[3]]) for item in value]
    return value


def _table(given: object, shown: str, pattern: str) -> "Json":
    """`shown` is the table's name as the user wrote it, `pattern` its name in KEYS."""
    if not isinstance(given, dict):
        raise Refusal("bad_table", key=shown, found=given)
    table = {}
    for name, value in given.items():
        key = "%s.%s" % (shown, name) if shown else str(name)
        part = "*" if pattern == "readings" and name in READINGS.split() else str(name)
        path = pattern + "." + part if pattern else part
        plain = not any(c in str(name) for c in ". \n*")
        row = _row(path) if plain else None
        if row:
            table[name] = _value(value, key, row)
        elif plain and ("\n" + path + ".").encode() in KEYS:
            table[name] = _table(value, key, path)
        else:
            raise Refusal("unknown_key", key=key)
    return table


def parse(given: "Json") -> "Site":
    """The given keys with their numbers as Fixed or int. No defaults, no rules between keys."""
    return _table(given, "", "")


def fill_defaults(site: "Site") -> None:
    """Every table comes to exist; a key with no default stays absent."""
    for line in KEYS.strip().split(b"\n"):  # as bytes, and unchecked: this is on the way of every boot
        name, kind, default = line.split(b" ", 3)[:3]
        table_name, dot, key = name.rpartition(b".")
        table = site.setdefault(table_name.partition(b".")[0].decode(), {}) if dot else site
        if default != b"-":
            value = default.decode()
            value = Fixed(value) if kind == b"number" else int(value) if kind == b"whole" else value
            table.setdefault(key.decode(), default == b"true" if kind == b"flag" else value)
