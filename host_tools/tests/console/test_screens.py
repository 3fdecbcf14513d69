"""The Board and Prove screens, used as a person would."""

import dataclasses
import json
from urllib.parse import urljoin

from playwright.sync_api import expect

from provectl.client import connect
from provectl.install.approval import approval_text, own_build
from provectl.simulator.scenario import EVERYDAY
from testkit import api, browser
from testkit.boards import brief_site
from testkit.browser import button, go
from testkit.cable import cabled_board
from testkit.protocols import pdf_pages


def press(page, name):
    """By the keyboard alone."""
    target = page.get_by_role("button", name=name, exact=True)
    expect(target).to_be_in_viewport()
    for _ in range(60):
        if target.evaluate("it => it === document.activeElement"):
            page.keyboard.press("Enter")
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"Tab never reaches {name}")


def choose_file(page, label, text):
    with page.expect_file_chooser() as chooser:
        button(page, label).click()
    chooser.value.set_files({"name": "approved.toml", "mimeType": "text/plain", "buffer": text.encode()})


def test_a_rehearsal_from_no_board_to_the_protocol(person, tmp_path):
    rehearsal = tmp_path / "out/rehearsal"
    with browser.console(tmp_path / "out") as running:
        page = person.open(running)
        expect(page.get_by_role("heading", name="Подключите плату к порту USB")).to_be_visible()
        press(page, "Начать тренировку")
        expect(page.get_by_role("note")).to_contain_text("ТРЕНИРОВКА")
        expect(page.get_by_text("ПО не сверено")).to_be_visible()

        approved = approval_text(own_build("virtual"))
        choose_file(page, "Выбрать файл утверждённого ПО", approved.replace('version = "', 'version = "9'))
        expect(page.locator(".notice.bad")).to_contain_text("НЕСООТВЕТСТВИЕ")
        choose_file(page, "Выбрать файл утверждённого ПО", approved)
        expect(page.locator(".notice.good")).to_contain_text("ПО соответствует")

        with connect(f"virtual:{rehearsal / 'board'}") as board:
            board.push_settings(brief_site(plan={"flows": [90, 160, 230]}))
        expect(page.get_by_role("row").filter(has_text="pulse1")).to_contain_text("Гц")
        (rehearsal / "board" / "seal-jumper").touch()
        expect(page.get_by_text("Пломба установлена")).to_be_visible()

        go(page, "Поверка")
        for point, flow in enumerate(("90,0", "160,0", "230,0"), 1):
            expect(
                page.get_by_role("heading", name=f"Точка {point}: установите расход {flow} т/ч")
            ).to_be_visible()
            press(page, "Начать измерения")
        expect(button(page, "Завершить и оформить протокол")).to_be_visible()  # or the row is point 2's
        press(page, "Исключить измерение 2")
        page.get_by_label("Причина").fill("открыт дренаж")
        press(page, "Исключить")
        press(page, "Продолжить измерения")
        press(page, "Завершить и оформить протокол")
        expect(page.get_by_role("heading", name="Тренировка: расходомер годен")).to_be_in_viewport()

        protocol = page.get_by_role("link", name="Открыть протокол").get_attribute("href")
        assert page.request.get(running.origin + protocol).body() == (rehearsal / "protocol.pdf").read_bytes()
        result = json.loads((rehearsal / "result.json").read_text("utf-8"))
        assert [(run["point"], run["run"], run["excluded"]) for run in result["excluded"]] == [
            (3, 2, "открыт дренаж")
        ]
        expect(page.locator(".enter")).to_contain_text(f"{result['enter']['factor']:.5f}".replace(".", ","))
        assert page.evaluate("document.documentElement.scrollWidth") <= 1366
        assert sorted(path.name for path in running.folder.iterdir()) == [".console", "rehearsal"]

        press(page, "Начать новую")
        expect(button(page, "Начать измерения")).to_be_visible()
        assert page.request.get(running.origin + protocol).status == 404


