"""Slips that once launched a prover, kept an old value or silenced the board, each played turn by turn."""

from unittest import mock

import pytest

from provectl.errors import Refused
from provectl.proving.pull import pull_proving
from provectl.simulator.scenario import Event, Scenario
from prover.metrology.calculation import Calculation
from testkit.boards import brief_site, case_site
from testkit.inline import inline_board

NONE, START, ABORT, FINISH, REPEAT = range(5)
COMMAND, STATE, BLOCKER, RESULT = 4, 3, 7, 12
DENSITY_SCALED = 230
TYPED = {"density": {"source": "typed"}}


@pytest.fixture
def board(tmp_path):
    with inline_board(tmp_path) as found:
        found.power_on()
        found.client.push_settings(brief_site())
        yield found


def prove(board, point, **how):
    board.client.start(point, **how)
    board.until(lambda: not board.controller.job)
    return board.client.wait().code


def densities(board):
    return [str(run["density"]) for run in pull_proving(board.client, board.client.attach().proving).runs]


def send_density(board, value):
    assert board.write_registers(DENSITY_SCALED, *divmod(value * 100_000, 65536)) == 0


@pytest.mark.parametrize("command", [START, REPEAT, FINISH])
def test_a_refused_command_that_stands_does_nothing_after_an_abort(board, command):
    board.write_registers(COMMAND, NONE)
    board.client.start(1)
    assert board.write_registers(COMMAND, command) == 6
    board.client.abort()
    for _ in range(3):
        board.run(1)
        assert board.write_registers(COMMAND, command) == 4
    assert (board.plant.launches_ns, board.client.attach().proving, board.read_register(RESULT)) == (
        [],
        1,
        54,
    )
    assert (board.write_registers(COMMAND, NONE), board.write_registers(COMMAND, START)) == (0, 0)
    board.until(lambda: board.plant.launches_ns)


@pytest.mark.parametrize("side", ["laptop", "flow computer"])
def test_a_0_from_before_an_abort_is_not_fresh(board, side):
    board.write_registers(COMMAND, NONE)
    board.client.abort() if side == "laptop" else board.write_registers(COMMAND, ABORT)
    assert (board.write_registers(COMMAND, START), board.read_register(RESULT)) == (4, 54)


def test_a_start_that_was_refused_for_its_point_needs_a_fresh_0(board):
    board.write_registers(COMMAND, NONE)
    assert board.write_registers(0, 13, 0, 4, 1, START) == 3
    assert board.write_registers(0, 1, 0, 4, 1, START) == 4


def test_a_waiting_start_keeps_its_point_and_an_abort_cancels_it(board):
    prove(board, 1, runs=20)
    for aborts in (True, False):
        board.power_on()
        board.write_registers(COMMAND, NONE)
        with mock.patch.object(board.controller.ledger, "step"):
            assert (board.write_registers(0, 2, 0, 4, 1, START), board.write_registers(0, 3)) == (0, 0)
            if aborts:
                board.client.abort()
        board.run(5)
        assert board.client.result()["points"]["meter"] == ([1] if aborts else [1, 2])


def test_after_a_reset_a_start_waits_only_for_its_own_point(board):
    for point in (1, 2, 3):
        prove(board, point, runs=12 if point < 3 else 2)
    before = board.client.point(1)
    with mock.patch.object(Calculation, "evaluate", autospec=True, side_effect=Calculation.evaluate) as spy:
        board.power_on()
        board.client.start(3, runs=1)
        board.until(lambda: board.outputs)
        assert spy.call_count <= 4  # its own two, and what the idle board began before it was asked
    board.until(lambda: not board.controller.job)
    assert (board.client.point(1), board.client.point(3)["n"]) == (before, 3)


def test_a_typed_reading_expires(board):
    board.client.push_settings(brief_site(readings=TYPED))
    board.client.supply({"density": "830"})
    board.link_ms += 590_000
    board.run(0.2)
    assert str(board.client.status()["readings"]["density"]["value"]) == "830"
    board.link_ms += 11_000
    board.client.start(1, runs=1)
    board.run(3)
    assert (board.plant.launches_ns, board.client.attach().blocker.code) == ([], "reading_missing")


def test_a_typed_reading_lasts_through_its_run(board):
    board.client.push_settings(brief_site(readings=TYPED))
    board.client.supply({"density": "859.6"})
    board.client.start(1, runs=1)
    board.until(lambda: board.outputs)
    board.run(0.06)
    board.link_ms += 700_000
    board.until(lambda: not board.controller.job)
    assert (densities(board), len(board.plant.launches_ns)) == (["859.6"], 1)


def test_the_operators_value_beats_a_leftover_and_a_flow_computer(board):
    board.client.push_settings(brief_site(readings=TYPED))
    board.client.supply({"density": "830"})
    board.client.start(1, runs=2, readings={"density": "859.68"})
    while board.controller.job:
        send_density(board, 870)
        board.run(0.1)
    assert densities(board) == ["859.68", "859.68"]
    assert board.client.status()["readings"]["density"]["value"] in (None, 870)


def test_a_value_corrected_while_the_gate_is_open_is_not_averaged(board):
    board.client.push_settings(brief_site(readings=TYPED))
    board.client.supply({"density": "830"})
    board.client.start(1, runs=1)
    board.until(lambda: board.controller.state() == "gating")
    board.run(0.1)
    board.client.supply({"density": "859.68"})
    board.until(lambda: not board.controller.job)
    assert densities(board) == ["859.68"]


