"""When the next verification and check fall due."""

import datetime
import shutil

import pytest

from provectl.proving.history import against_history
from provectl.proving.history.due import last_day
from provectl.proving.history.telling import comparison_lines
from provectl.proving.pull import examine
from provectl.reports.history import write_chart
from testkit.histories import Chronicle, codes
from testkit.protocols import all_text, squeezed


def dates(meter):
    return [(meter[name]["state"], str(meter[name]["date"])) for name in ("verification", "check")]


@pytest.mark.parametrize(
    ("date", "months", "last"),
    [
        ("2026-03-01", 12, "2027-02-28"),
        ("2024-02-29", 12, "2025-02-28"),
        ("2025-08-31", 6, "2026-02-28"),
        ("2026-12-20", 48, "2030-12-19"),
    ],
)
def test_an_interval_ends_the_day_before_its_anniversary(date, months, last):
    assert str(last_day(datetime.date.fromisoformat(date), months)) == last


def test_no_interval_is_assumed(board, meter):
    board.prove("2025-12-21")
    assert dates(meter()) == [("no_interval", "None")] * 2
    assert dates(meter(verification_months=12, check_days=30)) == [
        ("ok", "2026-12-20"),
        ("overdue", "2026-01-20"),
    ]
    assert meter("2026-12-21", verification_months=12)["verification"]["state"] == "overdue"


@pytest.mark.parametrize("date", ["2026-03-01", "2026-06-01", "2020-01-01", "2090-01-01", None])
def test_a_failure_after_the_last_pass_stands_whatever_the_clock_said(board, meter, date):
    board.prove("2026-03-01")
    board.fail(date)
    found = meter(verification_months=12, check_days=30)
    assert dates(found) == [("now", "None")] * 2 and found["verification"]["cause"]["number"] == 2
    board.prove("2026-07-01")
    assert dates(meter(verification_months=12))[0] == ("ok", "2027-06-30")


@pytest.mark.parametrize("heading", [{}, {"protocol__date": "01.03.2025"}])
def test_another_boards_undated_failure_may_be_the_latest(board, top, meter, heading):
    board.prove("2026-03-01")
    Chronicle(top, "B2").fail(None, **heading)
    assert meter()["verification"]["state"] == "now"


def test_a_clock_that_once_ran_ahead_clears_no_later_failure(board, top, read):
    board.prove("2026-11-01", serial="other")
    board.prove("2026-03-01")
    Chronicle(top, "B2").fail("2026-06-01")
    assert read()["meters"][0]["verification"]["state"] == "now"


def test_editing_a_failure_does_not_undo_it(board, meter):
    board.prove("2026-03-01")
    result = board.fail("2026-06-01") / "result.json"
    result.write_text(result.read_text().replace('"verdict": "fail"', '"verdict": "pass"'))
    found = meter()
    assert found["records"][1]["left_out"] == ["changed"] and found["verification"]["state"] == "now"


@pytest.mark.parametrize(("date", "why"), [("2090-01-01", "future"), (None, "undated")])
def test_a_pass_with_no_credible_date_prolongs_nothing(board, meter, date, why):
    board.prove("2025-03-01")
    board.prove(date)
    found = meter(verification_months=12)
    assert found["records"][1]["left_out"] == [why] and dates(found)[0] == ("overdue", "2026-02-28")
    assert codes(found) == ["history_unsettled"]


def test_an_open_proving_that_is_failing_is_told_of(board, meter):
    board.prove("2026-03-01")
    shutil.rmtree(board.fail("2026-06-01"))
    board.save(examine(board.while_open))
    assert codes(meter()) == ["history_failing"]


def test_a_passed_check_moves_the_next_check_and_nothing_else(board, meter):
    board.prove("2026-03-01")
    board.check("2026-12-01", "1.002")
    found = meter(verification_months=12, check_days=30)
    assert dates(found) == [("ok", "2027-02-28"), ("ok", "2026-12-31")]
    check = found["records"][1]
    assert float(str(check["signed_deviation"])) == pytest.approx(100 * (1 / 1.002 - 1))
    assert check["deviation"] == -check["signed_deviation"]
    assert (check["kind"], check["factor"], found["series"][0]["n"]) == ("check", None, 1)


def test_a_check_is_no_verification(board, meter):
    board.check("2026-12-01")
    assert dates(meter(verification_months=12, check_days=30)) == [("unknown", "None"), ("ok", "2026-12-31")]


def test_only_a_proving_undoes_a_failed_check(board, top, meter, read, tmp_path):
    board.prove("2026-03-01")
    board.check("2026-11-01", "0.997")
    assert "DUE NOW, since routine check 2" in "".join(comparison_lines(against_history(board.last, top)))
    board.check("2026-11-02")
    assert dates(meter(verification_months=12))[0] == ("now", "None")
    write_chart(chart := tmp_path / "chart.pdf", read(), "en")
    assert all(squeezed(text) in all_text(chart) for text in ("DUE NOW", "0.301", "in each routine check"))
    board.prove("2026-11-03")
    assert dates(meter(verification_months=12))[0] == ("ok", "2027-11-02")
