"""Routine checks on the chip, whose code is linked and whose integers are short."""

import struct

import pytest

from hil_tests.chip.rig import chip_bench, short_passes
from provectl.proving.pull import pull_proving
from provectl.simulator.scenario import Event

from .test_flow_computer import Master


def test_a_sealed_chip_checks_from_either_port_and_gives_the_room_back():
    points = [{"flow": 100, "factor": 1990}, {"flow": 3500, "factor": 2007}]  # 1998.5 at 1800 m³/h
    tables = {"routine": {"runs": 1, "limit": "0.15"}, "meter": {"installed_points": points}}
    tables |= {"control_meter": {"k_factor": 3000}, "modbus": {"baud": 115_200}}
    waits = {"stable_seconds": 0.1, "chamber_seconds": 0.1, "launch_seconds": 0.02, "gate_seconds": 0.1}
    with chip_bench(*short_passes(100, 0.1, sequence=waits, **tables)) as (chip, bench):
        client, master, expected = bench.client, Master(chip), 100 * (2000 / 1998.5 - 1)
        bench.plant.inject(Event("close_jumper"))
        chip.run(0.1)
        bench.prove(1, runs=1)
        client.finish()
        before = client.free_heap()

        assert bench.prove(1, references=0, routine=True).ending == "done"
        assert client.finish()["verdict"] == "pass"
        bench.plant.operate(1, -1)
        master.command(5)
        master.await_done(11)
        master.command(3)
        assert (master.word(904), master.word(908), master.word(704)) == (1, 2, 0)
        assert struct.unpack(">f", master.read(922, 2))[0] == pytest.approx(expected, abs=2e-3)
        for number, against in ((2, "prover"), (3, "control")):
            pulled = pull_proving(client, number)  # which holds the chip's digits against the laptop's
            assert pulled.record.identity["sealed"] and pulled.result["against"] == against
            assert float(str(pulled.result["deviation"])) == pytest.approx(expected, abs=2e-3)

        bench.prove(1, runs=1)
        client.finish()
        assert before - client.free_heap() < 3500  # Modbus's commands stay, and the names of what was loaded
