"""What a site file must give, may not combine, and gets filled in."""

import pytest

from prover.metrology.fixed import Fixed
from prover.metrology.reference import needed_readings
from prover.metrology.refusal import Refusal
from prover.site.load import load_site
from testkit.provings import changed_site

PIPE, MASTER, VOLUME = "mass-pipe-bidirectional", "mass-master", "volume-pipe"
COMPACT, ULTRASONIC = "mass-compact-reference", "ultrasonic-two-references"
SECTION = {"detectors": "1-2", "volume": 1, "theta_total": "0.03", "theta_volume": "0.01"}


@pytest.mark.parametrize(
    ("case", "changes", "code", "key"),
    [
        (PIPE, {"procedure": None}, "missing_key", "procedure"),
        (PIPE, {"meter.factor": None}, "missing_choice", "meter.factor"),
        (PIPE, {"meter.k_factor": None}, "missing_key_or", "meter.k_factor"),
        (PIPE, {"meter.k_factor": None, "meter.scale_flow": 300}, "missing_key", "meter.scale_frequency"),
        (PIPE, {"meter.scale_frequency": 1000}, "both_given", "meter.k_factor"),
        (PIPE, {"meter.factor": "calibration", "meter.installed": None}, "missing_key", "meter.installed"),
        (PIPE, {"meter.installed": 0}, "not_positive", "meter.installed"),
        (PIPE, {"meter.t_max": None}, "missing_key", "meter.t_max"),
        (PIPE, {"meter.p_min": 3}, "limits_reversed", "meter.p_min"),
        (PIPE, {"errors.density": None}, "missing_key", "errors.density"),
        (PIPE, {"errors.density_t": None}, "missing_key", "errors.density_t"),
        (PIPE, {"liquid.kind": None}, "missing_key", "liquid.kind"),
        (PIPE, {"liquid.group": "jet"}, "no_groups", "liquid.group"),
        (PIPE, {"prover.modulus": None}, "missing_key_or", "prover.modulus"),
        (PIPE, {"prover.kind": "compact"}, "missing_key_or", "prover.area_expansion"),
        (PIPE, {"prover.base_temperature": 18}, "bad_choice", "prover.base_temperature"),
        (PIPE, {"prover.pressure_factor": "0.97"}, "bad_choice", "prover.pressure_factor"),
        (PIPE, {"prover.position": "upstream"}, "only_compact", "prover.position"),
        (
            PIPE,
            {"prover.sections": [SECTION | {"detectors": "1-5"}]},
            "bad_detectors",
            "prover.sections[1].detectors",
        ),
        (
            PIPE,
            {"prover.sections": [SECTION | {"detectors": "12"}]},
            "bad_detectors",
            "prover.sections[1].detectors",
        ),
        (
            PIPE,
            {"prover.sections": [SECTION, SECTION | {"detectors": "2-1"}]},
            "section_twice",
            "prover.sections[2].detectors",
        ),
        (
            PIPE,
            {"prover.sections": [{"detectors": "1-2", "volume": 1}]},
            "missing_key_or",
            "prover.sections[1].theta_total",
        ),
        (PIPE, {"master_meter.k_factor": 1}, "table_not_in_procedure", "master_meter"),
        (MASTER, {"prover.kind": "compact"}, "table_not_in_procedure", "prover"),
        (MASTER, {"master_meter.error": None}, "missing_key", "master_meter.error"),
        (VOLUME, {"errors.meter_t": None}, "missing_key", "errors.meter_t"),
        (COMPACT, {"prover.position": "upstream"}, "missing_key", "prover.sections[1].volume_upstream"),
        (COMPACT, {"plan.references": 1, "errors.ref_t": None}, "missing_key", "errors.ref_t"),
        (ULTRASONIC, {"liquid.group": "transition"}, "bad_group", "liquid.group"),
    ],
)
def test_a_fault_names_its_key(case, changes, code, key):
    with pytest.raises(Refusal) as caught:
        load_site(changed_site(case, changes))
    assert (caught.value.code, caught.value.facts["key"]) == (code, key)


@pytest.mark.parametrize(
    ("case", "key", "value", "choices"),
    [
        (PIPE, "meter.factor", "k", ["mf", "calibration"]),
        (MASTER, "meter.factor", "flow-correction", ["mf", "calibration"]),
        (VOLUME, "meter.factor", "mf", ["k-points"]),
        (ULTRASONIC, "meter.role", "control", ["working"]),
        (VOLUME, "sensors.meter", "refs", ["own", "prover"]),
        (MASTER, "sensors.meter", "prover", ["own"]),
        (PIPE, "plan.references", 1, [0]),
        (COMPACT, "plan.references", 2, [0, 1]),
    ],
)
def test_a_refused_combination_lists_what_is_allowed(case, key, value, choices):
    with pytest.raises(Refusal, match="not_in_procedure") as caught:
        load_site(changed_site(case, {key: value}))
    assert (caught.value.facts["key"], caught.value.facts["choices"]) == (key, choices)


def test_materials_stand_in_for_coefficients_that_are_not_given():
    changes = {"prover.material": "stainless 316", "prover.rod_material": "invar"}
    changes |= {"prover.area_expansion": None, "prover.rod_expansion": None}
    prover = load_site(changed_site(COMPACT, changes))["prover"]
    assert (prover["area_expansion"], prover["rod_expansion"]) == (Fixed("3.18e-5"), Fixed("1.44e-6"))
    assert prover["modulus"] == 196500


def test_the_pulse_scale_follows_from_frequency_and_flow():
    changes = {"meter.k_factor": None, "meter.scale_frequency": 10000, "meter.scale_flow": 400}
    assert load_site(changed_site(PIPE, changes))["meter"]["k_factor"] == 90000


def test_upstream_volume_and_rated_error():
    section = {"detectors": "1-1", "volume": "0.06", "volume_upstream": "0.059"}
    changes = {"prover.position": "upstream", "prover.error": "0.05", "prover.sections": [section]}
    (found,) = load_site(changed_site(COMPACT, changes))["prover"]["sections"]
    assert [str(found[key]) for key in ("volume", "theta_total", "theta_volume")] == ["0.059", "0.05", "0"]


@pytest.mark.parametrize(
    ("case", "changes", "subject", "refs", "needed"),
    [
        (MASTER, {}, "meter", ("ref1",), "meter_t meter_p"),
        (PIPE, {}, "meter", (), "prover_t prover_p density_t density_p density"),
        (PIPE, {"sensors.densitometer": "prover"}, "meter", (), "prover_t prover_p density"),
        (VOLUME, {}, "meter", (), "prover_t prover_p meter_t meter_p density_t density_p density"),
        (COMPACT, {}, "ref1", (), "prover_t prover_p rod_t ref1_t ref1_p density_t density_p density"),
        (COMPACT, {}, "meter", ("ref1",), "ref1_t ref1_p density_t density_p density"),
        (
            ULTRASONIC,
            {"sensors.meter": "refs"},
            "meter",
            ("ref1", "ref2"),
            "ref1_t ref1_p density_t density_p density",
        ),
    ],
)
def test_needed_readings(case, changes, subject, refs, needed):
    site = load_site(changed_site(case, changes))
    assert sorted(needed_readings(site, subject, "refs" if refs else "prover", refs)) == sorted(
        needed.split()
    )
