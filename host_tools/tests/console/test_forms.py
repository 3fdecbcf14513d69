"""The Lines, Records and Station screens, used as a person would, in Russian."""

import json
import shutil
import tomllib
from decimal import Decimal

import pytest
from playwright.sync_api import expect

from provectl.client import connect
from provectl.templates import site_template
from testkit import CASES, ROOT, browser
from testkit.browser import button, connected, go, opens
from testkit.forms import put
from testkit.histories import Chronicle
from testkit.protocols import pdf_pages

MARKUP = '<img src=x onerror="throw 1">'
LINE = {
    "Поверяемый расходомер": {
        "Тип": "CMF-300",
        "Заводской номер": "0417",
        "Определяемый коэффициент": "Коэффициент коррекции MF",
        "Коэффициент преобразования": "72 000",
        "Установленный коэффициент": "1,0003",
        "Где установлен MF": "В расходомере",
    },
    "Поверочная установка (ПУ)": {
        "Заводской номер": "15",
        "Вид ПУ": "ТПУ однонаправленная",
        "Внутренний диаметр": "203,2",
        "Толщина стенок": "8,18",
        "Материал стенок": "Углеродистая сталь",
        "Калиброванные участки 1: Вместимость": "0,150123456789012345",
        "Калиброванные участки 1: Граница суммарной НСП ΘΣ0": "0,028",
        "Калиброванные участки 1: Граница НСП вместимости ΘV0": "0,007",
    },
    "Рабочая жидкость": {"Вид жидкости": "Нефть"},
    "Пределы погрешности средств измерений": {
        "ИВК": "0,025",
        "Термометр в ПУ": "0,2",
        "Термометр в плотномере": "0,2",
        "Плотномер": "0,3",
    },
    "План поверки": {"Точки расхода": "100; 150,5; 200"},
    "Реквизиты протокола": {"Поверитель": "Ёлкина А. Б."},
}


def field(page, section, label):
    return page.get_by_role("region", name=section, exact=True).get_by_label(label, exact=True)


def fill(page, sections):
    for section, fields in sections.items():
        for label, text in fields.items():
            control = field(page, section, label)
            is_list = control.evaluate("it => it.tagName") == "SELECT"
            control.select_option(label=text) if is_list else control.fill(text)


def save(page):
    expect(page.get_by_text("Есть несохранённые изменения")).to_be_visible()
    button(page, "Сохранить").click()
    expect(page.get_by_text("Всё сохранено")).to_be_visible()


def drop(page, label, path):
    with page.expect_file_chooser() as chooser:
        button(page, label).click()
    chooser.value.set_files(path)


def link(page, name):
    return page.get_by_role("link", name=name, exact=True)


def fetch(page, running, target):
    return page.request.get(
        running.origin + (target if isinstance(target, str) else target.get_attribute("href"))
    )


def text_in(response, folder):
    (folder / "fetched.pdf").write_bytes(response.body())
    return "".join(pdf_pages(folder / "fetched.pdf"))


