"""How soon the board has a run's factor, and how soon it answers a flow computer."""

import struct
from collections.abc import Iterator

import crcmod.predefined

from provectl.bundle.build import build_firmware
from provectl.install.pico import pins
from provectl.simulator.scenario import Meter, Scenario
from provectl.simulator.signals import SECOND

from ..bench import Json, ppm, section, site_of
from ..chip import EmulatedChip, images
from ..chip.emulated import SLOWEST_ERASE_SECONDS, TYPICAL_ERASE_SECONDS
from ..chip.rig import chip_bench, short_passes
from .capture import gating_four
from .figure import Figure

_MS = 1e6
_RUNS = 3
_PATIENCE_SECONDS = 2
_LOADED_SECONDS = 5
_BLOCKS = ((0, 24), (100, 100), (300, 20), (600, 20))  # status, live values, the last run, its point
_crc16 = crcmod.predefined.mkPredefinedCrcFun("modbus")


def probe(unit: str, calculation: str) -> str:
    """A boot.py beside the firmware as it is built: turns a pin over whenever a run's factor is known."""
    return f"""
from machine import Pin
import prover.metrology.{unit} as metrology
def probed(*arguments, evaluate=metrology.{calculation}.evaluate, pin=Pin({pins.TEST_PULSES}, Pin.OUT)):
    values = evaluate(*arguments)
    pin.toggle()
    return values
metrology.{calculation}.evaluate = probed
"""


def _provings() -> Iterator[tuple[str, Json]]:
    yield "pipe prover", site_of("mass-pipe-bidirectional", prover={"sections": [section("1-2", 0.06)]})
    for passes in (1, 20):
        site = site_of(
            "mass-compact-mf-points",
            prover={"sections": [section("1-2", 0.012)]},
            sequence={"passes": passes},
        )
        yield f"compact prover, passes = {passes}", site
    yield "master meter", site_of("mass-master", sequence={"gate_pulses": 2000})


def _pauses(chip: EmulatedChip) -> list[tuple[int, int]]:
    """Start and end of each long turn of the main loop."""
    return [(event.ns - event.facts[0], event.ns) for event in chip.events if event.kind == "pause"]


def latency() -> Iterator[Figure]:
    flash = images.with_files(build_firmware() | {"boot.py": probe("calculation", "Calculation")})
    for name, site in _provings():
        scenario = Scenario(meter=Meter(1.0012))
        with chip_bench(site, scenario, flash=flash, watched=[pins.TEST_PULSES]) as (chip, bench):
            bench.start(3, runs=_RUNS)
            chip.events.clear()
            story = bench.to_the_end()
            chip.run(0.1)  # a turn is reported when it has ended
            # A gate between meters closes on no pin: the turn of the main loop that saw it stands in.
            closings = [it.end_ns for it in bench.plant.passes] or [start for start, _ in _pauses(chip)]
            waits = [at - max(end for end in closings if end < at) for at in chip.times("pin")]
            assert len(story.runs) == len(waits) == _RUNS, (story, waits)
            yield Figure(f"Last detector to the run's factor: {name}", max(waits) / _MS, "ms", most=100)


def read_registers(chip: EmulatedChip, address: int, quantity: int) -> tuple[int, int | None]:
    """When the request ended, and when its answer began. None if there was none."""
    request = struct.pack(">BBHH", 1, 4, address, quantity)
    first = len(chip.events)
    chip.modbus.write(request + struct.pack("<H", _crc16(request)))

    def moments(kind: str) -> list[int]:
        return [event.ns for event in chip.events[first:] if event.kind == kind]

    answered = chip.run_until(lambda: moments("modbus_sent"), _PATIENCE_SECONDS)
    answer = chip.modbus.read(chip.modbus.in_waiting)
    assert not answered or (_crc16(answer) == 0 and (answer[1] == 4 or answer[2] == 6)), answer.hex()
    chip.run(0.001)  # the silence between frames
    return moments("modbus_heard")[0], moments("pin")[0] if answered else None


def _polled_runs(erase_seconds: float) -> tuple[list[float], float, float]:
    """The wait for each answer during a pass, the worst error, and the longest pause between passes."""
    site, scenario = short_passes(400_000.5, 4, modbus={"baud": 115200})
    with chip_bench(site, scenario, watched=[pins.BUS_DRIVER], erase_seconds=erase_seconds) as (chip, bench):
        bench.start(runs=2)
        chip.events.clear()
        polls = []
        while len(bench.plant.passes) < 2 or chip.ns < bench.plant.passes[-1].end_ns + 2 * SECOND:
            polls += [read_registers(chip, *block) for block in _BLOCKS]
        passes = zip(bench.to_the_end().passes, bench.plant.passes, strict=True)
        error = max(ppm(found["pulses_double"], true.pulses["meter"]) for found, true in passes)
        waits = [
            ((began or float("inf")) - heard) / _MS
            for heard, began in polls
            if any(true.start_ns < heard < true.end_ns - 50 * _MS for true in bench.plant.passes)
        ]
        began = bench.plant.passes[0].start_ns  # the turn that started the job may be reported late
        return waits, error, max(end - start for start, end in _pauses(chip) if end > began) / _MS


def modbus() -> Iterator[Figure]:
    waits, error, deaf = _polled_runs(TYPICAL_ERASE_SECONDS)
    yield Figure("Requests during two passes at 100 kHz", len(waits), "")
    yield Figure("Error of those passes", error, "ppm", most=0.3)
    yield Figure("End of a request to the start of its answer, median", sorted(waits)[len(waits) // 2], "ms")
    yield Figure("End of a request to the start of its answer, worst", max(waits), "ms", most=50)
    yield Figure("Deaf while a run is computed and stored, erase of 45 ms", deaf, "ms")
    yield Figure("The same with the slowest erase, 400 ms", _polled_runs(SLOWEST_ERASE_SECONDS)[2], "ms")


def full_load() -> Iterator[Figure]:
    """Through several gates, and the counting at the end of each."""
    with gating_four(100) as (chip, _, client):
        end = chip.seconds + _LOADED_SECONDS
        while chip.seconds < end:
            client.status()
            client.progress()
        turn = max((end - start for start, end in _pauses(chip)), default=0)
    yield Figure("Longest turn of the loop at 4 x 100 kHz, link polled", turn / _MS, "ms", most=100)
    with gating_four(100, watched=[pins.BUS_DRIVER]) as (chip, _, client):
        end, polls = chip.seconds + _LOADED_SECONDS, []
        while chip.seconds < end:
            polls += [read_registers(chip, *block) for block in _BLOCKS]
        gates = [event.fields["status"] for event in client.progress().events if event.kind == "pass"]
    waits = [((began or float("inf")) - heard) / _MS for heard, began in polls]
    yield Figure("Worst Modbus answer at 4 x 100 kHz", max(waits), "ms", most=100)
    yield Figure("Gates rejected meanwhile", len(gates) - gates.count("ok"), "", most=0)
