"""Points, the budget and the verdict at their edges, on provings simple enough to work out on paper."""

import math
import random

import pytest

from prover.metrology import budget
from prover.metrology.calculation import Calculation
from prover.metrology.fixed import Fixed
from prover.metrology.refusal import Refusal
from prover.site.load import load_site
from testkit import PROVINGS
from testkit.provings import changed_site, expected, load


def counted(given, runs):
    calculation = Calculation(load_site(given))
    for run in sorted(runs, key=lambda run: run["subject"] == "meter"):
        if "excluded" not in run:
            calculation.count(run, calculation.evaluate(run))
    return calculation


def number(value):
    return float(str(value))


def simple_run(point, run, factor, flow=100):
    """Against the site of `simple`, a run with just this factor and flow."""
    mass = Fixed(factor)
    cells = {"ref1_pulses": mass * 1000, "meter_pulses": Fixed(1000), "seconds": mass * 3600 / Fixed(flow)}
    cells |= {"meter_t": Fixed(20), "meter_p": Fixed(1)}
    return {"subject": "meter", "against": "refs", "point": point, "run": run, **cells}


def simple(*points, error="0.1", role="working"):
    """Each point is a list of factors, or of (factor, flow)."""
    given = {"procedure": "mass-master-meter", "errors": {"computer": 0}}
    given["meter"] = {"factor": "mf", "k_factor": 1000, "installed": 1, "role": role}
    given["master_meter"] = {"k_factor": 1000, "error": error}
    runs = [
        simple_run(point, at, *(item if isinstance(item, tuple) else (item, 100 * point)))
        for point, items in enumerate(points, 1)
        for at, item in enumerate(items, 1)
    ]
    return counted(given, runs)


def codes(calculation):
    summary = calculation.summary()
    return summary["verdict"], [reason["code"] for reason in summary["reasons"]]


SAME = ["1"] * 5
AT_LIMIT = ["0.9995", "0.9995", "1", "1.0005", "1.0005"]  # SD is 0.0005 exactly
S0 = 0.05 / math.sqrt(5)


@pytest.mark.parametrize(
    ("error", "delta"),
    [
        ("0.01", 2.776 * S0),
        ("0.1", (2.776 * S0 + 0.11) / (S0 + 0.1 / math.sqrt(3)) * math.hypot(0.1 / math.sqrt(3), S0)),
        ("0.2", 0.22),
    ],
)
def test_each_branch_of_delta(error, delta):
    summary = simple(AT_LIMIT, SAME, SAME, error=error).summary()
    assert summary["verdict"] == "pass"
    assert number(summary["range"]["delta"]) == pytest.approx(delta, rel=1e-12)


@pytest.mark.parametrize("theta", ["0.8", "8"])
def test_both_bounds_belong_to_the_middle_branch(theta):
    s_theta = float(theta) / math.sqrt(3)
    wanted = (3 + 1.1 * float(theta)) / (1.1 + s_theta) * math.hypot(s_theta, 1.1)
    assert number(budget.delta([Fixed(theta)], Fixed("1.1"), Fixed(3))) == pytest.approx(wanted, rel=1e-12)


@pytest.mark.parametrize(("error", "delta"), [("0.1", "0.11"), ("0", "0")])
def test_identical_runs(error, delta):
    calculation = simple(SAME, SAME, SAME, error=error)
    assert calculation.point("meter", 1)["s"] == 0
    assert calculation.summary()["range"]["delta"] == Fixed(delta)


def test_a_point_with_one_run_has_no_scatter():
    calculation = simple(SAME, ["1.001"], SAME)
    point = calculation.point("meter", 2)
    assert [point[key] for key in ("s", "s0", "t95", "epsilon", "outlier")] == [None] * 5
    assert calculation.summary()["reasons"] == [
        {"code": "too_few_runs", "subject": "meter", "point": 2, "n": 1, "least": 5}
    ]
    assert "range" not in calculation.summary()


@pytest.mark.parametrize(
    ("points", "verdict", "reasons"),
    [
        ((), "incomplete", ["too_few_points"]),
        ((SAME, SAME), "incomplete", ["too_few_points"]),
        ((["1", "1.01"],), "repeat", ["scatter"]),
        ((["0.9994", *AT_LIMIT[1:]], SAME, SAME), "repeat", ["scatter"]),
        ((["1.01", *SAME], SAME, SAME), "repeat", ["outlier"]),
        (([("1", "97.5"), ("1", "102.5"), *SAME], SAME, SAME), "pass", []),
        (([("1", "97.49"), ("1", "102.5"), *SAME], SAME, SAME), "repeat", ["flow_strays"]),
        ((SAME, SAME, ["1.004"] * 5), "fail", ["delta_over_limit"]),
    ],
)
def test_the_verdict_is_the_first_that_applies(points, verdict, reasons):
    assert codes(simple(*points)) == (verdict, reasons)


