"""Named lines on the board: one checksum, the choice from either port, power cuts and damage."""

import contextlib
import os
import struct
import zlib
from unittest import mock

import pytest

from provectl.errors import BadInput, Refused
from provectl.proving.pull import pull_proving
from provectl.records.trail import pull_trail
from provectl.simulator.scenario import Event, Scenario
from prover.link.modbus.table import reason_number
from prover.storage import lines
from testkit.boards import brief_site
from testkit.inline import inline_board

CONTROLS, COMMAND, LINE, RESULT, ENDING, RANGE = 400, 404, 408, 12, 11, 700
START, ABORT, FINISH = 1, 2, 3
ILLEGAL_VALUE, FAILURE, BUSY = 3, 4, 6
NAMES = ("ИЛ-2", "north", "1")  # numbers 2, 1 and 3


def site(serial, **tables):
    return brief_site(**tables | {"meter": {"serial": serial} | tables.get("meter", {})})


@pytest.fixture
def board(tmp_path):
    with inline_board(tmp_path, scenario=Scenario()) as board:
        board.power_on()
        for name in NAMES:
            board.client.push_settings(site(f"of {name}"), name)
        yield board


def seal(board, closed=True):
    board.plant.inject(Event("close_jumper" if closed else "open_jumper"))
    board.run(0.1)


def make_run(board):
    number = board.client.start(1, runs=1)
    board.until(lambda: not board.controller.job)
    return number


def chosen(board):
    return board.read_register(409, function=3)


def settle(board):
    for _ in range(100):
        board.turn()


def refusal(action, *arguments):
    with pytest.raises(Refused) as caught:
        action(*arguments)
    return caught.value.code


def file_of(board, name):
    return next(
        path for path in (board.folder / "data").glob("line-*") if f"of {name}".encode() in path.read_bytes()
    )


def test_the_checksum_is_of_each_name_and_sealed_site_in_any_order(tmp_path):
    with inline_board(tmp_path) as board:
        board.power_on()
        own = {name: board.client.push_settings(site(name)) for name in "ба"}
        expected = "{:08X}".format(zlib.crc32(f"а={own['а']}\0б={own['б']}\0".encode()))
        for order in ("аб", "ба"):
            assert [board.client.push_settings(site(name), name) for name in order][-1] == expected
            assert [board.client.remove_line(name) for name in order][-1] is None
        assert board.client.status()["blocker"]["code"] == "not_configured"
        board.power_on()
        assert (board.client.identify()["fault"], board.client.lines()) == (None, [])
        assert board.client.push_settings(site("а")) == own["а"]
        assert not list((tmp_path / "data").glob("line-*"))


def test_a_sealed_board_changes_lines_but_not_their_settings(board):
    client, checksum = board.client, board.client.identify()["settings_crc32"]
    assert [(it["number"], it["name"], it["chosen"]) for it in client.lines()] == [
        (1, "north", False),
        (2, "ИЛ-2", True),
        (3, "1", False),
    ]
    seal(board)
    client.choose_line("1")
    assert refusal(client.push_settings, site("other"), "north") == "sealed"
    assert refusal(client.push_settings, site("of north"), "new") == "sealed"
    assert refusal(client.remove_line, "north") == "sealed"
    assert client.push_settings(site("of north", protocol={"number": "7"}), "north") == checksum
    board.power_on()
    client = board.client
    assert (client.status()["line"], client.settings()["meter"]["serial"]) == ("1", "of 1")
    pulled = pull_proving(client, make_run(board))
    assert (pulled.record.identity["line"], pulled.given["meter"]["serial"]) == ("1", "of 1")
    assert pulled.record.identity["settings_crc32"] == checksum == client.identify()["settings_crc32"]
    assert client.identify()["fault"] is None
    assert [(it["line"], it["by"]) for it in pull_trail(client).entries if it["event"] == "line"] == [
        ("1", "link")
    ]


def test_what_cannot_be_a_line_is_refused(board):
    for name in ("", " 1", "a\0", "x" * 33, 1):
        with pytest.raises(BadInput, match="expected a name"):
            board.client.push_settings(site("x"), name)
    with pytest.raises(BadInput, match="say which with --line"):
        board.client.push_settings(site("x"))  # as provectl 0.1 does
    with pytest.raises(BadInput):
        board.client.call("set_line", site=None, line="1")
    for number in range(5):
        board.client.push_settings(site("x"), f"x{number}")
    with pytest.raises(BadInput, match="has 8 lines"):
        board.client.push_settings(site("x"), "ninth")
    assert len(board.client.lines()) == 8


