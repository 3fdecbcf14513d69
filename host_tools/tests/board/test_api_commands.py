"""A proving by API MPMS as a person makes it, from the template to the amended report."""

import json

import pytest

from provectl.errors import BadInput
from provectl.files.site_file import parse_site
from provectl.proving import readiness
from provectl.templates import site_template
from testkit import CASES, api, provectl
from testkit.desk import Desk
from testkit.protocols import pdf_pages


@pytest.mark.parametrize(("units", "density"), [("us", "api_gravity"), ("si", "base_density")])
def test_a_template_s_example_values_are_warned_of(units, density):
    site = parse_site(site_template("api-mpms", units)).site
    assert site["units"] == units and readiness.obstacles(site) == []
    (found,) = [it["keys"] for it in readiness.reminders(site) if it["code"] == "example_values"]
    assert {"prover.sections.volume", "meter.installed", f"liquid.{density}", "protocol.owner"} <= set(found)


def test_a_real_site_has_no_example_values_but_is_told_of_an_expired_prover():
    text = (CASES / api.FIELD / "site.toml").read_text("utf-8")
    site = parse_site(text + '[[certificates]]\nname = "P"\nvalid_until = "2020-01-01"\n').site
    assert "example_values" not in [it["code"] for it in readiness.reminders(site)]
    assert [it["code"] for it in readiness.obstacles(site)] == ["standard_expired"]


@pytest.mark.parametrize(("where", "hertz"), [("computer", 400), ("meter", 416)])
def test_the_live_flow_has_the_installed_factor_once(where, hertz):
    meter = f'k_factor = 200\ninstalled = 1.04\napplied_in = "{where}"'
    text = (CASES / api.FIELD / "site.toml").read_text("utf-8").replace("k_factor = 200", meter)
    site, status = parse_site(text + "[plan]\nflows = [7488]\n").site, {"frequencies": {"meter": hertz}}
    assert (flow := readiness.live_flow(site, 1, status)) and flow.rounded(
        1
    ) == 7488  # 400 / 200 * 3600 * 1.04
    assert readiness.flow_off_plan(site, 1, status) == []


def test_no_other_procedure_has_us_units():
    with pytest.raises(BadInput, match="only the procedure api-mpms"):
        site_template("ultrasonic", "us")


def test_the_demo_passes_and_its_report_is_english_until_russian_is_asked_for(tmp_path):
    done = provectl("demo", "--procedure", "api-mpms", "--out", tmp_path)
    assert done.returncode == 0 and "240.0 m³/h" in done.stderr
    (page,) = pdf_pages(tmp_path / "protocol.pdf")
    assert "SIMULATED" in page and "Conclusion: pass" in page
    amend = ("amend", tmp_path, "--by", "A", "--reason", "left out")
    provectl(*amend, "protocol.witness=J. Doe")
    (page,) = pdf_pages(tmp_path / "protocol.pdf")
    assert "AMENDED" in page and "Witness J. Doe" in page
    provectl(*amend, "meter.serial=7", "--lang", "ru")
    assert "ИСПРАВЛЕНО" in pdf_pages(tmp_path / "protocol.pdf")[0]


def test_the_field_site_is_proved_seen_and_found_in_the_history(tmp_path):
    desk = Desk(tmp_path)
    done = desk("prove", "--site", CASES / api.FIELD / "site.toml")
    assert done.returncode == 0 and "run 3: IMF = 1.000" in done.stderr and "Point 2" not in done.stderr
    assert all(
        words in done.stdout for words in ("Tp, °F", "accepted", "GSVp, gal", "limit 0.05 %", "Enter in")
    )
    status = desk("status").stdout
    assert "°F" in status and "psig" in status and "°C" not in status
    assert desk("pull", "--out", "again").returncode == 0
    assert "METER PROVING REPORT" in pdf_pages(tmp_path / "again/protocol.pdf")[0]
    factor = json.loads((tmp_path / "again/result.json").read_text("utf-8"))["points"][0]["factor"]
    assert f"{factor:.4f}" in provectl("history", tmp_path / "again").stdout


def test_typed_readings_are_asked_in_us_units_and_a_failed_point_fails_the_command(tmp_path):
    narrow = {"meter__t_min": 40, "meter__installed": "1.0004", "acceptance__factor_max": "0.99"}
    desk = Desk(tmp_path, api.board_site(**narrow))
    steady = [word for it in ("prover_p=400", "meter_t=76", "meter_p=400") for word in ("--reading", it)]
    done = desk("prove", "--point", 1, *steady, stdin="24\n169\n" + "76\n" * 3)
    assert "read 76 and 169" in done.stderr and "rejected" not in done.stderr  # 76 °C is 169 °F
    assert "prover_t for the next run, °F:" in done.stderr and "from 40 to 302" in done.stderr
    assert done.returncode == 1 and "Verdict: FAIL" in done.stdout and "Enter in" not in done.stdout
