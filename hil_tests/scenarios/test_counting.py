"""Interpolated counts against the plant's true count."""

import pytest

from hil_tests.bench import ppm, section, site_of
from provectl.simulator.scenario import Event, Line, Meter, Prover, Scenario

on_chip = pytest.mark.also_on_chip


def make_passes(open_bench, pulses, seconds, runs, meter=None, **scenario):
    """Each pass that the board reported, with the truth about it."""
    site = site_of("volume-pipe", prover={"kind": "unidirectional", "sections": [section("1-2", 0.05)]})
    line = Line(flows=(0.05 * 3600 / seconds,), **scenario.pop("line", {}))
    bench = open_bench(site, Scenario(line=line, meter=Meter(pulses / 0.05, **meter or {}), **scenario))
    story = bench.prove(runs=runs)
    assert story.statuses == ["ok"] * runs
    return list(zip(story.passes, bench.plant.passes, strict=True))


def worst(passes, count):
    return max(ppm(found[count], true.pulses["meter"]) for found, true in passes)


@pytest.mark.parametrize(
    ("pulses", "seconds", "runs"),
    [
        pytest.param(40.3, 0.2, 4, marks=on_chip),
        (40.3, 30, 4),
        (40.3, 100, 2),
        (1000.7, 0.2, 4),
        (12_345.6, 10, 4),
        pytest.param(20_000.5, 0.2, 4, marks=on_chip),  # 100 kHz
        (7_200_000.5, 72, 1),  # 100 kHz, and longer than a turn of the counter
        (30_000.5, 290, 2),  # four turns
    ],
)
def test_steady_flow_is_counted_within_0_3_ppm(open_bench, record_property, pulses, seconds, runs):
    passes = make_passes(open_bench, pulses, seconds, runs)
    assert passes[0][1].pulses["meter"] == pytest.approx(pulses, rel=0.005)
    for count in ("pulses_double", "pulses_quadruple"):
        record_property(count, worst(passes, count))
        assert worst(passes, count) < 0.3
    assert all(abs(float(str(found["seconds"])) - true.seconds) < 40e-9 for found, true in passes)


@pytest.mark.parametrize(("pulses", "seconds"), [(46.4, 0.5), (46.4, 20), (5000.5, 2)])
@pytest.mark.parametrize("percent", [2, -2])
def test_quadruple_timing_is_within_2_ppm_under_a_2_percent_ramp(
    open_bench, record_property, pulses, seconds, percent
):
    # The ramp starts a tenth of a pass early and ends as late, at 2 % a pass.
    ramp = Event("ramp", (1, 2, 3, 4), after=-seconds / 10, seconds=1.2 * seconds, percent=1.2 * percent)
    prover = Prover(run_up_seconds=seconds / 4)
    passes = make_passes(open_bench, pulses, seconds, 4, events=(ramp,), prover=prover)
    for count in ("pulses_double", "pulses_quadruple"):
        record_property(count, worst(passes, count))
    assert worst(passes, "pulses_quadruple") < 2
    assert worst(passes, "pulses_double") > 2000 / pulses  # so the ramp was really there


@pytest.mark.parametrize("duty", [2, 90])
def test_bounce_jitter_and_pulse_width_leave_the_count_alone(open_bench, duty):
    prover = Prover(bounces=8, bounce_ms=10, jitter_us=200)
    passes = make_passes(open_bench, 3000.3, 1, 4, meter={"duty": duty}, prover=prover)
    assert len({round(true.pulses["meter"], 2) for _, true in passes}) == 4
    assert worst(passes, "pulses_double") < 0.3


@pytest.mark.parametrize(("pulses", "seconds"), [(60.5, 0.3), (600.5, 3)])
def test_an_uneven_rotor_is_not_taken_for_unsteady_flow(open_bench, pulses, seconds):
    passes = make_passes(open_bench, pulses, seconds, 4, meter={"unevenness": 10})
    # Each end of the gate can be out by a blade's error, and no more.
    assert 0.001 < worst(passes, "pulses_quadruple") * 1e-6 * pulses <= 0.2


def test_a_ripple_within_the_limit_is_accepted(open_bench):
    passes = make_passes(open_bench, 5000.5, 2, 4, line={"ripple": 1.5, "ripple_hertz": 1.3})
    assert worst(passes, "pulses_quadruple") < 0.3
