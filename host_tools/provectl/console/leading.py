"""The console as the guide's operator. All that it holds is read again from the board at each change."""

import contextlib
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from prover.hints import Json, Site

from ..client import Client, Progress, Reason
from ..errors import NoLink, ProvectlError, Refused
from ..output import note, notes_to
from ..proving.course import Kind, Step, course, kind_of
from ..proving.guide import Guide, Stage
from ..proving.history import against_history
from ..proving.history.telling import comparison_lines
from ..proving.lines import take_line
from ..proving.pull import pull_proving
from ..proving.resume import demand_kind
from ..records.pulled import Pulled
from ..views.proving import after_closing, event_warnings, made_at, setback
from ..views.resume import is_old
from ..words import _
from .folder import Folder
from .wording import in_words, plainly, protocol_language
from .worker import Worker

_FOLLOWED = "followed"  # the draft that names the proving whose end is still to be shown
_MOST_REMARKS = 20
_WAIT_SECONDS = 0.1


@dataclass(frozen=True, eq=False)
class Question:
    """The typed readings of one run. An answer to an earlier question is not taken."""

    names: Sequence[str]
    draft: dict[str, str]
    answer: Json


@dataclass(frozen=True, eq=False)
class Standing:
    """The proving as it was at the worker's `turn`."""

    link: int = -1
    turn: int = -1
    site: Site = field(default_factory=Site)
    jobs: int = 0  # counts those that were followed
    last_made: Stage | None = None
    lost_in_a_job: bool = False
    pulled: Pulled | None = None  # open or just closed, and with runs
    kind: Kind = None
    steps: Sequence[Step] = ()
    working: Stage | None = None
    question: Question | None = None
    stopped: str = ""  # why the last job did not end well
    ended: str = ""  # why the proving takes no more runs
    remarks: tuple[str, ...] = ()
    history: Sequence[str] = ()
    saved_in: Path | None = None

    @property
    def is_closed(self) -> bool:
        return bool(self.pulled and self.pulled.record.outcome is not None)


