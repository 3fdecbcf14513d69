"""The state that all tabs share, with no browser."""

import asyncio
import contextlib
from functools import partial

import pytest

from provectl.client import connect
from provectl.console.folder import Folder
from provectl.console.state import Console
from provectl.console.wording import plainly
from provectl.errors import NoLink, Refused
from provectl.proving.guide import Stage
from provectl.words import say, speaking
from testkit.boards import brief_site, until
from testkit.cable import cabled_board

TYPED = {"readings": {"density": {"source": "typed"}}, "sequence": {"wait_seconds": 7200}}


@contextlib.contextmanager
def console_on(rig, tmp_path):
    console = Console(Folder(tmp_path / "out"), rig.cable.port, lambda: None)
    console.board.start()
    try:
        settled(console)
        yield console
    finally:
        console.board.stop()


def settled(console):
    until(lambda: console.board.seen.linked and console.leader.standing.turn == console.board.seen.turn)
    return console.leader.standing


def change(console, work):
    asyncio.run(console.board.change(settled(console).turn, work))
    return settled(console)


def make(console, runs=1, despite_flow=False):
    stage = console.leader.standing.steps[0].stage
    return partial(console.leader.make, stage=stage, runs=runs, repeat=False, despite_flow=despite_flow)


def test_of_two_starts_from_one_state_only_the_first_counts(tmp_path):
    async def twice():
        turn = settled(console).turn
        both = [console.board.change(turn, make(console)) for _ in range(2)]
        return await asyncio.gather(*both, return_exceptions=True)

    with cabled_board(tmp_path / "flash", brief_site()) as rig, console_on(rig, tmp_path) as console:
        first, second = asyncio.run(twice())
        assert first is None and isinstance(second, Refused)
        assert len(settled(console).pulled.runs) == rig.launches == 1


def test_a_start_is_not_kept_for_the_return_of_the_link(tmp_path):
    with cabled_board(tmp_path / "flash", brief_site()) as rig, console_on(rig, tmp_path) as console:
        turn, start = settled(console).turn, make(console)
        rig.cable.plugged = False
        until(lambda: not console.board.seen.linked)
        with pytest.raises(NoLink):
            asyncio.run(console.board.change(turn, start))
        rig.cable.plugged = True
        settled(console)
        with pytest.raises(Refused, match="something has changed"):
            asyncio.run(console.board.change(turn, start))
        assert rig.launches == 0


def test_a_real_line_off_its_planned_flow_starts_only_if_the_person_insists(tmp_path):
    site = brief_site(plan={"flows": [90, 160, 230]})
    with cabled_board(tmp_path / "flash", site) as rig, console_on(rig, tmp_path) as console:
        change(console, lambda client: client.greeting.update(simulated=False))
        until(lambda: console.board.seen.status["frequencies"]["meter"])
        third = partial(console.leader.make, stage=settled(console).steps[2].stage, runs=1, repeat=False)
        assert "not the planned one" in change(console, partial(third, despite_flow=False)).stopped
        assert rig.launches == 0
        assert len(change(console, partial(third, despite_flow=True)).pulled.runs) == 1


def test_readings_count_only_for_the_run_that_asked_and_a_power_cut_launches_nothing(tmp_path):
    with cabled_board(tmp_path / "flash", brief_site(**TYPED)) as rig, console_on(rig, tmp_path) as console:
        leader = console.leader
        with connect(rig.cable.port) as other:
            other.start(1)
        until(lambda: leader.standing.question)
        first = leader.standing.question
        leader.answer(first, {"density": 860}, False)
        until(lambda: leader.standing.question not in (None, first))
        with pytest.raises(Refused):
            leader.answer(first, {"density": 860}, False)

        rig.served.board.cut_power()
        rig.served.board.power_on()
        until(lambda: not leader.standing.working)
        assert len(settled(console).pulled.runs) == rig.launches == 1
        assert not console.board.seen.job and not leader.standing.question


def test_a_proving_closed_while_the_console_was_away_gets_its_protocol_but_is_not_shown_for_another_meter(
    tmp_path,
):
    with cabled_board(tmp_path / "flash", brief_site()) as rig:
        with console_on(rig, tmp_path) as console:
            assert change(console, make(console)).last_made == Stage(1)
        with connect(rig.cable.port) as other:
            other.finish()
        with console_on(rig, tmp_path) as console:
            until(lambda: console.leader.standing.saved_in)
            assert console.leader.standing.is_closed
            assert (tmp_path / "out/protocol.pdf").read_bytes().startswith(b"%PDF")
            another = brief_site(meter={"serial": "2"})
            assert change(console, lambda client: client.push_settings(another)).pulled is None


def test_advice_names_buttons_in_place_of_commands():
    with speaking("ru"):
        advice = plainly(say("storage_full"))
        missing = plainly(say("reading_stale", {"reading": "density_t"}))
    assert "«Выгрузить записи»" in advice and "provectl" not in advice
    assert missing.startswith("температура в ПП") and "density_t" not in missing
