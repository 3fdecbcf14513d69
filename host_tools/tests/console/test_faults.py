"""Tabs, clicks, restarts and cables: nothing is lost, and nothing is launched that nobody asked for.

The density is typed, so the board waits before each run for as long as a test needs.
"""

import pytest
from playwright.sync_api import expect

from provectl.client import connect
from testkit import browser
from testkit.boards import brief_site
from testkit.browser import button, connected, go
from testkit.cable import cabled_board

MARKUP = '<img src=x onerror="window.hacked=1">{{ 7*7 }}`${window.hacked=1}`</script>'


@pytest.fixture
def rig(tmp_path):
    site = brief_site(
        readings={"density": {"source": "typed"}}, meter={"name": MARKUP}, sequence={"wait_seconds": 7200}
    )
    with cabled_board(tmp_path / "flash", site) as found:
        yield found


def density(page):
    return page.get_by_label("Плотность, кг/м³")


def make_run(page, number):
    density(page).fill("860,0")
    density(page).press("Enter")
    expect_runs(page, number)
    expect(density(page)).to_have_value("")


def expect_runs(page, count):
    expect(page.locator(".runs tbody tr")).to_have_count(count)


def test_a_job_outlives_tabs_the_cable_and_the_console(person, rig, tmp_path):
    with browser.console(tmp_path / "out", rig.cable.port) as running:
        page = person.open(running, "/prove")
        button(page, "Начать измерения").dblclick()
        density(page).fill("0,86")
        density(page).press("Enter")
        expect(page.get_by_text("ожидается число от 400 до 1500")).to_be_visible()
        assert rig.launches == 0
        make_run(page, 1)

        density(page).fill("859,")
        second = person.open(running, "/")
        expect(button(second, "Прервать")).to_be_in_viewport()
        page.close()
        page = go(second, "Поверка")
        expect(density(page)).to_have_value("859,")
        expect_runs(page, 1)

        rig.cable.plugged = False
        expect(page.get_by_text("Связь пропала во время измерений")).to_be_visible()
        rig.cable.plugged = True
        expect_runs(page, 1)
        assert rig.launches == 1
        make_run(page, 2)
        running.process.kill()
        expect(page.get_by_text("Соединение потеряно")).to_be_visible()
        page.close()

    with browser.console(tmp_path / "out", rig.cable.port) as again:
        assert again.url.partition("token=")[2] != running.url.partition("token=")[2]
        page = person.open(again, "/prove")
        expect_runs(page, 2)
        expect(density(page)).to_be_visible()
        button(page, "Выйти").click()
        expect(page.get_by_role("dialog")).to_be_visible()
        button(page, "Прервать").click()  # past the dialog
        expect(page.get_by_text("Остановлено: прервано")).to_be_visible()
        button(page.get_by_role("dialog"), "Выйти").click()
        expect(page.get_by_text("Пульт остановлен")).to_be_visible()
        assert again.process.wait(60) == 0
    assert rig.launches == 2
    (kept,) = (tmp_path / "out/provings").glob("*/runs.csv")
    assert len(kept.read_text("utf-8-sig").splitlines()) == 1 + 2


def test_a_stale_click_does_nothing_and_a_users_text_stays_text(person, rig, tmp_path):
    with browser.console(tmp_path / "out", rig.cable.port) as running, connect(rig.cable.port) as board:
        page = person.open(running, "/prove")
        expect(page.get_by_text(MARKUP)).to_be_visible()

        page.evaluate("void window.socket.disconnect()")
        button(page, "Начать измерения").dispatch_event("click")
        assert page.evaluate("window.socket.sendBuffer.filter(it => it.data[0] == 'event').length") == 0
        page.reload()

        button(connected(page), "Начать измерения").click()
        make_run(page, 1)
        make_run(page, 2)
        page.keyboard.press("Alt+Digit0")
        button(page, "Повторить точку").click()
        button(page, "Отмена").click()
        expect(page.get_by_role("dialog")).to_have_count(0)
        button(page, "Повторить точку").click()
        board.exclude(1, 1, MARKUP)
        button(page.get_by_role("dialog"), "Повторить").click()
        expect(page.get_by_text("Действие не выполнено")).to_be_visible()
        assert not board.is_working() and board.point(1)["n"] == 1 and rig.launches == 2

        expect(page.locator(".runs").get_by_text(MARKUP)).to_be_visible()
        assert not page.evaluate("window.hacked")
        button(go(page, "Плата"), "Журнал событий").click()
        expect(page.get_by_role("dialog").get_by_text(MARKUP)).to_have_count(2)
        assert not page.evaluate("window.hacked") and not page.locator("img").count()
