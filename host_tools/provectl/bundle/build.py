"""Builds the firmware for a board. The same sources give the same bytes on any machine."""

import functools
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from ..errors import ProvectlError
from ..words import _
from .cache import remembered
from .layout import HOLDING, KEPT, LINGERING, OVERLAYS, STAYING, TRANSIENT
from .modules import module_name
from .overlays import split_off
from .sources import firmware_sources
from .units import link

_STAY_SOURCE = ("main.py",)  # MicroPython starts no main.mpy
_FOR_MAIN = "prover/hardware.py"  # main.py reads its constants, which elsewhere take the place of their names


def _unit_of(path: str) -> str:
    return next(unit for unit, taken in (TRANSIENT | KEPT).items() if path.startswith(tuple(taken.split())))


def compile_module(path: str, source: str) -> bytes:
    import mpy_cross

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "module.py").write_bytes(source.encode())
        # -O3 leaves out line numbers, which would stay in RAM.
        # The name in tracebacks is one that the board holds anyway.
        name = module_name(path).rpartition(".")[2]
        options = ["-march=armv6m", "-msmall-int-bits=31", "-O3", "-s", name, "-o", "module.mpy", "module.py"]
        # By relative names: on Windows the compiler cannot open a path with Cyrillic in it.
        compiler = mpy_cross.run(
            *options, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace"
        )
        complaint = compiler.communicate()[0].replace("module.py", path).strip()
        if compiler.returncode:
            raise ProvectlError(_("{path} does not compile: {complaint}", path=path, complaint=complaint))
        return Path(folder, "module.mpy").read_bytes()


def read_sources(board: str = "pico") -> dict[str, str]:
    """By their paths, with any line endings turned into \\n."""
    return {name: path.read_text(encoding="utf-8") for name, path in firmware_sources(board).items()}


def linked_sources(sources: Mapping[str, str]) -> dict[str, str]:
    """The Python text from which each file on the board is compiled."""
    modules = {path: source for path, source in sources.items() if path not in _STAY_SOURCE}
    kept = {path: sources[path] for path in (*_STAY_SOURCE, _FOR_MAIN)}
    board = "pico" if "boards/pico/__init__.py" in sources else "virtual"
    entries = (f"boards.{board}.make_board", "prover.app.serve")
    units = link(modules, _unit_of, TRANSIENT, entries, LINGERING)
    for unit in OVERLAYS.keys() & units.keys():
        units |= split_off(unit, units[unit], OVERLAYS[unit], STAYING, HOLDING)
    return dict(sorted((units | kept).items()))


def build_from(sources: Mapping[str, str]) -> dict[str, bytes]:
    built = {}
    for path, source in linked_sources(sources).items():
        if path in _STAY_SOURCE:
            built[path] = source.encode()
        else:
            built[path.removesuffix(".py") + ".mpy"] = compile_module(path, source)
    return built


@functools.cache
def _built() -> dict[str, bytes]:
    return build_from(read_sources())


def build_firmware() -> dict[str, bytes]:
    """The contents of each file, by its path on the board."""
    return dict(_built())


@functools.cache
def _virtual_text() -> dict[str, str]:
    return remembered(linked_sources, read_sources("virtual"))


def build_virtual() -> dict[str, bytes]:
    """As `build_firmware`, for the virtual board: the same text, which its interpreter compiles itself."""
    return {path: text.encode() for path, text in _virtual_text().items()}
