"""A station on one sealed chip: three lines proved, then checked, then the history and the papers."""

import dataclasses
import datetime
import json
import shutil

import pytest
import tomlkit

from hil_tests import targets
from hil_tests.bench import CONVERTER_PPM, Bench, ppm
from hil_tests.chip import EmulatedChip
from hil_tests.chip.rig import await_boot, short_passes
from provectl.errors import Refused
from provectl.proving.pull_all import pull_all
from provectl.simulator.plant import Plant
from provectl.simulator.scenario import Line, Meter
from testkit import ROOT, provectl

# Each line's meter: its input, and its true K at the proving and at the check. The third one wears.
METERS = {
    "ИЛ-1": ("Т-101", "pulse1", 2000, 2001),
    "ИЛ-2": ("Т-102", "pulse2", 2100, 2098),
    "ИЛ-3": ("Т-103", "pulse3", 1900, 1906),
}
FLOWS = (1200, 1500, 1800)
LIMIT = "0.15"


def site_of_line(serial, pulses, k):
    waits = {"stable_seconds": 0.1, "chamber_seconds": 0.05, "launch_seconds": 0.02}
    return short_passes(
        100,
        0.1,
        meter={"serial": serial, "role": "working", "max_flow": 2000}
        | {"installed_points": [{"flow": flow, "factor": k} for flow in FLOWS]},
        wiring={"pulse1": "none"} | {pulses: "meter"},
        routine={"runs": 1, "limit": LIMIT},
        plan={"flows": list(FLOWS)},
        sequence=waits,
    )


def station_file(folder, records):
    """The example's station, with these records for its three lines."""
    shutil.copytree(ROOT / "examples/station", folder, dirs_exist_ok=True)
    station = tomlkit.parse((folder / "station.toml").read_text("utf-8"))
    station["protocol"]["date"] = datetime.date.today().isoformat()
    del station["components"][1:]
    station["components"][0] |= {"issued": station["protocol"]["date"]}
    station["components"][0]["valid_until"] = (datetime.date.today() + datetime.timedelta(300)).isoformat()
    station["station"]["flow_min"], station["station"]["flow_max"] = FLOWS[0], 3 * FLOWS[-1]
    for index, record in enumerate(records):
        kept = {key: station["channels"][index][key] for key in ("id", "name", "secondary_serial")}
        station["channels"][index] = kept | {"site": f"{record}/site.toml", "runs": f"{record}/runs.csv"}
    (folder / "station.toml").write_text(tomlkit.dumps(station), "utf-8")
    return folder / "station.toml"


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    """The folder that the chip was pulled into, its checksum, and its six records."""
    sites = {name: site_of_line(*meter[:3]) for name, meter in METERS.items()}
    first, scenario = sites["ИЛ-1"]
    plant, out = Plant(scenario), tmp_path_factory.mktemp("records")

    def go_to(line, k):
        plant.scenario = dataclasses.replace(scenario, line=Line(flows=FLOWS), meter=Meter(k))
        bench.choose_line(line)

    with EmulatedChip(source=plant, stepped=True, silicon=False) as chip:
        await_boot(chip)
        bench = Bench(targets.Chip(chip), plant, first, CONVERTER_PPM, line="ИЛ-1")
        for line in "ИЛ-2", "ИЛ-3":
            checksum = bench.client.push_settings(sites[line][0], line)
        chip.set_jumper(True)
        bench.client.set_clock()
        with pytest.raises(Refused, match="seal"):
            bench.client.push_settings(first, "ИЛ-2")
        for line in "ИЛ-2", "ИЛ-3", "ИЛ-1":
            go_to(line, METERS[line][2])
            for point in 1, 2, 3:
                bench.assert_found(bench.prove(point), METERS[line][2], 5)
            bench.client.finish()
        for line in "ИЛ-2", "ИЛ-3", "ИЛ-1":
            go_to(line, METERS[line][3])
            assert bench.prove(2, references=0, routine=True).ending == "done"
            bench.client.finish()
        archive = pull_all(bench.client, out)
    assert not archive.problems
    return out, checksum, archive.provings


def test_three_lines_are_proved_and_checked_under_one_seal_and_end_in_the_station_s_papers(year, tmp_path):
    out, checksum, records = year
    assert [(it["line"], it.get("kind"), it["verdict"]) for it in records] == [
        ("ИЛ-2", None, "pass"),
        ("ИЛ-3", None, "pass"),
        ("ИЛ-1", None, "pass"),
        ("ИЛ-2", "routine", "pass"),
        ("ИЛ-3", "routine", "fail"),
        ("ИЛ-1", "routine", "pass"),
    ]
    for record in out.glob("provings/*/record.json"):
        identity = json.loads(record.read_text("utf-8"))["identity"]
        assert (identity["sealed"], identity["settings_crc32"]) == (True, checksum)

    intervals = ["--verification-months", 12, "--check-days", 30]
    history = json.loads(provectl("history", out, "--rehearsal", *intervals, "--json").stdout)
    assert {meter["line"] for meter in history["meters"]} == METERS.keys()
    for meter in history["meters"]:
        serial, _input, proved, checked = METERS[meter["line"]]
        proving, check = meter["records"]
        assert meter["serial"] == serial and ppm(proving["factor"], proved) < CONVERTER_PPM
        assert check["signed_deviation"] == pytest.approx(100 * (checked / proved - 1), abs=0.004)
        assert meter["verification"]["state"] == ("now" if serial == "Т-103" else "ok")

    folders = [it["folder"] for it in sorted(records[:3], key=lambda it: it["line"])]
    done = provectl("station", station_file(tmp_path, folders), "--papers", tmp_path / "papers", "--json")
    assert json.loads(done.stdout)["verdict"] == "pass", done.stdout
    # No certificate and no entry in the registry may come of a simulated chip.
    assert {it.name for it in (tmp_path / "papers").iterdir()} == {"station-protocol.pdf", "specimen.pdf"}
    refused = provectl("station", tmp_path / "station.toml", "-o", tmp_path / "registry.xml")
    assert refused.returncode == 2 and "simulated" in refused.stderr

    refused = provectl("station", station_file(tmp_path, [records[5]["folder"], *folders[1:]]))
    assert refused.returncode == 2 and "routine check" in refused.stderr
