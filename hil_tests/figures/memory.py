"""The heap of a Pico that has 12 kB less than MicroPython 1.25 leaves, as it has with 1.29.

The flash cache is left out: it changes only times.
"""

import math
from collections.abc import Iterator
from typing import Any

from provectl.bundle.build import build_firmware
from provectl.install.pico import pins
from provectl.proving.pull import pull_proving
from provectl.simulator.plant import Plant
from provectl.simulator.scenario import Line, Meter, Prover, Scenario
from prover.metrology.fixed import Fixed
from prover.metrology.procedures import MAX_POINTS, MAX_RUNS, SUBJECTS
from prover.metrology.reference import needed_readings
from prover.site.hints import Site
from prover.site.load import load_site
from prover.storage.roster import MOST_LINES
from testkit.stored import Booted

from .. import targets
from ..bench import Bench, Json, section, site_of
from ..chip import EmulatedChip, images
from ..chip.heap import HeapWatch, unused_stack
from ..chip.rig import client_of
from .figure import Figure
from .storage import fullest_site
from .timing import read_registers

_HELD_BACK = 12 * 1024
_LEAST_FREE_KB = 40
_PUSHES = 10
_REFERENCES = 3
_IN_ORDER = (*SUBJECTS[1:], "meter")
_FEW_RUNS = 5
_METER_K, _REFERENCE_K, _VOLUME = 12_003.7, 19_011.3, 0.01
_AGREEMENT = 3000  # bytes: the board counts while it holds a request and its answer
_FLOWS = tuple(900.0 + 20 * point for point in range(MAX_POINTS))


def smaller_heap() -> dict[str, bytes]:
    """The firmware, with a boot.py that takes the room first and keeps it."""
    return build_firmware() | {"boot.py": f"held_back = bytearray({_HELD_BACK})".encode()}


def _largest_site() -> Json:
    return site_of(
        "ultrasonic-two-references",
        plan={"references": _REFERENCES, "flows": list(_FLOWS)},
        prover={"sections": [section("1-2", _VOLUME)]},
        sequence={"stable_seconds": 0, "chamber_seconds": 0, "gate_seconds": 0.1},
    )


def _stored_run(site: Site, subject: str, point: int, run: int) -> Any:
    """The prover's volume through each reference meter, counted a little differently every time."""
    refs = SUBJECTS[1:] if subject == "meter" else ()
    against = "refs" if refs else "prover"
    usual = {"_t": "13.512345", "_p": "1.381234", "ty": "855.621234"}
    numbers: Json = {name: usual[name[-2:]] for name in needed_readings(site, subject, against, refs)}
    numbers |= {ref + "_pulses": _REFERENCE_K * _VOLUME for ref in refs}
    pulses = _METER_K * _REFERENCES if refs else _REFERENCE_K
    numbers[subject + "_pulses"] = pulses * _VOLUME * (1 + 1e-5 * math.sin(point * run))
    numbers["seconds"] = _VOLUME * 3600 * _REFERENCES / _FLOWS[point - 1]
    found = {name: Fixed(f"{float(number):.7f}") for name, number in numbers.items()}
    return found | {"subject": subject, "against": against, "point": point, "run": run}


def _store_points(booted: Booted, points: int) -> None:
    given = _largest_site()
    site = load_site(given)
    booted.store.settings.save(given)
    booted.guard.settings_changed()
    booted.journal.begin(booted.store.settings.load() or {}, booted.guard.booted)
    for point in range(1, points + 1):
        for subject in _IN_ORDER:
            for run in range(1, _FEW_RUNS + 1):
                booted.journal.add_run(_stored_run(site, subject, point, run))


