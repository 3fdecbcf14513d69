"""The link's commands that no proving needs. They are in RAM only while one is carried out."""

from binascii import unhexlify

from .. import heap
from ..metrology.refusal import Refusal, whole
from ..proving.failures import failed_meters

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..hints import Json
    from ..proving.controller import Controller

_YEAR_2020 = 1_577_836_800
_YEAR_2200 = 7_258_118_400
_GREATEST = 999_999_999


def get_settings(controller: "Controller", request: "Json") -> "Json":
    settings = controller.store.settings
    return {"site": None if settings.files and not settings.line else settings.load()}


def set_settings(controller: "Controller", request: "Json") -> "Json":
    heap.collect_often()
    try:
        controller.change_settings(request.get("site"))
    finally:
        heap.collect_seldom()
    return {"settings_crc32": controller.guard.booted["settings_crc32"]}


def listen(controller: "Controller", request: "Json") -> "Json":
    controller.listen(request.get("subject", "meter"), request.get("references"))
    return {"event": controller.events.count}


def end_capture(controller: "Controller", request: "Json") -> "Json":
    controller.end_capture()
    return {}


def selftest(controller: "Controller", request: "Json") -> "Json":
    return controller.selftest(request)


def update(controller: "Controller", request: "Json") -> "Json":
    controller.leave_for_update()
    return {}


def identify(controller: "Controller", request: "Json") -> "Json":
    try:
        salt = unhexlify(request.get("salt", ""))
    except (ValueError, TypeError):
        raise Refusal("bad_salt")
    found = controller.guard.identity(salt)
    found["fault"] = controller.guard.fault
    return found


def set_clock(controller: "Controller", request: "Json") -> "Json":
    """Without `unix` it only tells the time."""
    if "unix" in request:
        controller.store.clock.set(whole("unix", request["unix"], _YEAR_2020, _YEAR_2200))
    return {"time": controller.store.clock.now()}


def mark_pulled(controller: "Controller", request: "Json") -> "Json":
    """The hash shows that the host has the proving `number`, or the trail's `file`, to the last byte."""
    sha256 = str(request.get("sha256"))
    if "file" in request:
        controller.store.audit.mark_pulled(whole("file", request.get("file"), 0, _GREATEST), sha256)
    else:
        controller.store.journal.mark_pulled(whole("number", request.get("number"), 0, _GREATEST), sha256)
    return {"pulled": controller.store.journal.pulled}


def erase(controller: "Controller", request: "Json") -> "Json":
    failed_meters(controller.store)  # so that the count is in the state before its proving goes
    entries = controller.store.audit.erase() if request.get("trail") is True else 0
    return {"provings": controller.store.journal.erase(), "entries": entries}


_HANDLERS = {
    "get_settings": get_settings,
    "set_settings": set_settings,
    "listen": listen,
    "end_capture": end_capture,
    "selftest": selftest,
    "update": update,
    "identify": identify,
    "set_clock": set_clock,
    "mark_pulled": mark_pulled,
    "erase": erase,
}


def handler_of(name: str) -> "Callable[[Controller, Json], Json]":
    if name in _HANDLERS:
        return _HANDLERS[name]
    from .line_commands import line_handler_of

    return line_handler_of(name)
