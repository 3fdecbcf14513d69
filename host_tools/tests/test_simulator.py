"""The plant alone, held against figures worked out here or published elsewhere."""

import itertools
import statistics

import pytest
from hypothesis import given
from hypothesis import strategies as st

from provectl.files.site_file import read_site
from provectl.simulator.plant import Plant
from provectl.simulator.pulses import Span, Train
from provectl.simulator.scenario import Event, Line, Meter, Prover, Scenario
from provectl.simulator.signals import SECOND, Controls, changes
from prover.hardware import FORWARD, LAUNCH, REVERSE
from prover.site.load import load_site
from testkit import CASES, ROOT


def plant_of(case, scenario, **tables):
    given = read_site(CASES / case / "site.toml").given
    plant = Plant(scenario)
    plant.configure(load_site(given | {name: given.get(name, {}) | keys for name, keys in tables.items()}))
    return plant


def play(plant, seconds, outputs=0, most_edges=1000):
    end, pieces = plant.now_ns + round(seconds * SECOND), []
    while plant.now_ns < end:
        pieces.append(plant.advance(Controls(outputs), min(SECOND // 10, end - plant.now_ns), most_edges))
    return pieces


def rises(pieces, name):
    return [at for piece in pieces if name in piece.traces for at in piece.traces[name].rises]


def test_the_simulator_shares_no_formula_with_the_firmware():
    for path in (ROOT / "host_tools/provectl/simulator").glob("*.py"):
        if path.name != "scenario_file.py":  # which only reads numbers
            assert "prover.metrology" not in path.read_text(encoding="utf-8"), path


@given(
    cuts=st.lists(st.integers(1, 3_000_000), min_size=1, max_size=30),
    duty=st.floats(0.05, 0.9),
    errors=st.lists(st.floats(-0.2, 0.2), max_size=5),
)
def test_edges_do_not_depend_on_where_the_slices_are_cut(cuts, duty, errors):
    def edges(ends):
        train, found = Train(duty, errors), ([], [])
        for start, end in itertools.pairwise([0, *ends]):
            pulses = train.advance(Span(start, end, 7013.7 + start / 1e5, 7013.7 + end / 1e5))
            assert all(start <= at < end for at in pulses.rises + pulses.falls)
            found[0].extend(pulses.rises)
            found[1].extend(pulses.falls)
        return found

    ends = list(itertools.accumulate(cuts))
    for cut, whole in zip(edges(ends), edges(ends[-1:]), strict=True):
        assert cut == pytest.approx(whole, abs=1)


def test_a_ramp_follows_the_integral_of_its_rate():
    pulses = Train().advance(Span(0, SECOND, 100, 300))
    assert len(pulses.rises) == 200
    for number, at in enumerate(pulses.rises, 1):
        assert 0.97 + 100 * (at / SECOND) + 100 * (at / SECOND) ** 2 == pytest.approx(number, abs=1e-6)


def test_the_true_count_is_what_lies_between_the_hits():
    scenario = Scenario(line=Line(flows=(600,)), meter=Meter(factor=4000), prover=Prover(jitter_us=300))
    plant = plant_of("volume-pipe", scenario, sensors={"meter": "prover"})
    pieces = play(plant, 15, FORWARD) + play(plant, 15, REVERSE)
    pulses, first, second = (rises(pieces, name) for name in ("pulse1", "det1", "det2"))
    period = (pulses[-1] - pulses[0]) / (len(pulses) - 1)
    assert period == pytest.approx(SECOND * 3600 / 600 / 4000, rel=1e-9)
    there, back = plant.passes
    assert there.pulses["meter"] == pytest.approx((second[0] - first[0]) / period, rel=1e-9)
    assert back.pulses["meter"] == pytest.approx((first[1] - second[1]) / period, rel=1e-9)


def test_a_prover_at_its_base_conditions_sweeps_its_certified_volume():
    scenario = Scenario(line=Line(flows=(600,), temperature=20, pressure=0), meter=Meter(factor=4000))
    plant = plant_of("volume-pipe", scenario, sensors={"meter": "prover"})
    play(plant, 15, FORWARD)
    play(plant, 15, REVERSE)
    assert sum(it.pulses["meter"] for it in plant.passes) == pytest.approx(4000 * 3.0556775, rel=1e-10)


def test_the_valve_seats_before_the_first_detector_and_a_second_forward_moves_nothing():
    plant = plant_of("volume-pipe", Scenario())
    pieces = play(plant, 15, FORWARD)
    hit = next(at for at, piece in enumerate(pieces) if rises([piece], "det1"))
    assert not pieces[0].levels["sealed"] and pieces[hit - 1].levels["sealed"]
    again = play(plant, 1) + play(plant, 15, FORWARD)
    assert not rises(again, "det1") + rises(again, "det2")


def test_a_compact_piston_returns_over_its_detectors_only_when_run_drops():
    plant = plant_of("ultrasonic-direct", Scenario())
    out = play(plant, 2, LAUNCH)
    back = play(plant, 2)
    assert rises(out, "det1") < rises(out, "det2") < rises(back, "det2") < rises(back, "det1")
    assert not out[-1].levels["upstream"] and back[-1].levels["upstream"]
    assert len(plant.passes) == 1


def test_levels_alternate_on_every_pin_through_bounce_glitches_and_gaps():
    events = (Event("extra_pulses", after=0.3, count=3), Event("stop_pulses", after=0.5, seconds=0.1))
    scenario = Scenario(meter=Meter(unevenness=20, duty=30), prover=Prover(bounces=3), events=events)
    plant = plant_of("ultrasonic-direct", scenario, wiring={"inverted": ["det2"]})
    edges = [edge for piece in play(plant, 1, LAUNCH) + play(plant, 1) for edge in changes(piece)]
    for name, expected in (("pulse1", None), ("det1", 2 * 14), ("det2", 2 * 14 + 1)):
        levels = [level for _, pin, level in edges if pin == name]
        assert levels[0] == 1 and all(one != other for one, other in itertools.pairwise(levels))
        assert expected in (None, len(levels))


def test_no_slice_brings_more_edges_than_asked_for():
    events = (Event("ramp", percent=100, seconds=0.05, after=0.1),)
    plant = plant_of("mass-pipe-bidirectional", Scenario(line=Line(ripple=30, ripple_hertz=3), events=events))
    assert 25 < max(len(piece.traces["pulse1"].rises) for piece in play(plant, 1, most_edges=50)) <= 50


def test_scatter_has_the_size_asked_for_and_follows_its_seed():
    def counts(seed):
        plant = plant_of("ultrasonic-direct", Scenario(seed=seed, meter=Meter(scatter=0.01)))
        for _ in range(150):
            play(plant, 0.8, LAUNCH)
            play(plant, 0.8)
        return [it.pulses["meter"] for it in plant.passes]

    first = counts(1)
    assert 100 * statistics.stdev(first) / statistics.mean(first) == pytest.approx(0.01, rel=0.15)
    assert first == counts(1) != counts(2)