@pytest.mark.parametrize("reason", ["outlier", "point repeated"])
def test_a_typed_reason_does_not_change_what_the_outlier_test_may_do(tmp_path, reason):
    shifts = [Event("shift", passes=(at,), percent=0.3) for at in ((4,) if reason == "outlier" else (2, 7))]
    with inline_board(tmp_path, scenario=Scenario(events=tuple(shifts))) as board:
        board.power_on()
        board.client.push_settings(brief_site())
        prove(board, 1, runs=int(reason == "outlier"))
        board.client.exclude(1, 1 if reason == "outlier" else 6, reason)
        board.power_on()
        # The board strikes one outlier an attempt: still due in the one case, used up in the other.
        assert prove(board, 1) == ("done" if reason == "outlier" else "point_failed")


def test_runs_of_another_line_cannot_join_an_open_proving(board):
    board.client.push_settings(brief_site(protocol={"line": "1"}))
    prove(board, 1, runs=1)
    board.client.push_settings(brief_site(protocol={"line": "2"}))
    with pytest.raises(Refused, match="another station, line"):
        board.client.start(2)
    board.client.abort()
    assert (board.write_registers(COMMAND, NONE), board.write_registers(COMMAND, START)) == (0, 4)
    assert board.client.finish()["verdict"] == "incomplete"
    assert prove(board, 1, runs=1) == "done"
    assert pull_proving(board.client, 2).site["protocol"] == {"line": "2"}


def test_erase_just_after_a_reset(board):
    prove(board, 1, runs=20)
    board.client.finish()
    board.client.call("mark_pulled", number=1, sha256=pull_proving(board.client, 1).record.sha256)
    board.power_on()
    assert board.client.status()["state"] == "recalculating"
    assert board.client.call("erase")["provings"] == 1
    board.run(1)
    assert (board.client.status()["state"], board.controller.has_failed) == ("idle", False)


@pytest.mark.parametrize("part", ["sequence.step", "ledger.step", "guard.step", "board.show", "work"])
def test_a_fault_that_recurs_leaves_both_ports_served_and_the_outputs_off(board, part):
    owner, _, name = part.rpartition(".")
    board.client.start(1)
    board.until(lambda: board.outputs)
    with mock.patch.object(getattr(board.controller, owner, board.controller), name, side_effect=OSError(5)):
        if part == "guard.step":  # it runs only while idle
            board.client.abort()
        board.run(2)
        launches = len(board.plant.launches_ns)
        assert (board.client.status()["job"], board.outputs, board.read_register(2)) == (None, 0, 1)
        with pytest.raises(Refused, match="firmware failed"):
            board.client.start(1)
        board.run(2)
        assert len(board.plant.launches_ns) == launches
        assert board.client.finish()["number"] == 1


def test_a_fault_in_one_port_leaves_the_other(board):
    with mock.patch.object(board.board.link, "readinto", side_effect=MemoryError):
        board.run(0.1)
        assert (board.read_register(STATE), board.read_register(BLOCKER)) == (6, 39)
    with mock.patch.object(board.board.modbus, "readinto", side_effect=MemoryError):
        assert board.client.status()["blocker"]["code"] == "internal_error"
    board.run(0.1)
    assert prove(board, 1, runs=1) == "done"


@pytest.mark.parametrize("mishap", ["none", "damaged", "gone", "unwritable", "reset"])
def test_tallies_that_wait_in_flash_come_back_or_are_counted_again(board, mishap):
    waits = {"gate_pulses": 300, "stable_seconds": "0.1", "chamber_seconds": "0.1"}
    small = {"sections": brief_site()["prover"]["sections"]}
    board.client.push_settings(case_site("ultrasonic-two-references", sequence=waits, prover=small))
    shelf = board.folder / "data/tallies"
    for point in (1, 2):
        prove(board, point, subject="ref1")
    if mishap == "unwritable":
        shelf.unlink()
        shelf.mkdir()
    board.client.start(3, "ref1")
    if mishap == "damaged":
        shelf.write_bytes(bytes(byte ^ (at == 290) for at, byte in enumerate(shelf.read_bytes())))
    elif mishap == "gone":
        shelf.unlink()
    board.until(lambda: not board.controller.job)
    assert board.client.wait().code == "done"
    if mishap == "reset":
        board.power_on()
    (ours,) = pull_proving(board.client, 1).result["references"]
    assert len(ours["points"]) == 3
    for point in ours["points"]:
        found = board.client.point(point["point"], "ref1")
        assert [found[key] for key in ("n", "factor", "delta")] == [5, point["factor"], point["delta"]]


def test_many_live_values_are_busy_for_a_moment_in_a_pass_and_never_shown_as_absent(board):
    waits = {"stable_seconds": "0.1"}
    board.client.push_settings(case_site("ultrasonic-two-references", sequence=waits, plan={"references": 3}))
    board.client.start(1, "ref1")
    board.until(lambda: board.outputs)
    assert board.read_register(140) is None
    board.run(0.6)
    density = board.client.status()["readings"]["density"]["value"]
    assert board.read_register(140) == density.scaled(6) >> 16