def test_a_whole_verification_from_an_empty_folder_to_the_pdf(person, tmp_path):
    with browser.console(tmp_path / "out") as running:
        page = person.open(running)
        button(page, "Начать тренировку").click()
        opens(page, link(page, "Описать линию"))
        button(page, "Новая линия").click()
        opens(page, button(page, "Создать"))

        button(page, "Загрузить в плату").click()
        expect(field(page, "Поверяемый расходомер", "Определяемый коэффициент")).to_be_focused()
        fill(page, LINE)
        button(page, "Добавить: Свидетельства о поверке эталонов").click()
        expect(page.get_by_label("Свидетельства о поверке эталонов 1: Эталон")).to_be_focused()
        for typed in ("ТПУ № 15", "С-1/15", "31.05.2099"):
            page.keyboard.type(typed)
            page.keyboard.press("Tab")
        button(page, "Управление измерениями").click()
        waits = ("Время стабилизации перед пуском", "Ожидание прихода поршня в камеру")
        fill(page, {"Управление измерениями": dict.fromkeys(waits, "0,1")})
        assert page.evaluate("document.documentElement.scrollWidth") <= 1366

        button(page, "Загрузить в плату").click()
        expect(page.get_by_role("dialog")).to_contain_text("0,150123456789012345 м³")
        button(page, "Загрузить").click()
        opens(page, button(page, "Перейти к поверке"))
        for flow in ("100,0", "150,5", "200,0"):
            expect(page.get_by_role("heading", name=f"установите расход {flow} т/ч")).to_be_visible()
            button(page, "Начать измерения").click()
        button(page, "Завершить и оформить протокол").click()
        expect(page.get_by_role("heading", name="Тренировка: расходомер годен")).to_be_visible()
        expect(link(page, "Открыть протокол")).to_be_visible()

        go(page, "Записи")
        expect(page.get_by_role("heading", name="CMF-300, зав. № 0417")).to_contain_text("ИЛ 1")
        protocol = text_in(fetch(page, running, link(page, "Протокол 1, PDF")), tmp_path)
        records = running.folder / "rehearsal"
        factor = json.loads((records / "result.json").read_text("utf-8"))["enter"]["factor"]
        for words in ("0417", "Ёлкина", "С-1/15", "31.05.2099", f"{factor:.5f}".replace(".", ",")):
            assert words in protocol
        recorded = tomllib.loads((records / "site.toml").read_text("utf-8"), parse_float=Decimal)
        assert recorded["prover"]["sections"][0]["volume"] == Decimal("0.150123456789012345")

        # An edit that the board does not have is told where the runs are started, and the seal refuses it.
        (records / "board" / "seal-jumper").touch()
        go(page, "Линии")
        opens(page, link(page, "ИЛ 1"))
        fill(page, {"Поверочная установка (ПУ)": {"Толщина стенок": "8,2"}})
        go(page, "Поверка")
        button(page, "Начать новую").click()
        expect(page.get_by_role("alert")).to_contain_text("не загружены в плату")
        opens(page, link(page, "Открыть линию"))
        button(page, "Загрузить в плату").click()
        expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("Пломба установлена")
        expect(page.get_by_role("dialog").get_by_role("row").last).to_contain_text("8,18 мм8,2 мм")
        expect(button(page, "Загрузить")).to_be_disabled()
        button(page, "Отмена").click()
        expect(page.get_by_role("dialog")).to_have_count(0)

        fill(
            page,
            {
                "Поверочная установка (ПУ)": {"Толщина стенок": "8,18"},
                "Реквизиты протокола": {"Номер протокола": "2"},
            },
        )
        button(page, "Загрузить в плату").click()
        button(page, "Загрузить").click()
        expect(button(page, "Перейти к поверке")).to_be_visible()
        with connect(f"virtual:{records / 'board'}") as board:
            assert board.settings()["protocol"]["number"] == "2"


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("console") / "out"
    shutil.copytree(ROOT / "examples/station", folder / "station")
    put(folder / "lines/ИЛ 1.toml", (CASES / "mass-pipe-bidirectional/site.toml").read_text("utf-8"))
    board = Chronicle(folder / "provings")
    board.prove("2020-01-10", "1", name=MARKUP)
    board.prove("2021-01-10", "1.0016", name=MARKUP)
    with browser.console(folder) as found:
        yield found


def test_two_tabs_share_one_draft_and_no_file_is_overwritten(person, running):
    path = put(running.folder / "lines/Шаблон.toml", site_template("mass-master-meter"))
    one = person.open(running, "/lines")
    opens(one, link(one, "Шаблон"))
    other = person.context.new_page()
    other.goto(one.url)
    serial, name = (("Поверяемый расходомер", label) for label in ("Заводской номер", "Тип"))
    field(one, *serial).fill(MARKUP)
    expect(field(connected(other), *serial)).to_have_value(MARKUP)
    field(other, *name).fill("CMF")
    expect(field(one, *name)).to_have_value("CMF")
    one.reload()
    expect(field(connected(one), *serial)).to_have_value(MARKUP)
    other.close()

    scale = field(one, "Поверяемый расходомер", "Коэффициент преобразования")
    expect(scale).to_have_accessible_description("Как в шаблоне. Сверьте с документами")
    scale.fill("36000 имп")
    scale.press("Tab")
    expect(scale).to_have_accessible_description("ожидается число от 0,001 до 1000000000")
    scale.fill("36001")

    theirs = path.read_text("utf-8") + "# theirs\n"
    put(path, theirs)
    button(one, "Сохранить").click()
    expect(one.locator(".q-notification")).to_contain_text("изменён другой программой")
    assert path.read_text("utf-8") == theirs
    button(one, "Отменить изменения").click()
    button(one, "Да, отменить").click()
    expect(field(one, *serial)).to_have_value("")


