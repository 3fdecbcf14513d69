"""Whether a line may be chosen. It does not stay in RAM."""

from ..metrology.refusal import Refusal
from ..storage.roster import demand_entry, read_roster

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .ledger import Ledger

_BLOCKS = 7  # as for any entry that the trail must take


def _is_resumed(ledger: "Ledger", name: str) -> bool:
    """A board that has lost its note of the choice may go back to the line of its open proving."""
    journal = ledger.journal
    if ledger.store.settings.line or not ledger.is_open():
        return False
    return journal.header(journal.last_number)["identity"].get("line") == name


def check_choice(ledger: "Ledger", which: object) -> str:
    """The name of the line with this name or number. Raises Refusal; changes nothing."""
    store, calculation = ledger.store, ledger.calculation
    entry = demand_entry(read_roster(store), which)
    if ledger.is_open() and not _is_resumed(ledger, entry["name"]):
        # The tallies answer at once; the journal of a long proving takes seconds to read.
        counted = ledger.number and any(calculation.points(it) for it in calculation.subjects)
        if counted or ledger.has_runs():
            raise Refusal("line_in_use", number=ledger.journal.open_number)
    if not store.settings.is_sound(entry["file"]):
        raise Refusal("settings_damaged")
    return entry["name"]


def prepare_choice(ledger: "Ledger", which: object) -> str:
    """As `check_choice`, and closes an open proving that has no runs."""
    name = check_choice(ledger, which)
    ledger.store.need(_BLOCKS, "trail_full")
    if not _is_resumed(ledger, name):
        ledger.close_if_empty()
    return name
