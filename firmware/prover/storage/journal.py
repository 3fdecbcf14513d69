"""Provings, appended line by line to shared files. Each holds the hash of the one before it.

A proving is a header (H), then runs (R), strikes (S), repeats of a point (P) and notes (N), then its end (E).
"""

from ..metrology.refusal import Refusal
from . import lines
from .packing import pack, pack_run, point_of, unpack, unpack_run

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from ..hints import Json, Run
    from .hints import Keeper

FORMAT = 2  # of a proving. Format 1 has no P, and its strikes do not say who made them
CHECK_FORMAT = 3  # of a routine check: a release that knows only provings must refuse it

# Who struck a run out.
BY_PERSON = "person"
BY_TEST = "outlier_test"
BY_REPEAT = "repeat"
REPEATED = "point repeated"  # the reason that is shown for the last of these

# Free blocks that it takes to go on. What lies below is for the audit trail and for updates.
_TO_BEGIN = 20
_TO_RUN = 16


def strikes_in(kind: str, body: bytes) -> "Iterator[tuple[str, int, int, str, Json]]":
    """Subject, point, run, reason and facts of each run that an S or P line strikes out."""
    found = unpack(body)
    if kind == "S":
        yield found[0], found[1], found[2], found[3], found[5] if len(found) > 5 else {}
    else:
        for subject, runs in found[1].items():
            for run in runs:
                yield subject, found[0], run, REPEATED, {"by": BY_REPEAT}


def _owners(found: "Iterable[tuple[int, bytes]]", number: int) -> "Iterator[tuple[int, int, bool]]":
    """For each line: its proving, where it ends, and whether it ends the proving."""
    for end, line in found:
        parsed = lines.parse(line)
        if parsed:
            number = parsed[1]
        ended = parsed is not None and parsed[0] == "E"
        yield number, end, ended
        number += ended  # a damaged line after an end is the next proving's