def test_records_show_the_history_and_calculate_a_dropped_file(person, running, tmp_path):
    page = person.open(running, "/records")
    expect(page.get_by_role("heading", name=MARKUP)).to_be_visible()
    expect(page.locator(".alarm")).to_contain_text("+0,160")
    expect(page.locator(".chart .flagged")).to_have_count(1)
    assert fetch(page, running, link(page, "Протокол 2, XLSX")).body().startswith(b"PK")
    for outside in ("../runs.csv", str(CASES / "mass-master/runs.csv")):
        assert "вне папки" in fetch(page, running, f"/paper/proving.pdf?file={outside}").text()

    opens(page, link(page, "Интервалы и пределы"))
    page.get_by_label("Интервал между поверками, месяцев").fill("12")
    save(page)
    go(page, "Записи")
    expect(page.get_by_role("alert")).to_contain_text("09.01.2022")

    page.get_by_label("Линия", exact=True).select_option(label="ИЛ 1")
    drop(page, "Запись сигналов", CASES / "captures/pass.sr")
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("0, 1, 2")
    for channel, signal in enumerate(("Расходомер", "Детектор 1", "Детектор 2")):
        page.get_by_label(signal, exact=True).fill(str(channel))
    button(page, "Прочитать заново").click()
    expect(page.get_by_role("dialog").get_by_role("row").last).to_contain_text("10,0000001000,00000")
    button(page, "Закрыть").click()

    drop(page, "Таблица измерений", CASES / "mass-pipe-bidirectional/runs.csv")
    expect(page.get_by_role("heading", name="расходомер годен")).to_be_visible()
    expected = json.loads((CASES / "mass-pipe-bidirectional/expected.json").read_text("utf-8"))
    factor = f"{expected['range']['factor']:.5f}".replace(".", ",")
    expect(page.locator(".enter")).to_contain_text(factor)
    assert factor in text_in(fetch(page, running, link(page, "Открыть протокол")), tmp_path)


def test_no_pass_and_no_paper_outlives_an_edit(person, running):
    papers = running.folder / "station/station"
    station = person.open(running, "/station")
    opens(station, link(station, "station"))
    verdict = station.locator(".verdict").get_by_role("heading")
    expect(verdict).to_have_text("соответствует")
    button(station, "Оформить документы").click()
    assert fetch(station, running, link(station, "Свидетельство")).body().startswith(b"%PDF")
    button(station, "Закрыть").click()
    button(station, "Файл для ФГИС «Аршин»").click()
    button(station, "Создать").click()
    assert b":applicable>" in fetch(station, running, link(station, "registry.xml")).body()
    button(station, "Закрыть").click()

    check = person.open(running, "/station")
    opens(check, link(check, "temperature"))
    protocol = link(check, "Протокол").get_attribute("href")
    check.get_by_label("Погрешность термопреобразователя").fill("")
    expect(check.locator(".verdict")).to_have_count(0)
    check.get_by_label("Погрешность термопреобразователя").fill("0,9")
    expect(check.locator(".verdict").get_by_role("heading")).to_have_text("не соответствует")
    assert fetch(check, running, protocol).status == 409
    expect(station.get_by_role("alert")).to_contain_text("несохранённые изменения")
    expect(verdict).to_have_count(0)

    save(check)
    expect(verdict).to_have_text("не соответствует")
    button(station, "Оформить документы").click()
    expect(link(station, "Извещение о непригодности")).to_be_visible()
    assert sorted(it.name for it in papers.glob("*.*")) == ["notice.pdf", "station-protocol.pdf"]
