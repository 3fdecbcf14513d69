"""The kit, unpacked and started as a user would."""

import json
import re
import shutil
import subprocess
import zipfile

import pytest

from hil_tests.windows import installing, wine
from host_tools.kit.packing import NAME, build_kit
from testkit import ROOT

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


def test_a_launcher_without_the_rest_says_to_unpack(packed, folder):
    with zipfile.ZipFile(packed) as archive:
        (folder / "console.cmd").write_bytes(archive.read(f"{NAME}/console.cmd"))
    assert "Unpack the whole zip" in wine.run("cmd", "/c", "console.cmd", cwd=folder, status=2).stdout
