"""A table counts as a board's while its values are the board's, however it was saved."""

import base64
import json
import re

import pytest

from provectl.files.run_table import read_runs
from provectl.files.site_file import read_site
from provectl.proving.pull import pull_proving
from provectl.records.folder import write_proving
from provectl.records.provenance import provenance
from provectl.reports.proving import write_protocol
from prover.metrology.fixed import Fixed
from testkit.stored import NOW


@pytest.fixture
def out(desk, tmp_path):
    desk.runs[0]["meter_pulses"] += Fixed("0.000012345678901234")
    desk.begin(desk.runs)
    desk.journal.strike("meter", 2, 1, "=промах;\n-1")
    desk.journal.note("failed", subject="meter", point=2)
    desk.finish()
    write_proving(pull_proving(desk, 1), tmp_path / "out")
    return tmp_path / "out"


def judge(out, table="runs.csv"):
    site = read_site(out / "site.toml")
    return provenance(out / table, read_runs(out / table, site.site), site.given)


def edit(path, old, new):
    text = path.read_bytes().decode()
    assert old in text
    path.write_bytes(text.replace(old, new, 1).encode())


def test_as_pulled(out):
    found = judge(out)
    assert (found.from_board, found.changed, found.simulated) == (True, False, True)
    assert (found.number, found.started, found.finished, found.notes[0]["point"]) == (1, NOW, NOW, 2)
    assert found.identity["name"] == "open-prover" and len(found.record_hash) == 64


def test_with_no_record_it_is_typed(out):
    (out / "record.json").unlink()
    found = judge(out)
    assert (found.from_board, found.changed, found.identity) == (False, False, None)


@pytest.mark.parametrize("table", ["runs.csv", "protocol.xlsx"])
def test_a_simulated_table_stays_so_away_from_its_record(out, table):
    site = read_site(out / "site.toml").site
    bare = [{key: run[key] for key in run if key != "board"} for run in read_runs(out / "runs.csv", site)]
    write_protocol(out / "protocol.xlsx", site, bare, judge(out))
    (out / "record.json").unlink()
    assert judge(out, table).simulated


@pytest.mark.parametrize("digits", [15, 10])
def test_saved_by_russian_excel(out, digits):
    text = (out / "runs.csv").read_bytes().decode("utf-8-sig").replace(",", ";")
    text = re.sub(r"\d+\.\d+", lambda number: f"{float(number[0]):.{digits}g}".replace(".", ","), text)
    (out / "runs.csv").write_bytes(text.encode("cp1251"))
    assert judge(out).differences == []


@pytest.mark.parametrize("lang", ["ru", "en"])
def test_our_own_workbook(out, lang):
    site = read_site(out / "site.toml").site
    write_protocol(out / "protocol.xlsx", site, read_runs(out / "runs.csv", site), judge(out), lang)
    assert judge(out, "protocol.xlsx").differences == []


def test_a_new_heading_or_a_default_written_out_changes_nothing(out):
    edit(out / "site.toml", "[liquid]", '[protocol]\nnumber = "7"\n[capture]\nblanking_ms = 50\n[liquid]')
    assert judge(out).from_board


@pytest.mark.parametrize(
    ("name", "old", "new", "named"),
    [
        ("runs.csv", "176886.2326", "176886.2327", "point 1, run 2 (meter), meter_pulses"),
        ("runs.csv", "176886.2326", "176886.233", "point 1, run 2 (meter), meter_pulses"),
        ("runs.csv", "simulated,\r\n", "simulated,bad\r\n", "point 1, run 1 (meter), excluded"),
        ("runs.csv", "промах", "другое", "point 2, run 1 (meter), excluded"),
        ("runs.csv", "\n1,2,", "\n1,12,", "point 1, run 2 (meter): missing"),
        ("runs.csv", "2026-12-20", "2026-12-21", "time"),
        ("site.toml", "2.7120314", "2.7120315", "prover.sections.1.volume"),
        ("site.toml", "zero_stability = 0.0073", "", "meter.zero_stability"),
        ("record.json", '"simulated": true', '"simulated": false', "simulated"),
        ("record.json", '"number": 1', '"number": 2', "record.json"),
        ("record.json", '"stored": [', '"stored": [[', "record.json is damaged"),
    ],
)
def test_a_change_is_named_and_the_proving_stays_simulated(out, name, old, new, named):
    edit(out / name, old, new)
    found = judge(out)
    assert (found.from_board, found.changed, found.simulated) == (False, True, True)
    assert named in found.differences[0]


def test_a_line_taken_out_of_the_record_and_the_table_alike_is_noticed(out):
    saved = json.loads((out / "record.json").read_text())
    stored = base64.b64decode("".join(saved["stored"])).split(b"\n")
    saved["stored"] = [base64.b64encode(b"\n".join(stored[:2] + stored[3:])).decode()]
    (out / "record.json").write_text(json.dumps(saved))
    rows = (out / "runs.csv").read_bytes().split(b"\r\n")
    (out / "runs.csv").write_bytes(b"\r\n".join(rows[:1] + rows[2:]))
    assert "altered" in judge(out).differences[0]
