"""Packs python.org's embeddable Python, the packages and the launchers."""

import re
import shutil
import struct
import tempfile
import zipfile
from pathlib import Path

from prover import VERSION

from . import packages

NAME = f"provectl-{VERSION}"
_FILES = Path(__file__).parent / "files"
_X86_64 = 0x8664
_EXPECTED = "expected python.org's embeddable package for 64-bit Windows, python-3.N.N-embed-amd64.zip"


class WrongPython(Exception):
    pass


def python_version(embeddable: Path) -> str:
    """As "3.13"."""
    try:
        with zipfile.ZipFile(embeddable) as archive:
            program = archive.read("python.exe")
            (minor,) = re.findall(r"^python3(\d+)\._pth$", "\n".join(archive.namelist()), re.MULTILINE)
        (header,) = struct.unpack_from("<I", program, 0x3C)
        (machine,) = struct.unpack_from("<H", program, header + 4)
    except (OSError, LookupError, ValueError, struct.error, zipfile.BadZipFile) as error:
        found = error.strerror if isinstance(error, OSError) else "found another kind of file"
        raise WrongPython(f"{embeddable}: {found}; {_EXPECTED}") from error
    if machine != _X86_64:
        raise WrongPython(f"{embeddable}: found Python for another processor; {_EXPECTED}")
    if int(minor) < 11:
        raise WrongPython(f"{embeddable}: found Python 3.{minor}, expected 3.11 or later")
    return f"3.{minor}"


def _lay_out(embeddable: Path, version: str, kit: Path) -> None:
    python = kit / "python"
    shutil.unpack_archive(embeddable, python, "zip")
    # With this file Python ignores the registry and the environment, and so any other Python on the laptop.
    (paths,) = python.glob("python3*._pth")
    paths.write_text(f"{paths.stem}.zip\n.\nLib\\site-packages\nimport site\n", newline="\r\n")
    packages.install_dependencies(python / "Lib/site-packages", version)
    packages.install(python / "Lib/site-packages", packages.build_wheel(kit.parent))
    for file in _FILES.iterdir():
        # Notepad wants the mark, and cmd.exe would take it for a command.
        encoding = "utf-8-sig" if file.suffix == ".txt" else "utf-8"
        (kit / file.name).write_text(file.read_text("utf-8"), encoding, newline="\r\n")


def build_kit(embeddable: Path, folder: Path) -> Path:
    version = python_version(embeddable)
    with tempfile.TemporaryDirectory() as scratch:
        _lay_out(embeddable, version, Path(scratch, NAME))
        packed = shutil.make_archive(f"{scratch}/{NAME}-windows", "zip", scratch, NAME)
        folder.mkdir(parents=True, exist_ok=True)
        return Path(shutil.move(packed, folder / Path(packed).name))
