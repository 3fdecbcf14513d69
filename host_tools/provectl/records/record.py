"""One proving, read from the bytes that the board stored. What is damaged is named, and the rest is read."""

import base64
import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path

from prover.hints import Json, Run
from prover.metrology.fixed import Fixed
from prover.proving.job import OUTLIER
from prover.storage import journal, lines
from prover.storage.packing import unpack, unpack_run

from ..errors import BadInput, ProvectlError
from ..files.text import MEGABYTE, read_bytes
from ..words import _
from .marks import ROUTINE, mark

FORMAT = 1  # of record.json and of a saved trail
RECORD_FILE = "record.json"
MOST_BYTES = 8 * MEGABYTE
UNREADABLE = (ValueError, LookupError, TypeError, AttributeError, RecursionError)

_HASH_DIGITS = 64


class RecordError(ProvectlError):
    """A record is damaged, or does not give the result that the board found."""

    exit_status = 1


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


@dataclass
class Record:
    number: int
    stored: bytes
    header: Json = field(default_factory=dict)
    runs: list[Run] = field(default_factory=list)
    notes: list[Json] = field(default_factory=list)
    outcome: Json | None = None  # None until it has ended; empty if it ended with no verdict
    finished: int | None = None
    damage: list[str] = field(default_factory=list)

    @property
    def sha256(self) -> str:
        return sha256(self.stored)

    @property
    def identity(self) -> Json:
        return self.header.get("identity") or {}

    @property
    def is_check(self) -> bool:
        return self.header.get("kind") == ROUTINE

    def summary(self) -> Json:
        """What record.json shows to a reader. It all follows from the stored bytes."""
        return {
            "number": self.number,
            **({"kind": ROUTINE} if self.is_check else {}),
            "sha256": self.sha256,
            "previous": self.header.get("previous"),
            "simulated": bool(self.identity.get("simulated")),
            "identity": self.identity,
            "started": self.header.get("time"),
            "finished": self.finished,
            "outcome": self.outcome,
            "notes": self.notes,
        }

    def _runs_at(self, subject: str, point: int) -> list[Run]:
        return [run for run in self.runs if (run["subject"], run["point"]) == (subject, point)]

    def _end_attempt(self, subject: str, point: int) -> None:
        runs = self._runs_at(subject, point)
        attempt = 1 + max((run.get("earlier_attempt", 0) for run in runs), default=0)
        for run in runs:
            if "excluded" in run:
                run.setdefault("earlier_attempt", attempt)

    def _take_strikes(self, kind: str, body: bytes) -> None:
        for subject, point, number, reason, facts in journal.strikes_in(kind, body):
            runs = self._runs_at(subject, point)
            for run in runs:
                if run["run"] == number:
                    run["excluded"], run["struck_by"] = reason, facts.get("by", journal.BY_PERSON)
                    if "u" in facts:
                        run["test"] = [Fixed(facts["u"]), Fixed(facts["h"])]
                    elif not facts and reason == OUTLIER:  # format 1: believed if the test agrees
                        run["struck_by"], run["test"] = journal.BY_TEST, []
            # Format 1 has no line for a repeat: it strikes the runs out one by one, until none is left.
            if not facts and reason == journal.REPEATED and all("excluded" in run for run in runs):
                for run in runs:
                    if run["excluded"] == reason:
                        run["struck_by"] = journal.BY_REPEAT
                self._end_attempt(subject, point)
        if kind == "P":
            point, subjects = unpack(body)[:2]
            for subject in subjects:
                self._end_attempt(subject, point)

    def _take(self, kind: str, body: bytes, line_end: int) -> None:
        if kind == "H":
            header = unpack(body)
            if header["format"] > max(journal.FORMAT, journal.CHECK_FORMAT):
                raise BadInput(
                    _(
                        "proving {number} is of format {format}: update provectl",
                        number=self.number,
                        format=header["format"],
                    )
                )
            self.header = header
        elif kind == "R":
            self.runs.append(unpack_run(body))
        elif kind == "N":
            self.notes.append(unpack(body))
        elif kind in ("S", "P"):
            self._take_strikes(kind, body)
        elif kind == "E":
            text, claimed = body[:-_HASH_DIGITS], body[-_HASH_DIGITS:]
            ending = unpack(text)
            self.outcome, self.finished = ending["outcome"], ending["time"]
            before = self.stored[: line_end - len(lines.frame(kind, self.number, body))]
            if claimed.decode() != sha256(_without_voids(before) + text) and not self.damage:
                self.damage.append(_("its contents do not match the hash at its end: it was altered"))
        else:
            raise ValueError(kind)


def _without_voids(before: bytes) -> bytes:
    """The board hashes up to its last whole line, not what power cuts have left after it."""
    while before.endswith(b"~~\n"):
        before = before[: before.rfind(b"\n", 0, -1) + 1]
    return before


def read_record(number: int, stored: bytes) -> Record:
    record = Record(number, stored)
    for place, (end, line) in enumerate(lines.split([stored]), 1):
        try:
            kind, owner, body = lines.parse(line) or ("", 0, b"")
            if owner != number or record.outcome is not None:
                raise ValueError(owner)
            record._take(kind, body, end)
        except UNREADABLE:
            record.damage.append(_("line {line} is damaged", line=place))
    if not record.header:
        record.damage.append(_("its settings are lost"))
    mark(record.runs, record.notes, record.outcome is None, record.is_check)
    return record


def encode_stored(stored: bytes) -> list[str]:
    return base64.encodebytes(stored).decode().split()


def read_saved(path: Path) -> tuple[Json, bytes]:
    """A record.json or a saved trail, and the board's bytes in it. ValueError if it is damaged."""
    try:
        saved = json.loads(read_bytes(path, MOST_BYTES))
        if saved["format"] > FORMAT:
            raise BadInput(
                _(
                    "{file}: found format {found}, expected {format}: update provectl",
                    file=path,
                    found=saved["format"],
                    format=FORMAT,
                )
            )
        return saved, base64.b64decode("".join(saved["stored"]), validate=True)
    except UNREADABLE as error:
        raise ValueError(_("{file} is damaged", file=path)) from error
