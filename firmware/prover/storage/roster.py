"""Reads the named lines of a board. It does not stay in RAM.

On such a board the settings file is a roster: each line's name, number and checksum, and the Modbus port's
settings, which all lines share. A line's site lies in a file that is named after its own hash.
"""

from binascii import crc32

from ..metrology.refusal import Refusal
from . import lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..hints import Json
    from .hints import Keeper

MOST_LINES = 8
LONGEST_NAME = 32
LINE_FILE = "line-"  # then so many digits of its hash:
HASH_DIGITS = 16


def read_roster(store: "Keeper") -> "Json":
    """With no lines it may hold the unnamed site."""
    roster = lines.load(store.settings.path) or {}
    roster.setdefault("lines", [])
    return roster


def entry_of(roster: "Json", which: object) -> "Json | None":
    """By name or by number."""
    for entry in roster["lines"]:
        if which in (entry["name"], entry["number"]):
            return entry
    return None


def demand_entry(roster: "Json", which: object) -> "Json":
    entry = entry_of(roster, which)
    if not entry:
        raise Refusal("no_such_line", line=which)
    return entry


def line_path(store: "Keeper", file: str) -> str:
    return store.folder + "/" + LINE_FILE + file


def site_of(store: "Keeper", roster: "Json", entry: "Json") -> "Json | None":
    """None if its file is not as it was written."""
    settings = store.settings
    stored = settings.is_sound(entry["file"]) and lines.load(line_path(store, entry["file"]))
    if not stored:
        return None
    if roster["modbus"]:
        stored["site"]["modbus"] = roster["modbus"]
    return stored["site"]


def named_site(store: "Keeper", name: str) -> "Json | None":
    roster = read_roster(store)
    return site_of(store, roster, demand_entry(roster, name))


def chosen_site(store: "Keeper", roster: "Json") -> "Json | None":
    """With none chosen, the first line's: it keeps the outputs safe and the Modbus port open."""
    settings, entry = store.settings, entry_of(roster, store.state.get("line"))
    settings.files = "".join(it["file"] for it in roster["lines"])
    if entry:
        settings.line, settings.number = entry["name"], entry["number"]
        settings.unfit = "prover_outdated" if entry["outdated"] else ""
    else:
        settings.line, settings.number, settings.unfit = None, 0, "no_line_chosen"
        entry = roster["lines"][0]
    settings.line_bytes = lines.size(line_path(store, entry["file"]))
    return site_of(store, roster, entry)


def joint_checksum(entries: "list[Json]") -> "str | None":
    """CRC-32 of each line's name and own checksum, in the order of the names. None if one has no checksum."""
    crc = 0
    for entry in entries:
        if not entry["crc32"]:
            return None
        mark = " outdated" if entry["outdated"] else ""
        crc = crc32(("%s=%s%s\0" % (entry["name"], entry["crc32"], mark)).encode(), crc)
    return "%08X" % crc if entries else None


def listing(store: "Keeper", check: bool) -> "list[Json]":
    entries = read_roster(store)["lines"]
    for entry in entries:
        file, source = entry.pop("file"), entry.pop("prover")
        entry["chosen"] = entry["name"] == store.settings.line
        entry["damaged"] = check and not store.settings.is_sound(file)
        entry["prover_file"] = source and source[0]
    return entries
