"""The latest proving: its journal in flash and its calculation in memory, kept in step."""

from ..metrology.calculation import Calculation
from ..metrology.procedures import MAX_POINTS
from ..metrology.refusal import Refusal
from .outcome import outcome

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ..hints import Json, Run, Site
    from ..storage.store import Store

WHOLE_RANGE = 0  # in place of a point's number
_CARRIED_OVER = -1


class Ledger:
    def __init__(self, store: "Store") -> None:
        self.store = store
        self.journal = store.journal
        self.calculation: Calculation = None  # type: ignore  # there is none without settings
        self.number = 0  # of the proving that `calculation` holds
        self.revision = 0  # changes whenever a result may have
        self.fault: Refusal | None = None
        self.recount: Iterator[None] | None = None

    def adopt(self, site: "Site", identity: "Json") -> None:
        """Take up the latest proving, if it was made with these settings and this code."""
        self.calculation = None  # type: ignore  # frees its tallies first
        self.calculation = Calculation(site)
        self.number, self.fault, self.recount = 0, None, None
        self._touch()
        journal = self.journal
        if journal.last_number >= journal.first_number:
            self.recount = self._take_up(identity)

    def _take_up(self, identity: "Json") -> "Iterator[None]":
        """In the background too, since finding the header takes longer the fuller its file is."""
        frozen = self.journal.header(self.journal.last_number)["identity"]
        if any(frozen.get(key) != identity[key] for key in ("settings_crc32", "sha256")):
            raise Refusal("settings_differ")
        self.number = self.journal.last_number
        yield from self._count(None)

    def _touch(self) -> None:
        self.revision = (self.revision + 1) & 0xFFFF

    def give_up(self, refusal: Refusal) -> None:
        self.number, self.recount = 0, None
        self.fault = refusal if self.journal.open_number else None
        self._touch()
        self._forget()

    def _forget(self) -> None:
        for point in range(1, MAX_POINTS + 1):
            self.calculation.forget(point)

    def _count(self, point: "int | None") -> "Iterator[None]":
        """One run a step, so that the ports are served meanwhile. Reference meters come first."""
        calculation = self.calculation
        for meter in (False, True) if len(calculation.subjects) > 1 else (True,):
            for run in self.journal.runs(self.number, point):
                if "excluded" not in run and (run["subject"] == "meter") == meter:
                    calculation.count(run, calculation.evaluate(run))
                yield

    def step(self) -> None:
        try:
            next(self.recount)  # type: ignore
        except StopIteration:
            self.recount = None
            self._touch()
        except Refusal as refusal:
            self.give_up(refusal)

    def count_again(self, point: int) -> None:
        self.calculation.forget(point)
        self.recount = self._count(point)
        self._touch()

    def demand_ready(self) -> None:
        if self.fault:
            raise Refusal(self.fault.code, **self.fault.facts)
        if self.recount:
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

    def begin(self, identity: "Json") -> None:
        given = self.store.settings.load() or {}
        failed_before = self._range_failed_once(given)
        self.number = self.journal.begin(given, identity)
        self.recount = None
        self._forget()
        self._touch()
        if failed_before:
            self.journal.note("failed", subject="meter", point=WHOLE_RANGE, after=_CARRIED_OVER)

    def _range_failed_once(self, given: "Json") -> bool:
        """Whether the proving before was of the same meter, and left one failure of its range standing."""
        journal = self.journal
        try:
            earlier = journal.header(journal.last_number)["site"].get("meter", {})
            if any(earlier.get(key) != given.get("meter", {}).get(key) for key in ("name", "serial")):
                return False
            if any(note["kind"] == "passed" for note in journal.notes(journal.last_number)):
                return False
            return len(self._failed(journal.last_number, "meter", WHOLE_RANGE)) == 1
        except Refusal:
            return False

    def add(self, run: "Run", values: "Json") -> None:
        self.calculation.count(run, values)
        try:
            self.journal.add_run(run)
        except Refusal:
            self.count_again(run["point"])
            raise
        self._touch()

    def find(self, subject: str, point: int, number: int) -> "Run":
        if self.number:
            for run in self.journal.runs(self.number, point):
                if run["subject"] == subject and run["run"] == number:
                    return run
        raise Refusal("no_such_run", subject=subject, point=point, run=number)

    def strike(self, point: int, runs: "list[tuple[str, int]]", reason: str) -> None:
        try:
            for subject, number in runs:
                self.store.board.feed()
                self.journal.strike(subject, point, number, reason)
        finally:
            self.count_again(point)

    def _failed(self, number: int, subject: str, point: int) -> list[int]:
        failed = (note for note in self.journal.notes(number) if note["kind"] == "failed")
        return [note["after"] for note in failed if (note["subject"], note["point"]) == (subject, point)]

    def note_failure(self, subject: str, point: int, after: int) -> int:
        """The count so far. `after` tells attempts apart, so that one is never counted twice."""
        earlier = self._failed(self.number, subject, point)
        if after in earlier:
            return len(earlier)
        self.journal.note("failed", subject=subject, point=point, after=after)
        return len(earlier) + 1

    def finish(self) -> "Json":
        """A proving that cannot be calculated is still closed, with no verdict."""
        if not self.is_open():
            raise Refusal("no_open_proving")
        if self.recount:
            raise Refusal("recalculating")
        found = outcome(self.calculation) if self.number else {}
        failures = 0
        if found.get("verdict") == "fail":
            failures = self.note_failure("meter", WHOLE_RANGE, 0)
        elif found.get("verdict") == "pass" and self._failed(self.number, "meter", WHOLE_RANGE):
            self.journal.note("passed")
        self.journal.finish(found)
        self.fault = None
        self._touch()
        return dict(found, number=self.journal.last_number, failures=failures)
