"""The link's commands on settings and provings. Each takes the request and returns the answer."""

import gc
import json

from .. import NAME, VERSION, hardware
from ..metrology.fixed import Fixed, as_text
from ..metrology.procedures import MAX_POINTS, SUBJECTS
from ..metrology.reference import serving
from ..metrology.refusal import Refusal, whole
from ..proving import live
from ..proving.listener import Listener
from ..proving.outcome import outcome
from ..proving.sequence import ARMED
from ..site import schema
from ..site.load import load_site
from ..storage.settings import under_seal
from .protocol import LEVEL, MAX_PAYLOAD

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..app import App
    from ..hints import Json

_SIDE = "link"
_LONGEST_REASON = 200
_LITTLE_GARBAGE = 8000


def _which(request: "Json") -> tuple[str, int]:
    subject = request.get("subject", "meter")
    if subject not in SUBJECTS:
        raise Refusal("bad_choice", key="subject", found=subject, choices=SUBJECTS)
    return subject, whole("point", request.get("point"), 1, MAX_POINTS)


def _rounded(value: "Fixed | None") -> "Fixed | None":
    return None if value is None else value.rounded(4)


def hello(app: "App", request: "Json") -> "Json":
    board = app.board
    return {
        "level": LEVEL,
        "name": NAME,
        "version": VERSION,
        "serial": board.serial,
        "simulated": board.simulated,
    }


def _progress(app: "App") -> "Json":
    job, blocker = app.job, app.blocker()
    return {
        "state": live.state(app),
        "job": {"subject": job.setup.subject, "point": job.point, "references": len(job.setup.refs)}
        if job
        else None,
        "blocker": {"code": blocker.code, "facts": blocker.facts} if blocker else None,
        "proving": app.store.journal.open_number,
        "event": app.events.count,
    }


def events(app: "App", request: "Json") -> "Json":
    """What a host needs while it follows a job."""
    found = _progress(app)
    if "after" in request:
        found["events"] = app.events.after(whole("after", request["after"], 0, hardware.MS_MASK))
    return found


def status(app: "App", request: "Json") -> "Json":
    sequence, sensed = app.sequence, app.board.sense()
    readings = {}
    for name, reading in sequence.watch.readings.items():
        readings[name] = {"value": _rounded(live.reading(app, name)), "source": reading.source}
        if reading.problem:
            readings[name].update(problem=reading.problem, cause=reading.cause())
    found = _progress(app)
    found.update(
        procedure=app.site.get("procedure"),
        frequencies={role: _rounded(live.frequency(app, role)) for role in sequence.intake.roles},
        readings=readings,
        detector_hits=list(sequence.intake.detectors.hits),
        valve_sealed=bool(sensed & hardware.VALVE_SEALED),
        upstream=bool(sensed & hardware.UPSTREAM),
        outputs=[
            name for bit, name in enumerate(("launch", "forward", "reverse")) if sequence.outputs >> bit & 1
        ],
        sealed=app.guard.sealed,
        owner=app.owner or None,
        last_rejection=app.rejection or None,
        damaged_frames=app.link.deframer.damaged,
    )
    if request.get("heap") is True:
        gc.collect()
        found["free_heap"] = gc.mem_free()
    return found


def get_settings(app: "App", request: "Json") -> "Json":
    return {"site": app.store.settings.load()}


def set_settings(app: "App", request: "Json") -> "Json":
    """What stays is made among little garbage, or it would cut the Pico's heap into short pieces."""
    usual = gc.threshold()
    gc.threshold(_LITTLE_GARBAGE)
    try:
        return _set_settings(app, request)
    finally:
        gc.threshold(usual)


def _set_settings(app: "App", request: "Json") -> "Json":
    given: Any = as_text(schema.parse(request.get("site")))  # type: ignore
    size = len(json.dumps({"site": given}, separators=(",", ":")).encode())
    if size > MAX_PAYLOAD:  # as they are stored, or they could not be read back
        raise Refusal("bad_size", found=size, most=MAX_PAYLOAD)
    site = load_site(given)
    app.board.feed()
    if under_seal(given) != under_seal(app.store.settings.load()):
        if app.guard.sealed:
            raise Refusal("sealed")
        _close_if_empty(app)
    # If this breaks off, memory and flash may hold different settings: no run must be made with them.
    before, app.unconfigured = app.unconfigured, Refusal("settings_half_set")
    try:
        app.store.settings.save(given)
    except Refusal as refusal:
        if refusal.code == "trail_full":  # nothing has changed
            app.unconfigured = before
        raise
    app.board.feed()
    app.guard.settings_changed()
    app.apply(site)
    return {"settings_crc32": app.guard.booted["settings_crc32"]}


