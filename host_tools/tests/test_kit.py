"""`make kit` takes only a Python that the kit can run on. The tests under Wine build and start one."""

import struct
import zipfile

import pytest

from host_tools.kit.packing import WrongPython, python_version


def embeddable(path, paths="python312._pth", machine=0x8664):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("python.exe", struct.pack("<2s58xI4sH", b"MZ", 64, b"PE", machine))
        archive.writestr(paths, "")
    return path


def test_the_version_is_the_file_s_own_and_not_its_name_s(tmp_path):
    assert python_version(embeddable(tmp_path / "python-3.13.2-embed-amd64.zip")) == "3.12"


@pytest.mark.parametrize(
    ("made", "said"),
    [
        ({"machine": 0x14C}, "another processor"),
        ({"paths": "python38._pth"}, "found Python 3.8, expected 3.11"),
        ({"paths": "README"}, "another kind of file"),
    ],
)
def test_another_python_is_refused(tmp_path, made, said):
    with pytest.raises(WrongPython, match=said):
        python_version(embeddable(tmp_path / "python.zip", **made))


def test_the_installer_and_a_missing_file_are_refused(tmp_path):
    (tmp_path / "python-3.13.2-amd64.exe").write_bytes(b"MZ" + bytes(200))
    for name, said in ("python-3.13.2-amd64.exe", "another kind of file"), ("none.zip", "No such file"):
        with pytest.raises(WrongPython, match=f"{name}: .*{said}.*embed-amd64.zip"):
            python_version(tmp_path / name)
