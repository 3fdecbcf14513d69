"""The link's commands on provings. Each takes the request and returns the answer."""

import gc

from .. import NAME, VERSION, hardware
from ..metrology.fixed import Fixed
from ..metrology.procedures import MAX_POINTS, SUBJECTS
from ..metrology.refusal import Refusal, whole
from ..proving import live
from ..proving.orders import LINK, Order
from ..proving.outcome import outcome
from .idle_commands import end_capture as end_capture
from .idle_commands import get_settings as get_settings
from .idle_commands import listen as listen
from .idle_commands import selftest as selftest
from .idle_commands import set_settings as set_settings
from .idle_commands import update as update
from .protocol import LEVEL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..hints import Json
    from ..proving.controller import Controller

_LONGEST_REASON = 200


def _which(request: "Json") -> tuple[str, int]:
    subject = request.get("subject", "meter")
    if subject not in SUBJECTS:
        raise Refusal("bad_choice", key="subject", found=subject, choices=SUBJECTS)
    return subject, whole("point", request.get("point"), 1, MAX_POINTS)


def _rounded(value: "Fixed | None") -> "Fixed | None":
    return None if value is None else value.rounded(4)


def hello(controller: "Controller", request: "Json") -> "Json":
    board = controller.board
    return {
        "level": LEVEL,
        "name": NAME,
        "version": VERSION,
        "serial": board.serial,
        "simulated": board.simulated,
    }


def _progress(controller: "Controller") -> "Json":
    job, blocker = controller.job, controller.blocker()
    return {
        "state": controller.state(),
        "job": {"subject": job.setup.subject, "point": job.point, "references": len(job.setup.refs)}
        if job
        else None,
        "blocker": {"code": blocker.code, "facts": blocker.facts} if blocker else None,
        "proving": controller.store.journal.open_number,
        "event": controller.events.count,
    }


def events(controller: "Controller", request: "Json") -> "Json":
    """What a host needs while it follows a job."""
    found = _progress(controller)
    if "after" in request:
        found["events"] = controller.events.after(whole("after", request["after"], 0, hardware.MS_MASK))
    return found


def status(controller: "Controller", request: "Json") -> "Json":
    sequence, sensed = controller.sequence, controller.board.sense()
    readings = {}
    for name, reading in sequence.watch.readings.items():
        readings[name] = {
            "value": _rounded(live.reading(controller.site, sequence, name)),
            "source": reading.source,
        }
        if reading.problem:
            readings[name].update(problem=reading.problem, cause=reading.cause())
    found = _progress(controller)
    found.update(
        procedure=controller.site.get("procedure"),
        line=controller.store.settings.line,
        frequencies={role: _rounded(live.frequency(sequence, role)) for role in sequence.intake.roles},
        readings=readings,
        detector_hits=list(sequence.intake.detectors.hits),
        detectors=live.detectors(sequence),
        valve_sealed=bool(sensed & hardware.VALVE_SEALED),
        upstream=bool(sensed & hardware.UPSTREAM),
        outputs=[
            name for bit, name in enumerate(("launch", "forward", "reverse")) if sequence.outputs >> bit & 1
        ],
        sealed=controller.guard.sealed,
        owner=controller.owner or None,
        last_rejection=controller.events.rejection or None,
    )
    if request.get("heap") is True:
        gc.collect()
        found["free_heap"] = gc.mem_free()
    return found


def _readings(controller: "Controller", given: object, sources: "tuple[str, ...]") -> "dict[str, Fixed]":
    if not isinstance(given, dict):
        raise Refusal("bad_request")
    readings = controller.sequence.watch.readings
    choices = sorted(name for name in readings if readings[name].source in sources)
    values = {}
    for name, text in given.items():
        if name not in choices:
            raise Refusal("not_typed", reading=name, choices=choices or ["none"])
        try:
            values[name] = readings[name].check(Fixed(text if type(text) in (str, int) else ""))
        except ValueError:
            raise Refusal("not_a_number", reading=name, found=text)
    return values


def start(controller: "Controller", request: "Json") -> "Json":
    subject, point = _which(request)
    get = request.get
    order = Order(point, subject, get("references"), get("runs", 0), get("repeat") is True)
    order.routine = get("routine") is True
    readings = None if get("readings") is None else _readings(controller, get("readings"), ("typed",))
    first_event = controller.events.count
    controller.start(LINK, order, readings)
    return {"proving": controller.ledger.number, "event": first_event}


def abort(controller: "Controller", request: "Json") -> "Json":
    controller.abort(LINK)
    return {"aborted": controller.job is not None}


def supply(controller: "Controller", request: "Json") -> "Json":
    """All of the readings, or none."""
    controller.supply(LINK, _readings(controller, request, ("typed", "modbus")))
    return {}


def exclude(controller: "Controller", request: "Json") -> "Json":
    subject, point = _which(request)
    number, reason = whole("run", request.get("run"), 1, 1_000_000), request.get("reason")
    if not isinstance(reason, str) or not reason.strip() or len(reason) > _LONGEST_REASON:
        raise Refusal("bad_reason", most=_LONGEST_REASON)
    controller.exclude(LINK, subject, point, number, reason.strip())
    return {}


def finish(controller: "Controller", request: "Json") -> "Json":
    return controller.finish(LINK)


def _calculation(controller: "Controller") -> "Any":
    controller.ledger.demand_ready()
    if not controller.ledger.number:
        raise Refusal("no_result")
    return controller.ledger.calculation


def run(controller: "Controller", request: "Json") -> "Json":
    calculation = _calculation(controller)
    subject, point = _which(request)
    found = controller.ledger.find(subject, point, whole("run", request.get("run"), 1, 1_000_000))
    return {"run": found, "values": calculation.evaluate(found)}


def point(controller: "Controller", request: "Json") -> "Json":
    return {"point": _calculation(controller).point(*_which(request))}


def result(controller: "Controller", request: "Json") -> "Json":
    calculation = _calculation(controller)
    # First, so that two summaries are never in memory together.
    digest = outcome(calculation, controller.board.feed)["digest"]
    found = calculation.summary()
    found.update(
        proving=controller.ledger.number,
        open=controller.ledger.is_open(),
        digest=digest,
        points={subject: calculation.points(subject) for subject in calculation.subjects},
    )
    return found
