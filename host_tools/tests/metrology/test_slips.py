"""Slips that must not end in a silent pass: wrong units, vague dates, blanked cells, example values."""

import csv
import datetime
import shutil

import openpyxl
import pytest

from provectl.checks.check import CHECKS, judge
from provectl.errors import BadInput
from provectl.files.run_table import runs_csv
from provectl.files.site_file import parse_site, site_text
from provectl.files.toml_file import parse_document
from provectl.proving import readiness
from provectl.proving.result import calculate
from provectl.proving.result_files import calculate_files
from provectl.station.starters import check_starter
from provectl.station.verification import verify_station
from prover.metrology.fitness import day_of
from prover.metrology.fixed import Fixed
from prover.site.load import load_site
from testkit import CASES, ROOT, provectl, provings

VOLUME, ULTRASONIC = "volume-pipe", "ultrasonic-direct"
OLD = {"certificates": [{"name": "ТПУ", "valid_until": "19.12.2019"}]}


def codes(findings):
    return [it["code"] for it in findings]


def volume_times(case, times):
    section = provings.load(case)[0]["prover"]["sections"][0]
    return {"prover.sections": [section | {"volume": Fixed(section["volume"]) * times}]}


def from_files(folder, case, changes, runs=None):
    (folder / "site.toml").write_text(site_text(provings.changed_site(case, changes)), "utf-8")
    (folder / "runs.csv").write_bytes(runs_csv(runs or provings.load(case)[1]))
    return calculate_files(folder / "runs.csv", folder / "site.toml")[2]


def printed(workbook):
    return " ".join(
        str(cell) for page in openpyxl.load_workbook(workbook) for row in page.values for cell in row
    )


@pytest.mark.parametrize(
    ("case", "times", "more", "said"),
    [
        (ULTRASONIC, 1000, {}, "778 m long"),  # 59.1797 m³ in a bore of 0.07604 m²
        (VOLUME, 100, {}, "m long"),
        (ULTRASONIC, 10, {}, "m/s"),
        (VOLUME, 5, {"meter.max_flow": "1000"}, "meter.max_flow"),
        (VOLUME, 5, {"meter.range_min": "250", "meter.range_max": "1000"}, "meter.range_max"),
        (VOLUME, 5, {"plan.flows": ["100", "150", "200"]}, "plan.flows"),
    ],
)
def test_an_impossible_flow_is_bad_input_with_no_pulse_scale_too(tmp_path, case, times, more, said):
    with pytest.raises(BadInput, match=f"{said}.*litres"):
        from_files(tmp_path, case, volume_times(case, times) | more)


def test_a_volume_in_litres_is_told_before_any_run():
    site = load_site(provings.changed_site(ULTRASONIC, volume_times(ULTRASONIC, 1000)))
    assert codes(readiness.obstacles(site)) == ["prover_volume_absurd"]
    assert "count_unchecked" in codes(readiness.reminders(site))


@pytest.mark.parametrize(
    ("text", "month"),
    [
        ("декабрь 2026 г.", 12),
        ("12.2026", 12),
        ("2026-12", 12),
        ("ноябрь–декабрь 2026", 12),
        ("___ 2026 г.", 1),
    ],
)
def test_a_month_or_a_year_is_its_first_day(tmp_path, text, month):
    assert day_of(text) == (datetime.date(2026, month, 1) - datetime.date(1970, 1, 1)).days
    assert codes(from_files(tmp_path, VOLUME, OLD | {"protocol.date": text})["reasons"]) == [
        "standard_expired"
    ]
    late = {"certificates": [{"name": "ТПУ", "valid_until": "05.12.2026"}], "protocol.date": text}
    assert "certificates_roughly_checked" in codes(from_files(tmp_path, VOLUME, late)["warnings"])
    with pytest.raises(BadInput, match="expected a date"):
        parse_site(
            site_text(provings.changed_site(VOLUME, {"certificates": [{"name": "ТПУ", "valid_until": text}]}))
        )


@pytest.fixture
def station(tmp_path):
    return shutil.copytree(ROOT / "examples/station", tmp_path / "station")


