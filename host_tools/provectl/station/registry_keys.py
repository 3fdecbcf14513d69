"""The keys of a station file's [registry]: what its papers and the federal registry ask beyond the protocol.

The lengths are those of the registry's schema, import.2022-12-21.xsd. They are held on export, so that a
key which the registry would refuse never stands in the way of a protocol.
"""

from dataclasses import dataclass, field
from typing import Any

from ..files.fields import Choice, Date, Field, Flag, List, Table, Text, texts
from ..files.toml_file import Document
from ..files.values import choice_of


@dataclass
class Coded(Choice):
    """Choices in the order of the registry's codes, from 1. The code or the Russian word will do too."""

    russian: list[str] = field(default_factory=list)

    def code(self, choice: str) -> int:
        return self.choices.index(choice) + 1

    def convert(self, value: Any, key: str, document: Document) -> str | None:
        for names in (self.choices, self.russian, [str(self.code(each)) for each in self.choices]):
            if found := choice_of(str(value), names):
                return self.choices[names.index(found)]
        return None


@dataclass(frozen=True)
class Key:
    """Its label for people is the sentence `registry:NAME`."""

    field: Field
    longest: int | None = None  # characters in the registry's file; of each item, for a list
    needed: str = ""  # for that file: "always", or for a "pass"
    exported: bool = True  # or only printed


KIND = Coded(["initial", "periodic"], ["первичная", "периодическая"], default=None)
METHOD = Coded(
    ["simulation", "self-verification", "calculation", "primary-reference"],
    ["имитационный", "самоповерка", "расчётный", "первичная референтная методика"],
    default=None,
)
INSTRUMENT = {"type": 32, "serial": 128, "inventory": 128}  # an item of `mis`, with its lengths
MEANS = ("mieta", "uve", "mis", "method")

_TEXT = Text(default="")
_NUMBERS = List(Text(), 0, 100, default=[])
_PRINTED = Key(_TEXT, exported=False)

REGISTRY = {
    "kind": Key(KIND, needed="always"),
    "modification": Key(_TEXT, 128, "always"),
    "year": Key(_TEXT),
    "inventory": Key(_TEXT, 128),
    "cipher": Key(_TEXT, needed="always"),
    "sticker": Key(_TEXT, needed="pass"),
    "mark_in_passport": Key(Flag(default=None), needed="pass"),
    "mark_on_instrument": Key(Flag(default=None), needed="pass"),
    "valid_until": Key(Date(default=None)),
    "mieta": Key(_NUMBERS, 32),
    "uve": Key(_NUMBERS, 32),
    "mis": Key(List(Table(texts(" ".join(INSTRUMENT))), 0, 100, default=[])),
    "method": Key(METHOD),
    "temperature": Key(_TEXT, 128, "always"),
    "pressure": Key(_TEXT, 128, "always"),
    "humidity": Key(_TEXT, 128, "always"),
    "other": Key(_TEXT, 128),
    "number": _PRINTED,
    "organisation": _PRINTED,
    "accreditation": _PRINTED,
    "head": _PRINTED,
    "head_position": _PRINTED,
    "record": _PRINTED,
    "seals": _PRINTED,
}
REGISTRY_TABLE = Table({name: key.field for name, key in REGISTRY.items()}, default={})

# What the registry's file takes from the station file's other tables.
BORROWED = {
    "station.registry": Key(_TEXT, 32, "always"),
    "station.serial": Key(_TEXT, 128),
    "protocol.owner": Key(_TEXT, 512),
    "protocol.procedure": Key(_TEXT, 128, "always"),
    "protocol.verifier": Key(_TEXT, 128),
}
