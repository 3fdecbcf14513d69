"""What is missing or amiss in the keys of a paper or of the registry's file: all of it at once."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any

from ..files.text import quoted
from ..words import _, say
from .registry_keys import BORROWED, INSTRUMENT, MEANS, REGISTRY
from .result import Json, StationResult

_TO_CYRILLIC = str.maketrans("ABCEHKMOPTXY", "АВСЕНКМОРТХУ")
_CIPHER = re.compile("[А-Я]{1,3}")
_TYPE_NUMBER = re.compile("[0-9]+-[0-9]{2}")
_STANDARD_NUMBER = re.compile(r"[0-9]+\.[0-9]{2}\.[0-9А-Я]+\.[0-9]+")
_NAMES_THE_STATION = ("station.name", "station.registry", "protocol.procedure")


def _value(result: StationResult, key: str) -> Any:
    table, name = key.split(".")
    return getattr(result, table).get(name, "")


def _missing(key: str) -> str:
    label = say(f"registry:{key.removeprefix('registry.')}")
    return _("{key}: missing ({label})", key=key, label=label)


def _text_faults(key: str, text: str, longest: int | None) -> Iterator[str]:
    """Text that is pasted from a page or a PDF can bring characters that nobody sees."""
    for letter in text:
        unseen = unicodedata.category(letter) in ("Cc", "Cf", "Cs") or letter in "\ufffd\ufffe\uffff"
        if unseen and letter not in "\t\r\n":
            code = f"U+{ord(letter):04X}"
            yield _("{key}: found the unprintable character {code}; type the text anew", key=key, code=code)
            break
    if longest and len(text) > longest:
        yield _(
            "{key}: its length is {found}, expected {most} at most", key=key, found=len(text), most=longest
        )


def _cipher_faults(cipher: str) -> Iterator[str]:
    if not cipher or _CIPHER.fullmatch(cipher):
        return
    fault = _("registry.cipher: found {found}, expected 1 to 3 Russian capitals, not Ё", found=quoted(cipher))
    if latin := re.findall("[A-Za-z]", cipher):
        fault += "; " + _("these letters are Latin: {letters}", letters=", ".join(latin))
    if _CIPHER.fullmatch(meant := cipher.upper().translate(_TO_CYRILLIC)):
        fault += "; " + _("did you mean {like}?", like=quoted(meant))
    yield fault


def _sticker_faults(sticker: str) -> Iterator[str]:
    if sticker and not re.fullmatch("[0-9]{11}", sticker):
        yield _(
            "registry.sticker: found {found}, expected exactly 11 digits, in quotes, with any leading zeros",
            found=quoted(sticker),
        )


def _year_faults(year: str, latest: int) -> Iterator[str]:
    if year and not (re.fullmatch("[0-9]{4}", year) and 1900 < int(year) <= latest):
        yield _(
            "registry.year: found {found}, expected a year of four digits, {latest} or earlier",
            found=quoted(year),
            latest=latest,
        )


def _instrument_faults(key: str, instrument: Json) -> Iterator[str]:
    if not instrument["type"]:
        yield _("{key}: missing ({label})", key=f"{key}.type", label=say("registry:station.registry"))
    if bool(instrument["serial"]) == bool(instrument["inventory"]):
        yield _("{key}: expected either serial or inventory", key=key)
    for name, longest in INSTRUMENT.items():
        yield from _text_faults(f"{key}.{name}", instrument[name], longest)


def _common_faults(result: StationResult, sticker: bool) -> Iterator[str]:
    given = result.registry
    if not (result.station["serial"] or given["inventory"]):
        yield _missing("station.serial")
    yield from _cipher_faults(given["cipher"])
    yield from _year_faults(given["year"], result.date.year)
    if sticker and result.verdict == "pass":
        yield from _sticker_faults(given["sticker"])


def paper_faults(result: StationResult) -> list[str]:
    """A paper must say what was verified, and by what. Its other lines may be filled in by hand."""
    missing = [_missing(key) for key in _NAMES_THE_STATION if not _value(result, key)]
    return [*missing, *_common_faults(result, sticker=True)]


def _key_faults(result: StationResult, sticker: bool) -> Iterator[str]:
    keys = BORROWED | {f"registry.{name}": key for name, key in REGISTRY.items() if key.exported}
    for name, key in keys.items():
        value, needed = _value(result, name), key.needed in ("always", result.verdict)
        if name == "registry.sticker":
            if needed and sticker and not value:
                yield _(
                    "registry.sticker: missing. The schema of 2022 requires the sticker's 11 digits. Never "
                    "make them up: if there is no sticker, write the file with --no-sticker"
                )
        elif needed and value == "":
            yield _missing(name)
        elif isinstance(value, str):
            yield from _text_faults(name, value, key.longest)
        elif isinstance(value, list):
            for at, item in enumerate(value, 1):
                if isinstance(item, str):
                    yield from _text_faults(f"{name}[{at}]", item, key.longest)
                else:
                    yield from _instrument_faults(f"{name}[{at}]", item)


def registry_faults(result: StationResult, sticker: bool = True) -> list[str]:
    """Why the registry's file cannot be made from these keys."""
    faults = [*_key_faults(result, sticker), *_common_faults(result, sticker)]
    if not any(result.registry.get(name) for name in MEANS):
        faults.append(
            _(
                "registry.mieta, registry.uve, registry.mis or registry.method: missing, expected at least "
                "one means of verification; protocol.standards is free text, and cannot stand for it"
            )
        )
    if not sticker and result.verdict == "pass" and not result.protocol["owner"]:
        faults.append(_("protocol.owner: missing, and a file without a sticker needs it"))
    return faults


def doubtful_keys(result: StationResult) -> Iterator[str]:
    """What the schema lets through, and a person should look at again."""
    given, type_number = result.registry, result.station["registry"]
    numbers = {"station.registry": [type_number], "registry.mieta": given["mieta"]}
    numbers["registry.sticker"] = [given["sticker"]] if result.verdict == "pass" else []
    if zeros := [key for key, some in numbers.items() if any(re.match(r"0{5,}(?!\d)", it) for it in some)]:
        yield _("{keys}: found zeros, as in the made-up example. Put in your own.", keys=", ".join(zeros))
    shaped = [("station.registry", type_number, _TYPE_NUMBER, "12345-20")]
    shaped += [("registry.mieta", it, _STANDARD_NUMBER, "12345.20.1Р.00012345") for it in given["mieta"]]
    for key, found, shape, like in shaped:
        if not shape.fullmatch(found):
            yield _(
                "{key}: found {found}; such a number usually looks like {like}, with no Latin letters.",
                key=key,
                found=quoted(found),
                like=like,
            )
    for name in ("temperature", "pressure", "humidity"):
        if re.fullmatch(r"[-+−\d\s.,]+", given[name]):
            yield _("{key}: found {found} with no unit.", key=f"registry.{name}", found=quoted(given[name]))
