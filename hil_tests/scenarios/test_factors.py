"""From edges and currents to the factor: a noiseless meter's true factor comes back within 1 ppm."""

import pytest

from hil_tests.bench import ppm, section, site_of
from provectl.simulator.scenario import Line, Meter, Prover, Scenario

on_chip = pytest.mark.also_on_chip
analog = pytest.mark.needs("analog")

PIPE, COMPACT, MASTER = "mass-pipe-bidirectional", "mass-compact-mf-points", "mass-master"
SMALL = {"sections": [section("1-2", 0.06)]}
TUBE = {
    "k0": -1120.5,
    "k1": -0.31,
    "k2": 0.00131,
    "k18": -1.7e-5,
    "k19": 0.012,
    "k20a": 1.1e-5,
    "k21a": -0.03,
}
EVERY_PIN = ["pulse1", "det1", "det2", "sealed", "upstream", "launch", "forward", "reverse"]
BY_HAND = {"launch": "manual"}


def case(name, factor, site, marks=(), runs=2, **tables):
    return pytest.param(site_of(site, **tables), factor, runs, id=name, marks=marks)


def assert_recovered(bench, story, factor, runs, offset=0):
    assert set(story.statuses) == {"ok"}
    return bench.assert_found(story, factor, runs, offset)


@pytest.mark.parametrize(
    ("site", "factor", "runs"),
    [
        case("mass, bidirectional", 1.00237, PIPE, runs=1),
        case("mass, unidirectional", 0.99812, PIPE, prover=SMALL | {"kind": "unidirectional"}),
        case("mass, two sections", 345.61, "mass-pipe-two-sections-control"),
        case(
            "mass, two sections, bidirectional",
            1.00237,
            PIPE,
            prover={"sections": [section("1-3", 0.3), section("2-4", 0.301)]},
        ),
        case("mass, compact", 0.99871, COMPACT, on_chip, sequence={"passes": 3}, runs=1),
        case("mass, compact, 20 passes", 0.99871, COMPACT, sequence={"passes": 20}, runs=1),
        case("mass, compact, one line", 0.99871, COMPACT, prover={"sections": [section("1-1", 0.06)]}),
        case(
            "mass, compact, upstream",
            0.99871,
            COMPACT,
            prover={"position": "upstream", "sections": [section("1-2", 0.06) | {"volume_upstream": 0.0594}]},
        ),
        case("mass, compact, k", 46612.3, "mass-compact-reference"),
        case("mass, compact, lubricant", 0.99871, COMPACT, liquid={"kind": "lube", "group": None}),
        case("mass, compact, flow correction", -0.0712, "mass-compact-flow-correction"),
        case("master, on pulses", 1.00051, MASTER, on_chip, sequence={"gate_pulses": 1000}),
        case("master, on time", 80.113, "mass-master-scattered", sequence={"gate_seconds": 3.5}),
        case("master, on quantity", 1.00051, MASTER, sequence={"gate_quantity": 0.1}),
        case("volume, bidirectional", 4716.27, "volume-pipe", runs=1),
        case("volume, shared sensors", 4716.27, "volume-pipe", prover=SMALL, sensors={"meter": "prover"}),
        case("ultrasonic, compact", 3401.77, "ultrasonic-direct"),
        case("by hand, bidirectional", 1.00237, PIPE, prover=SMALL, sequence=BY_HAND),
        case(
            "by hand, unidirectional",
            1.00237,
            PIPE,
            prover=SMALL | {"kind": "unidirectional"},
            sequence=BY_HAND,
        ),
        case("by hand, compact", 0.99871, COMPACT, sequence=BY_HAND),
        case(
            "inverted, pipe",
            1.00237,
            PIPE,
            [on_chip, analog],
            1,
            prover=SMALL,
            wiring={"inverted": EVERY_PIN},
        ),
        case("inverted, compact", 0.99871, COMPACT, analog, wiring={"inverted": EVERY_PIN}),
        case("typed readings", 1.00237, PIPE, prover=SMALL, readings={"source": "typed"}),
        case("second train", 0.99871, COMPACT, on_chip, wiring={"pulse2": "meter_b"}),
        case(
            "densitometer's period",
            0.99871,
            COMPACT,
            on_chip,
            densitometer=TUBE,
            readings={"density": {"source": "period"}},
        ),
        case(
            "calibrated loop",
            0.99871,
            COMPACT,
            analog,
            readings={"density": {"low": 700, "high": 820, "measured_4ma": 4.03, "measured_20ma": 19.91}},
        ),
    ],
)
def test_the_true_factor_is_recovered(open_bench, record_property, site, factor, runs):
    bench = open_bench(site, Scenario(meter=Meter(factor), prover=Prover(bounces=2)))
    # A flow correction is in per cent of a factor that is near 100 %.
    offset = 100 * (site["meter"]["factor"] == "flow-correction")
    record_property("ppm", assert_recovered(bench, bench.prove(3, runs=runs), factor, runs, offset))


