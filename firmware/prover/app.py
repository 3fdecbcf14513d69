"""The parts of the firmware, the actions that both ports share, and the main loop."""

import gc

import micropython

from . import hardware
from .identity import Guard
from .link.modbus.server import ModbusServer
from .link.server import LinkServer
from .metrology.procedures import MAX_POINTS, MAX_RUNS, procedure_of, subjects
from .metrology.refusal import Refusal, whole
from .proving.events import Events
from .proving.job import PointJob
from .proving.ledger import Ledger
from .proving.sequence import ARMED, Sequence
from .proving.setup import Setup
from .site.load import load_site
from .storage.store import Store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hints import Board, Json, Site
    from .proving.listener import Listener

_COLLECT_AFTER_BYTES = 40_000  # leaves the heap's far end in one piece, for long frames
_RECHECK_MS = 20


class App:
    def __init__(self, board: "Board") -> None:
        self.board = board
        self.link = LinkServer(self)
        self.events = Events()
        self.store = Store(board)
        given = self.store.settings.load()
        self.guard = Guard(board, self.store, given)
        self.sequence = Sequence(board)
        self.ledger = Ledger(self.store)
        self.modbus = ModbusServer(self)
        self.site: Site = {}
        self.job: PointJob | Listener | None = None
        self.owner = ""  # the port that controls the open proving
        self.ending = Refusal("")  # of the last job
        self.rejection = ""  # of the last pass that was rejected
        self.rejections = 0
        self.last_run: tuple[str, int, int] = ("meter", 0, 0)
        self.aborting = self.leaving = self.serving = self.has_crashed = False
        self.shown_point = self.shown_reference = 0
        self.rechecked_ms = board.link_ms()
        self.unconfigured: Refusal | None = Refusal("not_configured")
        if given is not None:
            try:
                self.apply(load_site(given))
            except Refusal as refusal:
                self.unconfigured = refusal
        board.in_background(self._drain_while_serving)

    def apply(self, site: "Site") -> None:
        self.site = site
        self.sequence.configure(site)
        analog = [reading.channel + 1 for reading in self.sequence.watch.every if reading.source == "analog"]
        self.board.configure(site, sorted(analog))
        self.ledger.adopt(site, self.guard.booted)
        self.modbus.configure(site)
        self.unconfigured = None
        self._select(self.setup("meter", None))

    def setup(self, subject: str, references: "int | None") -> Setup:
        """With `references` unsaid, the meter is proved as the site's plan has it."""
        if self.unconfigured:
            raise Refusal(self.unconfigured.code, **self.unconfigured.facts)
        site = self.site
        if subject not in subjects(site):
            raise Refusal("bad_choice", key="subject", found=subject, choices=subjects(site))
        procedure = procedure_of(site)
        least = int(procedure.master)
        most = max(least, procedure.references if subject == "meter" else 0)
        if references is None:
            references = max(least, min(site["plan"]["references"], most))
        setup = Setup(site, subject, whole("references", references, least, most))
        for role in setup.roles:
            if role not in self.sequence.intake.roles:
                raise Refusal("role_unwired", key="wiring", role=role)
        return setup

    def _select(self, setup: Setup, pulses: int = 0, milliseconds: int = 0) -> None:
        self.sequence.intake.select(setup.roles, pulses, milliseconds)
        self.sequence.watch.select(setup.roles, setup.readings)
        self.sequence.select(setup.kind, setup.listening, setup.check_seal)
        self.shown_reference = -len(setup.refs) if setup.subject == "meter" else int(setup.subject[3])

    def obstacle(self) -> "Refusal | None":
        """What would make `start` refuse, whatever its point."""
        if self.guard.fault:
            return Refusal(self.guard.fault)
        return self.unconfigured or self.ledger.fault

    def blocker(self) -> "Refusal | None":
        """What keeps a run from starting now."""
        sequence, obstacle = self.sequence, self.obstacle()
        code, about = sequence.blocker(), sequence.watch.about
        if obstacle or not code or (sequence.phase == ARMED and sequence.activity() == hardware.MOVING):
            return obstacle
        if code.startswith("reading_"):
            return Refusal(code, reading=about, cause=sequence.watch.readings[about].cause())
        return Refusal(code, about=about) if code == "no_pulses" else Refusal(code)

    def take_control(self, side: str) -> None:
        if self.job:
            raise Refusal("busy")
        if self.owner not in ("", side) and self.ledger.is_open():
            raise Refusal("controlled_elsewhere", owner=self.owner)

    def start(self, side: str, point: int, setup: Setup, runs: int, repeat: bool) -> None:
        self.take_control(side)
        obstacle = self.obstacle()
        if obstacle:
            raise Refusal(obstacle.code, **obstacle.facts)
        if self.ledger.is_open():  # a new proving need not wait for the last one's result
            self.ledger.demand_ready()
        point, runs = whole("point", point, 1, MAX_POINTS), whole("runs", runs, 0, MAX_RUNS)
        self.run(PointJob(self, setup, point, runs, repeat))
        self.owner = side

    def run(self, job: "PointJob | Listener") -> None:
        preset = job.preset() if job.setup.refs else (0, 0)
        job.begin()
        self._select(job.setup, *preset)
        self.job, self.ending, self.rejection, self.aborting = job, Refusal(""), "", False
        self.shown_point = job.point

    def abort(self) -> None:
        """Either side may, and so frees the proving for the other."""
        self.owner = ""
        self.aborting = True
        if self.modbus.holding.due:
            self.modbus.holding.report("aborted")
        self.sequence.stop()

    def finish(self, side: str) -> "Json":
        self.take_control(side)
        found = self.ledger.finish()
        self.owner = ""
        return found

    def reject(self, refusal: Refusal) -> None:
        self.rejection = refusal.code
        self.rejections = (self.rejections + 1) & 0xFFFF
        self.events.add("pass", status=refusal.code, facts=refusal.facts)

    def _end_job(self, ending: Refusal) -> None:
        self.job = None
        self.ending = Refusal(ending.code, **ending.facts)  # without its traceback
        self.sequence.stop()
        self.sequence.watch.end_run()
        self.events.add("stopped", status=ending.code, facts=ending.facts)

    def _drain_while_serving(self) -> bool:
        # An answer or a garbage collection can take longer than a ring lasts.
        if self.serving and self.sequence.phase == ARMED:
            self.sequence.intake.drain()
            return True
        return False

    def step(self) -> None:
        board, sequence = self.board, self.sequence
        board.poll()
        micropython.heap_lock()
        self.serving = False
        try:
            ended = sequence.step()
            self.serving = True  # even a call may allocate, and so start a collection
        finally:
            micropython.heap_unlock()
        if self.job:
            self._step_job(self.job, ended)
        self.link.serve()
        self.modbus.serve()
        if sequence.phase != ARMED:
            self._between_passes()
        activity = sequence.activity()
        if activity == hardware.IDLE and (self.job or self.guard.fault):
            activity = hardware.WAITING if self.job else hardware.FAULT
        board.show(activity, self.shown_point, self.shown_reference)

    def _step_job(self, job: "PointJob | Listener", ended: bool) -> None:
        try:
            if ended:
                job.end_pass()
            if not self.aborting:
                job.step()
            elif self.sequence.phase != ARMED:
                raise Refusal("aborted")
        except Refusal as ending:
            self._end_job(ending)

    def _between_passes(self) -> None:
        """Work that is slow, or writes to flash."""
        if self.ledger.recount:
            self.ledger.step()
        now_ms = self.board.link_ms()
        if not self.job and (now_ms - self.rechecked_ms) & hardware.MS_MASK >= _RECHECK_MS:
            self.rechecked_ms = now_ms
            self.store.clock.tick()
            self.guard.step()

    def survive(self, error: Exception) -> None:
        """A fault of our own must neither leave the prover driven nor open the REPL."""
        self.serving = False
        self.sequence.stop()
        failure = Refusal("internal_error", error=repr(error)[:80])
        if self.ledger.number:  # its tallies may be half made
            self.ledger.give_up(failure)
        if self.job:
            self._end_job(failure)
        if not self.has_crashed:
            self.has_crashed = True
            self.store.audit.add("fault", code=failure.code, **failure.facts)


def serve(board: "Board") -> None:
    """Returns only for an update."""
    gc.collect()
    gc.threshold(_COLLECT_AFTER_BYTES)
    app = App(board)
    failure = None
    while not app.leaving:
        try:
            if failure:
                error, failure = failure, None
                app.survive(error)
            app.step()
        except Exception as error:
            failure = error