def test_a_control_meter_needs_seven_runs_and_a_smaller_delta():
    assert codes(simple(*[["1"] * 6] * 3, role="control"))[0] == "incomplete"
    assert codes(simple(*[["1"] * 7] * 3, role="control", error="0.2"))[0] == "fail"
    assert codes(simple(*[["1"] * 7] * 3, error="0.2"))[0] == "pass"


@pytest.mark.parametrize(("first", "last"), [("0.99", "1.01"), ("1.01", "0.99")])
def test_of_two_equal_outliers_the_earlier_is_named(first, last):
    assert simple(["1", first, *["1"] * 16, last]).point("meter", 1)["outlier"] == 2


def test_the_floor_hides_an_outlier_in_a_factor_near_one():
    calculation = simple(["1", "1", "1.002", "1", "1"])
    assert calculation.point("meter", 1)["scattered"]
    assert calculation.point("meter", 1)["outlier"] is None
    assert calculation.tally("meter", 1).outlier(floor=Fixed(0)) == 3


def test_twenty_runs_fit_and_the_next_changes_nothing():
    calculation = simple(["1"] * 20)
    with pytest.raises(Refusal, match="too_many_runs"):
        calculation.count(run := simple_run(1, 21, "2"), calculation.evaluate(run))
    assert [str(calculation.point("meter", 1)[key]) for key in ("n", "factor", "t95")] == ["20", "1", "2.093"]


def test_a_forgotten_point_leaves_no_trace():
    calculation = simple(SAME, [("1.5", 7), ("0.5", 9000)], SAME)
    calculation.forget(2)
    assert calculation.points("meter") == [1, 3] and calculation.point("meter", 2) is None
    for at in range(1, 6):
        calculation.count(run := simple_run(2, at, "1", 200), calculation.evaluate(run))
    assert calculation.summary() == simple(SAME, SAME, SAME).summary()


def everything(calculation):
    points = [calculation.point(subject, at) for subject in calculation.subjects for at in range(1, 13)]
    return calculation.summary(), points


@pytest.mark.parametrize("name", PROVINGS)
def test_the_order_of_runs_changes_no_digit(name):
    given, runs = load(name)
    wanted = everything(counted(given, runs))
    for seed in range(3):
        random.Random(seed).shuffle(runs)
        assert everything(counted(given, runs)) == wanted


def test_points_are_neighbours_by_flow_whatever_their_numbers():
    given, runs = load("ultrasonic-direct")
    renumbered = [run | {"point": (12, 1, 7, 3, 9)[run["point"] - 1]} for run in runs]
    found = counted(given, renumbered).summary()["range"]["theta"]["approximation"]
    assert number(found) == pytest.approx(expected("ultrasonic-direct")["range"]["theta"]["approximation"])


def test_a_flow_correction_whose_mean_is_zero():
    _, runs = load("mass-compact-flow-correction")
    changes = {"meter.installed": 0, "meter.k_factor": 1000, "sensors.densitometer": "prover"}
    changes["prover.sections"] = [{"detectors": "1-2", "volume": "0.05", "theta_total": 0, "theta_volume": 0}]
    cells = {"prover_t": 20, "rod_t": 20, "prover_p": 0, "density": 900, "meter_pulses": 45}
    runs = [run | {name: Fixed(cell) for name, cell in cells.items()} for run in runs]
    whole = counted(changed_site("mass-compact-flow-correction", changes), runs).summary()["range"]
    assert whole["factor"] == whole["epsilon"] == whole["theta"]["approximation"] == 0


def test_only_the_sections_that_were_used_count():
    given, runs = load("mass-pipe-two-sections-control")
    second = [run for run in runs if run["detectors"] == "2-4"]
    theta = counted(given, second + [run | {"run": run["run"] + 50} for run in second]).summary()["range"][
        "theta"
    ]
    assert (theta["prover"], theta["prover_volume"]) == (Fixed("0.034"), Fixed("0.008"))


def test_shared_sensors_cancel_the_corrections_and_the_temperature_term():
    _, runs = load("volume-pipe")
    runs = [{name: cell for name, cell in run.items() if name not in ("meter_t", "meter_p")} for run in runs]
    calculation = counted(
        changed_site("volume-pipe", {"sensors.meter": "prover", "errors.meter_t": None}), runs
    )
    assert calculation.summary()["range"]["theta"]["temperature"] == 0
    steel = (1 + 3 * 1.12e-5 * (16.78 - 20)) * (1 + 0.95 * 1.692 * 387.4 / 207000 / 9.53)
    assert number(calculation.evaluate(runs[0])["reference"]) == pytest.approx(3.0556775 * steel, rel=1e-13)


