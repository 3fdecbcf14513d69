"""Checks a site's keys and values against `keys.KEYS`, and fills in the defaults.

Every boot comes this way, so it works in bytes: MicroPython looks each new `str` up among all its names.
"""

from ..metrology.fixed import Fixed
from ..metrology.refusal import Refusal
from .keys import KEYS, READINGS, US_RANGES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from ..metrology.hints import Json

    # A key's name in KEYS, the place of its row, its kind, and its range or its choices.
    Rule = tuple[bytes, int, bytes, Any]

LONGEST_TEXT = 200
LONGEST_LIST = 16
_READINGS = " " + READINGS + " "
_DOT = 0x2E
_SPACE = 0x20


def rows() -> "Iterator[list[str]]":
    """Name, kind, default and limits of each key."""
    return (line.split(" ", 3) for line in KEYS.decode().strip().split("\n"))


def _number(value: object, key: str, limits: "Any", whole: bool) -> "Fixed | int":
    least, most = limits
    try:
        number = Fixed(value) if type(value) in (str, int, Fixed) else None  # type: ignore
    except ValueError:
        number = None
    if number is None or number < least or number > most or (whole and number != number.rounded(0)):
        raise Refusal("bad_whole" if whole else "bad_number", key=key, found=value, least=least, most=most)
    return number.scaled(0) if whole else number


def _value(value: "Any", key: str, kind: bytes, limits: "Any") -> object:
    if kind in (b"number", b"whole"):
        return _number(value, key, limits, kind == b"whole")
    if kind == b"choice":
        if value not in limits:
            raise Refusal("bad_choice", key=key, found=value, choices=limits)
    elif kind == b"text":
        if not isinstance(value, str) or len(value) > LONGEST_TEXT:
            raise Refusal("bad_text", key=key, found=value, most=LONGEST_TEXT)
    elif not isinstance(value, bool):
        raise Refusal("bad_flag", key=key, found=value)
    return value


def _rule(pattern: bytes, name: str, start: int, us: bool) -> "Rule | None":
    """The rows of the table `pattern` lie from `start` on."""
    if not name or "." in name or " " in name or "\n" in name or "*" in name:
        return None
    if pattern == b"readings" and " %s " % name in _READINGS:
        name = "*"
    path = pattern + b"." + name.encode() if pattern else name.encode()
    newline = KEYS.find(b"\n" + path, start)
    while newline >= 0 and KEYS[newline + 1 + len(path)] not in (_DOT, _SPACE):
        newline = KEYS.find(b"\n" + path, newline + 1)
    if newline < 0:
        return None
    if KEYS[newline + 1 + len(path)] == _DOT:  # a list of tables has its own row before those of its keys
        return path, newline, b"table", None
    row = KEYS[newline + 1 : KEYS.find(b"\n", newline + 1)].split(b" ", 3)
    own = US_RANGES.find(b"\n" + path + b" ") if us else -1
    if own >= 0:
        row[3] = US_RANGES[own + len(path) + 2 : US_RANGES.find(b"\n", own + 1)]
    limits: Any = []
    if row[1].startswith(b"choice"):
        limits = row[3].decode().split("|")
    elif len(row) > 3:
        for limit in row[3].split():
            limits.append(int(limit) if limit.isdigit() else Fixed(limit.decode()))
    return path, newline, row[1], limits


def _table(given: object, shown: str, pattern: bytes, start: int, known: "Json", us: bool) -> "Json":
    """`shown` is the table's name as the user wrote it, `pattern` its name in KEYS.

    `known` keeps the rules that all readings share: finding a rule is slow on the chip.
    Lists are walked here and by plain loops, since each call takes of the Pico's short stack.
    """
    if not isinstance(given, dict):
        raise Refusal("bad_table", key=shown, found=given)
    table, rules = {}, known if pattern == b"readings.*" else {}
    for name, value in given.items():
        key = "%s.%s" % (shown, name) if shown else str(name)
        rule = rules[name] = rules.get(name) or _rule(pattern, str(name), start, us)
        if rule is None:
            raise Refusal("unknown_key", key=key)
        path, newline, kind, limits = rule
        if kind == b"table":
            table[name] = _table(value, key, path, newline, known, us)
        elif not kind.endswith(b"s"):
            table[name] = _value(value, key, kind, limits)
        else:
            least, most = limits if kind == b"tables" else (0, LONGEST_LIST)
            if not isinstance(value, list) or not least <= len(value) <= most:
                raise Refusal("bad_list", key=key, least=least, most=most)
            items = table[name] = value[:]
            for at, item in enumerate(value):
                if kind == b"tables":
                    items[at] = _table(item, "%s[%d]" % (key, at + 1), path, newline, known, us)
                else:
                    items[at] = _value(item, key, kind[:-1], limits)
    return table


def parse(given: "Json") -> "Json":
    """The given keys with their numbers as Fixed or int. No defaults, no rules between keys."""
    return _table(given, "", b"", 0, {}, isinstance(given, dict) and given.get("units") == "us")


def fill_defaults(site: "Json") -> None:
    """Every table comes to exist; a key with no default stays absent."""
    table, prefix = site, b" "
    end = 0
    while end < len(KEYS) - 1:  # unchecked, for speed
        start, end = end + 1, KEYS.find(b"\n", end + 1)
        name, kind, default = KEYS[start:end].split(b" ", 3)[:3]
        if not name.startswith(prefix):
            table_name, dot, _ = name.partition(b".")
            table, prefix = (
                (site.setdefault(table_name.decode(), {}), table_name + dot) if dot else (site, b" ")
            )
        if default != b"-":
            value = default.decode()
            value = Fixed(value) if kind == b"number" else int(value) if kind == b"whole" else value
            table.setdefault(name.split(b".")[-1].decode(), default == b"true" if kind == b"flag" else value)
