"""How long `provectl history` takes over many records, by the clock on the wall."""

import datetime
import json
import random
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from provectl.proving.history.cache import cache_file
from prover.metrology.fixed import Fixed
from testkit import provectl, provings
from testkit.histories import Chronicle

from .figure import Figure

_FEW, _MANY = 500, 2000
_TRIES = 3
_GROWTH = 1.25  # of the time for each record: room for a shared machine's noise, where a square would give 4


def _add(board: Chronicle, count: int, chance: random.Random) -> None:
    """All are of one meter, which is the worst case for its statistics."""
    given, runs = provings.load("mass-pipe-bidirectional")
    given["meter"]["serial"] = "1"
    while board.number < count:
        drift = 1 + Fixed(chance.randrange(-300, 300)) / 10**6
        date = datetime.date(2020, 1, 1) + datetime.timedelta(board.number)
        drifted = [run | {"meter_pulses": run["meter_pulses"] * drift} for run in runs]
        board.save(board.record(given, drifted, str(date)))


def _seconds(folder: Path, count: int, *options: str) -> float:
    began = time.perf_counter()
    done = provectl("history", folder, *options)
    seconds = time.perf_counter() - began
    assert done.returncode == 0, done.stderr
    assert (
        json.loads(done.stdout)["meters"][0]["series"][0]["n"] if options else done.stdout.count("pass")
    ) == count
    return seconds


def wall_times() -> Iterator[Figure]:
    first, again = {}, {}
    with tempfile.TemporaryDirectory() as name:
        board, chance = Chronicle(Path(name)), random.Random(1)
        for count in (_FEW, _MANY):
            _add(board, count, chance)
            try:
                first[count] = _seconds(board.folder, count)
                again[count], as_json = (
                    statistics.median(_seconds(board.folder, count, *options) for _ in range(_TRIES))
                    for options in ((), ("--json",))
                )
            finally:
                cache_file(board.folder).unlink(missing_ok=True)
            yield Figure(f"provectl history, {count} records never read before", first[count], "s")
            yield Figure("  read before", again[count], "s", most=3)
            yield Figure("  read before, with --json", as_json, "s", most=3)
    for what, times in (("never read", first), ("read before", again)):
        growth = times[_MANY] / _MANY / (times[_FEW] / _FEW)
        yield Figure(
            f"Time for each record among {_MANY}, over that among {_FEW}: {what}", growth, "", most=_GROWTH
        )
