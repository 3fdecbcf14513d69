"""The one thread that talks to the board. Pages read what it has last seen, and hand it tasks."""

import asyncio
import contextlib
import contextvars
import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from prover.hints import Json, Site
from prover.site.load import load_site

from ..client import Client, Reason, connect, find_boards
from ..errors import NoLink, Refused
from ..words import _
from .wording import in_words

_T = TypeVar("_T")

_STATUS_SECONDS = 0.25
_RECORDS_SECONDS = 2
_RETRY_SECONDS = 1
_SILENT_SECONDS = 3
_DECISIVE = ("job", "proving", "sealed", "line", "owner")


@dataclass(frozen=True)
class Seen:
    """`turn` changes with anything that a person's decision could rest on: link, settings, runs."""

    turn: int = 0
    link: int = 0  # counts the connections
    port: str = ""
    attached: tuple[str, ...] = ()
    problem: str = ""  # why there is no link
    doing: str = ""  # the latest word from work that has the port to itself
    greeting: Json = field(default_factory=dict)
    status: Json = field(default_factory=dict)  # empty without a link
    lines: tuple[str, ...] = ()  # none on a board with one unnamed site
    given: Json | None = None  # of the chosen line
    site: Site | None = None

    @property
    def linked(self) -> bool:
        return bool(self.status)

    @property
    def line(self) -> str | None:
        return self.status.get("line")

    @property
    def job(self) -> Json | None:
        return self.status.get("job")


@dataclass
class _Task:
    work: Callable[[Any], Any]
    turn: int | None
    needs_link: bool
    future: Future[Any] = field(default_factory=Future)
    context: contextvars.Context = field(default_factory=contextvars.copy_context)  # where its notes go


class _Leave(BaseException):
    """Unwinds whatever the worker is doing, to let the link go."""


