"""The seal's jumper, as a pin."""

import pytest

from hil_tests.bench import site_of
from provectl.errors import Refused
from provectl.simulator.scenario import Event, Meter, Scenario


@pytest.mark.also_on_chip
def test_a_closed_jumper_stops_changes_but_not_proving(open_bench):
    bench = open_bench(site_of("ultrasonic-direct"), Scenario(meter=Meter(3401.77)))
    changed = site_of("ultrasonic-direct", errors={"computer": 0.02})
    bench.plant.inject(Event("close_jumper"))
    bench.assert_found(bench.prove(runs=1), 3401.77, 1)
    bench.client.finish()
    with pytest.raises(Refused) as refused:
        bench.client.push_settings(changed)
    assert refused.value.code == "sealed"

    bench.plant.inject(Event("open_jumper"))
    for _ in range(5):
        bench.target.tick()
    bench.client.push_settings(changed)
    assert not bench.client.status()["sealed"]
