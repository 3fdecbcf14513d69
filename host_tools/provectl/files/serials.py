"""Tells whether two serial numbers are one, however they were typed."""

import re
import unicodedata

_LOOK_ALIKE = str.maketrans("АВЕКМНОРСТУХ", "ABEKMHOPCTYX")


def bare_serial(serial: str) -> str:
    """Without what typists differ in: case, spaces, dashes, Cyrillic for Latin, and leading zeros."""
    plain = unicodedata.normalize("NFKC", serial.replace("№", "")).upper().translate(_LOOK_ALIKE)
    return re.sub(r"[\s#‐-―−\u200b\ufeff\xad-]", "", plain).lstrip("0")
