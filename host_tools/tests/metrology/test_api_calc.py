"""`calc` and `liquid` by API MPMS: what they read, and slips of the unit."""

import json
import re

import pytest

from provectl.errors import BadInput
from provectl.files.site_file import parse_site, site_text
from provectl.proving import api_liquid
from provectl.proving.result import calculate
from provectl.templates import site_template
from prover.metrology.fixed import Fixed
from prover.metrology.refusal import Refusal
from prover.site.load import load_site
from testkit import api, provectl, provings
from testkit.api_results import FIELD, SITE, TABLE, codes, of_files, result_of

MASS = {"meter__measures": "mass", "meter__k_factor": "28.6", "liquid__api_gravity": None}
COMPACT = {
    "prover__kind": "compact",
    "prover__cubical_expansion": None,
    "prover__area_expansion": "1.92e-5",
    "prover__rod_expansion": "9.6e-6",
}


def test_calc_gives_the_field_report():
    done = provectl("calc", FIELD / "runs.csv", "--site", FIELD / "site.toml", "--json")
    result = json.loads(done.stdout, parse_float=str)
    api.assert_field([run["factor"] for run in result["runs"]], result["points"][0])
    assert (done.returncode, [run["accepted"] for run in result["runs"]]) == (0, [True] * 3)
    assert "1.0423" in provectl("calc", FIELD / "runs.csv", "--site", FIELD / "site.toml").stdout


def test_the_field_proving_in_si_units_has_the_same_corrections_and_factor():
    runs = provings.load(api.FIELD)[1]
    for run in runs:
        for name in ("prover", "meter"):
            run[f"{name}_t"] = ((run[f"{name}_t"] - 32) * 5 / 9).rounded(2)
            run[f"{name}_p"] = (run[f"{name}_p"] * Fixed("0.006894757")).rounded(4)
    corrections = {name: value for name, value in api.PRINTED["average"].items() if name[0] == "c"}
    point = calculate(load_site(api.si_site()), runs)["points"][0]
    provings.assert_matches(point, {"factor": api.PRINTED["factor"], "average": corrections})


def test_liquid_takes_a_density_that_is_observed_or_at_the_base():
    words = ["liquid", "--method", "api", "--units", "us", "--json", "--kind"]
    found = json.loads(provectl(*words, "crude", "--density", "823.7", "--t", "80.3").stdout, parse_float=str)
    assert api.as_printed(found["rho60"], "832.048516184") and api.as_printed(found["ctl"], "0.989966310837")
    done = provectl(*words, "product", "--density", "657.3", "--t", "27.3", "--p", "1234.5", "--at-base")
    found = json.loads(done.stdout, parse_float=str)
    assert all(api.as_printed(found[name], printed) for name, printed in api.EXAMPLES[5]["expected"].items())


def test_liquid_on_a_metric_base_has_no_correction_at_that_base():
    found = api_liquid.properties("crude", 850, 20, base="20")
    assert (found["ctl"], found["base_density"].rounded(5)) == (1, 850)
    assert found["rho60"] > 853


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"density": "37.7"}, "--density"),
        ({"t": 303}, "-58 to 302 °F"),
        ({"p": "1,200"}, "--p"),
        ({"p": 1501}, "psig"),
    ],
)
def test_liquid_refuses_what_the_tables_do_not_hold(given, said):
    with pytest.raises(BadInput, match=said):
        api_liquid.properties(**{"kind": "crude", "density": 850, "t": 60, "units": "us"} | given)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('units = "us"', "", "prover.diameter: found 6.065, expected .* mm"),
        ("6.065", "154.05", "prover.diameter: .* in "),
        ("0.28", "7.11", "prover.wall"),
        ("28000000.0", "193000", "prover.modulus: .* psi"),
        ("28000000.0", "193000000", "prover.modulus"),
        ("2.88e-05", "5.18e-05", "cubical_expansion: .* 1/°F"),
        ("2.88e-05", "9.6e-06", "cubical_expansion"),
        ("wall =", "base_temperature = 15\nwall =", "base_temperature: .* °F"),
        ("wall =", "base_temperature = 65\nwall =", "base_temperature"),
        ("wall =", "pressure_factor = 0.95\nwall =", "pressure_factor"),
        ("40.123944", "0.955332", "never in barrels or litres"),
        ("40.123944", "151.8857", "never in barrels or litres"),
        ("= 200", "= 8400", "never in barrels or litres"),
        ("37.7", "835.5", "api_gravity: .* °API"),
        ("37.7", "0.8363", "relative density"),
        ("api_gravity", "base_density", "base_density: .* kg/m³"),
        ("37.7", "37.7\nbase_density = 835", "keep one"),
        ("37.7", "37.7\nbase_temperature = 59", "did you mean prover.base_temperature"),
        ('"product"\napi_gravity = 37.7', '"lube"\napi_gravity = 50', "800.9"),
        ("= 0.05", "= 5", "repeatability: .* %"),
        ("= 0.05", "= 0.0005", "repeatability"),
        ("runs = 3\nof = 3", "runs = 1\nof = 1", "acceptance.runs"),
        ("of = 3", "of = 2", "acceptance.of"),
        ("of = 3", "of = 3\nshift = 0.25", "acceptance.shift"),
        ("of = 3", "of = 3\nshift = 0.002", "meter.installed: missing"),
        ("= 200", "= 200\ninstalled = 191.9", "meter.installed: .* not a K-factor"),
        ("= 200", '= 200\nmeasures = "mass"\nnormal_pressure = 50', "a mass meter has none"),
        ('"bidirectional"', '"compact"', "area_expansion"),
    ],
)
def test_a_slip_in_a_us_site_is_refused(tmp_path, old, new, said):
    with pytest.raises(BadInput, match=said):
        of_files(tmp_path, site=SITE.replace(old, new))