def _proving(stored: int, runs: int) -> tuple[HeapWatch, list[int]]:
    """Makes the points after those that are stored. Also gives the free bytes after each."""
    flash = images.with_records(lambda booted: stored and _store_points(booted, stored), smaller_heap())
    plant = Plant(
        Scenario(
            line=Line(flows=_FLOWS),
            meter=Meter(_METER_K, scatter=0.002),
            references=Meter(_REFERENCE_K, scatter=0.002),
            prover=Prover(run_up_seconds=0.02),
        )
    )
    with EmulatedChip(flash, plant, stepped=True, silicon=False, watched=[pins.BUS_DRIVER]) as chip:
        bench = Bench(targets.Chip(chip), plant, _largest_site(), resume=True)
        client, heap, settled = bench.client, HeapWatch(chip), []
        heap.moment = "computing the stored points"
        while client.attach().state == "recalculating":
            chip.run(1)
        for point in range(stored + 1, MAX_POINTS + 1):
            for subject in _IN_ORDER:
                heap.moment = f"start of {subject}, point {point}"
                bench.start(point, subject, runs=runs)
                heap.moment = f"runs of {subject}, point {point}"
                story = bench.to_the_end()
                assert (story.ending, len(story.runs)) == ("done", runs), story
                heap.moment = f"status and Modbus after {subject}, point {point}"
                client.status()
                read_registers(chip, 700, 20)
            heap.moment = f"result after point {point}"
            client.result()
            settled.append(client.free_heap())
            agreed = chip.run_until(lambda: abs(heap.free() - settled[-1]) < _AGREEMENT, 1)
            assert agreed, f"the watch finds {heap.free()} bytes free, the board {settled[-1]}"
        heap.moment = "finish"
        assert client.finish()["verdict"] == "pass"
    return heap, settled


def least_free(heap: HeapWatch) -> Figure:
    moment, free = heap.lowest()
    return Figure(f"Least free heap: {moment}", free / 1000, "kB", _LEAST_FREE_KB)


def _another(site: Json, number: int) -> Json:
    """Every loop calibrated anew, so that each push changes, and records, as much as it can."""
    loops = {name: it | {"measured_4ma": f"4.00{10 + number}"} for name, it in site["readings"].items()}
    return site | {"readings": loops}


def _pushes(times: int) -> Iterator[Figure]:
    with EmulatedChip(images.with_files(smaller_heap()), stepped=True, silicon=False) as chip:
        client = client_of(chip)
        heap = HeapWatch(chip)
        for number in range(times):
            client.push_settings(_another(fullest_site(), number))
        least, free, stack = heap.lowest()[1], client.free_heap(), unused_stack(chip)
        chip.cut_power()
        chip.power_on()
        client = client_of(chip)
        pull_proving(client, client.start(1, "ref1"))
        assert client.settings() and client.status()["job"]
    yield Figure("Pushes of the fullest site, then a boot, a start and a pull", times, "")
    yield Figure("Least free heap during those pushes", least / 1000, "kB")
    # With less, an interrupt's handler may find no room, and MicroPython then switches it off.
    yield Figure("Stack that they leave unused", stack, "bytes", 1000)
    yield Figure("Free heap with that site", free / 1000, "kB")


def _pushes_as_lines() -> Iterator[Figure]:
    with EmulatedChip(images.with_files(smaller_heap()), stepped=True, silicon=False) as chip:
        client = client_of(chip)
        heap = HeapWatch(chip)
        for number in range(_PUSHES):
            client.push_settings(_another(fullest_site(), number), f"Линия {1 + number % MOST_LINES}")
        began = chip.seconds
        client.choose_line("Линия 5")
        seconds, least, stack = chip.seconds - began, heap.lowest()[1], unused_stack(chip)
        assert client.identify()["fault"] is None
    yield Figure(f"Least free heap during {_PUSHES} pushes of it as {MOST_LINES} lines", least / 1000, "kB")
    yield Figure("Stack that those and a choice leave unused", stack, "bytes", 1000)
    yield Figure("Choosing one of those lines", seconds, "s")


def largest_proving() -> Iterator[Figure]:
    yield from _pushes(_PUSHES)
    yield from _pushes_as_lines()
    heap, settled = _proving(0, MAX_RUNS)
    yield Figure("Runs of the largest proving", len(SUBJECTS) * MAX_POINTS * MAX_RUNS, "")
    yield least_free(heap)
    yield Figure("Free heap between points, after the last", settled[-1] / 1000, "kB")
    yield Figure(
        "Drift of that from the second point to the last", abs(settled[1] - settled[-1]), "bytes", most=512
    )


def quick() -> Iterator[Figure]:
    """The end of the largest proving, where its low is: all points but the last are in flash already."""
    yield from _pushes(2)
    heap, settled = _proving(MAX_POINTS - 1, _FEW_RUNS)
    yield least_free(heap)
    yield Figure("Free heap after the last point", settled[-1] / 1000, "kB")
