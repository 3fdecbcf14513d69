"""The report of a proving by API MPMS, and its tables on the screen."""

import openpyxl
import pytest

from provectl.proving.result import calculate
from provectl.proving.result_files import calculate_files
from provectl.records.amendments import Amendment
from provectl.records.provenance import Provenance
from provectl.reports.proving import write_protocol
from provectl.reports.worked import work_out
from provectl.terminal.result import show_result
from prover.site.load import load_site
from testkit import CASES, api
from testkit.protocols import all_text, english_words, pdf_pages, sheets, squeezed

FIELD = CASES / api.FIELD
GOOD = [api.run(n, 8000 + n) for n in (1, 2, 3)]  # MF 1.0028
EXPIRED = {"certificates": [{"name": "P", "valid_until": "2020-01-01"}], "protocol": {"date": "2026-01-01"}}
NO_PASS = {
    "shifted": ({"meter__installed": 1}, GOOD, "FAIL"),
    "outside": ({"acceptance__factor_max": "1.002"}, GOOD, "FAIL"),
    "too few": ({}, GOOD[:2], "INCOMPLETE"),
    "a gap": ({}, [*GOOD[:2], api.run(4, 8003)], "INCOMPLETE"),
    "struck": ({}, [*GOOD[:2], GOOD[2] | {"excluded": "air"}], "INCOMPLETE"),
    "all struck": ({}, [run | {"excluded": "air"} for run in GOOD], "INCOMPLETE"),
    "scattered": ({}, [api.run(n, 8000 + n % 2 * 9) for n in range(1, 21)], "REPEAT"),
    "expired": (EXPIRED, GOOD, "INCOMPLETE"),
    "another flow fails": (
        {"meter__installed": "1.003"},
        GOOD + [api.run(n, 7900 + n, point=2) for n in (1, 2, 3)],
        "FAIL",
    ),
}


@pytest.fixture
def write(tmp_path):
    def write(runs=GOOD, lang=None, suffix="pdf", origin=None, given=None, **changes):
        out, site = tmp_path / f"report.{suffix}", load_site(given or api.site(**changes))
        write_protocol(out, site, runs, origin or Provenance(), lang)
        return out

    return write


@pytest.mark.parametrize(("lang", "mark"), [(None, "."), ("ru", ",")])
def test_every_printed_digit_of_the_field_proving_is_in_its_place(tmp_path, lang, mark):
    work_out(FIELD / "runs.csv", FIELD / "site.toml").write(tmp_path / "a.pdf", lang)
    (page,) = pdf_pages(tmp_path / "a.pdf")
    rows, printed = [line.replace(mark, ".").split() for line in page.splitlines()], api.PRINTED
    assert [row[7] for row in rows if row[2:3] in (["55.6"], ["54.5"], ["54.2"])] == printed["runs"]
    prover, meter = (row[3:] for row in rows if row[:2] == ["54.8", "9.5"])
    names = ("ctsp", "cpsp", "ctlp", "cplp", "ccfp", "gsvp", "ivm", "ctlm", "cplm", "ccfm", "isvm")
    found = dict(zip(names, prover + meter, strict=True))
    assert {name: found[name].rstrip("0") for name in printed["average"]} == printed["average"]
    # MA = 1/1.0423 and KF = 200/1.0423
    assert [
        printed["factor"],
        "0.9594",
        "191.883",
        printed["repeatability"],
        "0.05",
        printed["uncertainty"],
    ] in rows
    assert ("Enter MF = 1.0423 in the flow computer" in page) == (lang is None)
    assert "{" not in page