def _close_if_empty(app: "App") -> None:
    """A proving keeps the settings and the code with which it began."""
    if app.ledger.has_runs():
        raise Refusal("proving_open", number=app.store.journal.open_number)
    if app.ledger.is_open():
        app.store.journal.finish({})


def start(app: "App", request: "Json") -> "Json":
    subject, point = _which(request)
    setup = app.setup(subject, request.get("references"))
    first_event = app.events.count
    app.start(_SIDE, point, setup, request.get("runs", 0), request.get("repeat") is True)
    return {"proving": app.ledger.number, "event": first_event}


def abort(app: "App", request: "Json") -> "Json":
    app.abort()
    return {"aborted": app.job is not None}


def supply(app: "App", request: "Json") -> "Json":
    """All of the readings, or none."""
    readings = app.sequence.watch.readings
    choices = sorted(name for name in readings if readings[name].source in ("typed", "modbus"))
    values = {}
    for name, text in request.items():
        if name not in choices:
            raise Refusal("not_typed", reading=name, choices=choices or ["none"])
        try:
            values[name] = readings[name].check(Fixed(text if type(text) in (str, int) else ""))
        except ValueError:
            raise Refusal("not_a_number", reading=name, found=text)
    for name, value in values.items():
        readings[name].supply(value, app.board.link_ms())
    return {}


def exclude(app: "App", request: "Json") -> "Json":
    subject, point = _which(request)
    number, reason = whole("run", request.get("run"), 1, 1_000_000), request.get("reason")
    if not isinstance(reason, str) or not reason.strip() or len(reason) > _LONGEST_REASON:
        raise Refusal("bad_reason", most=_LONGEST_REASON)
    ledger = app.ledger
    app.take_control(_SIDE)
    if not ledger.is_open():
        raise Refusal("no_open_proving")
    ledger.demand_ready()
    if "excluded" in ledger.find(subject, point, number):
        raise Refusal("already_struck", subject=subject, point=point, run=number)
    if subject != "meter" and ledger.calculation.runs_counted(subject, point) == 1:
        for other in ledger.journal.runs(ledger.number, point):
            if "excluded" not in other and subject in serving(other):
                raise Refusal("reference_has_served", reference=subject, point=point)
    ledger.strike(point, [(subject, number)], reason.strip())
    return {}


def finish(app: "App", request: "Json") -> "Json":
    return app.finish(_SIDE)


def _calculation(app: "App") -> "Any":
    app.ledger.demand_ready()
    if not app.ledger.number:
        raise Refusal("no_result")
    return app.ledger.calculation


def run(app: "App", request: "Json") -> "Json":
    calculation = _calculation(app)
    subject, point = _which(request)
    found = app.ledger.find(subject, point, whole("run", request.get("run"), 1, 1_000_000))
    return {"run": found, "values": calculation.evaluate(found)}


def point(app: "App", request: "Json") -> "Json":
    return {"point": _calculation(app).point(*_which(request))}


def result(app: "App", request: "Json") -> "Json":
    calculation = _calculation(app)
    digest = outcome(calculation)["digest"]  # first, so that two summaries are never in memory together
    found = calculation.summary()
    found.update(
        proving=app.ledger.number,
        open=app.ledger.is_open(),
        digest=digest,
        points={subject: calculation.points(subject) for subject in calculation.subjects},
    )
    return found


def listen(app: "App", request: "Json") -> "Json":
    app.run(Listener(app, app.setup(request.get("subject", "meter"), request.get("references"))))
    return {"event": app.events.count}


def end_capture(app: "App", request: "Json") -> "Json":
    """No more edges will come: a pass that is still open is rejected for what it lacks."""
    trip = app.sequence.trip
    if isinstance(app.job, Listener):
        if app.sequence.phase == ARMED and (trip.marks or (trip.orphaned and not trip.return_due)):
            if trip.all_marked and trip.gates is trip.section_gates:
                trip.fail("pulses_stopped")
            trip.expire()
        app.abort()
    return {}


def selftest(app: "App", request: "Json") -> "Json":
    try:
        return app.board.selftest(request)
    finally:
        app.sequence.intake.resume()


def update(app: "App", request: "Json") -> "Json":
    _close_if_empty(app)
    app.store.audit.demand("update")
    app.leaving = True
    return {}