def test_a_proving_keeps_its_line(board):
    client = board.client
    client.start(1, runs=1)
    assert refusal(client.choose_line, "north") == "busy"
    assert board.write_registers(LINE, 1) == BUSY
    board.until(lambda: not board.controller.job)
    client.abort()
    assert refusal(client.choose_line, "north") == "line_in_use"
    assert board.write_registers(LINE, 3) == board.write_registers(COMMAND, 0) == 0
    assert (board.read_register(RESULT), chosen(board)) == (reason_number("line_in_use"), 2)
    assert board.write_registers(COMMAND, START) == FAILURE  # by a master that has not looked
    assert board.write_registers(LINE, 0) == 0
    assert refusal(client.push_settings, site("other"), "north") == "proving_open"
    assert refusal(client.remove_line, "north") == "proving_open"
    client.finish()
    client.choose_line("north")
    assert refusal(client.result) == "no_result"
    assert [board.read_register(address) for address in (5, ENDING, RANGE + 1)] == [0, 0, 0]


def test_a_start_is_refused_once_the_other_port_has_switched(board):
    board.client.choose_line("north")
    assert board.write_registers(LINE, 3) == 0
    assert chosen(board) == 3
    assert refusal(board.client.start, 1) == refusal(board.client.settings) == "other_line"


def test_a_cyclic_write_chooses_once_and_its_start_is_made_on_its_line(board):
    idle, start = (1, 0, 4, 1, 0, 0, 0, 0, 3), (1, 0, 4, 1, START, 0, 0, 0, 3)
    assert (board.write_registers(LINE, 9), board.write_registers(LINE + 1, 1)) == (ILLEGAL_VALUE, 2)
    assert (board.write_registers(LINE, 4), board.read_register(RESULT)) == (0, reason_number("no_such_line"))
    board.write_registers(CONTROLS, *idle)
    settle(board)
    board.client.choose_line("north")
    for _ in range(3):
        assert board.write_registers(CONTROLS, *idle) == 0
    assert (chosen(board), board.read_register(RANGE)) == (1, None)
    assert board.write_registers(100, *struct.unpack(">2H", struct.pack(">f", 20.123))) == ILLEGAL_VALUE
    assert board.read_register(800) == reason_number("other_line")
    assert board.write_registers(COMMAND, FINISH) == FAILURE
    board.write_registers(CONTROLS, *idle)
    assert board.write_registers(CONTROLS, *start) == 0
    board.until(lambda: board.controller.job)
    assert board.write_registers(CONTROLS, *start[:4], ABORT, 0, 0, 0, 1) == BUSY
    board.until(lambda: not board.controller.job)
    assert board.read_register(ENDING) == reason_number("aborted")
    assert pull_proving(board.client, 1).record.identity["line"] == "1"
    assert (
        board.write_registers(CONTROLS, *idle[:8], 3) == board.write_registers(CONTROLS, *start[:8], 2) == 0
    )
    board.until(lambda: board.controller.job)
    assert pull_proving(board.client, 2).record.identity["line"] == "ИЛ-2"


def test_readings_do_not_follow_into_the_next_line(board):
    for name in ("north", "1"):
        board.client.push_settings(site(f"of {name}", readings={"density": {"source": "typed"}}), name)
    board.client.choose_line("north")
    board.client.supply({"density": "850"})
    assert board.client.status()["readings"]["density"]["value"] == 850
    board.client.choose_line("1")
    assert board.client.status()["readings"]["density"]["value"] is None


def test_all_lines_answer_at_one_modbus_address(board):
    board.client.push_settings(site("of north", modbus={"address": 7}), "north")
    board.client.push_settings(site("again"), "1")
    for name in NAMES:
        board.client.choose_line(name)
        board.turn()
        assert board.app.modbus.address == board.client.settings()["modbus"]["address"] == 7


def test_without_its_chosen_line_a_board_waits_for_a_choice(board):
    board.client.remove_line("ИЛ-2")
    for _ in range(2):
        assert (board.client.settings(), chosen(board)) == (None, 0)
        assert refusal(board.client.start, 1) == "no_line_chosen"
        board.power_on()
    board.write_registers(COMMAND, 0)
    assert board.write_registers(COMMAND, START, 0, 0, 0, 3) == 0
    board.until(lambda: board.controller.job)
    assert board.client.status()["line"] == "1"


def test_a_board_that_forgot_its_choice_goes_on_only_with_the_open_provings_line(board):
    make_run(board)
    (board.folder / "data/state").write_bytes(b"damaged")
    board.power_on()
    assert refusal(board.client.choose_line, "north") == "line_in_use"
    board.client.choose_line("ИЛ-2")
    assert len(pull_proving(board.client, make_run(board)).runs) == 2


def test_a_line_with_an_earlier_prover_file_makes_no_runs(board):
    client = board.client
    for name in NAMES[:2]:
        client.push_settings(site(f"of {name}"), name, ("prover.toml", "old"))
    client.push_settings(site("of ИЛ-2", protocol={"number": "5"}), "ИЛ-2")  # pulled, edited and pushed
    client.push_settings(site("of north", errors={"prover_t": "0.1"}), "north", ("prover.toml", "new"))
    assert [line["outdated"] for line in client.lines()] == [False, True, False]
    seal(board)
    client.push_settings(site("of ИЛ-2"), "ИЛ-2", ("prover.toml", "new"))
    assert refusal(client.start, 1) == "prover_outdated"
    seal(board, False)
    client.push_settings(site("of ИЛ-2"), "ИЛ-2", ("prover.toml", "new"))
    assert make_run(board) == 1


