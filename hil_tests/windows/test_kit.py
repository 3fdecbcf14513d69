"""The kit, unpacked and started as a user would."""

import json
import re
import shutil
import subprocess
import zipfile

import pytest
from playwright.sync_api import expect

from hil_tests.windows import installing, wine
from host_tools.kit.packing import NAME, build_kit
from provectl.files.site_file import site_text
from testkit import ROOT, browser
from testkit.boards import brief_site
from testkit.browser import button

UNPACKED = wine.HOME / "Downloads" / "Поверка (2026) & КМХ"


@pytest.fixture(scope="module")
def packed(windows, tmp_path_factory):
    return build_kit(installing.EMBEDDABLE, tmp_path_factory.mktemp("kit"))


@pytest.fixture(scope="module")
def kit(packed):
    shutil.rmtree(UNPACKED, ignore_errors=True)
    shutil.unpack_archive(packed, UNPACKED)
    installing.mend_python(UNPACKED / NAME / "python")
    yield UNPACKED / NAME
    shutil.rmtree(UNPACKED, ignore_errors=True)


def test_it_holds_nothing_of_the_builder_s_system(packed):
    with zipfile.ZipFile(packed) as archive:
        for name in archive.namelist():
            assert not name.endswith(".so") and f"{ROOT}/".encode() not in archive.read(name), name
            assert len(name) < 150  # Explorer unpacks no path over 259 characters, the folder's included


def test_it_brings_the_runtimes_that_wine_has_and_a_new_windows_lacks(kit):
    modules = [path for path in kit.rglob("*") if path.suffix in (".pyd", ".dll")]
    tables = subprocess.run(["x86_64-w64-mingw32-objdump", "-p", *modules], capture_output=True).stdout
    runtimes = set(re.findall(r"dll name: ((?:msvcp|vcruntime)\S+)", tables.decode("latin-1").lower()))
    assert runtimes and runtimes <= {path.name.lower() for path in modules}


def test_the_command_line_proves(kit):
    done = wine.run("cmd", "/c", "provectl.cmd", "demo", "--json", cwd=kit)
    assert json.loads(done.stdout)["verdict"] == "pass"
    assert (kit / "demo-records/protocol.pdf").read_bytes().startswith(b"%PDF")


def test_the_launcher_serves_the_console_in_russian_from_no_board_to_a_protocol(kit):
    out = wine.HOME / "provectl"
    shutil.rmtree(out, ignore_errors=True)
    command = "set PROVECTL_LANG=&& set LC_ALL=&& console.cmd --json"  # as on a laptop, where neither is set
    with wine.start("cmd", "/c", command, cwd=kit) as console, browser.chromium() as chromium:
        try:
            running = browser.Running(console, json.loads(console.stdout.readline())["url"], out)
            with browser.person(chromium) as person:
                page = person.open(running)
                button(page, "Начать тренировку").click()
                expect(page.get_by_text("ПО не сверено")).to_be_visible()
                (out / "узел.toml").write_text(site_text(brief_site(plan={"flows": [90, 160, 230]})), "utf-8")
                push = ["config", "push", "узел.toml", "--port", "virtual:rehearsal\\board"]
                wine.run(kit / "python/python.exe", "-m", "provectl", *push, cwd=out)
                browser.go(page, "Поверка")
                for point in 1, 2, 3:
                    expect(page.get_by_role("heading", name=f"Точка {point}: установите")).to_be_visible()
                    button(page, "Начать измерения").click()
                button(page, "Завершить и оформить протокол").click()
                protocol = page.get_by_role("link", name="Открыть протокол").get_attribute("href")
                assert page.request.get(running.origin + protocol).body().startswith(b"%PDF")
                button(page, "Выйти").click()
                button(page.get_by_role("dialog"), "Выйти").click()
                errors = console.communicate(timeout=120)[1]
        finally:
            console.kill()
    assert console.returncode == 0 and "Traceback" not in errors, errors
    assert json.loads((out / "rehearsal/result.json").read_text("utf-8"))["verdict"] == "pass"


def test_a_launcher_without_the_rest_says_to_unpack(packed, folder):
    with zipfile.ZipFile(packed) as archive:
        (folder / "console.cmd").write_bytes(archive.read(f"{NAME}/console.cmd"))
    assert "Unpack the whole zip" in wine.run("cmd", "/c", "console.cmd", cwd=folder, status=2).stdout
