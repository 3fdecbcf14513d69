"""The one owner of the proving's state. Both ports ask it, and it decides."""

from .. import hardware, heap
from ..identity import Guard
from ..metrology.procedures import MAX_POINTS, MAX_RUNS
from ..metrology.refusal import Refusal, whole
from ..site.load import load_site
from ..storage import lines
from ..storage.store import Store
from . import live
from .admission import admit
from .events import Events
from .ledger import WHOLE_RANGE, Ledger
from .orders import LINK, MODBUS, Order, Standing
from .sequence import ARMED, Sequence
from .setup import Setup, setup_for

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..hints import Board, Json, Site
    from ..metrology.fixed import Fixed
    from .job import PointJob
    from .listener import Listener

_RECHECK_MS = 20


class Controller:
    """The ports may read its values. Only its own methods change them, and `switching` for a line."""

    def __init__(self, board: "Board") -> None:
        self.board = board
        self.events = Events()
        self.store = Store(board)
        heap.collect_at_boot(lines.size(self.store.settings.path))
        given = self.store.settings.load()
        if self.store.settings.files:  # that was the roster's size
            heap.collect_at_boot(self.store.settings.line_bytes)
        self.guard = Guard(board, self.store, given)
        self.sequence = Sequence(board)
        self.ledger = Ledger(self.store)
        self.standing = Standing()
        self.site: Site = {}
        self.sites_applied = 0  # tells a port that the site has changed
        self.unconfigured: Refusal | None = Refusal("not_configured")
        self.job: PointJob | Listener | None = None
        self.owner = ""  # the port that controls the open proving
        self.aborted_by = ""  # the port that has told the job to stop
        self.ending = Refusal("")  # of the last job
        self.failure: Refusal | None = None  # of our own, until the loop has made a sound turn
        self.has_failed = self.leaving = False
        self.shown_point = self.shown_reference = 0
        self.rechecked_ms = board.link_ms()
        if given is not None:
            try:
                site = load_site(given)
                del given
                self.apply(site)
            except Refusal as refusal:
                self.unconfigured = refusal

    # What the state is.

    def obstacle(self) -> "Refusal | None":
        """What would make `start` refuse, whatever its point."""
        if self.guard.fault:
            return Refusal(self.guard.fault)
        return self.failure or self.unconfigured or self.ledger.obstacle()

    def blocker(self) -> "Refusal | None":
        """What keeps a run from starting now."""
        return self.obstacle() or live.blocker(self.sequence)

    def state(self) -> str:
        if self.failure:
            return "fault"
        return live.state(self.sequence, bool(self.job), bool(self.ledger.stale), bool(self.obstacle()))

    def is_on_other_line(self) -> bool:
        """Than the one that the flow computer has named."""
        return self.standing.line not in (0, self.store.settings.number)

    def demand_idle(self) -> None:
        if self.job:
            raise Refusal("busy")

    def demand_unsealed(self) -> None:
        if self.guard.sealed:
            raise Refusal("sealed")

    def _demand_control(self, side: str) -> None:
        self.demand_idle()
        if self.owner not in ("", side) and self.ledger.is_open():
            raise Refusal("controlled_elsewhere", owner=self.owner)

    # Actions. Each is done, or raises Refusal.

    def start(self, side: str, order: Order, readings: "dict[str, Fixed] | None" = None) -> None:
        """With `readings`, no value typed before counts, and these hold for each run of the job."""
        setup = self._setup(order.subject, order.references, order.routine)
        self._demand_control(side)
        _raise(self.obstacle())
        whole("point", order.point, 1, MAX_POINTS)
        whole("runs", order.runs, 0, MAX_RUNS)
        if self.ledger.is_open():  # a new proving need not wait for the last one's result
            # Whether a repeat counts as a failure of the range rests on every point.
            self.ledger.demand_ready(WHOLE_RANGE if order.repeat else order.point)
        past, preset = admit(self.site, setup, order, self.ledger, self.guard.booted)
        self.ledger.focus(order.point)
        from .job import PointJob  # only now, so that the two are never in RAM together

        self._run(PointJob(self.site, setup, order, self.ledger, self.sequence, self.events, past), preset)
        self.owner = side
        if readings is not None:
            self.sequence.watch.drop_typed()
            for name, value in readings.items():
                self.sequence.watch.readings[name].keep(value)

    def listen(self, subject: str, references: "int | None") -> None:
        from .listener import Listener

        self.demand_idle()
        listener = Listener(self.site, self._setup(subject, references), self.sequence, self.events)
        self._run(listener, listener.preset())
        listener.step()  # so that the trip is armed before the next request is answered

    def end_capture(self) -> None:
        if self.job and not self.job.point:
            self.job.end_capture()  # type: ignore  # only a listener has no point
            self.abort(LINK)

    def abort(self, side: str) -> None:
        """Either side may, and so frees the proving for the other."""
        self.sequence.stop()
        self.owner = ""
        self.aborted_by = self.aborted_by or side
        self.standing.may_start = False
        if self.standing.due and side != MODBUS:
            self.standing.report("aborted")

    def supply(self, side: str, values: "dict[str, Fixed]") -> None:
        for name, value in values.items():
            self.sequence.watch.readings[name].supply(value, self.board.link_ms(), side == LINK)

    def exclude(self, side: str, subject: str, point: int, run: int, reason: str) -> None:
        self._demand_control(side)
        self.ledger.exclude(subject, point, run, reason)

    def finish(self, side: str) -> "Json":
        self._demand_control(side)
        found = self.ledger.finish()
        self.owner = ""
        return found

    def change_settings(self, asked: object) -> None:
        """`asked` is emptied."""
        self.demand_idle()
        from .changes import check_settings

        self.ledger.release()  # a large site needs the room of the tallies
        before = self.unconfigured
        try:
            given = check_settings(asked, self.guard, self.ledger)
            # If this breaks off, memory and flash may hold different settings: no run must be made with them.
            self.unconfigured = Refusal("settings_half_set")
            self.store.settings.save(given, True)
            self.board.feed()
            self.guard.settings_changed()
            self.board.feed()
            self.site = {}
            site = load_site(given)
            del given
            self.apply(site)
        except Refusal as refusal:
            if refusal.code == "trail_full":  # nothing has changed
                self.unconfigured = before
            raise
        finally:
            if self.site and not self.ledger.calculation:
                self.ledger.adopt(self.site, self.guard.booted)

    def selftest(self, request: "Json") -> "Json":
        self.demand_idle()
        try:
            return self.board.selftest(request)
        finally:
            self.sequence.intake.resume()

    def leave_for_update(self) -> None:
        self.demand_idle()
        self.demand_unsealed()
        self.ledger.close_if_empty()
        self.store.audit.demand("update")
        self.leaving = True

    # A flow computer's commands.

    def command(self, name: str, order: Order) -> None:
        """`name` was written to the register, beside `order`; "" is its power-on value. Raises Refusal."""
        standing = self.standing
        if name == "none":
            standing.clear()
        elif not name:
            if standing.last == "none":
                return
            standing.may_start = standing.may_finish = False  # it is no 0, and hides the last command
        elif name == "abort":
            self.abort(MODBUS)
            standing.report("done")
        elif name != standing.last:
            try:
                if standing.due:
                    raise Refusal("busy")
                self._demand_control(MODBUS)
                if name != "finish" and not order.point:
                    raise Refusal("no_point")
                if not standing.allows(name):
                    raise Refusal("command_not_cleared")
                if not self.is_on_other_line():
                    _raise(None if name == "finish" else self.obstacle())
                elif name == "finish":
                    raise Refusal("other_line")
                else:
                    from .choosing import check_choice

                    check_choice(self.ledger, standing.line)
            except Refusal as refusal:
                self.refuse_command(refusal.code)
                raise
            standing.due, standing.result = name if name == "finish" else order, ""
        standing.last = name

    def refuse_command(self, code: str) -> None:
        self.standing.refuse(code)
        if self.owner == LINK:  # or a standing finish would close the laptop's proving once it is freed
            self.standing.may_finish = False

    def carry_out(self) -> None:
        """The command that is due. It may write to flash, so its answer must have left."""
        standing, result = self.standing, "done"
        order, standing.due = standing.due, ""
        if not order:
            return
        try:
            if order != "finish" and self.is_on_other_line():
                from .switching import choose

                choose(self, MODBUS, standing.line)
            if isinstance(order, Order):
                self.start(MODBUS, order)
            elif order == "finish" and self.finish(MODBUS)["failures"] > 1:
                result = "range_failed_twice"
        except Refusal as refusal:
            if refusal.code == "recalculating":
                standing.due = order
                return
            result = refusal.code
            self.refuse_command(result)
        standing.report(result)

    # The turns of the main loop.

    def work(self, pass_ended: bool) -> None:
        job = self.job
        if not job:
            return
        try:
            if pass_ended:
                job.end_pass()
            if not self.aborted_by:
                job.step()
            elif self.sequence.phase != ARMED:
                raise Refusal("aborted", by=self.aborted_by)
        except Refusal as ending:
            if ending.code != "recalculating":  # tallies that flash has lost are counted again meanwhile
                self._end_job(ending)

    def tidy(self) -> None:
        """Work that is slow, or writes to flash, waits until no pass is under way."""
        sequence = self.sequence
        activity = sequence.activity()
        if activity == hardware.IDLE and (self.job or self.guard.fault):
            activity = hardware.WAITING if self.job else hardware.FAULT
        self.board.show(activity, self.shown_point, self.shown_reference)
        if sequence.phase == ARMED:
            return
        self.ledger.step(not self.job)
        now_ms = self.board.link_ms()
        if not self.job and (now_ms - self.rechecked_ms) & hardware.MS_MASK >= _RECHECK_MS:
            self.rechecked_ms = now_ms
            self.store.clock.tick()
            self.guard.step()

    def survive(self, error: Exception) -> None:
        """A fault of our own must neither leave the prover driven nor open the REPL."""
        self.sequence.stop()
        self.standing.may_start = False
        failure = self.failure = Refusal("internal_error", error=repr(error)[:80])
        if self.job:
            self._end_job(failure)
        if self.standing.due:
            self.standing.report(failure.code)
        if self.ledger.number:  # its tallies may be half made
            self.ledger.give_up(failure)
        if not self.has_failed:
            self.has_failed = True
            self.store.audit.add("fault", code=failure.code, **failure.facts)

    def recover(self) -> None:
        self.failure = None

    def apply(self, site: "Site") -> None:
        self.site, settings = site, self.store.settings
        if settings.line:
            self.guard.booted["line"] = settings.line
        self.sequence.configure(site)
        analog = [reading.channel + 1 for reading in self.sequence.watch.every if reading.source == "analog"]
        self.board.configure(site, sorted(analog))
        site["plan"].pop("flows", None)  # the laptop guides by them
        site["plan"].pop("routine_flows", None)
        self.ledger.adopt(site, self.guard.booted)
        self.sites_applied += 1
        self.unconfigured = None
        self._select(self._setup("meter", None), (0, 0))
        if settings.unfit:
            self.unconfigured = Refusal(settings.unfit)

    def _setup(self, subject: str, references: "int | None", routine: bool = False) -> Setup:
        _raise(self.unconfigured)
        return setup_for(self.site, subject, references, routine)

    def _select(self, setup: Setup, preset: tuple[int, int]) -> None:
        self.sequence.intake.select(setup.roles, *preset)
        self.sequence.watch.select(setup.roles, setup.readings)
        self.sequence.select(setup.kind, setup.listening, setup.check_seal)
        self.shown_reference = -len(setup.refs) if setup.subject == "meter" else int(setup.subject[3])

    def _run(self, job: "PointJob | Listener", preset: tuple[int, int]) -> None:
        self._select(job.setup, preset)
        self.job, self.ending, self.aborted_by = job, Refusal(""), ""
        self.events.rejection = ""
        self.shown_point = job.point

    def _end_job(self, ending: Refusal) -> None:
        self.job = None
        self.ending = Refusal(ending.code, **ending.facts)  # without its traceback
        self.sequence.stop()
        self.sequence.watch.drop_typed()
        self.events.add("stopped", status=ending.code, facts=ending.facts)


def _raise(refusal: "Refusal | None") -> None:
    """A copy, so that the one that is kept gathers no traceback."""
    if refusal:
        raise Refusal(refusal.code, **refusal.facts)
