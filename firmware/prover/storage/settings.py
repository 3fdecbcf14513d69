"""The site's settings in flash. A change and its entry in the trail happen together or not at all."""

import os
from binascii import crc32

from ..site.keys import UNSEALED
from . import lines
from .roster import LINE_FILE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from ..hints import Json
    from .hints import Keeper

MOST_BYTES = 4352  # as JSON: the longest that the Pico's heap can take in


def flatten(value: "Any", key: str = "") -> "Iterator[tuple[str, str]]":
    """Each value as text under its dotted key, in order. The items of a list are numbered from 1."""
    if isinstance(value, (dict, list)):
        for name in sorted(value) if isinstance(value, dict) else range(len(value)):
            part = name if isinstance(name, str) else str(name + 1)
            yield from flatten(value[name], key + "." + part if key else part)  # type: ignore
    else:
        yield key, str(value).lower() if isinstance(value, bool) else str(value)


def under_seal(given: "Json | None") -> "Json":
    """The keys that the seal covers. Compare these, not their checksum: a CRC is easy to match."""
    return {name: keys for name, keys in (given or {}).items() if keys and name not in UNSEALED + ("format",)}


def checksum(given: "Json | None") -> "str | None":
    """CRC-32 of the keys under the seal. Numbers must be as `schema.parse` or `load` gives them."""
    if given is None:
        return None
    crc = 0
    for key, text in flatten(under_seal(given)):
        crc = crc32(("%s=%s\0" % (key, text)).encode(), crc)
    return "%08X" % crc


class Settings:
    def __init__(self, store: "Keeper") -> None:
        self._store = store
        self.path = store.folder + "/settings"
        self.saves = 0
        # Of a board with named lines, as `load` last found them.
        self.line: str | None = None  # the chosen one
        self.number = self.line_bytes = 0
        self.files = ""  # the hash of each, end to end
        self.unfit = ""  # why no run may be made with the site that `load` gives
        if lines.size(self.path + ".new") >= 0:
            staged = lines.load(self.path + ".new")
            audit = store.audit
            if not staged or staged["entry"] != audit.count or audit.last_event != "settings":
                os.remove(self.path + ".new")
            elif "lines" in staged:
                from .enrolling import commit_lines

                commit_lines(store, self, staged["lines"])
            else:
                self._commit(staged["site"])

    def load(self) -> "Json | None":
        """The keys as given, numbers as text. None if there are none, or if they are damaged."""
        stored = lines.load(self.path)
        if stored and "lines" in stored:
            from .roster import chosen_site

            return chosen_site(self._store, stored)
        return stored and stored["site"]

    def is_sound(self, file: str) -> bool:
        """Whether a line's file has the hash that it is named after."""
        store = self._store
        return lines.digest(lines.chunks(store.board, store.folder + "/" + LINE_FILE + file)).startswith(file)

    def save(self, given: "Json", normal: bool = False) -> None:
        """With `normal`, they have been through `normalise` already and are not copied again."""
        from .revising import normalise, record_change

        new = given if normal else normalise(dict(given))
        if record_change(self._store, new, checksum(new)):
            self._commit(new)

    def _commit(self, given: "Json") -> None:
        # Under the seal, or an edit of the protocol's heading would make forged settings look approved.
        if not self._store.state.get("sealed"):
            self._store.remember(settings_crc32=checksum(given))
        lines.commit(self.path)
        self.saves += 1
