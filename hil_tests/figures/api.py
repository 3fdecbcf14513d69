"""The heap of the largest proving by API MPMS, and how soon its runs have their factors."""

from collections.abc import Iterator

from provectl.bundle.build import build_firmware
from provectl.install.pico import pins
from provectl.simulator.plant import Plant
from provectl.simulator.scenario import Line, Meter, Prover, Scenario
from prover.metrology.fixed import Fixed
from prover.metrology.procedures import MAX_POINTS, MAX_RUNS
from testkit import api
from testkit.stored import Booted

from .. import targets
from ..bench import Bench, Json
from ..chip import EmulatedChip, images
from ..chip.heap import HeapWatch
from ..chip.rig import chip_bench
from .figure import Figure
from .memory import least_free, smaller_heap
from .timing import probe, read_registers

_VOLUME, _K_FACTOR, _FLOW = Fixed("0.01"), 100_000, 180.0
_SCENARIO = Scenario(
    line=Line(flows=(_FLOW,) * MAX_POINTS), meter=Meter(1.0), prover=Prover(run_up_seconds=0.02)
)


def _site(runs: int, densitometer: bool = True) -> Json:
    """With a densitometer, on a metric base, a run takes the most arithmetic."""
    return api.si_site(
        meter={"k_factor": _K_FACTOR, "installed": 1, "normal_pressure": 2},
        liquid={"kind": "product"} | ({} if densitometer else {"api_gravity": 35}),
        acceptance={"runs": runs, "repeatability": "0.5", "neighbours": "0.002"},
        prover__kind="unidirectional",
        prover__base_temperature=15,
        prover__sections=[{"detectors": "1-2", "volume": str(_VOLUME)}],
        sequence={"stable_seconds": 0, "chamber_seconds": 0},
    )


def _store(booted: Booted) -> None:
    booted.store.settings.save(_site(MAX_RUNS))
    booted.guard.settings_changed()
    booted.journal.begin(booted.store.settings.load() or {}, booted.guard.booted)
    readings = {f"{place}_t": Fixed("15.12345") for place in ("prover", "meter", "density")}
    readings |= {f"{place}_p": Fixed("1.12345") for place in ("prover", "meter", "density")}
    for point in range(1, MAX_POINTS):  # the chip makes the last
        for run in range(1, MAX_RUNS + 1):
            pulses = _VOLUME * _K_FACTOR + Fixed(run) / 997
            booted.journal.add_run(api.run(run, pulses, point, density=Fixed("855.62123"), **readings))


def heap() -> Iterator[Figure]:
    """Every point has every run, and needs them all."""
    plant = Plant(_SCENARIO)
    flash = images.with_records(_store, smaller_heap())
    with EmulatedChip(flash, plant, stepped=True, silicon=False, watched=[pins.BUS_DRIVER]) as chip:
        bench = Bench(targets.Chip(chip), plant, _site(MAX_RUNS), resume=True)
        client, watch = bench.client, HeapWatch(chip)
        watch.moment = "API, computing the stored points"
        while client.attach().state == "recalculating":
            chip.run(1)
        watch.moment = "API, runs of the last point"
        story = bench.prove(MAX_POINTS, runs=0)
        assert len(story.runs) == MAX_RUNS, story
        watch.moment = "API, result and Modbus"
        for address in (700, 950):
            read_registers(chip, address, 20)
        client.result()
        watch.moment = "API, finish"
        assert client.finish()["verdict"] == "pass"
    yield least_free(watch)


def latency() -> Iterator[Figure]:
    flash = images.with_files(build_firmware() | {"boot.py": probe("mpms", "ApiCalculation")})
    for name, densitometer in (("a given density", False), ("a densitometer", True)):
        site = _site(3, densitometer)
        with chip_bench(site, _SCENARIO, flash=flash, watched=[pins.TEST_PULSES]) as (chip, bench):
            bench.start(1)
            chip.events.clear()
            bench.to_the_end()
            waits = [at - it.end_ns for at, it in zip(chip.times("pin"), bench.plant.passes, strict=True)]
            yield Figure(
                f"Last detector to the run's factor: API MPMS, {name}", max(waits) / 1e6, "ms", most=100
            )


def both() -> Iterator[Figure]:
    yield from heap()
    yield from latency()