@pytest.mark.parametrize(
    "slip",
    [
        {"prover__diameter": "12"},
        {"prover__wall": "0.5"},
        {"prover__modulus": "28000"},
        {"prover__cubical_expansion": "2.88e-5"},
        {"prover__base_temperature": 17},
        {"prover__sections": [{"detectors": "1-2", "volume": "151.88"}]},
    ],
)
def test_a_slip_in_an_si_site_is_refused(slip):
    with pytest.raises(Refusal) as refused:
        load_site(api.si_site(**slip))
    assert str(refused.value.facts["key"]).startswith(next(iter(slip)).replace("__", "."))


@pytest.mark.parametrize(
    "key",
    [
        {"units": "us"},
        {"acceptance.runs": 3},
        {"liquid.api_gravity": 30},
        {"liquid.kind": "special"},
        {"meter.temperature_compensated": True},
    ],
)
def test_another_procedure_refuses_the_keys_that_it_would_ignore(key):
    with pytest.raises(Refusal):
        load_site(provings.changed_site("volume-pipe", key))


def test_a_site_is_written_back_in_its_own_units():
    assert parse_site(site_text(api.site())).site == parse_site(SITE).site


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("prover_t,", "prover_t (°C),", "expected °F"),
        ("prover_p,", "prover_p [kPa],", "expected psig"),
        ("meter_p\n", "meter_p (bar)\n", "expected psig"),
        ("meter_p\n", "meter_p (psia)\n", "expected psig"),
        ("55.6,9.3,55.6", "55.6,9.3,13.1", "one seems to be in °C"),
        ("55.6,9.3,", "55.6,2400,", "looks like kPa"),
        ("55.6,9.3,", '55.6,"1,200",', "write 1.2 or 1200"),
    ],
)
def test_a_slip_in_a_us_table_is_refused(tmp_path, old, new, said):
    with pytest.raises(BadInput, match=said):
        of_files(tmp_path, table=TABLE.replace(old, new))


def test_headings_may_name_the_site_s_units_and_no_others(tmp_path):
    named = TABLE.replace("_t,", "_t (°F),").replace("prover_p", "prover_p (psig)")
    assert of_files(tmp_path, table=named)["points"] == of_files(tmp_path)["points"]
    with pytest.raises(BadInput, match="expected °C"):
        of_files(tmp_path, site_text(api.si_site()), named)


def test_a_whole_table_in_the_other_system_is_warned_of_or_with_a_service_range_refused(tmp_path):
    celsius = (
        TABLE.replace("55.6", "13.1").replace("54.5", "12.5").replace("54.2", "12.3").replace(",9.", ",0.6")
    )
    assert {"may_be_celsius", "may_be_metric_pressure"} <= {
        *codes(of_files(tmp_path, table=celsius), "warnings")
    }
    assert "may_be_fahrenheit" in codes(of_files(tmp_path, site_text(api.si_site())), "warnings")
    with pytest.raises(BadInput, match="looks like °C"):
        of_files(tmp_path, SITE.replace("= 200", "= 200\nt_min = 35"), celsius)
    with pytest.raises(BadInput, match="looks like °F"):
        of_files(tmp_path, site_text(api.si_site(meter__t_max=40)))


@pytest.mark.parametrize(
    "head",
    [
        'Pulses,"Tp, °F",Pp (psig),Tm °F,Pm',
        "N,Prover Temp,Prover Pressure,Meter temperature (°F),Meter Press.",
    ],
)
def test_headings_may_be_the_symbols_and_words_of_the_method(tmp_path, head):
    table = TABLE.replace("meter_pulses,prover_t,prover_p,meter_t,meter_p", head)
    assert [str(run["factor"]) for run in of_files(tmp_path, table=table)["runs"]] == api.PRINTED["runs"]
    with pytest.raises(BadInput, match="expected °F"):
        of_files(tmp_path, table=table.replace("°F", "°C"))


def test_td_is_the_rod_s_temperature(tmp_path):
    table = "point,run,seconds,N,Tp,Pp,Tm,Pm,Td\n1,1,2,8000.5,60,0,60,0,80\n"
    (run,) = of_files(tmp_path, site_text(api.site(**COMPACT)), table)["runs"]
    assert str(run["ctsp"]) == "1.00019"  # 20 °F of 9.6e-6


