"""Acceptance by API MPMS, and the ways to a pass that was not earned."""

import pytest

from provectl.files.run_table import runs_csv
from prover.metrology.fixed import Fixed
from testkit import api, provings
from testkit.api_results import GOOD, codes, of_files, result_of


def test_five_of_five_is_the_default_and_an_unmet_point_has_no_factor():
    assert result_of(GOOD, acceptance=None)["verdict"] == "pass"
    result = result_of(GOOD[:4], acceptance=None)
    assert (result["verdict"], codes(result), result["points"][0]["factor"]) == (
        "incomplete",
        ["too_few_runs"],
        None,
    )


@pytest.mark.parametrize(
    "third", [None, api.run(3, 8030, excluded="looked odd"), api.run(3, 8001, excluded="x")]
)
def test_a_run_that_is_left_out_or_struck_out_breaks_the_sequence(third):
    runs = [*GOOD[:2], third, *GOOD[2:]]
    assert codes(result_of(runs, acceptance={})) == ["not_consecutive"]
    assert result_of(runs, acceptance={"of": 6})["points"][0]["accepted"] == [1, 2, 4, 5, 6]


def test_runs_after_the_first_success_change_nothing():
    result = result_of([8000, 8003, 8001, 8001.1, 8001.2])
    assert [run["accepted"] for run in result["runs"]] == [True, True, True, False, False]


def test_sorting_the_rows_does_not_make_runs_consecutive(tmp_path):
    runs = [
        api.run(at, pulses, time=1_800_000_000 + at)
        for at, pulses in enumerate([8000, 8020, 8001, 8021, 8002], 1)
    ]
    runs.sort(key=lambda run: run["meter_pulses"])
    assert codes(of_files(tmp_path, table=runs_csv(runs).decode())) == ["not_yet_repeatable"]
    renumbered = [run | {"run": at} for at, run in enumerate(runs, 1)]
    result = of_files(tmp_path, table=runs_csv(renumbered).decode())
    assert (result["verdict"], codes(result), "enter" in result) == (
        "incomplete",
        ["runs_out_of_order"],
        False,
    )


def test_a_copied_row_does_not_meet_the_rule():
    copies = [api.run(1, "8000.123") | {"run": number} for number in (1, 2, 3)]
    assert (result_of(copies)["verdict"], codes(result_of(copies))) == ("incomplete", ["runs_duplicated"])
    whole = result_of([run | {"meter_pulses": Fixed(8000)} for run in copies])
    assert whole["verdict"] == "pass" and "runs_alike" in codes(whole, "warnings")


@pytest.mark.parametrize(
    ("count", "seconds", "verdict"), [(8000, 21, "incomplete"), (8000, 20, "pass"), (800, 21, "pass")]
)
def test_two_like_runs_are_a_copy_only_if_chance_could_not_give_them(count, seconds, verdict):
    cells = [(".123", 20), (".201", seconds), (".123", 20)]
    runs = [api.run(at, f"{count}{end}", seconds=Fixed(it)) for at, (end, it) in enumerate(cells, 1)]
    result = result_of(runs, meter__k_factor=count // 40)
    assert (result["verdict"], "runs_alike" in codes(result, "warnings")) == (verdict, verdict == "pass")


@pytest.mark.parametrize(
    ("changes", "reasons"),
    [
        ({"meter__installed": "1.0005"}, []),
        ({"meter__installed": "1.0004"}, ["factor_shifted"]),
        ({"meter__installed": "1.0056"}, ["factor_shifted"]),
        ({"meter__installed": "1.0004", "acceptance__judge_shift": False}, []),
        ({"meter__installed": "1.001", "acceptance__shift_percent": "0.19"}, ["factor_shifted"]),
        ({"acceptance__factor_max": "1.003", "acceptance__factor_min": "1.003"}, []),
        ({"acceptance__factor_max": "1.0029"}, ["factor_outside"]),
        ({"acceptance__factor_min": "1.0031"}, ["factor_outside"]),
    ],
)
def test_a_factor_beyond_a_limit_fails_and_is_not_offered(changes, reasons):
    result = result_of(GOOD, **changes)
    assert (str(result["points"][0]["factor"]), codes(result)) == ("1.003", reasons)
    assert (result["verdict"], "enter" in result) == (("fail", False) if reasons else ("pass", True))


def test_the_shift_the_composite_factor_and_a_factor_that_the_meter_applies():
    point = result_of(GOOD, meter__installed="1.002", meter__normal_pressure=500)["points"][0]
    # Fp is 0.522 for this liquid at 60 °F, so CPL is 1.00262.
    provings.assert_matches(point, {"shift": 0.001, "deviation": 0.1 / 1.002, "composite": 1.0056})
    point = result_of(GOOD, meter__installed="1.002", meter__applied_in="meter")["points"][0]
    assert str(point["factor"]) == "1.005"


def test_neighbours_are_those_in_flow_and_not_in_number():
    def point(number, pulses, seconds):
        return [api.run(at, pulses + at / 10, number, seconds=Fixed(seconds)) for at in (1, 2, 3)]

    runs = point(1, 8000, 10) + point(2, 8024, 30) + point(3, 8012, 20)
    assert result_of(runs, acceptance__neighbours="0.002")["verdict"] == "pass"
    assert codes(result_of(runs[:6], acceptance__neighbours="0.002")) == ["factors_apart"]
    assert result_of(runs[:-1])["verdict"] == "incomplete"


def test_striking_a_run_does_not_undo_a_failure():
    runs = [api.run(1, 7960, excluded="air"), 7961, 7962, *GOOD[:3]]
    result = result_of(runs, meter__installed="1.003")
    assert (result["verdict"], codes(result)) == ("repeat", ["failure_struck"])


def test_a_lax_rule_is_warned_of():
    for rule in ({"runs": 2}, {"runs": 3, "of": 10}, {"repeatability": "0.5"}):
        assert "acceptance_lax" in codes(result_of(GOOD, acceptance=rule), "warnings")


def test_an_expired_certificate_gives_no_pass():
    certificates = [{"name": "prover", "valid_until": "2026-05-31"}]
    result = result_of(GOOD, certificates=certificates, protocol={"date": "2026-06-01"})
    assert (result["verdict"], codes(result)) == ("incomplete", ["standard_expired"])
