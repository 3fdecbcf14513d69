"""Adds, changes and removes a line. It does not stay in RAM.

The line's new file is written first, beside the old one. Then the roster changes as an unnamed site does:
together with its entry in the trail, or not at all.
"""

import os

from ..metrology.refusal import Refusal
from . import lines
from .packing import pack
from .revising import changes_between
from .roster import (
    HASH_DIGITS,
    LINE_FILE,
    MOST_LINES,
    entry_of,
    joint_checksum,
    line_path,
    read_roster,
    site_of,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..hints import Json
    from .hints import Keeper, SettingsFile

_FORMAT = 2  # of the settings file. Format 1 holds one site


def _free_number(name: str, roster: "Json") -> int:
    """The one that the name ends in, if it can, since people will take the one for the other."""
    free = [number for number in range(1, MOST_LINES + 1) if not entry_of(roster, number)]
    if not free:
        raise Refusal("too_many_lines", most=MOST_LINES)
    ending = int("0" + name[len(name.rstrip("0123456789")) :])
    return ending if ending in free else free[0]


def _write_site(store: "Keeper", name: str, site: "Json") -> str:
    data = lines.frame("V", lines.FORMAT, pack({"line": name, "site": site}))
    file = lines.digest((data,))[:HASH_DIGITS]
    if not store.settings.is_sound(file):
        lines.write(line_path(store, file), data, "wb")
    return file


def _share(roster: "Json", entry: "Json", source: "list[str]") -> None:
    """`source` is the name and the hash of a prover file. The latest that is pushed is the true one."""
    entry["prover"], entry["outdated"] = source or None, False
    for other in roster["lines"]:
        if source and other["prover"] and other["prover"][0] == source[0]:
            other["outdated"] = other["prover"] != source


def save_line(
    store: "Keeper", name: str, new: "Json | None", crc32: "str | None", source: "list[str] | None"
) -> None:
    """With no `new` it removes the line. With `source` None the line keeps its prover file, if any."""
    roster = read_roster(store)
    entries, entry = roster["lines"], entry_of(roster, name)
    before = joint_checksum(entries), entry and entry["prover"]
    old = site_of(store, roster, entry) if entry else roster.pop("site", None)
    modbus = (new or {}).get("modbus") or roster.get("modbus") or (old or {}).get("modbus")
    if new and modbus:
        new["modbus"] = modbus
    if old and new:
        facts: Json = {"changes": changes_between(old, new)}
    else:  # as a change of every key it would take twice the heap
        facts = {"changes": {}, "site": dict(new or old or {}), "removed": not new}
    old = None  # packing needs the room
    if not entry:
        entry = {"name": name, "number": _free_number(name, roster), "prover": None, "outdated": False}
        entries.append(entry)
        entries.sort(key=lambda it: it["name"])
    if new:
        new.pop("modbus", None)
        entry["crc32"] = crc32
        if source is not None:
            _share(roster, entry, source)
    else:
        entries.remove(entry)
    if not (facts["changes"] or "site" in facts) and before == (joint_checksum(entries), entry["prover"]):
        return
    if new:
        if not store.settings.files:
            store.remember(line=name)
        entry["file"] = _write_site(store, name, new)
    staged = {"format": _FORMAT, "entry": store.audit.count + 1, "site": None, "modbus": modbus}
    lines.stage(store.settings.path, dict(staged, lines=entries))
    facts.update(line=name, settings_crc32=joint_checksum(entries))
    del roster, staged
    store.audit.demand("settings", **facts)
    commit_lines(store, store.settings, entries)


def commit_lines(store: "Keeper", settings: "SettingsFile", entries: "list[Json]") -> None:
    """Can be done again after a power cut, for as long as the staged roster is there."""
    if not store.state.get("sealed"):
        store.remember(settings_crc32=joint_checksum(entries))
    if entries:
        lines.commit(settings.path)
    else:
        for path in (settings.path, settings.path + ".new"):
            if lines.size(path) >= 0:
                os.remove(path)
        settings.line, settings.number, settings.files, settings.unfit = None, 0, "", ""
    settings.saves += 1
    kept = [LINE_FILE + entry["file"] for entry in entries]
    for name in os.listdir(store.folder):
        if name.startswith(LINE_FILE) and name not in kept:
            os.remove(store.folder + "/" + name)
