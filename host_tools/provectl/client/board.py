"""A connected board, with a typed call for each thing that it can do."""

import time
from collections.abc import Iterator, Mapping
from typing import Any

from prover.metrology.fixed import Fixed
from prover.site import schema

from ..errors import BadInput, NoLink, Refused
from ..words import _
from .link import Carrier, Link, Stream
from .replies import Json, Progress, Reason, with_numbers

_POLL_SECONDS = 0.03
_RECALCULATION_SECONDS = 180
_BAD_INPUT = ("bad_", "missing_", "no_such_", "not_typed", "not_a_number", "reading_impossible", "role_")
_BAD_LINE = ("line_needed", "too_many_lines")
_OF_A_LINE = ("get_settings", "start", "listen", "supply", "exclude", "finish")


class Client:
    """Raises Refused or BadInput when the board says no, and NoLink after `timeout` seconds of silence."""

    def __init__(
        self, stream: Stream | Carrier, timeout: float = 20, retry: float = 0.25, name: str = "board"
    ) -> None:
        self.link = Link(stream, timeout, retry, name)
        self.greeting = self.link.hello()
        self._seen_event = 0
        self.line: str | None = None  # the one that this client has chosen

    def call(self, command: str, **request: Any) -> Json:
        """Any command of `prover.link.protocol`, with its answer as it came."""
        if self.line and command in _OF_A_LINE:
            request["on_line"] = self.line
        deadline = time.monotonic() + max(_RECALCULATION_SECONDS, self.link.timeout)
        while True:
            done, answer = self.link.request(command, request)
            if done:
                return answer
            reason = Reason(answer["code"], answer["facts"])
            if reason.code.startswith(_BAD_INPUT + _BAD_LINE):
                raise BadInput(str(reason))
            if reason.code != "recalculating" or time.monotonic() > deadline:
                raise Refused(str(reason), reason.code)
            time.sleep(_POLL_SECONDS)

    def status(self) -> Json:
        return with_numbers(self.call("status"))

    def free_heap(self) -> int:
        return self.call("status", heap=True)["free_heap"]

    def identify(self) -> Json:
        return self.call("identify")

    def set_clock(self) -> None:
        self.call("set_clock", unix=round(time.time()))

    def offer_clock(self) -> bool:
        """Before a command that must work undated too. False if the trail has no room for the setting."""
        try:
            self.set_clock()
        except Refused as refusal:
            if refusal.code not in ("trail_full", "storage_failed"):
                raise
            return False
        return True

    def settings(self, line: str | None = None) -> Json | None:
        """The keys that the board was given for that line, or else for the chosen one; or None."""
        given = (self.call("get_line", line=line) if line else self.call("get_settings"))["site"]
        return None if given is None else schema.parse(given)

    def push_settings(
        self, given: Mapping[str, Any], line: str | None = None, prover_file: tuple[str, str] | None = None
    ) -> str:
        """Returns the checksum of all settings. `prover_file` is the name and hash of a shared prover."""
        if line is None:
            return self.call("set_settings", site=dict(given))["settings_crc32"]
        source = {"prover_file": prover_file[0], "prover_hash": prover_file[1]} if prover_file else {}
        return self.call("set_line", line=line, site=dict(given), **source)["settings_crc32"]

    def lines(self) -> list[Json]:
        """The named lines, by their numbers. A board with one unnamed site has none."""
        try:
            return sorted(self.call("list_lines")["lines"], key=lambda line: line["number"])
        except Refused as refusal:
            if refusal.code != "unknown_command":
                raise
            return []

    def choose_line(self, name: str) -> None:
        """From now on the board refuses this client's starts and readings if another line has been chosen."""
        self.call("choose_line", line=name)
        self.line = name

    def remove_line(self, name: str) -> str | None:
        """Returns the checksum of the lines that are left."""
        left = self.call("remove_line", line=name)["settings_crc32"]
        self.line = None if self.line == name else self.line
        return left

    def supply(self, readings: Mapping[str, Fixed | int | str]) -> None:
        """Readings whose source is "typed", for the next run, or "modbus"."""
        self.call("supply", **readings)

    def start(
        self,
        point: int,
        subject: str = "meter",
        references: int | None = None,
        runs: int = 0,
        repeat: bool = False,
        readings: Mapping[str, Fixed | int | str] | None = None,
        routine: bool = False,
    ) -> int:
        """Begin making runs, and return the proving's number.

        With no `runs`, as many as the point lacks. `references` 0 proves on the prover; None follows the
        site's plan. `repeat` first strikes out the point's runs. With `readings`, even none, the board drops
        what was typed before, and takes these for each run. With `routine` the runs are a check's, and
        `references` 1 is the control meter.
        """
        if routine and "routine" not in (self.settings() or {}):  # or older firmware would begin a proving
            raise BadInput(str(Reason("missing_for_check", {"key": "routine.runs"})))
        order = {"point": point, "subject": subject, "references": references, "runs": runs, "repeat": repeat}
        order |= {"routine": True} if routine else {}
        answer = self.call("start", **order, readings=None if readings is None else dict(readings))
        self._seen_event = answer["event"]
        return answer["proving"]

    def listen(self, subject: str = "meter", references: int | None = None) -> None:
        """Gate whatever passes come, until `abort`. Needs no readings and stores nothing."""
        self._seen_event = self.call("listen", subject=subject, references=references)["event"]

    def attach(self) -> Progress:
        """Follow from now on whatever the board is doing already."""
        progress = Progress.of(self.call("events"))
        self._seen_event = progress.last_event
        return progress

    def is_working(self) -> bool:
        """Whether the board is making runs. It takes no event away from `progress`."""
        return self.call("events")["job"] is not None

    def progress(self) -> Progress:
        """The state, and the events since the last call. The board keeps the latest 16."""
        progress = Progress.of(self.call("events", after=self._seen_event))
        if progress.last_event < self._seen_event:
            self._seen_event = 0
            raise NoLink(_("{port}: the board restarted; its stored runs are safe", port=self.link.name))
        self._seen_event = progress.last_event
        return progress

    def follow(self) -> Iterator[Progress]:
        """Each `progress`, up to the one in which the job has stopped."""
        while True:
            progress = self.progress()
            yield progress
            if not progress.job:
                return
            if not progress.events:
                time.sleep(_POLL_SECONDS)

    def wait(self) -> Reason:
        """Why the job stopped: "done" if all went well."""
        stops = [event for step in self.follow() for event in step.events if event.kind == "stopped"]
        if not stops:
            raise NoLink(_("{port}: the board is making no runs; it may have restarted", port=self.link.name))
        return stops[-1].reason

    def abort(self) -> bool:
        """The outputs go safe at once. False if the board was making no runs."""
        return self.call("abort")["aborted"]

    def exclude(self, point: int, run: int, reason: str, subject: str = "meter") -> None:
        self.call("exclude", subject=subject, point=point, run=run, reason=reason)

    def finish(self) -> Json:
        """Close the proving. Gives its number, verdict, and how often its range has failed."""
        return with_numbers(self.call("finish"))

    def run(self, point: int, run: int, subject: str = "meter") -> Json:
        """A stored run with the board's own values for it."""
        answer = with_numbers(self.call("run", subject=subject, point=point, run=run))
        return answer["run"] | answer["values"]

    def point(self, point: int, subject: str = "meter") -> Json | None:
        return with_numbers(self.call("point", subject=subject, point=point)["point"])

    def result(self) -> Json:
        """The board's own verdict and range for its latest proving."""
        return with_numbers(self.call("result"))
