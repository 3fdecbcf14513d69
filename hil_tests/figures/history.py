"""How long `provectl history` takes over many records, by the clock on the wall."""

import datetime
import json
import os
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


def _timed(folder: Path, count: int, *options: str) -> tuple[float, float]:
    """Seconds by the wall clock, and of the processor, which other programs disturb less."""
    began, before = time.perf_counter(), os.times()
    done = provectl("history", folder, *options)
    seconds, after = time.perf_counter() - began, os.times()
    assert done.returncode == 0, done.stderr
    shown = json.loads(done.stdout)["meters"][0]["series"][0]["n"] if options else done.stdout.count(" pass ")
    assert shown == count
    used = after.children_user + after.children_system - before.children_user - before.children_system
    return seconds, used or seconds  # Windows does not tell a child's


def wall_times() -> Iterator[Figure]:
    first, again = {}, {}
    with tempfile.TemporaryDirectory() as name:
        board, chance = Chronicle(Path(name)), random.Random(1)
        for count in (_FEW, _MANY):
            _add(board, count, chance)
            try:
                first[count] = _timed(board.folder, count)
                again[count], as_json = (
                    statistics.median_low(_timed(board.folder, count, *options) for _ in range(_TRIES))
                    for options in ((), ("--json",))
                )
            finally:
                cache_file(board.folder).unlink(missing_ok=True)
            yield Figure(f"provectl history, {count} records never read before", first[count][0], "s")
            yield Figure("  read before", again[count][0], "s", most=3)
            yield Figure("  read before, with --json", as_json[0], "s", most=3)
            yield Figure(
                "  the greater of those two in processor time", max(again[count][1], as_json[1]), "s"
            )
    for what, times in (("never read", first), ("read before", again)):
        growth = times[_MANY][1] / _MANY / (times[_FEW][1] / _FEW)
        yield Figure(f"Processor time a record, {_MANY} over {_FEW}: {what}", growth, "", most=_GROWTH)
