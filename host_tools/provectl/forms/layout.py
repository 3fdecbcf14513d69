"""From a table of fields and what has been typed to a form's groups and entries.

Whatever has a value is in the form, needed or not: nothing counts unseen.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from prover.metrology.fixed import Fixed

from ..files import fields
from ..files.toml_file import Document
from ..files.values import may_be_thousands
from ..words import _, coded, language, ngettext, number
from .labels import choice_words, pattern_of, words_for
from .typed import Place, Values, is_rows, items_of, leaves, row_names

_NO_DOCUMENT = Document("", {}, {})
_LONGEST_IN_A_LINE = 100


@dataclass
class Traits:
    """What a form knows of a key beyond its field, given the other values."""

    used: bool = True
    rare: bool = False
    needed: bool = False
    unit: str | None = None
    default: object = None
    choices: dict[str, str] | None = None  # each with its words, or "" for the usual ones
    is_example: bool = False  # its value is a template's
    remark: str = ""
    hint: str = ""  # in place of the key's usual one


@dataclass
class Entry:
    place: Place
    key: str  # as errors name it: prover.sections[1].volume
    label: str
    kind: str  # text, number, date, choice, flag; or a list: texts, numbers, choices
    value: str
    unit: str = ""
    hint: str = ""
    default: str = ""
    choices: dict[str, str] = field(default_factory=dict)
    needed: bool = False
    is_series: bool = False  # a list too long for one line
    is_example: bool = False
    remark: str = ""
    fault: str = ""

    def words(self, value: str) -> str:
        """A value of this entry, as a person reads it."""
        if self.kind == "choices":
            return ", ".join(self.choices.get(item, item) for item in items_of(value, False))
        is_plain = self.kind.startswith("number") and "," not in value
        return str(number(value)) if is_plain else self.choices.get(value, value)


@dataclass
class Group:
    place: Place
    key: str
    label: str
    kind: str  # table, fold, rows or row
    items: "list[Entry | Group]"
    hint: str = ""
    can_change: bool = False  # rows take another; a row can go
    is_unused: bool = False  # it is there only because it has values, and can go whole
    fault: str = ""


def walk(items: list[Entry | Group]) -> Iterator[Entry | Group]:
    for item in items:
        yield item
        if isinstance(item, Group):
            yield from walk(item.items)


def _kind(of: fields.Field) -> str:
    if isinstance(of, fields.List):
        return _kind(of.item) + "s"
    kinds = {fields.Number: "number", fields.Choice: "choice", fields.Flag: "flag", fields.Date: "date"}
    return next((name for kind, name in kinds.items() if isinstance(of, kind)), "text")


def _fault(of: fields.Field, typed: str) -> str:
    if isinstance(of, fields.List):
        items = items_of(typed, isinstance(of.item, fields.Number))
        if isinstance(of.item, fields.Number) and len(items) == 1 and " " in typed:
            return _("Put a semicolon between the values, and no space within one")
        for at, item in enumerate(items, 1):
            if fault := _fault(of.item, item):
                return _("Value {number}: {fault}", number=at, fault=fault)
        return "" if of.least <= len(items) <= of.most else _("expected {what}", what=of.expected())
    if isinstance(of, fields.Number) and language() == "en" and "," in typed and may_be_thousands(typed):
        return _("This comma may part thousands or mark decimals. Leave it out, or write a point")
    if of.convert(typed, "", _NO_DOCUMENT) is not None:
        return ""
    if isinstance(of, fields.Choice | fields.Flag):
        return _("Choose a value from the list")
    if isinstance(of, fields.Number):  # its unit stands beside it
        of = replace(of, least=number(Fixed(of.least)), most=number(Fixed(of.most)), unit="")
    return _("expected {what}", what=of.expected())


def _strays(value: Any, place: Place, key: str) -> list[Entry | Group]:
    fault = _("The program does not know this key. Clear the field to remove it")
    names = {at: ".".join((key, *at[len(place) :])) for at, _typed in leaves(value, place)}
    return [Entry(at, names[at], names[at], "text", typed, fault=fault) for at, typed in leaves(value, place)]


def _set_aside(group: Group) -> None:
    """Of a table that is not needed, only what has a value stays in view."""
    group.is_unused, group.can_change = True, False
    for item in [it for it in walk([group]) if isinstance(it, Group)]:
        item.items = [it for it in item.items if any(isinstance(e, Entry) and e.value for e in walk([it]))]


class Layout:
    def __init__(self, scope: str, traits: Callable[[Place, str], Traits]) -> None:
        self.scope, self.traits = scope, traits

    def table(self, of: fields.Table, values: Values, place: Place, key: str, is_due: bool) -> list[Any]:
        """`is_due` is false in a table that may be left out whole, and is."""
        usual: list[Entry | Group] = []
        rare: list[Entry | Group] = []
        for name in dict.fromkeys([*of.keys, *values]):
            value, at, own = values.get(name, ""), (*place, name), f"{key}.{name}".lstrip(".")
            if name not in of.keys:
                usual += _strays(value, at, own)
                continue
            traits = self.traits(at, pattern_of(own))
            if not traits.used and (not value or at in (("format",), ("check",))):
                continue
            traits.needed |= is_due and of.keys[name].default is fields.REQUIRED
            for item in self._items(of.keys[name], value, at, own, traits):
                if isinstance(item, Group) and not traits.used:
                    _set_aside(item)
                if traits.rare and isinstance(item, Group) and item.kind == "table" and not place:
                    item.kind = "fold"
                (rare if traits.rare and place and traits.used else usual).append(item)
        if rare and not usual:
            return rare
        return usual + [Group((*place, "+"), "", _("More"), "fold", rare)] * bool(rare)

    def _items(self, of: fields.Field, value: Any, place: Place, key: str, traits: Traits) -> list[Any]:
        pattern = pattern_of(key)
        label = words_for("label", self.scope, pattern) or place[-1]
        hint = traits.hint or words_for("hint", self.scope, pattern)
        inner = of.item if isinstance(of, fields.List) else None
        if isinstance(of, fields.Table):
            if value and (isinstance(value, str) or is_rows(value)):
                return _strays(value, place, key)
            items = self.table(of, value or {}, place, key, traits.needed or bool(value))
            return [Group(place, key, label, "table", items, hint)] * bool(items)
        if not isinstance(of, fields.List) or not isinstance(inner, fields.Table | fields.List):
            if isinstance(value, dict):
                return _strays(value, place, key)
            return [self._entry(of, Entry(place, key, label, _kind(of), value, hint=hint), traits)]
        names = row_names(value)
        if value and not (
            names and all(isinstance(value[it], dict) == isinstance(inner, fields.Table) for it in names)
        ):
            return _strays(value, place, key)
        if isinstance(inner, fields.List):
            return [
                self._entry(
                    inner,
                    Entry(
                        (*place, f"#{at}"),
                        f"{key}[{at + 1}]",
                        f"{label} {at + 1}",
                        _kind(inner),
                        typed,
                        hint=hint,
                    ),
                    traits,
                )
                for at in range(max(of.most, len(names)))
                for typed in [(value or {}).get(f"#{at}", "")]
            ]
        rows: list[Entry | Group] = []
        for at, name in enumerate(names, 1):
            items = self.table(inner, value[name], (*place, name), f"{key}[{at}]", True)
            rows.append(
                Group((*place, name), f"{key}[{at}]", str(at), "row", items, "", len(names) > of.least)
            )
        return [Group(place, key, label, "rows", rows, hint, len(names) < of.most)]

    def _entry(self, of: fields.Field, entry: Entry, traits: Traits) -> Entry:
        pattern, one = pattern_of(entry.key), of.item if isinstance(of, fields.List) else of
        offered = traits.choices
        if isinstance(one, fields.Flag):
            offered = {"true": _("Yes"), "false": _("No")}
        elif offered is None and isinstance(one, fields.Choice):
            offered = dict.fromkeys(one.choices, "")
        if offered is not None:
            entry.kind = entry.kind if entry.kind in ("flag", "choices", "number") else "choice"
            for item in items_of(entry.value, False) if entry.kind == "choices" else [entry.value]:
                if item and item not in offered:  # in another spelling, or not one to offer
                    known = str(one.convert(item, "", _NO_DOCUMENT))
                    words = offered.get(known.lower()) or choice_words(pattern, known)
                    offered = {it: offered[it] for it in offered if it != known.lower()} | {item: words}
            entry.choices = {it: words or choice_words(pattern, it) or it for it, words in offered.items()}
        default = of.default if traits.default is None else traits.default
        if default not in (None, "", []) and default is not fields.REQUIRED:
            entry.default = entry.words(str(default).lower() if isinstance(default, bool) else str(default))
        entry.unit = coded(getattr(one, "unit", ""), "unit") if traits.unit is None else traits.unit
        if " (" in entry.unit:
            entry.unit, entry.hint = entry.unit.removesuffix(")").split(" (", 1)
        entry.is_series = isinstance(of, fields.List) and of.most > _LONGEST_IN_A_LINE
        entry.needed = traits.needed and traits.used
        entry.is_example, entry.remark = traits.is_example, traits.remark
        if not traits.used:
            entry.remark = _("Not needed with these choices. Clear it")
        elif traits.is_example:
            entry.remark = _("As in the template. Check it")
        entry.fault = _fault(of, entry.value) if entry.value else ""
        if entry.kind in ("numbers", "texts"):
            count = len(items_of(entry.value, entry.kind == "numbers"))
            told = ngettext("{n} value", "{n} values", count) if entry.value else _("Parted by semicolons")
            entry.hint = ". ".join(filter(None, (told, entry.hint)))
        return entry
