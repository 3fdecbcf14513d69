"""How long the laptop's commands take, by the clock on the wall."""

import os
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

from testkit import provectl

from .figure import Figure

_TRIES = 5


def _seconds(*arguments: object) -> float:
    times = []
    for _ in range(_TRIES):
        began = time.perf_counter()
        done = provectl(*arguments)
        times.append(time.perf_counter() - began)
        assert done.returncode == 0, done.stderr
    return statistics.median(times)


def wall_times() -> Iterator[Figure]:
    yield Figure("provectl --help", _seconds("--help"), "s", most=0.3)
    with mock.patch.dict(os.environ, PROVECTL_LANG="ru"):
        in_russian = _seconds("--help")
    yield Figure("provectl --help, in Russian", in_russian, "s", most=0.3)
    yield Figure("provectl demo", _seconds("demo"), "s", most=10)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name, "proving")
        provectl("demo", "--out", folder)
        report = (
            "report",
            folder / "runs.csv",
            "--site",
            folder / "site.toml",
            "-o",
            Path(name, "protocol.pdf"),
        )
        yield Figure("provectl report, a PDF of 3 points of 5 runs", _seconds(*report), "s", most=2)
