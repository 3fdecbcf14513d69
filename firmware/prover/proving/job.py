"""What the board is doing on one `start`: making the runs of one point, pass by pass."""

from ..hardware import MS_MASK
from ..metrology.procedures import API, MAX_RUNS, least_runs
from ..metrology.refusal import Refusal
from ..metrology.runs import check_count
from ..storage import journal
from .live import blocker
from .passes import RunMaker, measure, report_pass
from .sequence import ARMED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..hints import Run, RunValues, Site
    from .admission import Past
    from .events import Events
    from .ledger import Ledger
    from .orders import Order
    from .sequence import Sequence
    from .setup import Setup

OUTLIER = "outlier"
REPEATED = journal.REPEATED


class PointJob:
    """With `runs` it makes so many; without, as many as the point lacks. Then it replaces one outlier."""

    def __init__(
        self,
        site: "Site",
        setup: "Setup",
        order: "Order",
        ledger: "Ledger",
        sequence: "Sequence",
        events: "Events",
        past: "Past",
    ) -> None:
        self.site = site
        self.setup = setup
        self.ledger = ledger
        self.sequence = sequence
        self.events = events
        self.point = order.point
        self.least = site["routine"]["runs"] if order.routine else least_runs(site, setup.subject)
        self.runs_left = order.runs
        self.fill_up = not order.runs
        self.maker: RunMaker | None = None
        self.rejections = 0
        self.waiting_ms = sequence.board.ms()
        self.wait_ms = site["sequence"]["wait_seconds"].scaled(3)
        self.last_run, self.last_struck, self.outlier_struck = past

    def _counted(self) -> int:
        return self.ledger.calculation.runs_counted(self.setup.subject, self.point)

    def step(self) -> None:
        """Between passes. Raises Refusal to end the job, with the code "done" if all went well."""
        sequence = self.sequence
        if sequence.phase == ARMED:
            return
        if sequence.wanted:
            if sequence.phase > ARMED:
                self.waiting_ms = sequence.board.ms()
            elif (sequence.board.ms() - self.waiting_ms) & MS_MASK > self.wait_ms:
                last = blocker(sequence) or Refusal("")
                raise Refusal("waited_too_long", last=last.code, **last.facts)
        elif self.ledger.is_ready(self.point) and (self.maker or self._needs_a_run()):
            if not self.maker:
                self.ledger.journal.check_room()
                self.maker = RunMaker(self.site, self.setup, sequence)
            self.waiting_ms = sequence.board.ms()
            sequence.wanted = True

    def _needs_a_run(self) -> bool:
        subject = self.setup.subject
        self.ledger.demand_ready(self.point)
        if self.site["procedure"] == API:
            return self.ledger.calculation.needs_a_run(self.point, self.fill_up or self.runs_left > 0)  # type: ignore
        counted = self._counted()
        lacking = counted < self.least
        if counted < MAX_RUNS and (self.runs_left > 0 or (lacking and self.fill_up)):
            return True
        found: Any = self.ledger.calculation.point(subject, self.point)
        if lacking or not found.get("scattered"):
            raise Refusal("done")
        if found["outlier"] is None or self.outlier_struck:
            twice = self.ledger.note_failure(subject, self.point, self.last_struck) > 1
            raise Refusal("point_failed_twice" if twice else "point_failed", point=self.point)
        u, h, _ = self.ledger.calculation.tally(subject, self.point).test()
        test = {"u": u.rounded(6), "h": h}
        self.ledger.strike(self.point, [(subject, found["outlier"])], OUTLIER, journal.BY_TEST, **test)
        self.events.add("struck", subject=subject, point=self.point, run=found["outlier"], reason=OUTLIER)
        self.last_struck = max(self.last_struck, found["outlier"])  # as the next start will find it
        self.outlier_struck, self.runs_left = True, 1
        return False

    def end_pass(self) -> None:
        """Raises Refusal to end the job."""
        maker: Any = self.maker
        try:
            counts, rates = measure(self.sequence, self.setup.counted)
            maker.add(counts, rates)
            made = (
                [(run, self._evaluate(run, at)) for at, run in enumerate(maker.runs())]
                if maker.complete()
                else []
            )
        except Refusal as refusal:
            self.maker = None
            self.events.reject(refusal)
            self.rejections += 1
            if self.rejections >= self.site["sequence"]["max_rejections"] and refusal.code != "aborted":
                self.ledger.store.audit.add("fault", code=refusal.code)
                raise Refusal("too_many_rejections", n=self.rejections, last=refusal.code)
            return
        report_pass(self.site, self.setup, self.sequence.trip, counts, self.events)
        if made:
            self.maker = maker = counts = rates = None  # storing needs the room
            self._keep(made)

    def _evaluate(self, run: "Run", ahead: int) -> "RunValues":
        run["point"], run["run"] = self.point, self.last_run + 1 + ahead
        if self.site["procedure"] == API:
            run["run"] = self.ledger.calculation.next_run(self.point, self.last_run)  # type: ignore
        values = self.ledger.calculation.evaluate(run)
        check_count(self.site, run, values)
        return values

    def _keep(self, made: "list[tuple[Run, RunValues]]") -> None:
        self.rejections = 0
        now = self.ledger.store.clock.now()
        for run, values in made[: MAX_RUNS - self._counted()]:
            if now:
                run["time"] = now
            self.ledger.add(run, values)
            self.last_run = run["run"]
            self.runs_left -= 1
            self.events.last_run = (run["subject"], self.point, run["run"])
            key = "deviation" if self.ledger.routine else "factor"
            found = {key: values.get(key)}
            self.events.add("run", subject=run["subject"], point=self.point, run=run["run"], **found)
        self.sequence.watch.end_run()