class Journal:
    def __init__(self, store: "Keeper") -> None:
        self._store = store
        self._series = lines.Series(store, "provings1-", 8)
        if "provings1-" not in store.state:  # a new board, or one whose state was damaged
            store.state["erased"] = (self._series.files() or [1])[0] - 1
        if self._find_end() < lines.size(self._series.path(self._series.newest)):
            store.audit.add("fault", code="write_cut_short", number=self.last_number)

    def _find_end(self) -> int:
        """Where the last whole line ends."""
        file, end = self._series.newest, 0
        self._found = (0, "", 0, 0)
        self.last_number = file - 1
        self.open_number: int | None = None
        for line in _owners(lines.ending(self._store.board, self._series.path(file)), file):
            self.last_number, end, ended = line
            self.open_number = None if ended else self.last_number
        return end

    @property
    def first_number(self) -> int:
        """Greater than `last_number` when nothing is stored."""
        return self._store.state.get("erased", 0) + 1

    def locate(self, number: int) -> tuple[str, int, int]:
        """The file of a proving, and where in it the proving starts and ends."""
        if self._found[0] != number or not number:
            series = self._series
            if not self.first_number <= number <= self.last_number:
                raise Refusal("no_such_proving", number=number)
            file, path, start, stop = number, series.path(number), 0, 0
            if lines.size(path) >= 0:
                pass
            elif self._found[0] == number - 1 > 0:  # a pull asks for them in order
                path, start = self._found[1], self._found[3]
            else:
                files = [series.newest] if series.newest <= number else series.files()
                file = max([0] + [file for file in files if file <= number])
                path = series.path(file)
                start = self._end_of(number - 1, path)
                file = number if start else file
            base = start
            for owner, end, ended in _owners(lines.split(lines.chunks(self._store.board, path, base)), file):
                if owner < number:
                    start = base + end
                elif owner == number:
                    stop = base + end
                if owner + ended > number:
                    break
            self._found = (number, path, start, max(start, stop))
        return self._found[1:]

    def _end_of(self, number: int, path: str) -> int:
        """0 if it has no sound end here. Quicker than `_owners`, which checks every line on the way."""
        opening = ("E%d " % number).encode()
        for end, line in lines.split(lines.chunks(self._store.board, path)):
            if line.startswith(opening) and lines.parse(line):
                return end
        return 0

    def _chunks(self, number: int) -> "Iterator[bytes]":
        return lines.chunks(self._store.board, *self.locate(number))

    def sha256(self, number: int) -> str:
        return lines.digest(self._chunks(number))

    def _lines(self, number: int, kinds: str) -> "Iterator[tuple[str, bytes]]":
        for _, line in lines.split(self._chunks(number)):
            parsed = lines.parse(line)
            if parsed is None:
                raise Refusal("record_damaged", number=number)
            if parsed[0] in kinds:
                yield parsed[0], parsed[2]

    def header(self, number: int) -> "Json":
        for _, body in self._lines(number, "H"):
            return unpack(body)
        raise Refusal("record_damaged", number=number)

    def runs(self, number: int, point: "int | None" = None) -> "Iterator[Run]":
        """Raises Refusal before the first run if any line of the proving is damaged."""
        struck = {}
        for kind, body in self._lines(number, "SP"):
            for strike in strikes_in(kind, body):
                if point is None or strike[1] == point:
                    struck[strike[:3]] = strike[3], False
            if kind == "P":  # all that is struck out so far belongs to the attempt that ends here
                at, subjects = unpack(body)[:2]
                for name in struck:
                    if name[1] == at and name[0] in subjects:
                        struck[name] = struck[name][0], True
        for _, body in self._lines(number, "R"):
            if point is None or point_of(body) == point:
                run = unpack_run(body)
                found = struck.get((run["subject"], run["point"], run["run"]))
                if found:
                    run["excluded"] = found[0]
                    if found[1]:
                        run["earlier_attempt"] = 1
                yield run

    def outlier_struck(self, number: int, subject: str, point: int) -> bool:
        """Whether the outlier test has struck a run out since the point was last repeated."""
        struck = False
        for kind, body in self._lines(number, "SP"):
            found = unpack(body)
            if kind == "P":
                struck = struck and not (found[0] == point and subject in found[1])
            elif found[:2] == [subject, point] and found[5]["by"] == BY_TEST:
                struck = True
        return struck

    def notes(self, number: int) -> "Iterator[Json]":
        """Each as its facts, with `kind` and `time`."""
        for _, body in self._lines(number, "N"):
            yield unpack(body)

    def _write(self, file: int, data: bytes) -> None:
        try:
            self._series.append(file, data)
        except Refusal:
            self._find_end()
            raise
        if self._found[0] == self.open_number:
            self._found = self._found[:3] + (lines.size(self._found[1]),)

    def _open(self) -> int:
        if self.open_number is None:
            raise Refusal("no_open_proving")
        return self.open_number

    def _add(self, kind: str, body: bytes) -> None:
        self._write(self._series.newest, lines.frame(kind, self._open(), body))

    def begin(self, given: "Json", identity: "Json", routine: bool = False) -> int:
        """A proving that is still open is ended first, with no verdict."""
        store = self._store
        store.need(_TO_BEGIN)
        if self.open_number:
            self.finish({})
        last = self.last_number
        header = {
            "format": FORMAT,
            "site": given,
            "identity": identity,
            "time": store.clock.now(),
            "trail": store.audit.count,
            "previous": self.sha256(last) if last >= self.first_number else store.state.get("anchor"),
        }
        if routine:
            header.update(format=CHECK_FORMAT, kind="routine")
        # With a second newline between them, no one bad byte damages two provings.
        self._write(self._series.file_for(last + 1), b"\n" + lines.frame("H", last + 1, pack(header)))
        self.open_number = self.last_number = last + 1
        return last + 1

    def check_room(self) -> None:
        self._store.need(_TO_RUN)

    def add_run(self, run: "Run") -> None:
        self._add("R", pack_run(run))

    def strike(
        self, subject: str, point: int, run: int, reason: str, by: str = BY_PERSON, **test: object
    ) -> None:
        number = self._open()
        self._store.audit.demand(
            "strike", proving=number, subject=subject, point=point, run=run, reason=reason, by=by
        )
        self._add("S", pack([subject, point, run, reason, self._store.clock.now(), dict(test, by=by)]))

    def repeat(self, point: int, runs: "dict[str, list[int]]") -> None:
        """Begins a new attempt for these subjects, and strikes their runs out: all or none, in one line."""
        count = sum(len(numbers) for numbers in runs.values())
        self._store.audit.demand("repeat", proving=self._open(), point=point, subjects=sorted(runs), n=count)
        self._add("P", pack([point, runs, self._store.clock.now()]))

    def note(self, kind: str, **facts: object) -> None:
        facts["kind"], facts["time"] = kind, self._store.clock.now()
        self._add("N", pack(facts))

    def finish(self, outcome: "Json") -> None:
        """The end carries the hash of all before it, since no later proving vouches for this one yet."""
        body = pack({"outcome": outcome, "time": self._store.clock.now()})
        self._add("E", body + lines.digest(self._chunks(self._open()), body).encode())
        self.open_number = None

    def mark_pulled(self, number: int, sha256: str) -> None:
        """The host holds this proving. It counts once it has ended and all earlier ones count."""
        if sha256 != self.sha256(number):
            raise Refusal("wrong_hash")
        if number != self.open_number and number == self.pulled + 1:
            self._store.remember(pulled=number)

    @property
    def pulled(self) -> int:
        """The last of the provings that may be erased."""
        return max(self._store.state.get("pulled", 0), self.first_number - 1)

    def erase(self) -> int:
        """Erase what was pulled, and say how many. The last hash stays, to anchor the chain."""
        from .clearing import erase_provings

        try:
            return erase_provings(self._store, self._series)
        finally:
            self._found = (0, "", 0, 0)
