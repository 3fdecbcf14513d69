"""The checksum of a board with named lines. It does not stay in RAM."""

from .roster import entry_of, joint_checksum, read_roster, site_of
from .settings import checksum

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..hints import Json
    from .hints import Keeper


def lines_checksum(store: "Keeper", chosen: "Json | None") -> "str | None":
    """Of the chosen line's site as given here, and of the others as the roster has them."""
    roster = read_roster(store)
    entry = entry_of(roster, store.settings.line)
    if entry:
        entry["crc32"] = checksum(chosen)
    return joint_checksum(roster["lines"])


def measure_lines(store: "Keeper") -> "Json":
    """For `identify`: all from flash, one line at a time."""
    roster, each = read_roster(store), []
    for entry in roster["lines"]:
        entry["crc32"] = checksum(site_of(store, roster, entry))
        each.append({key: entry[key] for key in ("number", "name", "crc32", "outdated")})
    return {"settings_crc32": joint_checksum(roster["lines"]), "line": store.settings.line, "lines": each}