def test_the_workbook_has_numbers_on_one_page_and_is_read_back(tmp_path):
    worked = work_out(FIELD / "runs.csv", FIELD / "site.toml")
    worked.write(out := tmp_path / "a.xlsx")
    numbers = [cell.value for row in sheets(out)["Report"] for cell in row if cell.data_type == "n"]
    assert {1.0423, 1.04224, 40.219} <= set(numbers)
    sheet = openpyxl.load_workbook(out)["Report"]
    assert (sheet.page_setup.fitToHeight, sheet.page_setup.orientation, len(sheet.row_breaks)) == (
        1,
        "portrait",
        0,
    )
    assert calculate_files(out, FIELD / "site.toml")[2]["points"] == worked.result["points"]


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_twenty_runs_long_names_and_every_mark_take_one_page_for_each_flow(write, lang):
    long = "Очень длинное наименование " * 4
    runs = [api.run(n, 8000 + n % 2 * 30 * (n < 18) + n / 8, point) for point in (1, 2) for n in range(1, 21)]
    runs[3]["excluded"] = long
    protocol = dict.fromkeys(("owner", "place", "station", "verifier", "witness", "customer"), long[:100])
    origin = Provenance(simulated=True, changed=True)
    certificates = [{"name": long[:80], "valid_until": "2099-01-01"}] * 3
    changes = {"meter__name": long, "prover__name": long, "meter__installed": 1, "certificates": certificates}
    pages = pdf_pages(write(runs, lang, origin=origin, protocol=protocol, **changes))
    assert len(pages) == 2
    assert all(("Witness" if lang == "en" else "Свидетель") in page for page in pages)


@pytest.mark.parametrize("case", NO_PASS)
def test_what_did_not_pass_cannot_be_taken_for_a_pass(write, capsys, case):
    changes, runs, verdict = NO_PASS[case]
    for page in pdf_pages(write(runs, **changes)):
        assert "NOT ACCEPTED: enter no factor" in page and f"Conclusion: {verdict}" in page
        assert "Enter MF" not in page and "\nResult\n" not in page and "pass" not in page.lower()
    site = load_site(api.site(**changes))
    show_result(site, calculate(site, runs))
    screen = capsys.readouterr().out
    assert f"Verdict: {verdict}\n" in screen and "Enter in" not in screen and ": the factor" not in screen
    assert "KF" not in screen or "NOT FOR USE" in screen


def test_a_repeatability_just_over_its_limit_does_not_print_as_the_limit(write):
    runs = [api.run(n, pulses) for n, pulses in enumerate(("8000", "8001", "8004.02"), 1)]
    page = all_text(write(runs, acceptance__method="average-data"))
    assert squeezed("Repeatability 0.0503 %, limit 0.05 %; the rule is NOT met") in page


def test_an_open_proving_has_no_conclusion_and_nowhere_to_sign(write):
    (page,) = pdf_pages(write(origin=Provenance(unfinished=True)))
    assert "UNFINISHED" in page and "NOT FOR USE" in page
    assert not any(word in page for word in ("Conclusion", "Enter MF", "Signature"))


@pytest.mark.parametrize("suffix", ["pdf", "xlsx"])
def test_marks_are_printed_and_users_text_stays_text(write, suffix):
    typed = '=1+1 #panic("x") _{a} {b} *c*'
    runs = [api.run(1, 7000, excluded=typed), *(api.run(n, 8000 + n) for n in (2, 3, 4))]
    change = Amendment(key="meter.serial", old="", new="S-77", by=typed, reason="a slip", time=0)
    origin = Provenance(simulated=True, changed=True, amendments=[change])
    out = write(runs, suffix=suffix, origin=origin, meter__name=typed, protocol={"witness": typed})
    text = all_text(out)
    assert text.count(squeezed(typed)) >= 4 and text.count("S-77") == 2
    assert all(squeezed(mark) in text for mark in ("SIMULATED", "were changed", "AMENDED", "No conformance"))
    if suffix == "xlsx":
        assert all(cell.data_type != "f" for rows in sheets(out).values() for row in rows for cell in row)


def test_a_metric_mass_meter_s_russian_report_has_no_english_and_no_us_unit(write):
    steel = {
        "prover__cubical_expansion": None,
        "prover__area_expansion": "2.2e-5",
        "prover__rod_expansion": 0,
    }
    given = api.si_site(
        **steel, prover__kind="compact", meter={"k_factor": 63000, "measures": "mass", "installed": 1}
    )
    runs = [run | dict.fromkeys(("prover_t", "rod_t"), run["prover_t"] / 3) for run in GOOD]
    (page,) = pdf_pages(write(runs, "ru", given=given))
    symbols = {"API", "MPMS", "IMF", "BPV", "CTSp", "CPSp", "CCFp"}
    assert set(english_words(page)) <= symbols
    assert "Td, °C" in page and "Mp, т" in page and not any(unit in page for unit in ("°F", "psi", "галлон"))