@pytest.mark.parametrize(
    ("until", "reasons"), [("19.12.2026", ["channel_standard_expired"]), ("20.12.2026", [])]
)
def test_an_undated_annex_is_held_to_the_stations_date(station, until, reasons):
    site = station / "line-1/site.toml"
    lines = [line for line in site.read_text("utf-8").splitlines() if not line.startswith("date")]
    site.write_text(
        "\n".join([*lines, "[[certificates]]", 'name = "ТПУ"', f'valid_until = "{until}"']), "utf-8"
    )
    assert codes(verify_station(station / "station.toml").reasons) == reasons


def test_an_old_check_of_net_mass_is_warned_of(station):
    text = (station / "net-mass.toml").read_text("utf-8").split("[protocol]")[0]
    (station / "net-mass.toml").write_text(text + '[protocol]\ndate = "10.11.2026"\n', "utf-8")
    result = verify_station(station / "station.toml")
    assert result.verdict == "pass" and "net_mass_not_recent" in codes(result.warnings)


@pytest.mark.parametrize(
    ("blanked", "verdict", "reasons"),
    [
        (["seconds"], "repeat", ["runs_picked"]),
        (["density"], "incomplete", ["strikes_unjudged"]),
        (["seconds", "meter_pulses"], "pass", []),
    ],
)
def test_blank_cells_do_not_excuse_two_strikes(tmp_path, blanked, verdict, reasons):
    runs = provings.load(VOLUME)[1]
    for number, pulses in ((6, 12420), (7, 12370)):
        struck = runs[0] | {"run": number, "meter_pulses": Fixed(pulses), "excluded": "x"}
        runs.append({key: value for key, value in struck.items() if key not in blanked})
    result = from_files(tmp_path, VOLUME, {}, runs)
    assert (result["verdict"], codes(result["reasons"]), "enter" in result) == (verdict, reasons, not reasons)
    assert not any("flow" in run for run in result["excluded"])
    done = provectl(
        "report", tmp_path / "runs.csv", "--site", tmp_path / "site.toml", "-o", tmp_path / "p.xlsx"
    )
    assert done.returncode == 0


def test_a_wholly_struck_point_has_no_s_to_print():
    given, runs = provings.load(VOLUME)
    runs += [run | {"point": 9, "excluded": "x"} for run in runs if run["point"] == 1]
    told = [code for code in codes(calculate(load_site(given), runs)["warnings"]) if "struck" in code]
    assert told == ["struck_without_spread"] * 5


def test_a_hidden_row_is_in_the_result_and_on_the_protocol(tmp_path):
    book, table, site = openpyxl.Workbook(), tmp_path / "runs.xlsx", CASES / VOLUME / "site.toml"
    for row in csv.reader((CASES / VOLUME / "runs.csv").read_text("utf-8").splitlines()):
        book.worksheets[0].append(row)
    book.worksheets[0].row_dimensions[3].hidden = True
    book.save(table)
    assert "table_row_hidden" in codes(calculate_files(table, site)[2]["warnings"])
    assert provectl("report", table, "--site", site, "-o", tmp_path / "p.xlsx").stderr.count("is hidden") == 1
    assert "строка 3 скрыта" in printed(tmp_path / "p.xlsx")


def warned(text):
    result = judge(parse_document(text, "check.toml"))
    assert result["verdict"] == "pass"
    return codes(result["warnings"])


@pytest.mark.parametrize("name", CHECKS)
def test_an_untouched_starter_is_warned_of(name):
    assert warned(check_starter(name))[0] == "check_example_values"


def test_a_checks_warning_is_on_its_protocol(tmp_path):
    (tmp_path / "d.toml").write_text(check_starter("density"), "utf-8")
    assert "example values" in provectl("check", tmp_path / "d.toml", "-o", tmp_path / "p.xlsx").stderr
    assert "значения из примера" in printed(tmp_path / "p.xlsx")


def test_no_gross_error_and_pairs_that_cancel_are_warned_of():
    own = check_starter("net-mass").replace("865.0", "851.0")
    assert warned(own) == []
    assert warned(own.replace("gross_error = 0.25", "gross_error = 0")) == ["gross_error_too_small"]
    loop = 'check = "loop-flow"\nreference = [2.5, 2.5, 2.5, 2.5, 2.5]\nmeasured = [{}, {}, 2.5, 2.5, 2.5]'
    assert (warned(loop.format(2.9, 2.1)), warned(loop.format(2.625, 2.375))) == (
        ["loop_flow_pairs_over"],
        [],
    )