class Leader:
    """Pages read `standing`. Methods that take a client run in the worker."""

    def __init__(self, worker: Worker, folder: Folder, records: Callable[[], Path]) -> None:
        self.standing = Standing()
        self._worker, self._folder, self._records = worker, folder, records
        self._guide: Guide | None = None
        self._may_prepare = 0
        self._is_making = False  # as against following a job that the board had already
        self._wished: Kind = None
        self._writing = threading.Lock()
        worker.on_change = self._refresh

    # What a person asks for.

    def choose_line(self, client: Client, name: str) -> None:
        self.dismiss(client)
        take_line(client, name, None, note)

    def wish(self, _client: Client, kind: Kind) -> None:
        self._wished = kind

    def make(self, client: Client, stage: Stage, runs: int, repeat: bool, despite_flow: bool) -> None:
        guide = self._guide_for(client)
        self._may_prepare, guide.readings = 1 + despite_flow, {}
        self._set(stopped="", remarks=())
        self._is_making = True
        with self._following():
            self._stop_with(guide.make(stage, runs, repeat))

    def finish(self, client: Client) -> None:
        self._set(stopped="", remarks=())
        with notes_to(self.warn):
            if words := after_closing(self._guide_for(client).finish()):
                self.warn(words)

    def dismiss(self, _client: Client) -> None:
        """Put the closed proving away."""
        self._folder.keep_draft(_FOLLOWED, None)
        self._set(stopped="", remarks=())

    def answer(self, question: Question, readings: Json, for_each_run: bool) -> None:
        if question is not self.standing.question or question.answer or not self._guide:
            raise Refused(_("the board had stopped waiting, so what was just typed is not used"))
        if for_each_run:
            self._guide.readings = readings
        question.answer.update(readings)

    def write_protocol(self, pulled: Pulled) -> Path:
        """Gives the folder that has this very proving's protocol now."""
        from ..reports.latest import put_on_top

        with self._writing:
            return put_on_top(pulled, self._records(), protocol_language(pulled.site))

    # What the guide asks for.

    def prepare(self, stage: Stage) -> None:
        """The click said that all is set. The guide asks again if the flow is off its plan."""
        if not self._may_prepare:
            raise Refused(_("Nothing was started, because the flow is not the planned one."))
        self._may_prepare -= 1

    def type_readings(self, names: Sequence[str]) -> Json:
        assert self._guide
        if self._guide.readings:
            return self._guide.readings
        question = Question(names, {}, {})
        self._set(question=question)
        while not question.answer and self._worker.seen.job:
            self._worker.attend(_WAIT_SECONDS)
        self._set(question=None)
        return question.answer

    def watch(self, stage: Stage, progress: Progress, pulled: Pulled) -> None:
        if not self.standing.working:
            self._worker.look(at_records=False)
            self._wished = stage.references if stage.routine else None
            self._set(jobs=self.standing.jobs + 1, last_made=stage)
            if not self._is_making:  # the screen itself says that it follows
                self._set(stopped="", remarks=())
        if self.standing.working != stage or (pulled.runs and pulled is not self.standing.pulled):
            self._show(pulled, working=stage)
        for event in progress.events:
            if event.kind == "stopped" and self._guide:
                self._guide.readings = {}  # a flow computer may have begun the next point already
            point = made_at(pulled.result, stage)[1]
            for words in filter(None, (*event_warnings(pulled.site, stage, event, point), setback(event))):
                self.warn(words)
        self._worker.attend()

    def warn(self, text: str) -> None:
        earlier = [it for it in self.standing.remarks if it != plainly(text)]
        self._set(remarks=(*earlier, plainly(text))[-_MOST_REMARKS:])

    # Keeping up with the board.

    def _set(self, **changes: Any) -> None:
        self.standing = replace(self.standing, **changes)

    def _guide_for(self, client: Client) -> Guide:
        site, guide = self._worker.seen.site, self._guide
        if not site:
            raise Refused(plainly(Reason("not_configured")))
        if not guide or guide.client is not client or guide.site is not site:
            guide = self._guide = Guide(client, site, self, self._records())
            self.standing = Standing(self._worker.seen.link, site=site)
        return guide

    @contextlib.contextmanager
    def _following(self) -> Iterator[None]:
        """Every tab is told how a job went, whether or not the one that began it is still open."""
        try:
            with notes_to(self.warn):
                yield
        except NoLink:
            self._set(lost_in_a_job=bool(self.standing.working), working=None, question=None)
            raise
        except Exception as error:
            self._set(stopped=in_words(error))

    def _stop_with(self, ending: Reason | None) -> None:
        if ending and ending.code != "done":
            self._set(stopped=plainly(_("Stopped: {reason}", reason=ending)))

    def _show(self, pulled: Pulled | None, **changes: Any) -> None:
        assert self._guide
        pulled = pulled if pulled and pulled.runs else None
        if pulled and pulled.record.outcome is None:
            followed = [self._guide.client.greeting["serial"], pulled.number]
            if self._folder.draft(_FOLLOWED) != followed:
                self._folder.keep_draft(_FOLLOWED, followed)
        kind = kind_of(self._guide, self._wished)
        self._set(pulled=pulled, kind=kind, steps=course(self._guide, kind), **changes)

    def _refresh(self, client: Client) -> None:
        seen = self._worker.seen
        if not seen.site:
            self.standing = Standing(seen.link, seen.turn)
            return
        guide, ended = self._guide_for(client), ""
        guide.readings, self._is_making = {}, False  # one job's readings never reach another
        with self._following():
            try:
                self._stop_with(guide.take_up())
                if guide.pulled and guide.pulled.runs:
                    demand_kind(guide.pulled, guide.pulled.record.is_check)
            except Refused as refusal:  # it was begun with other settings, or is a check of another day
                ended, guide.pulled = in_words(refusal), pull_proving(client, seen.status["proving"])
        self._worker.look(at_records=False, is_free=True)
        if self._worker.seen.turn != seen.turn:
            return  # and come again
        ended = ended or plainly(guide.second_failure() or "")
        if not (guide.pulled and guide.pulled.runs):
            guide.pulled = self._just_closed(client)
        pulled = guide.pulled
        self._show(
            pulled, turn=seen.turn, working=None, question=None, ended=ended, history=(), saved_in=None
        )
        if pulled:
            with self._following():
                self._conclude(pulled)

    def _just_closed(self, client: Client) -> Pulled | None:
        """By whichever port, and even while the console was away. Never one of another day or meter."""
        match self._folder.draft(_FOLLOWED):
            case [serial, int(number)] if serial == client.greeting["serial"]:
                with contextlib.suppress(ProvectlError):
                    pulled = pull_proving(client, number)
                    seen, line = self._worker.seen, pulled.record.identity.get("line")
                    if (pulled.given, line) == (seen.given, seen.line) and not is_old(pulled):
                        return pulled
        return None

    def _conclude(self, pulled: Pulled) -> None:
        if self.standing.is_closed:
            self._set(saved_in=self.write_protocol(pulled))
        if self.standing.is_closed or all(step.is_done for step in self.standing.steps):
            self._set(history=comparison_lines(against_history(pulled, self._records())))
