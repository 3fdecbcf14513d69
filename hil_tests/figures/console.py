"""How soon the console shows things, in a real browser and by the clock on the wall."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from testkit import browser
from testkit.boards import brief_site
from testkit.cable import cabled_board

from .figure import Figure

_TRIES = 5
_NOTE_ROWS = """() => {
    window.rowsAt = {};
    new MutationObserver(() => {
        const rows = document.querySelectorAll(".runs tbody tr").length;
        requestAnimationFrame(() => (window.rowsAt[rows] ??= Date.now()));
    }).observe(document.body, { childList: true, subtree: true });
}"""


def _first_page(person: browser.Person, out: Path) -> float:
    began = time.perf_counter()
    with browser.console(out) as running:
        page = person.open(running)
        browser.button(page, "Начать тренировку").wait_for()
        seconds = time.perf_counter() - began
        page.close()
    return seconds


def _runs_on_screen(person: browser.Person, folder: Path) -> Iterator[float]:
    """From each run's write to the board's flash. Its density is typed, so that no two runs overlap."""
    site = brief_site(readings={"density": {"source": "typed"}})
    with (
        cabled_board(folder / "flash", site) as rig,
        browser.console(folder / "out", rig.cable.port) as running,
    ):
        page = person.open(running, "/prove")
        page.evaluate(_NOTE_ROWS)
        browser.button(page, "Начать измерения").click()
        for run in range(1, _TRIES + 1):
            field = page.get_by_label("Плотность, кг/м³")
            field.fill("860")
            field.press("Enter")
            shown_ms = page.wait_for_function(f"window.rowsAt[{run}]").json_value()
            written = max(file.stat().st_mtime for file in (folder / "flash/data").glob("provings*"))
            yield shown_ms / 1000 - written
            time.sleep(0.5)


def wall_times() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name, browser.chromium() as found, browser.person(found) as person:
        starts = [_first_page(person, Path(name, f"out{at}")) for at in range(_TRIES)]
        yield Figure(
            "provectl console, from its start to the first page", statistics.median(starts), "s", most=3
        )
        slowest = max(_runs_on_screen(person, Path(name)))
        yield Figure("a finished run on the screen, the slowest of 5", slowest, "s", least=0, most=0.5)
