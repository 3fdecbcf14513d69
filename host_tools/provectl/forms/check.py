"""The forms of a check file and of history.toml, from their own tables of fields."""

from pathlib import Path

import tomlkit

from ..checks.check import CHECKS, FORMAT, fields_of, judge
from ..checks.outcome import Json
from ..errors import BadInput
from ..files import fields
from ..files.saving import save
from ..files.toml_file import parse_document
from ..files.values import choice_of
from ..proving.history import keys as history
from ..station.starters import check_starter
from ..words import _
from .draft import Shelf
from .files import new_path
from .form import Form
from .layout import Traits
from .typed import Place, Values

_RARE = {
    *("t_drift", "p_drift", "period_drift", "v0", "v1", "v2"),
    *("inn", "customer", "customer_address", "secondary_serial"),
}
_MEASUREMENTS = 3  # rows to begin with


def check_kind(values: Values) -> str | None:
    return choice_of(str(values.get("check")), list(CHECKS))


def new_check(shelf: Shelf, folder: Path, name: str, kind: str, with_examples: bool = False) -> Path:
    blank: Json = {"format": FORMAT, "check": kind}
    for key, field in CHECKS[kind].keys.items():
        if isinstance(field, fields.List) and isinstance(field.item, fields.Table):
            blank[key] = [{} for _row in range(min(_MEASUREMENTS, field.most))]
    text = check_starter(kind) if with_examples else tomlkit.dumps(blank)
    save(path := new_path(shelf, folder, name), text.encode())
    return path


class CheckForm(Form):
    def keys(self) -> fields.Table:
        if not (kind := check_kind(self.values)):
            raise BadInput(_("{file} names no check that this program knows.", file=self.path.name))
        self.scope, found = kind, dict(fields_of(kind).keys)
        last = {name: found.pop(name) for name in ("standard", "protocol") if name in found}
        return fields.Table(found | last)

    def traits(self, place: Place, pattern: str) -> Traits:
        traits = Traits(pattern not in ("format", "check"), place[-1] in _RARE)
        if pattern == "liquid":
            traits.choices = dict.fromkeys(("crude", "product", "lube"), "")
        elif pattern == "group":
            traits.used = str(self.values.get("liquid")).lower() == "product"
        return traits

    def judge(self, text: str) -> Json:
        return judge(parse_document(text, self.path.name))


class HistoryForm(Form):
    scope = "history"

    def keys(self) -> fields.Table:
        first = dict.fromkeys(("verification_months", "check_days"))
        return fields.Table({name: history.FIELDS.keys[name] for name in (*first, *history.FIELDS.keys)})

    def traits(self, place: Place, pattern: str) -> Traits:
        is_usual = place[-1] in ("serial", "verification_months", "check_days")
        return Traits(
            pattern != "format", len(place) == 3 and not is_usual, default=history.DEFAULTS.get(pattern)
        )

    def judge(self, text: str) -> Json:
        return history.read_keys(parse_document(text, self.path.name))
