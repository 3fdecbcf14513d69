"""The three tests, and which factors may be compared."""

import math
import statistics

import pytest

from provectl.errors import BadInput
from provectl.proving.history.student import student
from provectl.reports.history import write_chart
from prover.metrology.fixed import Fixed
from testkit import provings
from testkit.histories import codes
from testkit.protocols import all_text, squeezed


def near(value, expected, within=1e-7):
    return abs(float(str(value)) - expected) < within


@pytest.mark.parametrize(
    ("confidence", "table"),
    [  # the usual printed table of two-sided t
        ("99.5", {1: 127.321, 2: 14.089, 3: 7.453, 4: 5.598, 5: 4.773, 10: 3.581, 30: 3.030, 120: 2.860}),
        ("95", {1: 12.706, 2: 4.303, 9: 2.262, 60: 2.000, 1000: 1.962, 10**7: 1.960}),
    ],
)
def test_student_agrees_with_the_printed_table(confidence, table):
    for freedom, t in table.items():
        assert near(student(Fixed(confidence), freedom), t, 0.00051)


@pytest.mark.parametrize("confidence", ["80", "99.5", "99.99"])
@pytest.mark.parametrize("freedom", [7, 44, 119, 120, 121, 122, 500, 1999])
def test_student_encloses_its_share_of_the_density(confidence, freedom):
    t, steps = float(str(student(Fixed(confidence), freedom))), 2000
    scale = math.exp(math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2)) / math.sqrt(freedom * math.pi)
    heights = [(1 + (t * at / steps) ** 2 / freedom) ** (-(freedom + 1) / 2) for at in range(steps + 1)]
    simpson = (heights[0] + heights[-1] + 4 * sum(heights[1::2]) + 2 * sum(heights[2:-1:2])) * t / steps / 3
    assert 1 - 2 * scale * simpson == pytest.approx(1 - float(confidence) / 100, rel=1e-5)


def test_control_limits_come_from_the_earlier_passes_once_there_are_three(board, meter):
    earlier = [1.0001, 1.0003, 1.00014]
    for year, factor in enumerate(earlier, 2020):
        board.prove(f"{year}-03-01", str(factor))
    board.fail("2023-03-01")
    board.prove("2023-03-02", "1.0018")
    *first, failed, last = meter()["records"]
    assert [record["tests"]["control"] for record in first] == [None] * 3
    assert not failed["counted"] and not failed["tests"]["base"]["within"]
    base, previous, control = last["tests"].values()
    half = 14.089 * statistics.stdev(earlier)
    assert control["n"] == 3 and near(control["high"], statistics.mean(earlier) + half)
    assert near(control["low"], statistics.mean(earlier) - half)
    assert near(base["deviation"], 100 * (1.0018 / 1.0001 - 1))
    assert near(previous["deviation"], 100 * (1.0018 / 1.00014 - 1))
    assert not (base["within"] or previous["within"] or control["within"])
    assert last["verdict"] == "pass" and last["counted"]


def test_a_meter_that_keeps_to_its_curve_at_other_flows_has_not_moved(board, meter):
    board.prove("2024-03-01", {100: "1.0010", 200: "1.0000", 300: "0.9996"})
    board.prove("2025-03-01", {100: "1.0010", 120: "1.0008", 150: "1.0005"})
    board.prove("2026-03-01", {250: "0.9998", 300: "0.9996", 400: "0.9996"})
    _base, low, high = meter()["records"]
    assert float(str(low["factor"] - high["factor"])) > 0.001
    for record in (low, high):
        assert near(record["carried"], 1) and near(record["tests"]["previous"]["deviation"], 0)
    assert (codes(low), codes(high)) == ([], ["history_beyond_base"])


def test_a_curve_that_tilts_about_its_mean_is_off_the_base(board, meter):
    board.prove("2025-03-01", {100: "0.9994", 200: "1", 300: "1.0006"})
    board.prove("2026-03-01", {100: "1.0006", 200: "1", 300: "0.9994"})
    tests = meter()["records"][1]["tests"]
    assert tests["previous"]["within"] and not tests["base"]["within"]
    assert near(tests["base"]["deviation"], 100 * (1.0006 / 0.9994 - 1))


def test_limits_are_keys_and_a_meter_may_have_its_own(board, top, read):
    for serial in ("A-100", "B-7"):
        board.prove("2025-03-01", serial=serial)
        board.prove("2026-03-01", "1.0007", serial=serial)
    keys = 'previous_limit = "0,05"\ncheck_days = 30\n[[meters]]\nserial = "в 7"\nprevious_limit = 0.08\n'
    (top / "history.toml").write_text(keys + '[[meters]]\nserial = "C-1"\n', "utf-8-sig")
    history = read()
    assert [it["records"][1]["tests"]["previous"]["within"] for it in history["meters"]] == [False, True]
    assert [it["keys"]["check_days"] for it in history["meters"]] == [30, 30]
    assert codes(history) == ["history_keys_unused"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("base_limt = 0.1", "did you mean base_limit"),
        ("confidence = 0.995", "found 0.995, expected a number from 80"),
        ("verification_months = 1.5", "whole number"),
        ('[[meters]]\nserial = "A100"\n[[meters]]\nserial = "a-100"', "no other table"),
        ('[[meters]]\nserial = "A100"\nbase = [{flow = 1, factor = 0}]', "expected over 0"),
    ],
)
def test_a_slip_in_the_keys_is_named(board, top, read, text, said):
    board.prove("2026-03-01")
    (top / "history.toml").write_text(text)
    with pytest.raises(BadInput, match=f"history.toml.*{said}"):
        read()


