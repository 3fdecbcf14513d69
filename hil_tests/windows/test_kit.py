"""The kit, unpacked and started as a user would."""

import json
import shutil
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


def test_it_holds_nothing_of_the_builder_s_system_and_needs_nothing_installed(packed):
    with zipfile.ZipFile(packed) as archive:
        names = archive.namelist()
        assert not [name for name in names if name.endswith(".so")]
        # Explorer unpacks no path over 259 characters, and its folder takes some of them.
        assert max(map(len, names)) < 170
        for name in names:
            contents = archive.read(name)
            assert str(ROOT).encode() + b"/" not in contents, name
            # Wine has the C++ runtime, and a new Windows does not.
            assert not name.endswith((".pyd", ".exe")) or b"msvcp140.dll" not in contents.lower(), name


def test_the_command_line_proves(kit):
    done = wine.run("cmd", "/c", "provectl.cmd", "demo", "--json", cwd=kit)
    assert json.loads(done.stdout)["verdict"] == "pass"
    assert (kit / "demo-records/protocol.pdf").read_bytes().startswith(b"%PDF")


def test_a_launcher_without_the_rest_says_to_unpack(packed, folder):
    with zipfile.ZipFile(packed) as archive:
        (folder / "console.cmd").write_bytes(archive.read(f"{NAME}/console.cmd"))
    assert "Unpack the whole zip" in wine.run("cmd", "/c", "console.cmd", cwd=folder, status=2).stdout