def test_damage_to_any_line_stops_the_board_until_that_line_is_mended(board):
    checksum = board.client.identify()["settings_crc32"]
    seal(board)
    path = file_of(board, "north")
    path.write_bytes(path.read_bytes().replace(b"0.02", b"0.03"))
    for _ in range(2):
        board.until(lambda: board.controller.guard.fault)
        assert (
            refusal(board.client.start, 1) == refusal(board.client.choose_line, "north") == "settings_damaged"
        )
        assert board.client.identify()["settings_crc32"] is None
        board.power_on()
    assert [line["damaged"] for line in board.client.lines()] == [True, False, False]
    assert refusal(board.client.push_settings, site("of north"), "north") == "sealed"
    seal(board, False)
    board.client.push_settings(site("of 1"), "1")
    assert board.controller.guard.fault == "settings_damaged"
    assert board.client.push_settings(site("of north"), "north") == checksum
    assert board.client.identify()["fault"] is None


@pytest.mark.parametrize("look", ["identify", "choose"])
def test_a_line_swapped_together_with_its_entry_is_a_fault(board, look):
    seal(board)
    data = file_of(board, "north").read_bytes()
    data = lines.frame("V", 1, lines.parse(data[:-1])[2].replace(b"0.02", b"0.03"))
    path = str(board.folder / "data/settings")
    roster = lines.load(path)
    entry = next(it for it in roster["lines"] if it["name"] == "north")
    entry["file"] = lines.digest([data])[:16]
    (board.folder / f"data/line-{entry['file']}").write_bytes(data)
    lines.stage(path, roster)
    lines.commit(path)
    board.power_on()
    board.client.identify() if look == "identify" else board.client.choose_line("north")
    assert refusal(board.client.start, 1) == "settings_changed"


def test_a_full_flash_takes_no_line_and_keeps_those_it_has(board):
    with mock.patch.object(board.controller.store, "free_blocks", lambda: 6):
        assert refusal(board.client.push_settings, site("x"), "new") == "trail_full"
        assert refusal(board.client.remove_line, "north") == "trail_full"
        assert refusal(board.client.choose_line, "north") == "trail_full"
    assert [line["name"] for line in board.client.lines()] == ["north", "ИЛ-2", "1"]
    assert pull_proving(board.client, make_run(board)).record.identity["line"] == "ИЛ-2"


class PowerCut(BaseException):
    pass


@contextlib.contextmanager
def cut_at(step):
    """The power fails before that write, renaming or removal. Yields how many there were."""
    steps = []

    def counted(action):
        def act(*arguments):
            steps.append(action)
            if len(steps) > step:
                raise PowerCut
            return action(*arguments)

        return act

    with (
        mock.patch.object(lines, "write", counted(lines.write)),
        mock.patch.multiple(os, rename=counted(os.rename), remove=counted(os.remove)),
        contextlib.suppress(PowerCut),
    ):
        yield steps


CHANGES = {
    "first line": ([None], lambda client: client.push_settings(site("new"), "a")),
    "another line": (["a"], lambda client: client.push_settings(site("new"), "b")),
    "change": (["a", "b"], lambda client: client.push_settings(site("new"), "a")),
    "removal": (["a", "b"], lambda client: client.remove_line("a")),
    "last removal": (["a"], lambda client: client.remove_line("a")),
    "choice": (["a", "b"], lambda client: client.choose_line("b")),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_power_cut_leaves_all_as_before_or_all_as_after(tmp_path, change):
    names, action = CHANGES[change]
    with inline_board(tmp_path) as board:

        def state():
            client = board.client
            identity, entries = client.identify(), pull_trail(client).entries
            events = [it["event"] for it in entries if it["event"] not in ("reset", "line")]
            return identity["fault"], identity["settings_crc32"], client.lines(), client.settings(), events

        board.power_on()
        for name in names:
            board.client.push_settings(site(f"of {name}"), name)
        files = {path: path.read_bytes() for path in (tmp_path / "data").iterdir()}
        before = state()
        with cut_at(99) as steps:
            action(board.client)
        after, seen = state(), []
        for step in range(len(steps) + 1):
            for path in (tmp_path / "data").iterdir():
                path.unlink()
            for path, data in files.items():
                path.write_bytes(data)
            board.power_on()
            with cut_at(step):
                action(board.client)
            board.power_on()
            seen.append([before, after].index(state()))
    assert before != after and seen == sorted(seen) and set(seen) == {0, 1}


def test_failures_are_counted_for_each_meter(board):
    for name, serial in (("moved", "of north"), ("blank", ""), ("blank too", "")):
        board.client.push_settings(site(serial), name)
    counts = []
    for name in ("north", "1", "blank", "blank too", "moved", "blank"):
        board.client.choose_line(name)
        make_run(board)
        counts.append(board.controller.ledger.note_failure("meter", 0, 0))
        board.client.finish()
    assert counts == [1, 1, 1, 1, 2, 2]
