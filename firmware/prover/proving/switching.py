"""The controller's actions on lines. They are apart from it so as not to stay in RAM."""

from .. import heap
from ..measuring import settings_checksum
from ..metrology.refusal import Refusal
from ..site.load import load_site
from ..storage.enrolling import save_line
from ..storage.settings import checksum
from .changes import check_settings
from .choosing import prepare_choice
from .line_changes import check_line

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from ..hints import Site
    from ..identity import Guard
    from ..storage.store import Store
    from .events import Events
    from .ledger import Ledger
    from .sequence import Sequence

    class Controller(Protocol):
        store: Store
        guard: Guard
        ledger: Ledger
        events: Events
        sequence: Sequence
        site: Site
        unconfigured: Refusal | None
        ending: Refusal
        owner: str
        shown_point: int
        sites_applied: int

        def demand_idle(self) -> None: ...

        def apply(self, site: Site) -> None: ...


def _read_chosen(controller: "Controller") -> "Site | None":
    """Lets go of the site before, so that two are never in RAM."""
    guard, store = controller.guard, controller.store
    before, given = guard.booted.pop("line", None), store.settings.load()
    found = settings_checksum(store, given)
    if found != guard.booted["settings_crc32"]:  # the boot took the roster's word for this line
        guard.fail_settings("settings_changed" if found else "settings_damaged")
    if before != store.settings.line:  # nothing of that line may be read as this one's
        controller.ending, controller.owner, controller.shown_point = Refusal(""), "", 0
        controller.events.rejection, controller.events.last_run = "", ("meter", 0, 0)
    if not given:
        controller.unconfigured = Refusal("not_configured")
        controller.sites_applied += bool(controller.site)
        return None
    controller.site = {}
    return load_site(given)


def _settle(controller: "Controller") -> None:
    heap.collect_seldom()
    if controller.site and not controller.ledger.calculation:
        controller.ledger.adopt(controller.site, controller.guard.booted)


def choose(controller: "Controller", side: str, which: "str | int") -> None:
    """By its name or its number. The seal does not forbid it."""
    store = controller.store
    if which == store.settings.line:
        return
    controller.demand_idle()
    name = prepare_choice(controller.ledger, which)
    try:
        controller.ledger.release()
        heap.collect_often()
        # If this breaks off, memory and flash may hold different lines: no run must be made with them.
        controller.unconfigured = Refusal("settings_half_set")
        store.remember(line=name)
        store.audit.add("line", line=name, by=side)
        site = _read_chosen(controller)
        if site:
            controller.apply(site)
    finally:
        _settle(controller)


def change(controller: "Controller", name: str, asked: object, source: "list[str] | None") -> None:
    """`asked` is emptied; None removes the line. `source` is the name and hash of its prover file."""
    guard, ledger = controller.guard, controller.ledger
    controller.demand_idle()
    try:
        ledger.release()  # a large site needs the room of the tallies
        heap.collect_often()
        given = None if asked is None else check_settings(asked, guard, ledger, True)
        source = check_line(name, given, source, guard, ledger)
        controller.unconfigured = Refusal("settings_half_set")
        if given:  # the entry in the trail needs the room of the chosen one
            watch = controller.sequence.watch
            controller.site, watch.readings, watch.every, watch.needed = {}, {}, [], []
        save_line(controller.store, name, given, checksum(given), source)
        del given
        guard.settings_changed()
        site = _read_chosen(controller)
        if site:
            controller.apply(site)
    finally:
        _settle(controller)
