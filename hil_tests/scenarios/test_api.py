"""By API MPMS, a noiseless meter's true MF comes back to the method's own rounding."""

import pytest

from provectl.simulator.scenario import Meter, Scenario
from testkit import api

TRUE = 1.00372
# In an IMF: ten corrections and itself to five decimals, and temperatures to 0.1 °F.
IMF_ROUNDING, MF_ROUNDING = 6e-5, 5e-5
BRISK = {"stable_seconds": "0.3", "chamber_seconds": "0.3", "launch_seconds": "0.05"}
TYPED = {"source": "typed"}
MASS = {"meter__measures": "mass", "meter__temperature_compensated": None}
analog = pytest.mark.needs("analog")


def sections(volume, **more):
    return [{"detectors": "1-2", "volume": volume, **more}]


def compact(area, rod):
    steel = {"prover__cubical_expansion": None, "prover__area_expansion": area, "prover__rod_expansion": rod}
    return steel | {"prover__kind": "compact"}


def us(**changes):
    return api.site(**{"prover__sections": sections("10"), "sequence": BRISK} | changes)


def si(**changes):
    return api.si_site(**{"prover__sections": sections("0.04"), "sequence": BRISK} | changes)


SITES = {
    "US, pipe": (us(), []),
    "US, short": (api.board_site(prover__sections=sections("2")), [pytest.mark.also_on_chip]),
    "US, typed": (us(readings=TYPED, prover__kind="unidirectional", prover__base_temperature=68), []),
    "US, compensated": (us(meter__temperature_compensated=True), []),
    "US, MF in the meter": (us(meter__applied_in="meter", meter__installed="1.003"), []),
    "US, narrow service": (us(meter__t_min=100, meter__t_max=102, meter__p_min=5, meter__p_max=12), [analog]),
    "US, volatile": (us(liquid={"kind": "product", "api_gravity": 65, "vapour_pressure": 300}), []),
    "US, special": (us(liquid={"kind": "special", "expansion": "9e-4", "base_density": 790}), []),
    "US, mass, given density": (us(**MASS, meter__k_factor=30), []),
    "US, mass, compact, upstream": (
        us(
            **MASS | compact("1.2e-5", "8e-7"),
            meter__k_factor=30,
            liquid={"kind": "crude"},
            prover__position="upstream",
            prover__sections=sections("10", volume_upstream="9.9"),
        ),
        [analog],
    ),
    "SI, densitometer": (si(liquid={"kind": "lube"}), [analog]),
    "SI, compact, 3 passes": (si(**compact("2.16e-5", "1.44e-6"), sequence=BRISK | {"passes": 3}), []),
    "SI, mass, typed": (
        si(
            **MASS, readings=TYPED, prover__base_temperature=20, liquid={"kind": "crude", "base_density": 850}
        ),
        [],
    ),
}


@pytest.mark.parametrize(
    "site", [pytest.param(it, id=name, marks=marks) for name, (it, marks) in SITES.items()]
)
def test_the_true_factor_is_recovered(open_bench, record_property, site):
    bench = open_bench(site, Scenario(meter=Meter(TRUE)))
    story = bench.prove(1)
    assert (story.ending, len(story.runs), set(story.statuses)) == ("done", 3, {"ok"})
    errors = [abs(float(str(run["factor"])) - TRUE) for run in story.runs]
    record_property("error", max(errors))
    assert max(errors) < IMF_ROUNDING
    closed = bench.client.finish()
    assert closed["verdict"] == "pass"
    assert float(str(closed["factor"])) == pytest.approx(TRUE, abs=IMF_ROUNDING + MF_ROUNDING)


def test_the_plant_of_a_us_site_runs_at_its_planned_gallons(open_bench):
    bench = open_bench(us(plan={"flows": [30_000]}), Scenario(meter=Meter(TRUE)))
    bench.prove(1)
    assert bench.plant.passes[0].seconds == pytest.approx(5 / 30_000 * 3600, rel=0.002)
    assert bench.plant.rig.tonnes_a_second == pytest.approx(30_000 / 3600 * 3.785e-3 * 0.83, rel=0.01)
    assert bench.plant.readings()["prover_t"] == pytest.approx(76.28)
