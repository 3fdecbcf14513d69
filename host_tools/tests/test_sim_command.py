import contextlib
import json
import signal
import subprocess
import sys

import pytest
import serial
from pymodbus.client import ModbusSerialClient

from provectl.client import connect
from testkit import CASES, provectl


@contextlib.contextmanager
def simulator(*arguments, stop=signal.SIGTERM):
    command = [sys.executable, "-m", "provectl", "sim", "--json", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield json.loads(process.stdout.readline())
        finally:
            process.send_signal(stop)
            printed, said = process.communicate(timeout=60)
    assert (process.returncode, printed) == (0, "") and "Traceback" not in said


@pytest.mark.parametrize(("flags", "start"), [((), "/dev/"), (("--sockets",), "socket://127.0.0.1:")])
def test_clients_come_and_go_on_both_ports(flags, start):
    with simulator(*flags) as ports:
        assert ports["port"].startswith(start) and ports["modbus"].startswith(start)
        for _ in range(2):
            with serial.serial_for_url(ports["port"]) as rude:
                rude.write(b"\x03\x04 half a frame")
            with connect(ports["port"]) as client:
                assert client.status()["procedure"] == "mass-pipe-prover"
                crc32 = int(client.identify()["crc32"], 16)
            with ModbusSerialClient(ports["modbus"], timeout=10) as computer:
                assert computer.read_input_registers(0, count=2).registers == [crc32 >> 16, crc32 & 0xFFFF]


def test_a_scenario_sets_the_true_factor_and_the_flash_keeps_its_site(tmp_path):
    (scenario := tmp_path / "plant.toml").write_text("format = 1\n[meter]\nfactor = 3400.5")
    with simulator("--site", CASES / "ultrasonic-direct/site.toml", "--flash", tmp_path / "flash"):
        pass
    arguments = "--scenario", scenario, "--flash", tmp_path / "flash"
    with simulator(*arguments, stop=signal.SIGINT) as ports, connect(ports["port"]) as client:
        client.start(1, runs=1)
        assert client.wait().code == "done"
        assert float(str(client.run(1, 1)["factor"])) == pytest.approx(3400.5, rel=1e-6)


@pytest.mark.parametrize(
    ("flag", "value", "said"),
    [
        ("--speed", "0", "expected a number"),
        ("--speed", "nan", "found nan"),
        ("--scenario", "none.toml", "none.toml"),
    ],
)
def test_a_bad_flag_is_refused(flag, value, said):
    done = provectl("sim", flag, value)
    assert done.returncode == 2 and said in done.stderr
