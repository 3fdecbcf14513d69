"""Holds a board's software against an approval file."""

import re
import secrets
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from ..files.site_file import as_written, for_newer
from ..files.text import nearest, quoted
from ..files.toml_file import Document, read_document
from ..install import approval
from ..words import _, say
from .record import Json

if TYPE_CHECKING:
    from ..client import Client

_ALGORITHMS = {"CRC32": "crc32", "CRC16": "crc16", "SHA-256": "sha256"}
_DIGITS = {"crc32": 8, "crc16": 4, "sha256": 64, "metrology_crc32": 8, "settings_crc32": 8}
_REQUIRED = ("name", "version", "checksum", "algorithm")
_LOOKALIKES = str.maketrans("АВСЕавсе", "ABCEabce")  # typed from a Russian type description


@dataclass(frozen=True)
class Approved:
    name: str
    version: str
    algorithm: str
    checksum: str
    more: dict[str, str]  # further checksums, by their keys in `identify`
    lines: dict[str, str] = field(default_factory=dict)  # each line's own checksum, by its name


def plain_checksum(text: str, key: str) -> str:
    """In the board's spelling. Leading zeros may be left out of a CRC."""
    digits = re.sub(r"\s|[:_-]|0[xXхХ]", "", text.translate(_LOOKALIKES))
    least = _DIGITS[key] if key == "sha256" else 1
    if not re.fullmatch(f"[0-9a-fA-F]{{{least},{_DIGITS[key]}}}", digits):
        raise ValueError(
            _("found {found}, expected {digits} hexadecimal digits", found=quoted(text), digits=_DIGITS[key])
        )
    return digits.lower() if key == "sha256" else digits.upper().zfill(_DIGITS[key])


def _text(document: Document, key: str) -> str:
    if key not in document.data:
        raise document.error(
            key, _("{key}: missing; an approval file has {required}", key=key, required=", ".join(_REQUIRED))
        )
    value = as_written(document.data[key])
    if not isinstance(value, str):
        raise document.error(key, _("{key}: found {found}, expected text in quotes", key=key, found=value))
    return value.strip()


def _checksum(document: Document, key: str, kind: str, source: str) -> str:
    text = _text(document, key)
    if type(document.data[key]) is int and re.search(rf"(?im)^\s*{key}\s*=\s*0x", source):
        text = f"{document.data[key]:0{_DIGITS[kind]}x}"
    try:
        return plain_checksum(text, kind)
    except ValueError as cause:
        raise document.error(key, f"{key}: {cause}") from None


def _lines(document: Document) -> dict[str, str]:
    """From tables [[lines]], since the keys of a file have no letter case and a line's name has."""
    found, written = {}, document.data.get("lines", [])
    tables: list[object] = written if isinstance(written, list) else [None]
    for at, table in enumerate(tables, 1):
        key = f"lines[{at}]"
        given: Json = {name: as_written(table[name]) for name in table} if isinstance(table, dict) else {}
        if sorted(given) != ["crc32", "name"] or not all(isinstance(it, str) for it in given.values()):
            raise document.error(
                key, _("{key}: expected [[lines]] with a name and a crc32, in quotes", key=key)
            )
        try:
            found[given["name"].strip()] = plain_checksum(given["crc32"], "crc32")
        except ValueError as cause:
            raise document.error(f"{key}.crc32", f"{key}.crc32: " + str(cause)) from None
    return found


def read_approved(path: Path) -> Approved:
    document = read_document(path)
    if document.data.get("format", 1) != approval.FORMAT:
        raise document.error("format", for_newer(document.data["format"], approval.FORMAT))
    known = ["format", "lines", *_REQUIRED, *_DIGITS]
    for key in document.data:
        if key not in known:
            if like := nearest(key, known, 0.5):
                raise document.error(key, _("{key}: unknown key; did you mean {like}?", key=key, like=like))
            raise document.error(key, _("{key}: unknown key", key=key))
    name, version, _sum, written = (_text(document, key) for key in _REQUIRED)
    kind = re.sub(r"[\s_–-]", "", written.lower()).removesuffix("/modbus")
    algorithm = next((algorithm for algorithm, key in _ALGORITHMS.items() if key == kind), None)
    if algorithm is None:
        facts = {"key": "algorithm", "found": quoted(written), "choices": ", ".join(_ALGORITHMS)}
        raise document.error("algorithm", _("{key}: found {found}, expected one of: {choices}", **facts))
    # A checksum typed as 0x1F, with no quotes, comes as a number; only the text tells it from 31.
    source = Path(path).read_bytes().replace(b"\0", b"").decode("latin-1").lstrip("ï»¿ÿþ")
    more = {key: _checksum(document, key, key, source) for key in _DIGITS if key in document.data}
    return Approved(
        name, version, algorithm, _checksum(document, "checksum", kind, source), more, _lines(document)
    )


def verify(client: "Client", approved: Approved) -> Json:
    """`match`, the table of `items`, and whether the board was `challenged` with a fresh salt."""
    salt = secrets.token_bytes(16)
    found = client.call("identify", salt=salt.hex())
    key = _ALGORITHMS[approved.algorithm]
    rows = [
        ("name", found["name"], approved.name),
        ("version", found["version"], approved.version),
        ("checksum", found[key], approved.checksum),
        ("algorithm", approved.algorithm, approved.algorithm),
        *((other, found[other], value) for other, value in approved.more.items()),
    ]
    if approved.lines:  # a line that the file lacks is as wrong as one that the board lacks
        own = {line["name"]: line["crc32"] for line in found.get("lines", ())}
        rows += [(f"line {name}", own.get(name), approved.lines.get(name)) for name in own | approved.lines]
    # Chosen by the approved checksum, so that nothing the board says can spare it the challenge.
    builds = map(approval.own_build, ("virtual", "pico"))
    build = next((files for files in builds if approval.checksums(files)[key] == approved.checksum), None)
    if build:
        rows.append(("challenge", found.get("challenge"), approval.challenge(build, salt)))
    if found["fault"]:
        rows.append(("self-check", say(found["fault"]), _("no fault")))
    items = [
        {"item": item, "found": now, "approved": due, "match": now == due and now is not None}
        for item, now, due in rows
    ]
    identity = {name: value for name, value in found.items() if name != "challenge"}
    match = all(item["match"] for item in items)
    return {"match": match, "items": items, "challenged": build is not None, "identity": identity}
