"""The latest proving: its journal in flash and its calculation in memory, kept in step."""

from ..metrology.methods import calculation_for
from ..metrology.procedures import MAX_POINTS
from ..metrology.refusal import Refusal
from ..metrology.runs import serving
from ..storage.journal import BY_PERSON
from . import failures
from .outcome import outcome

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ..hints import Json, Run, RunValues, Site
    from ..metrology.calculation import Calculation
    from ..storage.store import Store
    from .shelf import Shelf

WHOLE_RANGE = 0  # in place of a point's number
_EVERY_POINT = (1 << MAX_POINTS + 1) - 2  # a set of points has the bit of each
_SHELF = "/tallies"
_WHICH_PROVING = ("station", "line", "number")  # the keys of a heading that tell provings apart


class Ledger:
    def __init__(self, store: "Store") -> None:
        self.store = store
        self.journal = store.journal
        self.calculation: Calculation = None  # type: ignore  # there is none without settings
        self.number = 0  # of the proving that `calculation` holds
        self.routine = False  # it is no proving, but a check
        self.revision = 0  # changes whenever a result may have
        self.fault: Refusal | None = None
        self.heading_differs = False  # from the one that the proving began with
        self.stale = 0  # the points whose tallies are yet to be made from the journal
        self._identity: Json | None = None  # ours, until the proving's header has been held against it
        self._heading: Json = {}
        self._urgent = 0  # the point that a start or an answer waits for
        self._all_asked = False
        self._shelf: Shelf | None = None
        self._counting = 0
        self._recount: Iterator[None] | None = None

    def adopt(self, site: "Site", identity: "Json") -> None:
        """Take up the latest proving, if it was made with these settings and this code."""
        from .unloading import unload_all_but

        self.release()
        unload_all_but(site["procedure"])
        self._use(calculation_for(site), False)
        self._heading = site["protocol"]  # type: ignore
        if self.journal.last_number >= self.journal.first_number:
            self._identity, self.stale = identity, _EVERY_POINT

    def release(self) -> None:
        """Frees the tallies until the next `adopt`."""
        self._let_go()
        self.calculation = self._shelf = None  # type: ignore

    def _use(self, calculation: "Calculation", routine: bool) -> None:
        """Only several reference meters make the tallies worth their writes to flash."""
        self.calculation, self.routine, self._shelf = calculation, routine, None
        if len(calculation.subjects) > 2:
            from .shelf import Shelf

            self._shelf = Shelf(self.store.folder + _SHELF, len(calculation.pages[0]), self.count_again)
            calculation.pages = self._shelf  # type: ignore

    def hold(self, point: int) -> None:
        """Before that point's tallies change. It may write to flash."""
        if self._shelf:
            self._shelf.hold(point)

    def focus(self, point: int) -> None:
        """For a job at that point: the counting of the others waits until it has ended."""
        self._urgent, self._all_asked = 1 << point, False
        self.hold(point)

    def _let_go(self) -> None:
        self.number = self.stale = self._counting = self._urgent = 0
        self.fault = self._identity = self._recount = None
        self.heading_differs = self._all_asked = False
        if self.calculation:
            self._forget(_EVERY_POINT)
            self.calculation.day, self.calculation.ended = 0, None
        self.touch()

    def _take_up(self, identity: "Json") -> None:
        """Not at boot, since finding the header takes longer the fuller its file is."""
        header = self.journal.header(self.journal.last_number)
        if any(
            header["identity"].get(key) != identity.get(key) for key in ("settings_crc32", "sha256", "line")
        ):
            raise Refusal("settings_differ")
        then, now = header["site"].get("protocol", {}), self._heading
        self.heading_differs = any(
            then.get(key) and now.get(key) and then[key] != now.get(key) for key in _WHICH_PROVING
        )
        if header.get("kind") == "routine":
            self._use(calculation_for(self.calculation.site, True), True)
        self.number, self._identity = self.journal.last_number, None
        del header  # the site is large, and `recall` has to be loaded
        failures.recall(self, then)

    def touch(self) -> None:
        self.revision = (self.revision + 1) & 0xFFFF

    def give_up(self, refusal: Refusal) -> None:
        self._let_go()
        self.fault = refusal if self.is_open() else None

    def _forget(self, points: int) -> None:
        for point in range(1, MAX_POINTS + 1):
            if points >> point & 1:
                if self._shelf:
                    self._shelf.drop(point)
                self.calculation.forget(point)

    def _count(self, points: int) -> "Iterator[None]":
        """One run a step, so that the ports are served meanwhile. Reference meters come first."""
        calculation = self.calculation
        self._forget(points)
        only = None if points & points - 1 else len(bin(points)) - 3
        for meter in (False, True) if len(calculation.subjects) > 1 else (True,):
            for run in self.journal.runs(self.number, only):
                if points >> run["point"] & 1 and (run["subject"] == "meter") == meter:
                    self.hold(run["point"])
                    calculation.take(run)
                yield

    def step(self, idle: bool = True) -> None:
        """A point that is waited for goes first. During a job the others wait until they are asked for."""
        if (self.number or self.stale) and self.journal.last_number < self.journal.first_number:
            self._let_go()  # it has been erased
        if self._shelf:
            self._shelf.close()
        points = self.stale & self._urgent or (self.stale if idle or self._all_asked else 0)
        if not points:
            return
        try:
            if self._identity:
                self._take_up(self._identity)
                return
            if points != self._counting:
                self._counting, self._recount = points, self._count(points)
            next(self._recount)  # type: ignore
        except StopIteration:
            self.stale &= ~points
            self._counting, self._recount = 0, None
            self._all_asked = self._all_asked and self.stale != 0
            self.touch()
        except Refusal as refusal:
            if refusal.code != "recalculating":  # the shelf has lost a page, and the count begins anew
                self.give_up(refusal)

    def count_again(self, point: int) -> None:
        self._forget(1 << point)
        self.stale |= 1 << point
        self._urgent, self._counting = 1 << point, 0
        self.touch()

    def is_ready(self, point: int = WHOLE_RANGE) -> bool:
        """Whether the tallies of that point are whole. If not, they are made next."""
        lacking = self.stale & (1 << point if point else _EVERY_POINT)
        if lacking and point and not self.stale & self._urgent:
            self._urgent = lacking
        elif lacking and not point:
            self._all_asked = True
        return not lacking

    def obstacle(self) -> "Refusal | None":
        """Why the open proving can take no more runs."""
        if self.heading_differs and self.is_open():
            return Refusal("heading_differs", number=self.number)
        ended = self.number and self.is_open() and self.calculation.ended
        return Refusal(**ended) if ended else self.fault

    def demand_ready(self, point: int = WHOLE_RANGE) -> None:
        if self.fault:
            raise Refusal(self.fault.code, **self.fault.facts)
        if not self.is_ready(point):
            raise Refusal("recalculating")

    def is_open(self) -> bool:
        return self.journal.open_number is not None

    def has_runs(self) -> bool:
        """Whether an open proving holds anything that new settings would cut short."""
        if not self.is_open():
            return False
        try:
            return any(True for _ in self.journal.runs(self.journal.last_number))
        except Refusal:
            return True

    def close_if_empty(self) -> None:
        """A proving keeps the settings and the code with which it began."""
        if self.has_runs():
            raise Refusal("proving_open", number=self.journal.open_number)
        if self.is_open():
            self.journal.finish({})
            self.fault = None

    def begin(self, identity: "Json", routine: bool = False) -> None:
        failures.failed_meters(self.store)  # while the proving before is still the latest
        given = self.store.settings.load()
        if not given:  # damaged since the guard last looked
            raise Refusal("settings_damaged")
        number = self.journal.begin(given, identity, routine)
        del given
        self._let_go()
        self.number = number
        if routine != self.routine:
            self._use(calculation_for(self.calculation.site, routine), routine)
        failures.recall(self, self._heading)

    def add(self, run: "Run", values: "RunValues") -> None:
        self.hold(run["point"])
        self.calculation.count(run, values)
        try:
            self.journal.add_run(run)
        except Refusal:
            self.count_again(run["point"])
            raise
        if run["subject"] != "meter" and ("meter", run["point"]) in self.calculation.struck:
            self.count_again(run["point"])  # their factors rest on this reference meter's
        self.touch()

    def find(self, subject: str, point: int, number: int) -> "Run":
        if self.number:
            for run in self.journal.runs(self.number, point):
                if run["subject"] == subject and run["run"] == number:
                    return run
        raise Refusal("no_such_run", subject=subject, point=point, run=number)

    def strike(
        self, point: int, runs: "list[tuple[str, int]]", reason: str, by: str = BY_PERSON, **test: object
    ) -> None:
        try:
            for subject, number in runs:
                self.journal.strike(subject, point, number, reason, by, **test)
        finally:
            self.count_again(point)

    def exclude(self, subject: str, point: int, number: int, reason: str) -> None:
        """A person's strike."""
        if not self.is_open():
            raise Refusal("no_open_proving")
        self.demand_ready(point)
        if self.calculation.ended:
            raise Refusal(**self.calculation.ended)
        if "excluded" in self.find(subject, point, number):
            raise Refusal("already_struck", subject=subject, point=point, run=number)
        if subject != "meter" and self.calculation.runs_counted(subject, point) == 1:
            for other in self.journal.runs(self.number, point):
                if "excluded" not in other and subject in serving(other):
                    raise Refusal("reference_has_served", reference=subject, point=point)
        self.strike(point, [(subject, number)], reason)

    def note_failure(self, subject: str, point: int, after: int) -> int:
        return failures.note_failure(self, subject, point, after)

    def finish(self) -> "Json":
        """A proving that cannot be calculated is still closed, with no verdict."""
        if not self.is_open():
            raise Refusal("no_open_proving")
        if not self.is_ready():
            raise Refusal("recalculating")
        found = outcome(self.calculation, self.store.board.feed) if self.number else {}
        counts = failures.close(self, found["verdict"]) if found else {"failures": 0}
        self.journal.finish(found)
        self.fault = None
        self.touch()
        return dict(found, number=self.journal.last_number, **counts)