def test_a_routine_check_of_the_line_that_was_chosen_fails_when_it_should(person, tmp_path):
    """The simulated meter is true to a factor 1 % from the installed one, and the limit is 0.25 %."""

    def line(serial):
        return brief_site(meter={"serial": serial, "installed": 1}, routine={"runs": 3, "limit": "0.25"})

    off = dataclasses.replace(EVERYDAY, meter=dataclasses.replace(EVERYDAY.meter, factor=1.01))
    with cabled_board(tmp_path / "flash", line("101"), off) as rig:
        with connect(rig.cable.port) as board:
            board.push_settings(line("101"), "ИЛ 1")
            board.push_settings(line("202"), "ИЛ 2")
        with browser.console(tmp_path / "out", rig.cable.port) as running:
            page = person.open(running, "/prove")
            button(page, "ИЛ 2").click()
            expect(page.get_by_text("зав. № 202")).to_be_visible()
            button(page, "КМХ по ПУ").click()
            button(page, "Начать КМХ").click()
            button(page, "Завершить и оформить протокол").click()
            expect(page.get_by_role("dialog")).to_contain_text("результат КМХ отрицательный")
            button(page.get_by_role("dialog"), "Завершить").click()
            expect(page.get_by_role("link", name="Открыть протокол")).to_be_visible()
            expect(page.locator(".verdict.bad")).to_contain_text("КМХ по ПУ · ИЛ 2")
            expect(page.locator(".enter")).to_have_count(0)
    result = json.loads((tmp_path / "out/result.json").read_text("utf-8"))
    assert (result["kind"], result["line"], result["verdict"], rig.launches) == ("routine", "ИЛ 2", "fail", 3)


def test_an_api_proving_takes_its_readings_in_the_sites_own_units(person, tmp_path):
    site = api.board_site(plan={"flows": [36_000]}, acceptance={"runs": 3})
    with (
        cabled_board(tmp_path / "flash", site) as rig,
        browser.console(tmp_path / "out", rig.cable.port) as running,
    ):
        page = person.open(running, "/prove")
        button(page, "Начать измерения").click()
        for place in ("в ПУ", "у расходомера"):
            page.get_by_label(f"Температура {place}, °F").fill("77")
            page.get_by_label(f"Давление {place}, psig").fill("190")  # no pressure in MPa could be this
        page.get_by_text("Те же для остальных").click()
        page.get_by_label("Температура у расходомера, °F").fill("25")  # 77 °F, in °C
        button(page, "Принять показания").click()
        expect(page.get_by_text("одно значение в °C, а другое в °F")).to_be_visible()
        assert rig.launches == 0
        page.get_by_label("Температура у расходомера, °F").fill("77")
        button(page, "Принять показания").click()
        expect(button(page, "Завершить и оформить протокол")).to_be_visible()
        expect(page.locator(".plot circle")).to_have_count(3)
        button(page, "Завершить и оформить протокол").click()
        expect(page.get_by_role("link", name="Открыть протокол")).to_be_visible()
        result = json.loads((tmp_path / "out/result.json").read_text("utf-8"))
        assert [(run["tp"], run["pp"]) for run in result["runs"]] == [(77, 190)] * 3
        expect(page.locator(".enter")).to_contain_text(f"{result['enter']['factor']:.4f}".replace(".", ","))
        assert "METER PROVING REPORT" in pdf_pages(tmp_path / "out/protocol.pdf")[0]
        for query, title in (("", "METER PROVING REPORT"), ("&local=true", "ПРОТОКОЛ ПОВЕРКИ")):
            paper = page.request.get(urljoin(page.url, "/paper/proving.pdf?file=runs.csv" + query))
            (tmp_path / "paper.pdf").write_bytes(paper.body())
            assert title in pdf_pages(tmp_path / "paper.pdf")[0]
