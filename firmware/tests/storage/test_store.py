"""Damage, the largest proving, the clock and the trail's limits, in a folder."""

import os
from pathlib import Path
from unittest import mock

import pytest

from prover.hardware import MS_MASK
from prover.metrology.refusal import Refusal
from prover.storage import journal as journal_module
from prover.storage import lines
from testkit.stored import NOW, Booted, add_proving, usual_run, usual_site


def readable(journal, number):
    try:
        return journal.header(number)["site"] == usual_site(number) and len(list(journal.runs(number))) == 2
    except Refusal as refusal:
        assert (refusal.code, refusal.facts) == ("record_damaged", {"number": number})
        return False


def test_any_one_bad_byte_is_noticed_and_spoils_one_proving_only(tmp_path):
    booted = Booted(tmp_path)
    for number in (1, 2, 3):
        add_proving(booted, usual_site(number), 2)
    name, start, end = booted.journal.locate(2)
    path = Path(name)
    sound = path.read_bytes()
    breaks = [at + step for at in range(start, end) if sound[at] == 10 for step in range(-2, 5)]
    for at in sorted({*range(start, end, 13), *breaks} & set(range(start, end))):
        for bad in {sound[at] ^ 1, ord("~"), ord("\n")} - {sound[at]}:
            path.write_bytes(sound[:at] + bytes([bad]) + sound[at + 1 :])
            journal = journal_module.Journal(booted.store)
            assert [readable(journal, number) for number in (1, 2, 3)] == [True, False, True], (at, bad)


def test_a_damaged_last_proving_keeps_its_number_and_the_next_begins(tmp_path):
    booted = Booted(tmp_path)
    add_proving(booted, usual_site(1), 2)
    booted.journal.begin(usual_site(2), {})
    path = Path(booted.journal.locate(2)[0])
    path.write_bytes(path.read_bytes()[:-50] + b"\xff" * 49 + b"\n")
    booted = Booted(tmp_path)
    assert booted.journal.open_number == 2
    assert add_proving(booted, usual_site(3), 2) == 3
    assert [readable(booted.journal, number) for number in (1, 2, 3)] == [True, False, True]


def test_a_torn_run_is_noted_and_the_proving_goes_on_from_the_one_before(tmp_path):
    journal = Booted(tmp_path).journal
    journal.begin({}, {})
    for run in (1, 2):
        journal.add_run(usual_run(1, run))
    path = Path(journal.locate(1)[0])
    path.write_bytes(path.read_bytes()[:-20])
    journal = Booted(tmp_path).journal
    journal.add_run(usual_run(1, 3))
    assert list(journal.runs(1)) == [usual_run(1, 1), usual_run(1, 3)]
    assert b"write_cut_short" in (tmp_path / "data/trail1-000001").read_bytes()


def test_a_write_that_reads_back_wrong_is_refused(tmp_path):
    journal = Booted(tmp_path).journal
    journal.begin({}, {})
    read = lines.read
    with (
        mock.patch.object(lines, "read", lambda *where: read(*where).replace(b"R1", b"R3")),
        pytest.raises(Refusal, match="storage_failed"),
    ):
        journal.add_run(usual_run(1, 1))


def test_the_largest_proving_streams_and_other_points_are_not_unpacked(tmp_path):
    journal = Booted(tmp_path).journal
    number = journal.begin({}, {})
    for point in range(1, 13):
        for run in range(1, 81):
            journal.add_run(usual_run(point, run))
    with mock.patch.object(journal_module, "unpack_run", wraps=journal_module.unpack_run) as unpacking:
        assert list(journal.runs(number, 7)) == [usual_run(7, run) for run in range(1, 81)]
    assert unpacking.call_count == 80


def test_the_clock_is_unset_at_boot_and_runs_on_through_the_counters_wrap(tmp_path):
    booted = Booted(tmp_path)
    clock = booted.store.clock
    assert clock.now() is None
    clock.set(NOW)
    for hour in range(1, 24 * 30 + 1):
        booted.board.milliseconds = (hour * 3_600_700) & MS_MASK
        clock.tick()
    assert clock.now() == NOW + 30 * 86400 + 504
    entries = booted.store.audit.count
    clock.set(NOW + 30 * 86400 + 505)
    assert booted.store.audit.count == entries
    assert Booted(tmp_path).store.clock.now() is None


def test_numbers_never_go_back_when_the_state_or_the_trails_end_is_damaged(tmp_path):
    booted = Booted(tmp_path)
    booted.journal.mark_pulled(add_proving(booted, usual_site(1), 1), booted.journal.sha256(1))
    assert booted.journal.erase() == 1
    trail, entries = tmp_path / "data/trail1-000001", booted.store.audit.count
    trail.write_bytes(trail.read_bytes()[:-4] + b"???\n")
    (tmp_path / "data/state").write_bytes(b"?")
    booted = Booted(tmp_path)
    assert b"\nA%d " % (entries + 1) in trail.read_bytes() and b"state_damaged" in trail.read_bytes()
    assert (booted.journal.first_number, booted.journal.begin({}, {})) == (2, 2)


def test_a_folder_with_no_statvfs_fills_up_as_a_pico_does(tmp_path, monkeypatch):
    monkeypatch.delattr(os, "statvfs", raising=False)
    booted = Booted(tmp_path)
    booted.journal.begin({}, {})
    (tmp_path / "data/other").write_bytes(bytes(260 * 4096))
    for action in (booted.journal.check_room, lambda: booted.journal.begin({}, {})):
        with pytest.raises(Refusal, match="storage_full"):
            action()
    assert booted.journal.open_number == 1