def test_a_sensor_shared_in_one_stage_leaves_the_term_of_the_other():
    _, runs = load("mass-compact-reference")
    calculation = counted(
        changed_site("mass-compact-reference", {"sensors.refs": "prover"}),
        [{"prover_t": run["ref1_t"], "prover_p": run["ref1_p"]} | run for run in runs],
    )
    assert calculation.reference_theta("ref1")["temperature"] == 0
    # The prover's thermometer (0.2 °C) now stands for the reference meter's (0.1 °C).
    wanted = (
        expected("mass-compact-reference")["range"]["theta"]["temperature"] * 0.25 / math.hypot(0.1, 0.15)
    )
    assert number(calculation.summary()["range"]["theta"]["temperature"]) == pytest.approx(wanted)


def two_stages(change):
    """The case with two reference meters, with `change(run)` in place of each run; None drops it."""
    given, runs = load("ultrasonic-two-references")
    return counted(given, [changed for run in runs if (changed := change(run))])


def at(run, subject, point, number=None):
    return (run["subject"], run["point"], run["run"]) == (subject, point, number or run["run"])


def test_a_reference_meter_is_held_to_its_own_limits():
    def nudged(run):
        return run | {"ref2_pulses": run["ref2_pulses"] * Fixed("1.0007")} if at(run, "ref2", 3, 1) else run

    (reason,) = two_stages(nudged).summary()["reasons"]
    assert (reason["subject"], reason["point"], reason["limit"]) == ("ref2", 3, Fixed("0.02"))
    assert Fixed("0.02") < reason["s"] < Fixed("0.05")
    few = two_stages(lambda run: None if at(run, "ref1", 2) and run["run"] > 1 else run)
    assert codes(few) == ("incomplete", ["too_few_runs"])
    assert few.point("ref1", 2)["delta"] is None


def test_a_reference_meter_must_serve_at_the_flow_it_was_proved_at():
    slower = two_stages(
        lambda run: run | {"seconds": run["seconds"] * 104 / 100} if at(run, "ref2", 4) else run
    )
    (reason,) = slower.summary()["reasons"]
    assert (reason["code"], reason["reference"], reason["point"]) == ("reference_flow_strays", "ref2", 4)
    assert 4 < reason["shift"] < 5


def test_points_on_the_prover_and_on_meters_take_the_budget_of_meters():
    given, runs = load("ultrasonic-two-references")
    direct = [run | {"point": 6} for run in load("ultrasonic-direct")[1] if run["point"] == 1]
    theta = counted(given, runs + direct).summary()["range"]["theta"]
    assert sorted(theta) == ["approximation", "computer", "reference", "temperature"]
    assert theta["computer"] == Fixed("0.02")


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        ({"point": 6}, "reference_not_proved"),
        ({"ref3_pulses": Fixed(5)}, "reference_not_proved"),
        ({"ref2_pulses": None}, "references_differ"),
        ({"ref1_pulses": None, "ref2_pulses": None}, "run_lacks"),
        ({"ref2_t": None}, "run_lacks"),
        ({"ref1_pulses": Fixed(0)}, "run_not_positive"),
        ({"seconds": Fixed(0)}, "run_not_positive"),
        ({"seconds": Fixed("1e-20")}, "run_absurd"),
        ({"meter_pulses": Fixed("1e-20")}, "run_absurd"),
        ({"meter_t": Fixed("1e30")}, "run_not_a_liquid"),
        ({"density": Fixed("0.85")}, "run_density_outside"),
        ({"density": Fixed(763), "density_t": Fixed(35), "density_p": Fixed(1)}, "run_density_unsettled"),
        ({"point": 13}, "run_number"),
        ({"subject": "ref1"}, "run_not_allowed"),
        (
            {"against": "prover", "detectors": "2-4", "prover_t": Fixed(9), "prover_p": Fixed(1)},
            "run_not_allowed",
        ),
    ],
)
def test_a_run_that_cannot_be_counted_is_named_and_changes_nothing(cells, code):
    given, runs = load("ultrasonic-two-references")
    calculation = counted(given, runs)
    before = everything(calculation)
    run = {name: cell for name, cell in (runs[-1] | {"run": 9} | cells).items() if cell is not None}
    with pytest.raises(Refusal) as caught:
        calculation.count(run, calculation.evaluate(run))
    assert caught.value.code == code
    assert [caught.value.facts[key] for key in ("subject", "point", "run")] == [
        run["subject"],
        run["point"],
        9,
    ]
    assert everything(calculation) == before


def test_a_reference_factor_cannot_change_under_the_runs_that_rest_on_it():
    given, runs = load("ultrasonic-two-references")
    calculation = counted(given, runs)
    with pytest.raises(Refusal, match="references_first"):
        calculation.count(run := runs[0] | {"run": 9}, calculation.evaluate(run))
