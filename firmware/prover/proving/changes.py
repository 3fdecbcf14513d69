"""A change of the settings: whether it may be made."""

import json

from ..metrology.refusal import Refusal
from ..site.load import load_site
from ..storage.revising import normalise
from ..storage.settings import MOST_BYTES, under_seal
from .unloading import unload_all_but

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..hints import Json
    from ..identity import Guard
    from .ledger import Ledger


def check_settings(asked: object, guard: "Guard", ledger: "Ledger", of_a_line: bool = False) -> "Json":
    """The keys as they will be stored. `asked` is emptied: a Pico has no room for a large site twice."""
    if ledger.store.settings.files and not of_a_line:
        raise Refusal("line_needed")
    unload_all_but(isinstance(asked, dict) and asked.get("procedure"))
    given = normalise(asked)
    ledger.store.board.feed()
    size = len(json.dumps({"site": given}, separators=(",", ":")).encode())
    if size > MOST_BYTES:  # as they are stored, or they could not be read back
        raise Refusal("bad_size", found=size, most=MOST_BYTES)
    load_site(given)  # made again once they are stored, for the same reason
    ledger.store.board.feed()
    if not of_a_line:
        check_change(given, ledger.store.settings.load(), guard, ledger)
    return given


def check_change(given: "Json | None", stored: "Json | None", guard: "Guard", ledger: "Ledger") -> None:
    if not given or under_seal(given) != under_seal(stored):
        if guard.sealed:
            raise Refusal("sealed")
        ledger.close_if_empty()
    elif given != stored and not ledger.has_runs():
        ledger.close_if_empty()  # so that the proving has the heading and the plan of its first run