def test_after_a_repair_the_history_starts_anew_from_a_given_curve(board, top, meter):
    board.prove("2025-03-01")
    board.prove("2026-03-01", "1.004")
    base = "base = [{flow = 100, factor = 1.004}, {flow = 300, factor = 1.004}]"
    (top / "history.toml").write_text(f'[[meters]]\nserial = "A-100"\nsince = 2026-02-01\n{base}')
    old, new = meter()["records"]
    assert (old["series"], new["series"], codes(new)) == (0, 1, ["history_restarted"])
    assert near(new["tests"]["base"]["deviation"], 0) and new["tests"]["previous"] is None


@pytest.mark.parametrize(("place", "ratio"), [("meter", "1"), ("computer", "1.002")])
def test_entering_the_new_factor_moves_nothing(board, meter, place, ratio):
    board.prove("2025-03-01", "1.002")
    board.prove("2026-03-01", ratio, installed="1.002", applied_in=place)
    record = meter()["records"][1]
    assert near(record["tests"]["previous"]["deviation"], 0) and not record["warnings"]


@pytest.mark.parametrize(
    ("changes", "code"),
    [({"installed": "1.002"}, "history_installed_doubtful"), ({}, "history_installed_stale")],
)
def test_an_installed_factor_that_may_be_untrue_is_named(board, meter, changes, code):
    board.prove("2025-03-01", "1.002")
    board.prove("2026-03-01", "1", **changes)
    assert codes(meter()["records"][1]) == [code]


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"factor": "calibration", "installed": "5.25"}, "history_other_quantity"),
        ({"k_factor": 72_100}, "history_other_scale"),
        ({"applied_in": "computer"}, "history_other_place"),
    ],
)
def test_factors_that_mean_another_thing_are_not_compared(board, meter, changes, code):
    usual = {"installed": "1.003", "applied_in": "meter"}
    board.prove("2024-03-01", **usual)
    board.prove("2025-03-01", **usual | changes)
    board.prove("2026-03-01", "1.0002", **usual)
    first, other, back = meter()["records"]
    assert codes(other) == [code] and not any(other["tests"].values())
    assert back["series"] == first["series"] and near(back["tests"]["previous"]["deviation"], 0.02)


@pytest.mark.parametrize("case", ["mass-compact-flow-correction", "mass-compact-mf-points", "volume-pipe"])
def test_every_kind_of_factor_shifts_as_its_pulses_do(board, meter, case):
    for date, scale in (("2025-03-01", 1), ("2026-03-01", Fixed("1.0005"))):
        given, runs = provings.load(case)
        runs = [run | {"meter_pulses": run["meter_pulses"] * scale} for run in runs]
        board.save(board.record(given, runs, date))
    shift = 0.05 if case == "volume-pipe" else 100 * (1 / 1.0005 - 1)
    tests = meter()["records"][1]["tests"]
    assert near(tests["previous"]["deviation"], shift) and near(tests["base"]["deviation"], shift)


def prove_by_api(board, date, scale="1", metric=False, **meter):
    """The field proving with that many times its pulses; in metric units, the very same one."""
    given, runs = provings.load("api/field")
    given["meter"] |= {"serial": "1", **meter}
    given["acceptance"] |= {"factor_min": "0.95", "factor_max": "1.05"}
    runs = [run | {"meter_pulses": run["meter_pulses"] * Fixed(scale)} for run in runs]
    if metric:
        gallon, psi = Fixed("0.003785411784"), Fixed("0.006894757")
        given["units"], given["meter"]["k_factor"] = "si", "52834.41"
        given["prover"] |= {"diameter": "154.051", "wall": "7.112", "modulus": "193053"}
        given["prover"] |= {"cubical_expansion": "0.00005184", "base_temperature": "15.56"}
        given["prover"]["sections"][0]["volume"] = str((gallon * Fixed("40.123944")).rounded(9))
        for run in runs:
            run |= {name: ((run[name] - 32) * 5 / 9).rounded(4) for name in ("prover_t", "meter_t")}
            run |= {name: (run[name] * psi).rounded(6) for name in ("prover_p", "meter_p")}
    board.save(board.record(given, runs, date))


def test_an_api_chart_has_three_standard_deviations_in_either_units(board, meter, read, tmp_path):
    factors = [1.0423, 1.0420, 1.0425]  # the first is the field report's; the pulses make the others
    for month, factor in enumerate(factors, 1):
        prove_by_api(board, f"2026-0{month}-01", f"{1.04234 / factor:.7f}", installed=f"1.042{month}")
    prove_by_api(board, "2026-04-01", metric=True)
    found = meter()
    (series,), last = found["series"], found["records"][-1]
    control = last["tests"]["control"]
    assert near(control["high"], statistics.mean(factors) + 3 * statistics.stdev(factors))
    assert near(last["tests"]["base"]["deviation"], 0, 0.011) and not any(map(codes, found["records"]))
    assert series["flow_unit"] == "m3/h" and near(series["flow"], 40.12 * 180 * 0.0037854, 0.03)
    write_chart(chart := tmp_path / "chart.pdf", read())
    wanted = ("±3 SD", "the site's limits", "API MPMS has no routine check")
    assert all(squeezed(text) in all_text(chart) for text in wanted)
