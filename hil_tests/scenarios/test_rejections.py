"""Each fault rejects its pass with its own reason, the outputs go safe, and the next run is good."""

from pathlib import Path

import pytest

from hil_tests.bench import ppm, section, site_of
from provectl.simulator.scenario import Event, Line, Meter, Scenario
from provectl.simulator.scenario_file import read_scenario

on_chip = pytest.mark.also_on_chip
analog = pytest.mark.needs("analog")

FAULTS = Path(__file__).parent / "faults"
FACTOR = 1.00237
ONE_SECOND = 0.06 * 3600 * 0.86  # t/h at which a pass takes about that long


def open_rig(open_bench, kind, events=(), sequence=None, **tables):
    volume = 0.12 if kind == "bidirectional" else 0.06
    site = site_of(
        "mass-pipe-bidirectional",
        prover={
            "kind": kind,
            "material": "carbon steel",
            "rod_material": "invar",
            "sections": [section("1-2", volume)],
        },
        capture={"max_pass_seconds": 2},
        sequence={"first_detector_seconds": 1.6} | (sequence or {}),
        **tables,
    )
    return open_bench(site, Scenario(line=Line(flows=(ONE_SECOND,)), meter=Meter(FACTOR), events=events))


def faults(kind, *rows):
    return [
        pytest.param(kind, name, reason, marks=marks, id=f"{kind}-{name}") for name, reason, *marks in rows
    ]


DETECTOR_FAULTS = (
    ("stuck", "no_first_detector"),
    ("first-detector-dead", "no_first_detector"),
    ("second-detector-dead", "no_second_detector"),
    ("stray-hit", "detectors_out_of_order"),
)


@pytest.mark.parametrize(
    ("kind", "fault", "reason"),
    faults(
        "unidirectional",
        *[(*row, on_chip) for row in DETECTOR_FAULTS],
        ("pulses-stop", "pulses_stopped", on_chip),
        ("pulse-lost", "pulses_stopped"),
        ("pulse-noise", "pulse_noise", on_chip),
        ("second-train-short", "pulse_mismatch", on_chip),
        ("flow-step", "unsteady_flow", on_chip),
        ("flow-ramp", "unsteady_flow"),
        ("warm-oil", "temperature_drift", on_chip, analog),
        ("broken-loop", "reading_missing", on_chip, analog),
        ("silent-converter", "reading_missing", analog),
        ("flood", "ring_overrun", on_chip, pytest.mark.needs("flood")),
        ("leak", "seal_lost", on_chip),
    )
    + faults("compact", *DETECTOR_FAULTS, ("pulses-stop", "pulses_stopped"))
    + faults("bidirectional", ("pulses-stop", "pulses_stopped"), ("leak", "seal_lost")),
)
def test_a_fault_costs_one_pass(open_bench, kind, fault, reason):
    wiring = {"pulse2": "meter_b" if fault == "second-train-short" else None}
    # After two hits in the wrong order the trip seems over, while the sphere has its whole way to go.
    sequence = {"chamber_seconds": 1.3} if fault == "stray-hit" else {}
    bench = open_rig(
        open_bench, kind, read_scenario(FAULTS / f"{fault}.toml").events, sequence, wiring=wiring
    )
    runs = 1 if kind == "bidirectional" else 2
    story = bench.prove(runs=runs)
    assert story.statuses == ["ok", reason] + ["ok"] * (3 - runs)
    bench.assert_found(story, FACTOR, runs)
    assert bench.target.outputs == 0


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("stuck", "no_first_detector"),
        ("first-detector-dead", "no_second_detector"),  # on the way back it is the second
        ("second-detector-dead", "no_first_detector"),
    ],
)
def test_a_bidirectional_prover_gets_back_in_step(open_bench, fault, reason):
    bench = open_rig(open_bench, "bidirectional", read_scenario(FAULTS / f"{fault}.toml").events)
    story = bench.prove(runs=1)
    assert story.statuses[:2] == ["ok", reason] and story.statuses[-2:] == ["ok", "ok"]
    bench.assert_found(story, FACTOR, 1)


