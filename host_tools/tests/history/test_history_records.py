"""Which records there are, whose they are, and which of them count."""

import json
import os
import shutil

import pytest

from provectl.proving.history import against_history, reading
from provectl.proving.history.telling import comparison_lines
from provectl.proving.pull import examine
from provectl.records.amendments import add_amendments
from testkit.histories import Chronicle, codes
from testkit.release_0_1 import UsedBoard


def edit(path, old, new):
    """As an edit that keeps the file's size and time."""
    before, data = path.stat(), path.read_bytes()
    assert old.encode() in data
    path.write_bytes(data.replace(old.encode(), new.encode(), 1))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_a_record_counts_once_however_often_and_early_it_was_pulled(board, top, meter):
    folder = board.prove("2026-03-01")
    shutil.copytree(folder, top / "laptop 2" / "архив" / "copy")
    board.save(examine(board.while_open), "early")
    (top / "loop").symlink_to(top)
    found = meter()
    assert [record["folders"] for record in found["records"]] == [["B1-000001", "laptop 2/архив/copy"]]
    assert found["series"][0]["n"] == 1


def test_a_meter_keeps_its_history_on_another_line_and_board_however_it_is_typed(board, top, meter):
    board.prove("2024-03-01", serial="AC-0100", protocol__line="1")
    Chronicle(top, "B2").prove("2025-03-01", serial="№ ас 0100", name="Micro Motion CMF 300")
    board.prove("2026-03-01", serial="ac–0100 ", name="", protocol__line="3")
    found = meter()
    assert [record["board"] for record in found["records"]] == ["B1", "B2", "B1"]
    assert (found["line"], found["series"][0]["n"], found["warnings"]) == ("3", 3, [])


@pytest.mark.parametrize(
    ("one", "other", "warnings"),
    [
        ({"serial": "1"}, {"serial": "2"}, []),
        ({"name": "CMF300"}, {"name": "Promass F"}, ["history_serial_shared"]),
        ({"serial": "1O7"}, {"serial": "107"}, ["history_serial_alike"]),
        (
            {"serial": "б/н", "protocol__line": "1"},
            {"serial": "б/н", "protocol__line": "2"},
            ["history_no_serial"],
        ),
    ],
)
def test_one_meters_pass_does_not_clear_anothers_failure(board, read, one, other, warnings):
    board.fail("2026-03-01", **one)
    board.prove("2026-03-02", **other)
    meters = read()["meters"]
    assert sorted(it["verification"]["state"] for it in meters) == ["no_interval", "now"]
    assert [codes(it) for it in meters] == [warnings] * 2


def test_a_serial_amended_in_one_folder_holds_for_all_copies(board, top, meter):
    board.prove("2025-03-01")
    copy = shutil.copytree(board.prove("2026-03-01", serial="A-1000"), top / "z")
    add_amendments(copy, board.last.record, {"meter.serial": "A-100"}, "Verifier", "a slip", 1)
    assert [record["counted"] for record in meter()["records"]] == [True, True]


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("runs.csv", "360000", "360001"),
        ("site.toml", "72000", "72001"),
        ("result.json", '"factor": 1', '"factor": 2'),
        ("record.json", '"verdict": "pass"', '"verdict": "fail"'),
    ],
)
def test_an_edit_is_seen_through_the_cache(board, meter, cache_folder, name, old, new):
    folders = [board.prove(f"2026-03-{day:02}") for day in range(1, 11)]
    assert meter()["series"][0]["n"] == 10 and list(cache_folder.iterdir())
    edit(folders[-1] / name, old, new)
    found = meter()
    last = found["records"][-1]
    assert (last["left_out"], last["changed"], last["factor"], last["carried"]) == (
        ["changed"],
        [name],
        1,
        None,
    )
    assert found["series"][0]["n"] == 9 and str(found["verification"]["last"]) == "2026-03-09"


