"""Routine checks on a sealed board, from either port, and what becomes of their records."""

import contextlib
import json
import shutil
import struct
import time

import pytest

from provectl.errors import BadInput, Refused
from provectl.files.site_file import parse_site
from provectl.proving.pull import pull_proving
from provectl.proving.result_files import calculate_files
from provectl.proving.resume import demand_kind
from provectl.proving.routine_cautions import unready
from provectl.records.folder import held_in
from provectl.records.record import read_record
from provectl.reports.amending import amend_proving
from provectl.simulator.scenario import Event, Meter, Scenario
from provectl.station.starters import check_starter
from provectl.station.verification import verify_station
from provectl.templates import site_template
from prover.link.modbus import table
from prover.metrology.procedures import PROCEDURES
from prover.site.load import load_site
from prover.storage import journal
from testkit import ROOT, provectl
from testkit.boards import brief_site
from testkit.desk import Desk
from testkit.inline import inline_board
from testkit.protocols import all_text

TABLES = {
    "routine": {"runs": 2, "limit": "0.25"},
    "control_meter": {"k_factor": 40_000},
    "meter": {"installed": "1.001", "applied_in": "computer"},
    "sequence": {"gate_pulses": 300},
}
CHECK, FINISH, START = (table.COMMANDS.index(name) for name in ("check", "finish", "start"))


@contextlib.contextmanager
def sealed(folder, scenario=None, **tables):
    with inline_board(folder, scenario=scenario or Scenario(meter=Meter(factor=1.002))) as board:
        board.power_on()
        board.client.push_settings(brief_site(**TABLES | tables))
        board.plant.inject(Event("close_jumper"))
        board.until(lambda: board.controller.guard.sealed)
        yield board


def make(board, point=1, **how):
    board.client.start(point, **how)
    board.until(lambda: not board.controller.job)
    assert board.controller.ending.code == "done"


def command(board, code):
    assert board.write_registers(4, 0) == board.write_registers(4, code) == 0
    board.until(lambda: not board.controller.standing.due and not board.controller.job)
    return table.REASONS.decode().split()[board.read_register(12) - 1]


def single(board, address):
    return struct.unpack(">f", struct.pack(">HH", *map(board.read_register, (address, address + 1))))[0]


def warned(board, number):
    return [it["code"] for it in pull_proving(board.client, number).result["warnings"]]


def refusal(call, *arguments, **how):
    with pytest.raises(Refused) as raised:
        call(*arguments, **how)
    return raised.value.code


@pytest.mark.parametrize("references", [0, 1])
def test_a_flow_computer_checks_and_no_register_of_a_proving_shows_it(tmp_path, references):
    with sealed(tmp_path) as board:
        board.write_registers(2, references)
        assert command(board, CHECK) == "done"
        assert [board.read_register(at) for at in (901, 903, 904, 908, 910)] == [1, 1, 1, 1 + references, 2]
        assert single(board, 922) == pytest.approx(100 * (1 - 1.001 / 1.002), abs=1e-3)
        assert single(board, 928) == pytest.approx(100 * (1.001 / 1.002 - 1), abs=1e-3)
        # The proving's number and `found` of a run, `n` of a point, the number and the verdict of the range.
        assert [board.read_register(at) for at in (301, 306, 406, 605, 701, 704)] == [0] * 6
        assert command(board, CHECK) == "check_point_made"  # or an old one left open would pass for today's
        board.write_registers(2, table.AS_PLANNED)
        assert command(board, START) == "check_open"
        assert command(board, FINISH) == "done"
        board.power_on()
        board.until(lambda: board.read_register(904))
        assert (board.read_register(904), board.read_register(704)) == (1, 0)
        pulled = pull_proving(board.client, 1)  # which holds the board's digits against the laptop's
        assert pulled.record.is_check and pulled.record.identity["sealed"]
        assert "check_undated" in warned(board, 1)


def test_runs_of_a_check_and_of_a_proving_never_meet_and_the_limit_is_under_the_seal(tmp_path):
    with sealed(tmp_path) as board:
        client = board.client
        make(board, runs=1)
        assert refusal(client.start, 1, routine=True) == "proving_not_check"
        client.finish()
        make(board, runs=1, routine=True)
        board.power_on()
        client = board.client
        assert refusal(client.start, 2) == "check_open"
        assert refusal(client.start, 2, references=0, routine=True) == "check_other_reference"
        assert refusal(client.start, 1, repeat=True, routine=True) == "check_not_repeated"
        assert client.finish()["verdict"] == "incomplete"
        wider = brief_site(**TABLES | {"routine": {"runs": 2, "limit": "0.5"}})
        assert refusal(client.push_settings, wider) == "sealed"
        client.start(1, routine=True)
        client.abort()
        board.until(lambda: not board.controller.job)
        make(board, runs=1)  # a check with no runs gives way
        assert not pull_proving(client, 4).record.is_check and board.read_register(901) == 0


def test_a_failed_check_is_no_failure_of_a_verification_and_is_not_forgotten(tmp_path):
    with sealed(tmp_path, Scenario(events=(Event("shift", passes=(1, 3), percent=0.4),))) as board:
        for verdict in ("fail", "fail", "pass"):
            make(board, routine=True, references=0)
            closed = board.client.finish()
            assert (closed["verdict"], closed["failures"]) == (verdict, 0)
        assert not board.controller.store.state["failed"]
        assert ["check_failed_before" in warned(board, number) for number in (1, 3)] == [False, True]


