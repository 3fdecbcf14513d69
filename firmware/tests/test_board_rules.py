import pytest

from provectl.words import say
from prover.metrology.refusal import Refusal
from prover.site.load import load_site
from testkit import PROVINGS
from testkit.boards import case_site


@pytest.mark.parametrize("case", PROVINGS)
def test_each_case_gets_a_wiring_with_no_channel_twice(case):
    site = load_site(case_site(case))
    channels = [table["channel"] for table in site["readings"].values() if isinstance(table, dict)]
    assert site["wiring"]["pulse1"] == "meter" and len(set(channels)) == len(channels) >= 2


def test_a_densitometers_period_takes_the_last_input_from_the_references():
    period = {"density": {"source": "period"}}
    site = load_site(
        case_site("ultrasonic-direct", readings=period, densitometer={"k0": 1, "k1": 0, "k2": 0})
    )
    assert [site["wiring"][f"pulse{n}"] for n in range(1, 5)] == ["meter", "ref1", "ref2", "densitometer"]


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"wiring": {"pulse2": "meter"}}, "wiring.pulse2: meter has another input"),
        ({"wiring": {"pulse1": "none"}}, "no pulse input has the role meter"),
        ({"wiring": {"pulse2": "ref1"}}, "expected one of: meter, meter_b, none"),
        ({"readings": {"density": {"channel": 1}}}, "channel 1 is also that of density"),
        ({"readings": {"density": {"low": 700}}}, "readings.density: expected both low"),
        ({"readings": {"density": {"low": 900, "high": 700}}}, "with low under high"),
        ({"readings": {"rod_t": {"channel": 9}}}, "readings.rod_t: this site does not use"),
        ({"readings": {"density_t": {"source": "period"}}}, "expected one of: analog, typed, modbus"),
        ({"readings": {"density": {"source": "period"}}}, "densitometer.k0"),
        ({"sequence": {"passes": 3}}, "only a compact prover"),
        ({"sequence": {"gate_pulses": 100, "gate_seconds": 5}}, "sequence.gate_seconds"),
        ({"sequence": {"gate_seconds": 300}}, "less than capture.max_pass_seconds (300)"),
    ],
)
def test_a_wiring_that_cannot_work_is_refused(changes, words):
    with pytest.raises(Refusal) as refused:
        load_site(case_site("mass-pipe-bidirectional", **changes))
    assert words in say(refused.value.code, refused.value.facts)
