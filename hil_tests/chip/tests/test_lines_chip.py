"""Named lines on the chip: a sealed choice from either port, the selector's pins, and the plant following."""

import struct

from hil_tests import targets
from hil_tests.bench import CONVERTER_PPM, Bench
from hil_tests.chip import EmulatedChip
from hil_tests.chip.rig import await_boot, client_of, short_passes
from provectl.install.pico import pins
from provectl.proving.pull import pull_proving
from provectl.simulator.plant import Plant

from .test_flow_computer import Master

SELECTOR = range(pins.FIRST_SELECTOR, pins.FIRST_SELECTOR + 3)


def test_a_sealed_chip_proves_the_line_that_either_port_has_chosen():
    first, scenario = short_passes(2000, wiring={"selector": 2}, modbus={"baud": 115_200})
    second, _ = short_passes(
        2000, meter={"serial": "Т-2"}, wiring={"pulse1": "none", "pulse3": "meter", "selector": 7}
    )
    plant = Plant(scenario)
    with EmulatedChip(source=plant, stepped=True, silicon=False, watched=SELECTOR) as chip:

        def position():
            levels = [[0, *(level or 0 for _ns, level in chip.pin_changes(pin))][-1] for pin in SELECTOR]
            return 1 + sum(level << bit for bit, level in enumerate(levels))

        await_boot(chip)
        bench = Bench(targets.Chip(chip), plant, first, CONVERTER_PPM, line="Линия 1")
        checksum = bench.client.push_settings(second, "Линия 2")
        chip.set_jumper(True)
        assert position() == 2
        Master(chip).ask(struct.pack(">BHH", 6, 408, 2), 8)
        assert chip.run_until(lambda: position() == 7, 3)
        bench.choose_line()
        bench.assert_found(bench.prove(runs=1), plant.true_factor(1), 1)
        identity = pull_proving(bench.client, bench.client.finish()["number"]).record.identity
        assert (identity["line"], identity["settings_crc32"], identity["sealed"]) == (
            "Линия 2",
            checksum,
            True,
        )
        bench.choose_line("Линия 1")
        assert position() == 2
        chip.cut_power()
        chip.power_on()
        found = client_of(chip).identify()
    assert (found["line"], found["settings_crc32"], found["fault"]) == ("Линия 1", checksum, None)