def test_striking_the_worst_run_out_gives_no_pass(tmp_path):
    scenario = Scenario(meter=Meter(factor=0.999), events=(Event("shift", passes=(1,), percent=0.1),))
    with sealed(tmp_path, scenario) as board:
        make(board, routine=True, references=0)
        board.client.exclude(1, 1, "air")
        make(board, routine=True, references=0)
        assert board.client.finish()["verdict"] == pull_proving(board.client, 1).result["verdict"] == "repeat"


def test_one_signal_on_both_inputs_gives_no_pass(tmp_path):
    tables = {"control_meter": {"k_factor": 75_200}, "meter": {"installed": 1}}
    with sealed(tmp_path, Scenario(meter=Meter(factor=1)), **tables) as board:
        make(board, routine=True)
        assert [reason["code"] for reason in board.client.result()["reasons"]] == ["check_one_signal"]


def test_a_site_that_never_got_the_new_factor_is_warned_of(tmp_path):
    with sealed(tmp_path, meter=TABLES["meter"] | {"zero_stability": 0}) as board:
        for point in (1, 2, 3):
            make(board, point)
        assert board.client.finish()["verdict"] == "pass"
        make(board, routine=True)
        assert "check_factor_not_updated" in warned(board, 2)


@pytest.fixture(scope="module")
def pulled_check(tmp_path_factory):
    """Enough runs and flows for a proving, under the heading of an old verification."""
    tables = TABLES | {"routine": {"runs": 5, "limit": "0.25"}, "plan": {"flows": [100, 170, 240]}}
    desk = Desk(tmp_path_factory.mktemp("desk"), brief_site(**tables, protocol={"date": "11.01.2021"}))
    result = desk.json("prove", "--routine", "--references", "0", "--yes")
    assert "routine check 1," in desk("pull").stderr
    return desk.folder / "records", result


def test_prove_makes_a_whole_check_and_dates_it_by_its_runs(pulled_check):
    folder, result = pulled_check
    assert (result["verdict"], result["open"], len(result["runs"])) == ("pass", False, 15)
    assert float(result["deviation"]) == pytest.approx(0.04, abs=0.04)  # the plant's drift and scatter
    text = all_text(folder / "protocol.pdf")
    assert "КМХ" in text and "11.01.2021" not in text and time.strftime("%Y") in text


def test_its_files_stay_a_check_s_with_or_without_their_record(pulled_check, tmp_path):
    folder = shutil.copytree(pulled_check[0], tmp_path / "copy")
    amend_proving(folder, {"protocol.receiving": "Сидоров"}, "Иванов", "смена")
    assert all(word in all_text(folder / "protocol.pdf") for word in ("Сидоров", "КМХ"))
    runs, site = folder / "runs.csv", folder / "site.toml"
    marked = runs.read_text("utf-8")
    runs.write_text(marked.replace("routine", ""), "utf-8")
    assert calculate_files(runs, site)[2]["kind"] == "routine"
    runs.write_text(marked, "utf-8")
    (folder / "record.json").unlink()
    assert json.loads(provectl("calc", runs, "--site", site, "--json").stdout)["kind"] == "routine"


def test_a_check_left_open_on_another_day_or_by_another_reference_is_not_gone_on_with(tmp_path):
    with sealed(tmp_path) as board:
        board.client.call("set_clock", unix=round(time.time()) - 86_400)
        make(board, routine=True)
        assert refusal(demand_kind, pull_proving(board.client, 1), True) == "check_of_another_day"
        board.client.finish()
        board.client.set_clock()
        make(board, routine=True, references=0)
        pulled = pull_proving(board.client, 2)
    assert demand_kind(pulled, True) == 0
    assert refusal(demand_kind, pulled, True, 1) == "check_other_reference"
    assert refusal(demand_kind, pulled, False) == "check_open"


def test_what_would_keep_a_sealed_board_from_checking_is_told_at_the_push():
    for tables, key in (
        ({"routine": {"runs": 3}}, "routine.limit"),
        ({"wiring": dict.fromkeys(("pulse2", "pulse3", "pulse4"), "none")}, "ref1"),
    ):
        assert key in unready(load_site(brief_site(**TABLES | tables)))
    assert not unready(load_site(brief_site(**TABLES))) and not unready(load_site(brief_site()))


def test_a_release_that_knows_only_provings_refuses_the_record(pulled_check, monkeypatch):
    monkeypatch.setattr(journal, "CHECK_FORMAT", 0)
    monkeypatch.setattr(journal, "FORMAT", 2)
    with pytest.raises(BadInput, match="update provectl"):
        read_record(1, held_in(pulled_check[0])[1])


def test_a_station_takes_no_check(pulled_check, tmp_path):
    for at, name in enumerate(("line-1", "density.toml")):
        station = shutil.copytree(ROOT / "examples/station", tmp_path / str(at))
        if name == "line-1":
            shutil.copytree(pulled_check[0], station / name, dirs_exist_ok=True)
        else:
            (station / name).write_text(check_starter("density-standby"), "utf-8")
        with pytest.raises(BadInput, match="routine check"):
            verify_station(station / "station.toml")


@pytest.mark.parametrize("procedure", [name for name in PROCEDURES if name != "mass-pipe-prover"])
def test_each_template_checks_against_its_control_meter(tmp_path, procedure):
    given = parse_site(site_template(procedure)).given
    given |= {
        "control_meter": {"k_factor": 5000},
        "sequence": {"gate_seconds": "0.3", "stable_seconds": "0.1"},
    }
    with inline_board(tmp_path) as board:
        board.power_on()
        board.client.push_settings(given)
        make(board, routine=True)
        board.client.finish()
        result = pull_proving(board.client, 1).result
    assert (result["verdict"], result["against"]) == ("pass", "control")
    assert float(str(result["deviation"])) == pytest.approx(0.04, abs=2e-3)  # the plant's drift