def test_files_that_were_only_saved_anew_are_not_changed(board, meter):
    folder = board.prove("2026-03-01")
    table = (folder / "runs.csv").read_text("utf-8-sig")
    (folder / "runs.csv").write_text(table.replace(",", ";"), "cp1251")
    for name in ("result.json", "site.toml"):
        (folder / name).write_bytes((folder / name).read_bytes().replace(b"\n", b"\r\n"))
    assert meter()["records"][0]["counted"]


def test_the_cache_saves_reading_and_may_be_damaged_or_unwritable(
    board, top, read, cache_folder, monkeypatch
):
    for day in range(1, 11):
        board.prove(f"2026-03-{day:02}", "1.0002")
    files, first = set(top.rglob("*")), read()
    with monkeypatch.context() as patch:
        patch.setattr(reading, "read_entry", None)
        assert read() == first
    (file,) = cache_folder.iterdir()
    edit(file, '"verdict": "pass"', '"verdict": "fail"')
    assert read() == first
    shutil.rmtree(cache_folder)
    cache_folder.write_text("a file in the folder's place")
    assert read() == first and set(top.rglob("*")) == files


def test_what_is_no_record_is_named_and_spoils_nothing(board, top, read):
    board.prove("2025-03-01")
    lost, typed = board.prove("2025-06-01"), board.prove("2025-09-01")
    board.prove("2026-03-01")
    (lost / "record.json").write_bytes((lost / "record.json").read_bytes()[:900])
    (typed / "record.json").unlink()
    for at, text in enumerate(["", "[]", '{"format": 9}', '{"format": 1, "number": 1, "stored": []}']):
        (top / str(at)).mkdir()
        (top / str(at) / "record.json").write_text(text)
    history = read()
    assert history["meters"][0]["series"][0]["n"] == 2
    assert sorted(it["folder"] for it in history["unread"]) == [*"0123", lost.name, typed.name]
    assert [(it["code"], it["numbers"]) for it in history["warnings"]] == [("history_gap", "2–3")]
    assert against_history(board.last, top)["record"]["tests"]["previous"]["within"]


def test_simulated_and_real_records_never_meet(board, top, meter):
    board.prove("2025-03-01")
    virtual = Chronicle(top, "virtual", simulated=True)
    virtual.prove("2026-03-01", "1.01")
    folder = virtual.fail("2026-03-02")
    saved = json.loads((folder / "record.json").read_bytes())
    (folder / "record.json").write_text(json.dumps(saved | {"simulated": False}))
    real = meter(verification_months=24)
    assert [it["left_out"] for it in real["records"]] == [[], ["simulated"], ["simulated", "changed"]]
    assert real["verification"]["state"] == "ok" and not real["warnings"]
    rehearsed = meter(rehearsal=True)
    assert [it["counted"] for it in rehearsed["records"]] == [False, True, False]
    assert rehearsed["verification"]["state"] == "now"


def test_a_new_factor_is_shown_beside_its_own_meters_even_while_open(board, top):
    board.prove("2025-03-01", "1.002", serial="other")
    board.prove("2025-03-02", "1.001")
    shutil.rmtree(board.prove("2026-03-01", "1.003"))
    for pulled in (board.last, examine(board.while_open)):
        said = "\n".join(comparison_lines(against_history(pulled, top)))
        assert "From the proving of 2025-03-02: +0.200 %, limit 0.1 %" in said and "OFF THE PREVIOUS" in said
    (top / "history.toml").write_text("[[")
    assert "history.toml" in against_history(board.last, top)["problem"]


def test_the_first_releases_folders_are_read_whole(top, meter):
    old = UsedBoard("virtual-open", top)
    closed, unfinished = meter("2030-01-01", rehearsal=True)["records"]
    assert closed["counted"] and float(str(closed["factor"])) == old.results[0]["range"]["factor"]
    assert unfinished["left_out"] == ["unfinished"]
