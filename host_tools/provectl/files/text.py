"""The one place where a user's file becomes text, whatever saved it."""

import codecs
import difflib
import re
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

from ..errors import BadInput
from ..words import _
from ..words.libraries import system_error
from .garbled import mend

MEGABYTE = 1_000_000

# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ("cp1251", "cp866", "koi8_r", "mac_cyrillic")
_ASCII = bytes(range(128))
_NOT_RUSSIAN = re.compile(r"[^\x00-\x7fА-яЁёІі№°±µ·‰€‹›\xad«»“”„‘’–—…§©®™•\xa0]")
_LATIN_WORD = re.compile(r"[A-Za-z][А-я]{1,2}[a-z]|[a-z]{3}[А-я]\b")


def at_line(name: object, line: object, cause: str) -> BadInput:
    return BadInput(_("{name}, line {line}: {cause}", name=name, line=line, cause=cause))


def open_file(path: Path) -> BinaryIO:
    if Path(path).is_dir():
        raise BadInput(_("{path}: found a folder, expected a file", path=path))
    try:
        return open(path, "rb")
    except FileNotFoundError:
        raise BadInput(_("{path}: no such file", path=path)) from None
    except (OSError, ValueError) as error:
        raise BadInput(_("{path}: cannot be read: {why}", path=path, why=system_error(error))) from error


def read_bytes(path: Path, most: int) -> bytes:
    with open_file(path) as file:
        data = file.read(most + 1)
    if len(data) > most:
        raise BadInput(
            _("{path}: the file is larger than the limit of {most} MB", path=path, most=most // MEGABYTE)
        )
    return data


def unicode_encoding(start: bytes) -> str | None:
    """The encoding that a file's first bytes give away, by a mark or by UTF-16's zeros."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:400:2].count(0), start[1:400:2].count(0)
    if abs(even - odd) * 8 > len(start[:400]):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(data: bytes) -> str | None:
    """Windows-1251 unless that reads as nonsense: on a few words a detector alone is often wrong."""
    high = len(data.translate(None, _ASCII))
    if len(re.findall(r"[^\x00-\x7f\ufffd]", data.decode("utf-8", "replace"))) * 3 > high:
        return None  # UTF-8 with pieces of something else
    text = data.decode("cp1251", "replace")
    if _LATIN_WORD.search(text) and not re.search("[А-я]{3}", text):
        return "cp1252"
    odd = {page: len(_NOT_RUSSIAN.findall(data.decode(page, "replace"))) for page in _CODE_PAGES}
    fitting = [page for page in _CODE_PAGES if odd[page] * 20 <= high]
    # KOI8-R read as Windows-1251 has its letter case turned over.
    if "cp1251" in fitting and len(re.findall(r"\b[а-я][А-Я]{3}", text)) <= len(re.findall("[а-я]{2}", text)):
        return "cp1251"
    fitting = [page for page in fitting if page != "cp1251"] or fitting
    if len(fitting) < 2:
        return next(iter(fitting), None)
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(re.findall(rb"[\x80-\xff]+", data)), cp_isolation=fitting).best()
    return best.encoding if best else None


def decode(data: bytes, name: object) -> str:
    encoding = unicode_encoding(data)
    if encoding is None and b"\0" in data[:64]:
        raise BadInput(_("{name}: found binary data, expected a text file", name=name))
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise BadInput(
                _(
                    "{name}: byte {at} is not {encoding}: the file is damaged",
                    name=name,
                    at=error.start,
                    encoding=encoding,
                )
            ) from None
        page = _code_page(data)
        if page is None:
            line = data.count(b"\n", 0, error.start) + 1
            cause = _("found text in an unknown or mixed encoding; save the file as UTF-8")
            raise at_line(name, line, cause) from None
        text = data.decode(page, "replace")
    return mend(text.lstrip("\ufeff").rstrip("\x1a"), name)


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word that this one is most likely a slip for."""
    return next(iter(difflib.get_close_matches(word[:80].lower(), list(known), 1, cutoff)), None)


def quoted(found: object) -> str:
    """A value as a message shows it."""
    text = str(found).replace("\n", "\\n")
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'