def test_the_clock_calibration_undoes_a_fast_crystal(open_bench):
    site = site_of(COMPACT, densitometer=TUBE | {"clock_ppm": 30}, readings={"density": {"source": "period"}})
    bench = open_bench(site, Scenario(line=Line(clock_ppm=30), meter=Meter(0.99871)))
    assert_recovered(bench, bench.prove(3, runs=1), 0.99871, 1)


@pytest.mark.parametrize(
    ("site", "references", "factor", "gate"),
    [
        ("mass-compact-reference", 1, 46612.3, {"gate_pulses": 2000}),
        ("ultrasonic-two-references", 1, 1203.77, {"gate_seconds": 2}),
        ("ultrasonic-two-references", 2, 1203.77, {"gate_pulses": 2000}),
        ("ultrasonic-two-references", 3, 1203.77, {"gate_quantity": 0.25}),
    ],
)
def test_references_are_proved_and_then_prove_the_meter(
    open_bench, record_property, site, references, factor, gate
):
    scenario = Scenario(meter=Meter(factor), references=Meter(3811.3, curve=(0.0, 0.04)))
    bench = open_bench(site_of(site, plan={"references": references}, sequence=gate), scenario)
    for number in range(references):
        story = bench.prove(2, f"ref{number + 1}")
        assert_recovered(
            bench, story, 3811.3 * 1.0004 * (1 + 0.0023 * number), 7 if site.startswith("mass") else 5
        )
    record_property("ppm", assert_recovered(bench, bench.prove(2, runs=2), factor, 2))

    run = {
        key: float(str(it))
        for key, it in bench.client.run(2, 1).items()
        if key.endswith(("pulses", "seconds"))
    }
    assert len(run) == references + 2
    preset = {
        "gate_pulses": run["ref1_pulses"],
        "gate_seconds": run["seconds"],
        "gate_quantity": run["meter_pulses"] / factor,
    }
    assert {key: preset[key] for key in gate} == pytest.approx(gate, rel=0.005)


@on_chip
@analog
def test_a_whole_proving_passes_and_shows_the_meters_curve(open_bench):
    scenario = Scenario(line=Line(flows=(200, 260, 320)), meter=Meter(1.00237, curve=(0.02, 0.0, -0.01)))
    bench = open_bench(site_of(PIPE, prover={"sections": [section("1-2", 0.05)]}), scenario)
    factors = [1.00237 / 1.0002, 1.00237, 1.00237 / 0.9999]
    for point, (factor, flow) in enumerate(zip(factors, scenario.line.flows, strict=True), 1):
        assert_recovered(bench, bench.prove(point), factor, 5)
        assert ppm(bench.client.point(point)["flow"], flow) < bench.most_ppm
    run = bench.client.run(3, 5)
    for name, true in bench.plant.readings().items():
        assert name not in run or float(str(run[name])) == pytest.approx(true, abs=0.025)
    result = bench.client.result()
    assert result["verdict"] == "pass" and ppm(result["range"]["factor"], sum(factors) / 3) < bench.most_ppm
