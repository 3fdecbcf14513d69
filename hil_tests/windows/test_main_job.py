"""The commands on Windows give what they give on Linux."""

import json

import pypdf

from hil_tests.chip import EmulatedChip, images, parts
from hil_tests.windows import wine
from provectl.bundle.build import build_firmware
from provectl.client.serving import serve
from provectl.files.site_file import site_text
from provectl.virtual.endpoints import Endpoint
from testkit import provectl
from testkit.boards import quick_site

PYTHON = wine.PYTHON / "python.exe"
OWNER = "АО «Нефтепровод», СИКН № 38"


def digits(done):
    """As text, so that no digit is lost to a float."""
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout, parse_float=str)


def printed(path):
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(path).pages).split())


def test_this_is_a_russian_windows(folder):
    facts = "sys.platform, locale.getencoding(), getpass.getuser(), tempfile.gettempdir(), os.getcwd()"
    script = f"import getpass, json, locale, os, sys, tempfile; print(json.dumps([{facts}]))"
    system, page, user, temporary, working = digits(wine.run(PYTHON, "-c", script, cwd=folder))
    assert (system, page, user) == ("win32", "cp1251", wine.USER)
    assert wine.USER in temporary and working.endswith(folder.name)


def test_nul_is_no_person(folder):
    script = "import sys; from provectl.output import person_at_stdin; sys.stdin = open('NUL')"
    done = wine.run(PYTHON, "-c", script + "; print(sys.stdin.isatty(), person_at_stdin())")
    assert done.stdout == "True False\n"


def test_the_language_is_that_of_windows(folder):
    unset = "import os; [os.environ.pop(name, 0) for name in ('PROVECTL_LANG', 'LC_ALL')]"
    code = f"{unset}; import provectl.words as words; print(words.language())"
    assert wine.run(PYTHON, "-c", code, cwd=folder).stdout == "ru\n"


def test_demo(exe, folder):
    there, out = digits(exe("demo", "--json")), folder / "demo-records"
    # Two demos differ in the ninth digit on any system, so Linux recomputes this one.
    here = digits(provectl("calc", out / "runs.csv", "--site", out / "site.toml", "--json"))
    assert here["verdict"] == "pass" and {key: there[key] for key in here} == here
    assert "ПРОТОКОЛ" in printed(out / "protocol.pdf").upper()


def test_from_init_to_the_protocol_over_a_com_port(exe, folder, tmp_path):
    exe("init", "--procedure", "mass-pipe-prover", "-o", "узел.toml")
    template = (folder / "узел.toml").read_text("utf-8")
    assert template == provectl("init", "--procedure", "mass-pipe-prover").stdout
    (folder / "узел.toml").write_text(template.replace("Владелец СИКН", OWNER), "utf-8")
    with serve() as served, wine.com_port(served.port) as port:
        proved = digits(exe("prove", "--site", "узел.toml", "--port", port, "--out", "записи", "--json"))
        pulled = digits(exe("pull", "--port", port, "--out", "копия", "--json"))
        provectl("pull", "--port", served.port, "--out", tmp_path)
    here = digits(provectl("calc", tmp_path / "runs.csv", "--site", tmp_path / "site.toml", "--json"))
    assert here["verdict"] == "pass"
    assert digits(exe("calc", "записи\\runs.csv", "--site", "узел.toml", "--json")) == here
    for found in (proved, pulled):
        assert {key: found[key] for key in here} == here
    for name in ("site.toml", "runs.csv", "result.json", "record.json"):
        assert (folder / "копия" / name).read_bytes() == (tmp_path / name).read_bytes()
    for name in ("протокол.pdf", "протокол.xlsx"):
        exe("report", "копия\\runs.csv", "--site", "копия\\site.toml", "-o", name)
    assert printed(folder / "протокол.pdf") == printed(tmp_path / "protocol.pdf")
    assert OWNER in printed(folder / "записи/protocol.pdf")


def test_a_virtual_port_keeps_its_settings_in_a_cyrillic_folder(exe, folder):
    port = ["--port", "virtual:плата"]
    for owner in ("ООО «Прежний»", OWNER):
        (folder / "узел.toml").write_text(site_text(quick_site(protocol={"owner": owner})), "utf-8")
        exe("config", "push", "узел.toml", *port)
    exe("flash", *port)
    # What PowerShell 5.1 makes of `config pull > file`.
    (folder / "снято.toml").write_text(exe("config", "pull", *port).stdout.encode().decode("cp866"), "utf-16")
    assert "protocol.owner" in exe("config", "diff", "снято.toml", *port).stderr


def test_sim_serves_another_program(exe, folder):
    with wine.start(PYTHON, "-m", "provectl", "sim", "--json", cwd=folder) as sim:
        try:
            ports = json.loads(sim.stdout.readline())
            assert digits(exe("identify", "--port", ports["port"], "--json"))["board"] == "virtual"
        finally:
            sim.kill()


def test_replay(exe, folder):
    edges = [(130 + 1000 * at, "!", 100) for at in range(3000)] + [
        (500_000, "@", 2000),
        (2_500_250, "#", 2000),
    ]
    changes = sorted(it for at, code, width in edges for it in ((at, "1" + code), (at + width, "0" + code)))
    lines = ["$timescale 1 us $end", "$var wire 1 ! meter $end", "$var wire 1 @ det1 $end"]
    lines += ["$var wire 1 # det2 $end", "$enddefinitions $end", "#0 0! 0@ 0#"]
    (folder / "запись.vcd").write_text("\n".join(lines + [f"#{at} {change}" for at, change in changes]))
    (folder / "узел.toml").write_text(site_text(quick_site()), "utf-8")
    command = ["replay", "запись.vcd", "--site", "узел.toml", "--json"]
    there = digits(exe(*command))
    assert [round(float(found["pulses"]), 3) for found in there["passes"]] == [2000.25]
    assert there == digits(provectl(*command, cwd=folder))


def test_the_image_is_the_same_file(exe, folder, tmp_path):
    (folder / "микропитон.uf2").write_bytes(parts.micropython().read_bytes())
    exe("image", "--micropython", "микропитон.uf2", "-o", "образ.uf2")
    provectl("image", "--micropython", parts.micropython(), "-o", tmp_path / "image.uf2")
    same = (folder / "образ.uf2").read_bytes() == (tmp_path / "image.uf2").read_bytes()
    assert same


def test_flash_installs_on_the_emulated_chip_over_a_com_port(exe):
    with EmulatedChip(images.bare()) as chip, Endpoint(chip.link) as pty, wine.com_port(pty.url) as port:
        chip.run(1)
        assert digits(exe("flash", "--port", port, "--json"))["identity"]["board"] == "pico"
        files = images.files_in(chip.read_flash())
    assert {name: data for name, data in files.items() if not name.startswith("data/")} == build_firmware()
