"""`calc`, `liquid` and `init` as a user runs them, and the pages that describe them."""

import json
import pkgutil
import re

import pytest

from provectl.files.site_file import parse_site
from provectl.templates import site_template
from provectl.words import sentences, verdict
from prover.metrology.procedures import PROCEDURES, uncovered
from testkit import CASES, ROOT, provectl
from testkit.provings import assert_matches, expected


def calc(name, *flags, runs=None, site=None):
    return provectl(
        "calc", runs or CASES / name / "runs.csv", "--site", site or CASES / name / "site.toml", *flags
    )


@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("ultrasonic-two-references", 0),
        ("mass-pipe-curved-fails", 1),
        ("volume-pipe-outlier", 1),
        ("mass-master-too-few-runs", 1),
    ],
)
def test_calc_prints_one_document_and_exits_by_the_verdict(name, status):
    done = calc(name, "--json")
    assert_matches(json.loads(done.stdout), expected(name))
    assert done.returncode == status


def test_calc_shows_a_reason_as_text_and_warns_on_standard_error(tmp_path):
    name = "volume-pipe-outlier-replaced"
    runs = tmp_path / "runs.csv"
    runs.write_text((CASES / name / "runs.csv").read_text().replace(",outlier", ",[red]x[/]"))
    done = calc(name, runs=runs)
    assert "[red]x[/]" in done.stdout and "Enter in the flow computer" in done.stdout
    assert "δ = {:.3f} %".format(expected(name)["range"]["delta"]) in done.stdout
    assert "warning" in done.stderr and "warning" not in done.stdout


def test_calc_names_the_file_and_the_run_whose_density_does_not_settle(tmp_path):
    runs = tmp_path / "runs.csv"
    text = (CASES / "ultrasonic-direct/runs.csv").read_text()
    runs.write_text(text.replace("21.07,1.789,21.15,1.757,846.17", "35,1,21.15,1.757,763"))
    done = calc("ultrasonic-direct", runs=runs)
    assert done.returncode == 2
    assert all(
        part in done.stderr for part in (str(runs), "meter, point 1, run 2", "gasoline, jet", "liquid.group")
    )


def test_calc_names_the_site_file_for_a_key_that_the_runs_turn_out_to_need(tmp_path):
    site = tmp_path / "site.toml"
    site.write_text((CASES / "mass-compact-reference/site.toml").read_text().replace("ref_t = 0.1", ""))
    done = calc("mass-compact-reference", site=site)
    assert done.returncode == 2 and f"{site}: errors.ref_t: missing" in done.stderr


def test_liquid():
    found = json.loads(
        provectl(
            "liquid", "--kind", "crude", "--density", "836,15", "--t", 27.3, "--p", 2.45, "--json"
        ).stdout
    )
    assert found["rho15"] == pytest.approx(843.50, abs=0.005)
    assert found["rho15"] * found["ctl"] * found["cpl"] == pytest.approx(836.15, abs=0.001)
    assert found["cpl"] == pytest.approx(1 / (1 - found["gamma"] * 2.45))
    assert (found["rho15"] - found["rho20"]) / 5 / found["rho15"] == pytest.approx(found["beta"], rel=0.02)
    assert (
        "850.000 kg/m³" in provectl("liquid", "--kind", "lube", "--density", 850, "--t", 15, "--p", 0).stdout
    )


@pytest.mark.parametrize(
    ("kind", "density", "p", "message"),
    [
        ("water", 850, 1, "crude, product, lube"),
        ("crude", 0.85, 1, "--density: found 0.85"),
        ("crude", 850, "nan", "--p: found"),
        ("lube", 700, 1, "expected from 801.3"),
    ],
)
def test_liquid_refuses(kind, density, p, message):
    done = provectl("liquid", "--kind", kind, "--density", density, "--t", -5, "--p", p)
    assert done.returncode == 2 and message in done.stderr


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_a_template_loads_as_it_is_and_with_its_commented_keys(procedure):
    text = site_template(procedure)
    site = parse_site(text).site
    assert site["procedure"] == procedure and len(site["plan"]["flows"]) >= 3 and not uncovered(site)
    uncommented, keys = re.subn(r"(?m)^# (\w+ = |\[)", r"\1", text)
    assert keys > 5 and parse_site(uncommented).site["capture"] == site["capture"]


def test_init():
    assert provectl("init", "--procedure", "ultrasonic").stdout == site_template("ultrasonic")
    done = provectl("init", "--procedure", "turbine")
    assert done.returncode == 2 and "volume-pipe-prover" in done.stderr


def test_each_code_that_metrology_raises_has_a_sentence():
    firmware = ROOT / "firmware/prover"
    source = "".join(
        path.read_text("utf-8") for path in [*firmware.glob("metrology/*.py"), firmware / "site/rules.py"]
    )
    codes = set(re.findall(r'(?:Refusal\(\s*|"code": |code=)"(\w+)"', source))
    assert len(codes) > 25 and not codes - sentences("en").keys()


def test_the_functions_that_the_formulas_page_names_exist():
    page = (ROOT / "docs/reference/formulas.md").read_text("utf-8")
    modules = "fixed|procedures|liquid|reference|tally|budget|calculation|provectl\\.\\w+"
    named = set(re.findall(rf"`({modules})\.([\w.]+)`", page)) - {("liquid", "kind"), ("liquid", "group")}
    assert len(named) > 30
    for module, path in named:
        pkgutil.resolve_name(f"{module}.{path}" if "." in module else f"prover.metrology.{module}.{path}")


def test_the_result_page_lists_every_reason_and_warning():
    page = (ROOT / "docs/reference/result.md").read_text("utf-8")
    assert not [
        code
        for code in verdict.EN
        if f"`{code}`" not in page and not re.search("^name:|^advise_|_twice$", code)
    ]