def test_whole_counts_may_have_the_commas_of_a_us_spreadsheet(tmp_path):
    (run, *_rest) = of_files(tmp_path, table=TABLE.replace("7698.609", '"7,698"'))["runs"]
    assert run["pulses"] == 7698


def test_what_a_table_lacks_or_has_in_psi_is_named(tmp_path):
    with pytest.raises(BadInput, match=r"no liquid\.api_gravity"):
        of_files(tmp_path, SITE.replace("api_gravity = 37.7", ""))
    with pytest.raises(BadInput, match="looks like psi"):
        of_files(tmp_path, site_text(api.si_site()), TABLE.replace(",9.3", ",93"))
    assert "may_be_psi" in codes(of_files(tmp_path, site_text(api.si_site())), "warnings")
    meant = site_text(api.si_site(meter__p_max=10))
    assert "may_be_psi" not in codes(of_files(tmp_path, meant), "warnings")


@pytest.mark.parametrize(
    ("changes", "cells", "apart"),
    [
        ({}, {"meter_t": 70}, ["meter_t"]),
        ({}, {"meter_p": 1}, ["meter_p"]),
        ({}, {"prover_p_in": 180, "prover_p_out": 1}, ["prover_p_out"]),
        ({}, {"prover_t_in": 55, "prover_t_out": 65}, ["prover_t_out"]),
        (MASS, {"density_p": 1}, ["density_p"]),
        (MASS, {"density_t": 80}, ["density_t"]),
        (MASS, {}, []),
        ({"liquid__api_gravity": None}, {"density_t": 80, "density_p": 0}, []),  # a sample
        (COMPACT, {"rod_t": 16}, ["rod_t"]),
        (COMPACT, {"rod_t": 100}, []),  # in the sun
    ],
)
def test_any_sensor_that_moves_the_factor_is_held_against_the_prover_s(changes, cells, apart):
    usual = {"prover_p": 180, "meter_p": 180, "density": 837, "density_t": 60, "density_p": 180}
    run = api.run(1, 8000, **{name: Fixed(value) for name, value in (usual | cells).items()})
    found = result_of([run], **changes)["warnings"]
    assert [it["column"] for it in found if it["code"] == "readings_apart"] == apart


@pytest.mark.parametrize(("rod", "warned"), [("9.6e-6", True), ("1.73e-5", False), ("1.44e-6", False)])
def test_a_steel_rod_s_coefficient_for_fahrenheit_is_warned_of_in_an_si_site(rod, warned):
    steel = {"prover__area_expansion": "3.46e-5", "prover__rod_expansion": rod}
    result = calculate(load_site(api.si_site(**COMPACT | steel)), [])
    assert ("rod_may_be_fahrenheit" in codes(result, "warnings")) == warned


@pytest.mark.parametrize(
    ("installed", "pulses", "hinted"),
    [("0.98", 7864, True), ("1.02", 8025, True), ("1.01", 7864, False), ("1.02", 7864, False)],
)
def test_a_shift_that_a_slip_would_explain_says_so(installed, pulses, hinted):
    result = result_of([pulses, pulses + 0.1, pulses - 0.1], meter__installed=installed)
    assert ("shift_may_be_slip" in codes(result, "warnings")) == hinted
    if pulses == 8025:
        assert "MF is 1.0000, more than 0.0025 from the previous 1.0200" in result["reasons"][0]["text"]


def test_the_template_serves_a_meter_with_no_previous_factor(tmp_path):
    site = re.sub("(?m)^installed.*", "", site_template("api-mpms", "us"))
    assert "no_previous_factor" in codes(of_files(tmp_path, site, TABLE.splitlines()[0]), "warnings")


def test_a_base_that_is_not_given_is_warned_of_where_there_are_two_usual_ones():
    runs = [api.run(1, 8000, prover_t=Fixed(15), meter_t=Fixed(15))]
    given = api.si_site()
    assert "base_assumed" not in codes(calculate(load_site(given), runs), "warnings")
    del given["prover"]["base_temperature"]
    assert "base_assumed" in codes(calculate(load_site(given), runs), "warnings")


@pytest.mark.parametrize(
    ("material", "ctsp", "cpsp"),
    [
        ("carbon steel", 1.00186, 1.00072),
        ("stainless 304", 1.00288, 1.00077),
        ("stainless 316", 1.00265, 1.00077),
    ],
)
def test_a_material_gives_the_same_steel_in_either_units(material, ctsp, cpsp):
    """At 160 °F and 1000 psig."""
    for given, t, p in ((api.site(), "160", "1000"), (api.si_site(), "71.11", "6.8948")):
        given["prover"] = {
            key: it for key, it in given["prover"].items() if key not in ("modulus", "cubical_expansion")
        }
        given["prover"]["material"] = material
        readings = {"prover_t": Fixed(t), "meter_t": Fixed(t), "prover_p": Fixed(p), "meter_p": Fixed(p)}
        run = calculate(load_site(given), [api.run(1, 8000, **readings)])["runs"][0]
        provings.assert_matches(run, {"ctsp": ctsp, "cpsp": cpsp})