class Worker:
    def __init__(self, port: str | None) -> None:
        self.seen = Seen(port=port or "")
        self.chosen = self.first_choice = port  # None: the only board attached
        self.on_change: Callable[[Client], None] = lambda client: None  # in the worker, while no task runs
        self._client: Client | None = None
        self._tasks: queue.SimpleQueue[_Task] = queue.SimpleQueue()
        self._unlinked: _Task | None = None
        self._stopping = False
        self._marks: object = None
        self._told_turn = -1
        self._status_at = self._records_at = 0.0
        self._thread = threading.Thread(target=self._run, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping = True
        self._thread.join(5)

    # For the pages.

    @property
    def is_heard(self) -> bool:
        """Whether `seen.status` is fresh enough to be shown as live."""
        return self.seen.linked and time.monotonic() - self._status_at < _SILENT_SECONDS

    async def ask(self, work: Callable[[Client], _T]) -> _T:
        """For work that changes nothing. It is done during a job too."""
        return await self._submit(_Task(work, None, True))

    async def change(self, turn: int, work: Callable[[Client], _T]) -> _T:
        """Refused during a job, and unless all is still as it was at `turn`, which the person saw."""
        return await self._submit(_Task(work, turn, True))

    async def without_link(self, turn: int, work: Callable[[str], _T]) -> _T:
        """As `change`, for work that needs the port to itself. It is given the port's name."""
        return await self._submit(_Task(work, turn, False))

    async def choose(self, turn: int, port: str | None) -> None:
        await self.without_link(turn, lambda _port: setattr(self, "chosen", port))

    async def abort(self) -> bool:
        """Ahead of every task: the link takes one request at a time from any thread."""
        if not (client := self._client):
            raise _no_link()
        return await asyncio.to_thread(client.abort)

    def _submit(self, task: _Task) -> asyncio.Future[Any]:
        if task.needs_link and not self.seen.linked:
            raise _no_link()
        task.future.set_running_or_notify_cancel()  # a tab that closes takes nothing back
        self._tasks.put(task)
        return asyncio.wrap_future(task.future)

    # In the worker's thread.

    def report(self, doing: str) -> None:
        self.seen = replace(self.seen, doing=doing)

    def attend(self, wait: float = 0, is_free: bool = False) -> None:
        """Keep `seen` fresh and do a waiting task. Work that lasts calls this as it goes."""
        if self._stopping:
            raise _Leave
        if time.monotonic() - self._status_at > _STATUS_SECONDS:
            self.look(time.monotonic() - self._records_at > _RECORDS_SECONDS, is_free)
        with contextlib.suppress(queue.Empty):
            self._do(self._tasks.get(timeout=wait), is_free)

    def look(self, at_records: bool = True, is_free: bool = False) -> None:
        """During a job the settings are read only once, and only if another program has begun it."""
        client, seen = self._client, self.seen
        assert client
        status = client.status()
        self._status_at = time.monotonic()
        client.line = status.get("line")  # the board then refuses our starts on any line but the one shown
        changed = any(status.get(key) != seen.status.get(key) for key in _DECISIVE) or not seen.linked
        if status["job"]:
            is_stale = changed and is_free
        elif changed or at_records:
            # Each change of settings, strike and restart is an entry of the trail.
            marks = client.call("list_records")["trail_count"], status["event"]
            is_stale, self._marks, self._records_at = changed or marks != self._marks, marks, self._status_at
        else:
            is_stale = False
        if is_stale:
            lines = tuple(line["name"] for line in client.lines())
            given = client.settings() if client.line or not lines else None
            site = seen.site if given == seen.given else given and load_site(given)
            seen = replace(seen, lines=lines, given=given, site=site)
        turn = seen.turn + (changed or is_stale)
        self.seen = replace(seen, turn=turn, status=status, greeting=client.greeting, problem="")

    def _run(self) -> None:
        while not self._stopping:
            try:
                if port := self._find():
                    self._serve(port)
            except _Leave:
                self._drop("")
            except Exception as error:
                self._drop(in_words(error))
            with contextlib.suppress(queue.Empty):
                task, self._unlinked = self._unlinked, None
                if task:
                    self._settle(task, self.seen.port)
                elif not self._stopping:
                    self._do_unlinked(self._tasks.get(timeout=_RETRY_SECONDS))

    def _find(self) -> str:
        attached = tuple(board["port"] for board in find_boards())
        port = self.chosen or (attached[0] if len(attached) == 1 else "")
        if (port, attached) != (self.seen.port, self.seen.attached):
            self.seen = Seen(self.seen.turn + 1, self.seen.link, port, attached)
        return port

    def _serve(self, port: str) -> None:
        with connect(port) as client:
            self._client = client
            self.look(is_free=True)
            while True:
                while self._told_turn != self.seen.turn:
                    self._told_turn = self.seen.turn
                    self.on_change(client)
                self.attend(_STATUS_SECONDS / 2, is_free=True)

    def _drop(self, problem: str) -> None:
        seen, self._client = self.seen, None
        self.seen = Seen(seen.turn + seen.linked, seen.link + seen.linked, seen.port, seen.attached, problem)

    def _refusal(self, task: _Task, is_free: bool = True) -> Exception | None:
        if task.turn is not None and (self.seen.job or not is_free):
            return Refused(str(Reason("busy")), "busy")
        if task.turn not in (None, self.seen.turn):
            return Refused(_("Nothing was done, because something has changed meanwhile. Look again."))
        return None

    def _do(self, task: _Task, is_free: bool) -> None:
        try:
            if task.turn is not None:
                self.look(is_free=is_free)
        except Exception as error:
            task.future.set_exception(error)
            raise
        if refusal := self._refusal(task, is_free):
            task.future.set_exception(refusal)
        elif not task.needs_link:
            self._unlinked = task
            raise _Leave
        else:
            self._settle(task, self._client)

    def _do_unlinked(self, task: _Task) -> None:
        """A task that waited through a loss of the link is refused, never kept for the board's return."""
        if refusal := _no_link() if task.needs_link else self._refusal(task):
            task.future.set_exception(refusal)
        else:
            self._settle(task, self.seen.port)

    def _settle(self, task: _Task, argument: object) -> None:
        try:
            try:
                result = task.context.run(task.work, argument)
            finally:
                if task.turn is not None:
                    self.seen = replace(self.seen, turn=self.seen.turn + 1, doing="")
            if task.turn is not None and task.needs_link:
                self.look(is_free=True)
        except Exception as error:
            task.future.set_exception(error)
            if isinstance(error, NoLink) and task.needs_link:
                raise
        else:
            task.future.set_result(result)


def _no_link() -> NoLink:
    return NoLink(_("There is no link to the board."))