@pytest.mark.parametrize("kind", ["bidirectional", "compact"])
def test_the_outputs_drop_before_the_displacer_arrives_and_the_board_gives_up_in_the_end(open_bench, kind):
    stop = Event("stop_pulses", (1, 2), after=0.05, seconds=0.7)
    bench = open_rig(open_bench, kind, (stop,), {"max_rejections": 2})
    story = bench.prove(runs=1)
    assert (story.statuses, story.ending, story.runs) == (["pulses_stopped"] * 2, "too_many_rejections", [])
    bench.target.stay_silent(0.05)
    assert bench.target.outputs == 0
    if kind == "compact":  # RUN dropped at once, so the piston never reached the second detector
        assert bench.plant.passes == []
    bench.assert_found(bench.prove(runs=1), FACTOR, 1)


def open_slow_rig(open_bench, **tables):
    """Passes of 4 s, so that a test can step in while a gate is open."""
    site = site_of("mass-pipe-bidirectional", prover={"sections": [section("1-2", 0.48)]}, **tables)
    site["sequence"]["chamber_seconds"] = 1
    return open_bench(site, Scenario(line=Line(flows=(ONE_SECOND,)), meter=Meter(FACTOR)))


def test_an_abort_drops_the_outputs_and_the_board_starts_again(open_bench):
    bench = open_slow_rig(open_bench)
    bench.start(runs=1)
    bench.until(lambda progress: progress.state == "gating")
    assert bench.target.outputs and bench.client.abort()
    bench.target.stay_silent(0.05)
    story = bench.to_the_end()
    assert (story.statuses, story.ending, bench.target.outputs) == (["aborted"], "aborted", 0)
    story = bench.prove(runs=1)
    assert story.statuses == ["ok", "ok"]
    bench.assert_found(story, FACTOR, 1)


def test_a_reading_that_the_flow_computer_stops_sending_goes_stale(open_bench):
    bench = open_slow_rig(open_bench, readings={"density": {"source": "modbus"}, "stale_seconds": 2})
    bench.start(runs=1)
    bench.until(lambda progress: bench.supply_readings() or progress.state == "gating")
    bench.target.stay_silent(2.1)
    bench.until(lambda _: bench.story.passes)
    story = bench.until(lambda progress: bench.supply_readings() or not progress.job)
    assert story.statuses == ["reading_stale", "ok", "ok"]
    bench.assert_found(story, FACTOR, 1)


def test_nothing_is_launched_until_the_flow_has_settled(open_bench):
    swings = tuple(Event("step", after=n, seconds=0.5, percent=12) for n in range(6))
    bench = open_rig(open_bench, "unidirectional", swings, {"stable_seconds": 1.5})
    bench.assert_found(bench.prove(runs=1), FACTOR, 1)
    assert bench.plant.launches_ns[0] / 1e9 > 5.5 + 1.5


def test_the_return_waits_for_the_sphere_to_reach_its_chamber(open_bench):
    bench = open_rig(open_bench, "bidirectional", sequence={"chamber_seconds": 3})
    bench.assert_found(bench.prove(runs=1), FACTOR, 1)
    assert 3 <= (bench.plant.launches_ns[1] - bench.plant.passes[0].end_ns) / 1e9 < 3.6


@pytest.mark.needs("hints")
def test_a_fault_between_meters_costs_one_run(open_bench):
    lost = Event("drop_pulses", (2,), after=0.5, role="ref1")
    site = site_of("mass-master", sequence={"gate_seconds": 1})
    bench = open_bench(site, Scenario(meter=Meter(FACTOR), events=(lost,)))
    story = bench.prove(runs=2)
    assert story.statuses == ["ok", "pulses_stopped", "ok"]
    bench.assert_found(story, FACTOR, 2)


def test_an_outlier_is_struck_out_and_replaced(open_bench):
    slip = Event("shift", (3,), after=-0.1, percent=0.1)
    site = site_of("volume-pipe", prover={"kind": "unidirectional", "sections": [section("1-2", 0.1)]})
    bench = open_bench(site, Scenario(meter=Meter(4716.27, scatter=0.002), events=(slip,)))
    story = bench.prove()
    assert (story.ending, [it["run"] for it in story.struck], len(story.runs)) == ("done", [3], 6)
    assert bench.client.run(1, 3)["excluded"] == "outlier"
    point = bench.client.point(1)
    assert point["n"] == 5 and ppm(point["factor"], 4716.27) < 40
