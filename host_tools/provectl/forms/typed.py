"""A file's values as a person types them, and the way back into the file.

Every value is text, so no number is ever a float. A list of values is one text, parted by semicolons. A list
of tables is a table of rows named "#0", "#1"…, which keep their names when another row goes.
"""

import re
from collections.abc import Iterator, Mapping, MutableMapping
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, InlineTable

from ..errors import BadInput
from ..files.toml_file import parse_document
from ..files.toml_repair import repair
from ..files.values import as_written, parse_number
from ..words import _

Values = dict[str, Any]
Place = tuple[str, ...]

_TOML_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?", re.ASCII)
_ITEMS_A_LINE = 8


def _typed(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: typed for name, item in value.items() if (typed := _typed(item))}
    if isinstance(value, list) and any(isinstance(item, dict | list) for item in value):
        return {f"#{at}": _typed(item) for at, item in enumerate(value)}
    if isinstance(value, list):
        return "; ".join(map(_typed, value))
    return str(value).lower() if isinstance(value, bool) else str(as_written(value))


def values_of(text: str, name: str) -> Values:
    return _typed(parse_document(text, name).data)


def is_rows(value: object) -> bool:
    return isinstance(value, dict) and bool(value) and all(re.fullmatch(r"#\d+", name) for name in value)


def row_names(rows: object) -> list[str]:
    return sorted(rows, key=lambda name: int(name[1:])) if isinstance(rows, dict) and is_rows(rows) else []


def value_at(values: Any, place: Place) -> Any:
    for name in place:
        values = values.get(name, "") if isinstance(values, dict) else ""
    return values


def with_value(values: Any, place: Place, value: Any) -> Values:
    """A copy. An empty text takes the key out, and any table but a row goes with its last key."""
    table, name = dict(values) if isinstance(values, dict) else {}, place[0]
    table[name] = with_value(table.get(name), place[1:], value) if place[1:] else value
    if table[name] == "" or (table[name] == {} and not name.startswith("#")):
        del table[name]
    return table


def leaves(values: Any, place: Place = ()) -> Iterator[tuple[Place, str]]:
    if isinstance(values, dict):
        for name in row_names(values) or sorted(values):
            yield from leaves(values[name], (*place, name))
    elif values:
        yield place, values


def items_of(typed: str, numbers: bool) -> list[str]:
    """An item that is left out between two others stays, to be refused: it would shift a series of pairs."""
    parts = r";\s*\n|[;\n]|,\s+" if numbers and ";" not in typed else r";\s*\n|[;\n]"
    return [item.strip() for item in re.split(parts, typed.strip().rstrip(";"))]


def _number(typed: str) -> Any:
    """With the digits that were typed. What is no number stays text, for the file's reader to refuse."""
    try:
        exact = parse_number(typed)
    except ValueError:
        return typed
    plain = typed.replace(",", ".")
    return tomlkit.value(plain if _TOML_NUMBER.fullmatch(plain) else str(exact))


def _item(typed: str, kind: str) -> Any:
    typed = typed.strip()
    if kind in ("numbers", "texts", "choices"):
        items = tomlkit.array()
        items.extend(_item(item, kind[:-1]) for item in items_of(typed, kind == "numbers"))
        return items.multiline(len(items) > _ITEMS_A_LINE)
    if kind == "flag":
        return {"true": True, "false": False}.get(typed.lower(), typed)
    return _number(typed) if kind == "number" else typed


class _Editor:
    def __init__(self, kinds: Mapping[Place, str]) -> None:
        self.kinds = kinds
        self.spelled: dict[Place, str] = {}  # what each changed value should read back as

    def made(self, value: Any, place: Place, inline: bool) -> Any:
        if isinstance(value, str):
            item = _item(value, self.kinds.get(place, "text"))
            self.spelled[place] = values_of(tomlkit.dumps({"it": item}), "").get("it", "")
            return item
        if is_rows(value):
            inline = inline or any(isinstance(row, str) for row in value.values())
            rows = tomlkit.array() if inline else tomlkit.aot()
            for name in row_names(value):
                rows.append(self.made(value[name], (*place, name), inline))
            return rows
        table = tomlkit.inline_table() if inline else tomlkit.table()
        for name, item in value.items():
            table[name] = self.made(item, (*place, name), inline)
        return table

    def change_rows(self, rows: AoT | Array, old: Values, new: Values, place: Place) -> None:
        for name in reversed(row_names(old)):
            at = int(name[1:])
            if name not in new:
                del rows[at]
            elif isinstance(rows[at], MutableMapping) and isinstance(new[name], dict):
                self.change(rows[at], old[name], new[name], (*place, name))
            elif new[name] != old[name]:
                rows[at] = self.made(new[name], (*place, name), True)
        for name in row_names(new):
            if name not in old:
                rows.append(self.made(new[name], (*place, name), isinstance(rows, Array)))

    def change(self, table: MutableMapping[str, Any], old: Values, new: Values, place: Place) -> None:
        if old != new:  # an empty text that has no field, or nothing beside it, would count unseen
            for key in [key for key in table if table[key] == ""]:
                if not new or (*place, key.lower()) not in self.kinds:
                    del table[key]
        for name in [*old, *(name for name in new if name not in old)]:
            before, after, here = old.get(name), new.get(name), (*place, name)
            if before == after:
                continue
            own = next((key for key in table if key.lower() == name), name)
            there = table.get(own)
            if isinstance(there, AoT | Array) and is_rows(before) and is_rows(after):
                self.change_rows(there, old[name], new[name], here)
            # An emptied table on top stays for its comments. One below, as [readings.viscosity], would count.
            elif isinstance(there, MutableMapping) and (isinstance(after, dict) or not (place or after)):
                self.change(there, before or {}, after or {}, here)
            else:
                if own in table and (isinstance(there, MutableMapping | AoT) or not isinstance(after, str)):
                    del table[own]
                if after is not None:
                    table[own] = self.made(after, here, isinstance(table, InlineTable))


def _in_order(values: Any) -> Any:
    if is_rows(values):
        return [_in_order(values[name]) for name in row_names(values)]
    return {name: _in_order(it) for name, it in values.items()} if isinstance(values, dict) else values


def edited(text: str, name: str, values: Values, kinds: Mapping[Place, str]) -> str:
    """The file with these values. Its comments, its order, and the spelling of all other values stay."""
    old, editor = values_of(text, name), _Editor(kinds)
    if values == old:
        return text
    try:
        document = tomlkit.parse(repair(text.lstrip("\ufeff"), name))
        editor.change(document, old, values, ())
        new = tomlkit.dumps(document)
        for place, spelled in editor.spelled.items():
            values = with_value(values, place, spelled)
        is_faithful = _in_order(values_of(new, name)) == _in_order(values)
    except (ValueError, LookupError, TypeError, BadInput, TOMLKitError):
        new, is_faithful = "", False
    if not is_faithful:
        raise BadInput(_("This change cannot be put into the file as it is laid out. Nothing was saved."))
    return new.replace("\n", "\r\n") if "\r\n" in text else new
