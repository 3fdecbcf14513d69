"""Commands on the board's identity, clock and records. Records travel as they lie in flash."""

from binascii import b2a_base64, unhexlify

from ..metrology.refusal import Refusal, whole
from ..storage import lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..hints import Json

PAGE = 3072


def _whole(request: "Json", key: str, least: int = 0, most: int = 999_999_999) -> int:
    return whole(key, request.get(key), least, most)


def _page(request: "Json", path: str, start: int, end: int) -> "Json":
    at = start + _whole(request, "offset")
    data = lines.read(path, at, min(PAGE, end - at)) if at < end else b""
    return {"size": end - start, "data": b2a_base64(data).decode().strip()}


def identify(app: "Any", request: "Json") -> "Json":
    try:
        salt = unhexlify(request.get("salt", ""))
    except (ValueError, TypeError):
        raise Refusal("bad_salt")
    found = app.guard.identity(salt)
    found["fault"] = app.guard.fault
    return found


def set_clock(app: "Any", request: "Json") -> "Json":
    """Without `unix` it only tells the time."""
    if "unix" in request:
        app.store.clock.set(_whole(request, "unix", 1_577_836_800, 7_258_118_400))  # years 2020 to 2199
    return {"time": app.store.clock.now()}


def list_records(app: "Any", request: "Json") -> "Json":
    store = app.store
    journal = store.journal
    return {
        "format": lines.FORMAT,
        "serial": app.board.serial,
        "first": journal.first_number,
        "last": journal.last_number,
        "open": journal.open_number,
        "pulled": journal.pulled,
        "anchor": store.state.get("anchor"),
        "trail_files": store.audit.series.files(),
        "trail_count": store.audit.count,
        "free_blocks": store.free_blocks(),
    }


def read_proving(app: "Any", request: "Json") -> "Json":
    journal, number = app.store.journal, _whole(request, "number")
    page = _page(request, *journal.locate(number))
    page["open"] = number == journal.open_number
    return page


def read_trail(app: "Any", request: "Json") -> "Json":
    path = app.store.audit.series.path(_whole(request, "file"))
    return _page(request, path, 0, max(lines.size(path), 0))


def mark_pulled(app: "Any", request: "Json") -> "Json":
    """The hash shows that the host has the proving `number`, or the trail's `file`, to the last byte."""
    if "file" in request:
        app.store.audit.mark_pulled(_whole(request, "file"), request.get("sha256"))
    else:
        app.store.journal.mark_pulled(_whole(request, "number"), request.get("sha256"))
    return {"pulled": app.store.journal.pulled}


def erase(app: "Any", request: "Json") -> "Json":
    entries = app.store.audit.erase() if request.get("trail") is True else 0
    return {"provings": app.store.journal.erase(), "entries": entries}
