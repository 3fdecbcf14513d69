"""A change of one line: whether it may be made. It does not stay in RAM."""

from ..metrology.refusal import Refusal
from ..storage.roster import MOST_LINES, demand_entry, entry_of, read_roster, site_of
from .changes import check_change

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..hints import Json
    from ..identity import Guard
    from .ledger import Ledger

_BLOCKS = 12  # for the line's file, the roster and the trail's entry


def check_line(
    name: str, given: "Json | None", source: "list[str] | None", guard: "Guard", ledger: "Ledger"
) -> "list[str] | None":
    """With no `given` the line is to go. Returns its prover file from now on: [] for none, None as it was."""
    roster = read_roster(ledger.store)
    entry = entry_of(roster, name) if given else demand_entry(roster, name)
    if not entry and len(roster["lines"]) >= MOST_LINES:
        raise Refusal("too_many_lines", most=MOST_LINES)
    stored = site_of(ledger.store, roster, entry) if entry else None
    check_change(given, stored, guard, ledger)
    ledger.store.need(_BLOCKS, "trail_full")
    # A file that was pulled from the board holds the prover itself, and has not left the prover file by that.
    same = given and stored and given.get("prover") == stored.get("prover")
    if guard.sealed or (same and not source):
        return None
    if entry and (entry["outdated"] or entry["prover"] != source):
        ledger.close_if_empty()  # which lines are outdated is part of the checksum
    return source or []
