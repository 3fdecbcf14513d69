"""A station's result as the XML that ФГИС «Аршин» imports, by its schema import.2022-12-21.xsd."""

import base64
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ..station.registry_keys import KIND, METHOD
from ..station.result import Json, StationResult
from ..words import _
from . import statements
from .document import clean
from .wording import Wording

NAMESPACE = "urn://fgis-arshin.gost.ru/module-verifications/import/2020-06-19"
MOST_BYTES = 5_000_000
_LONGEST_COMPOSED = 1024

ElementTree.register_namespace("g", NAMESPACE)


def _name(tag: str) -> str:
    return f"{{{NAMESPACE}}}{tag}"


def _leaf(tag: str, value: object) -> Element | None:
    """No element may be empty, so one with nothing to hold is left out."""
    if value is None or value == "":
        return None
    element = Element(_name(tag))
    element.text = str(value).lower() if isinstance(value, bool) else re.sub("[\t\r\n]+", " ", str(value))
    return element


def _node(tag: str, *children: Element | None) -> Element | None:
    element = Element(_name(tag))
    element.extend([child for child in children if child is not None])
    return element if len(element) else None


def _number(serial: str, inventory: str) -> Element | None:
    return _leaf("manufactureNum", serial) if serial else _leaf("inventoryNum", inventory)


def _means(given: Json) -> Iterator[Element | None]:
    for tag in ("mieta", "uve"):
        yield _node(tag, *(_leaf("number", number) for number in given[tag]))
    instruments = [
        (_leaf("typeNum", it["type"]), _number(it["serial"], it["inventory"])) for it in given["mis"]
    ]
    yield _node("mis", *(_node("mi", *instrument) for instrument in instruments))
    if "method" in given:
        yield _leaf("oMethod", METHOD.code(given["method"]))


class Entry:
    """One `result`, from keys in which `registry_faults` finds nothing."""

    def __init__(self, result: StationResult, sticker: bool) -> None:
        self.result, self.sticker, self.words = result, sticker, Wording("ru")
        self.warnings: list[str] = []

    def _composed(self, tag: str, items: Sequence[str], joint: str) -> Element | None:
        """Our own text, shortened by whole items where it must be, so that no number is left half told."""
        items = [clean(item) for item in items]
        text, kept = joint.join(items), len(items)
        if len(text) > _LONGEST_COMPOSED:
            rest = "… " + self.words("paper:shortened")
            room = _LONGEST_COMPOSED - len(rest)
            while kept > 1 and len(joint.join(items[:kept])) > room:
                kept -= 1
            text = joint.join(items[:kept])[:room] + rest
            warning = _(
                "The element {element} is shortened to the registry's {most} characters, and refers to the "
                "protocol for the rest.",
                element=tag,
                most=_LONGEST_COMPOSED,
            )
            self.warnings.append(warning)
        return _leaf(tag, text)

    def _verdict(self) -> Element | None:
        result, given = self.result, self.result.registry
        if result.verdict != "pass":
            return _node(
                "inapplicable", self._composed("reasons", statements.causes(result, self.words), " ")
            )
        return _node(
            "applicable",
            _leaf("stickerNum", given["sticker"] if self.sticker else None),
            _leaf("signPass", given["mark_in_passport"]),
            _leaf("signMi", given["mark_on_instrument"]),
        )

    def _scope(self) -> Element | None:
        """If the channels' names and ranges do not fit, their ids alone may."""
        scope = statements.scope(self.result, self.words)
        if len("; ".join(scope)) > _LONGEST_COMPOSED:
            scope = [self.words("annex_channel", channel=name) for name in self.result.only]
            self.warnings.append(_("The scope of the verification is shortened to the channels' ids."))
        return _node("brief_procedure", self._composed("characteristics", scope, "; "))

    def _elements(self) -> Iterator[Element | None]:
        result, words = self.result, self.words
        station, protocol, given = result.station, result.protocol, result.registry
        instrument = _node(
            "singleMI",
            _leaf("mitypeNumber", station["registry"]),
            _number(station["serial"], given["inventory"]),
            _leaf("manufactureYear", given["year"]),
            _leaf("modification", given["modification"]),
        )
        yield _node("miInfo", instrument)
        yield _leaf("signCipher", given["cipher"])
        yield _leaf("miOwner", protocol["owner"])
        yield _leaf("vrfDate", result.date)
        yield _leaf("validDate", result.valid_until)
        yield _leaf("type", KIND.code(given["kind"]))
        yield _leaf("calibration", False)
        yield self._verdict()
        yield _leaf("docTitle", protocol["procedure"])
        yield _leaf("metrologist", protocol["verifier"])
        yield _node("means", *_means(given))
        yield _node(
            "conditions",
            _leaf("temperature", given["temperature"]),
            _leaf("pressure", given["pressure"]),
            _leaf("hymidity", given["humidity"]),  # the schema's spelling
            _leaf("other", given["other"]),
        )
        # The procedure for СИКН ЗМТ, 7.3.2.2, has the components reported too.
        serials = {channel.serial for channel in result.channels} - {""}
        parts = [*result.channels, *(each for each in result.components if each.serial not in serials)]
        yield self._composed("structure", [statements.named(part, words) for part in parts], "; ")
        yield self._scope()
        cited = [words("paper:protocol", number=protocol["number"])] if protocol["number"] else []
        yield self._composed("additional_info", [*cited, *statements.flow_range(result, words)], " ")

    def xml(self, pdf: bytes | None = None) -> bytes:
        attached = _node("protocol", _leaf("content", pdf and base64.b64encode(pdf).decode()))
        if attached is not None:
            attached.attrib = {_name("mimetype"): "application/pdf", _name("filename"): "protocol.pdf"}
        root = _node("application", _node("result", *self._elements(), attached))
        assert root is not None
        ElementTree.indent(root)
        return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True) + b"\n"


class Gist(NamedTuple):
    """What a registry's file declares, and of which station."""

    station: tuple[str, str]
    outcome: tuple[str, str, str, bool]  # verdict, date, last day, and whether partial


def gist_of(result: StationResult) -> Gist:
    station = result.station["registry"], result.station["serial"] or result.registry["inventory"]
    return Gist(station, (result.verdict, str(result.date), str(result.valid_until or ""), result.partial))


def read_gist(data: bytes) -> Gist | None:
    """None for anything but a registry's file of one result."""
    try:
        (entry,) = ElementTree.fromstring(data).findall(_name("result"))
    except (ElementTree.ParseError, ValueError, LookupError):
        return None

    def text(*path: str) -> str:
        return entry.findtext("/".join(map(_name, path)), "")

    type_number, serial, inventory = (
        text("miInfo", "singleMI", tag) for tag in ("mitypeNumber", "manufactureNum", "inventoryNum")
    )
    verdict = "fail" if text("inapplicable", "reasons") else "pass"
    partial = bool(text("brief_procedure", "characteristics"))
    return Gist((type_number, serial or inventory), (verdict, text("vrfDate"), text("validDate"), partial))
