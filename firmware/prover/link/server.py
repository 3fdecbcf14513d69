"""The board's end of the USB link: frames in, commands done at most once, answers out."""

import json
from binascii import crc32

from ..metrology.fixed import as_text
from ..metrology.refusal import Refusal
from . import commands, record_commands
from .framing import Deframer, encode
from .protocol import CHANGES, COMMANDS, DONE, IDLE, LEVEL, MAX_PAYLOAD, REFUSED, UNSEALED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..hints import Board, Json
    from ..proving.controller import Controller
    from .framing import Header

    Handler = Callable[[Controller, Json], Json]

_SESSIONS = 4
_LONGEST_FACT = 200
_DEEPEST = 8

# The commands that stay in RAM. All others are in `idle_commands`.
_HANDLERS = {
    "hello": commands.hello,
    "status": commands.status,
    "events": commands.events,
    "start": commands.start,
    "abort": commands.abort,
    "supply": commands.supply,
    "exclude": commands.exclude,
    "finish": commands.finish,
    "run": commands.run,
    "point": commands.point,
    "result": commands.result,
    "list_records": record_commands.list_records,
    "read_proving": record_commands.read_proving,
    "read_trail": record_commands.read_trail,
}


class _Session:
    def __init__(self, number: int) -> None:
        self.number = number
        self.sequence = -1  # of the last command that changed anything
        self.answer = b""


class LinkServer:
    def __init__(self, board: "Board", controller: "Controller") -> None:
        self.board = board
        self.controller = controller
        self.port = board.link
        self.deframer = Deframer(crc32)
        self.chunk = bytearray(128)
        self.sessions = [_Session(-1) for _ in range(_SESSIONS)]  # the latest first

    def serve(self) -> None:
        size = self.port.readinto(self.chunk)
        if size:
            for header, payload in self.deframer.feed(bytes(memoryview(self.chunk)[:size])):
                self.board.feed()
                self._take(header, payload)

    def _take(self, header: "Header", payload: "bytes | None") -> None:
        level, code, number, sequence = header
        if code >= DONE or (payload is None and level != LEVEL):
            return  # an echo of our own answer, or noise
        session = self._session(number, code == 0 and payload is not None)
        changes = code < len(COMMANDS) and COMMANDS[code][1] & CHANGES and payload is not None
        if changes and session and sequence <= session.sequence:
            if sequence == session.sequence:
                self.port.write(session.answer)
            return
        try:
            if changes and not session:  # we have restarted, and cannot know if this was done already
                raise Refusal("no_session")
            handler, request = self._decode(level, code, payload)  # called from here: the stack is short
            found = handler(self.controller, request)
            if COMMANDS[code][0] == "status":
                found["damaged_frames"] = self.deframer.damaged
            status, answer = DONE, _dump(found)
            del found, request  # framing needs the room
        except Refusal as refusal:
            facts = {name: _brief(fact) for name, fact in refusal.facts.items()}
            status, answer = REFUSED, _dump({"code": refusal.code, "facts": facts})
        except Exception as error:
            status, answer = REFUSED, _dump({"code": "internal_error", "facts": {"error": repr(error)[:80]}})
        frame = encode((LEVEL, status, number, sequence), answer, crc32)
        if changes and session:
            session.sequence, session.answer = sequence, frame
        self.port.write(frame)

    def _session(self, number: int, may_open: bool) -> "_Session | None":
        sessions = self.sessions
        for session in sessions:
            if session.number == number:
                sessions.remove(session)
                break
        else:
            if not may_open:
                return None
            sessions.pop()
            session = _Session(number)
        sessions.insert(0, session)
        return session

    def _decode(self, level: int, code: int, payload: "bytes | None") -> "tuple[Handler, Json]":
        if payload is None:
            raise Refusal("frame_too_long", most=MAX_PAYLOAD)
        if code and not 1 <= level <= LEVEL:
            raise Refusal("wrong_level", found=level, most=LEVEL)
        if code >= len(COMMANDS):
            raise Refusal("unknown_command", found=code)
        name, flags = COMMANDS[code]
        if flags & UNSEALED:
            self.controller.demand_unsealed()
        if flags & IDLE:
            self.controller.demand_idle()
        try:
            request = json.loads(payload.decode()) if payload else {}
        except ValueError:
            request = None
        if not isinstance(request, dict) or _too_deep(request, _DEEPEST):
            raise Refusal("bad_request")
        line = self.controller.store.settings.line
        if request.pop("on_line", line) != line:
            raise Refusal("other_line")
        if name in _HANDLERS:
            return _HANDLERS[name], request
        from .idle_commands import handler_of

        return handler_of(name), request


def _too_deep(value: object, room: int) -> bool:
    if not isinstance(value, (dict, list)):
        return False
    items = value.values() if isinstance(value, dict) else value
    return not room or any(_too_deep(item, room - 1) for item in items)


def _brief(fact: object) -> object:
    """A fact may echo a request; JSON has no NaN, and an answer has a limit."""
    text = str(fact)
    return text[:_LONGEST_FACT] if isinstance(fact, float) or len(text) > _LONGEST_FACT else fact


def _dump(answer: object) -> bytes:
    data = json.dumps(as_text(answer), separators=(",", ":")).encode()
    if len(data) > MAX_PAYLOAD:
        raise Refusal("too_long", most=MAX_PAYLOAD)
    return data
