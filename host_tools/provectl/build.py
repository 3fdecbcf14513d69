"""Compiles the firmware for the Pico. The same sources give the same bytes on any machine."""

import ast
import functools
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from .errors import ProvectlError
from .sources import firmware_sources

_FLAG = "TYPE_CHECKING"
_STAYS_SOURCE = "main.py"  # MicroPython starts no main.mpy


def _lean(source: str) -> str:
    """Blanks what only the type checker reads: each name in it would stay in the board's RAM."""
    lines = source.split("\n")
    for node in ast.parse(source).body:
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == _FLAG:
            lines[node.lineno - 1] = ""
        elif isinstance(node, ast.If) and ast.unparse(node.test) == _FLAG:
            last = node.body[-1].end_lineno or 0
            lines[node.lineno - 1 : last] = ["if 0: pass", *[""] * (last - node.lineno)]
    return "\n".join(lines)


def compile_module(name: str, source: str) -> bytes:
    """`name` is the path on the board, which a traceback shows."""
    import mpy_cross

    with tempfile.TemporaryDirectory() as folder:
        given, made = Path(folder, "module.py"), Path(folder, "module.mpy")
        given.write_bytes(_lean(source).encode())
        options = ["-march=armv6m", "-msmall-int-bits=31", "-s", name, "-o", str(made), str(given)]
        compiler = mpy_cross.run(*options, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        complaint = compiler.communicate()[0]
        if compiler.returncode:
            raise ProvectlError(f"{name} does not compile: {complaint.replace(str(given), name).strip()}")
        return made.read_bytes()


def _build_one(name: str, path: Path) -> tuple[str, bytes]:
    source = path.read_text(encoding="utf-8")  # with any line endings turned into \n
    if name == _STAYS_SOURCE:
        return name, source.encode()
    return name.removesuffix(".py") + ".mpy", compile_module(name, source)


@functools.cache
def _built() -> dict[str, bytes]:
    sources = firmware_sources("pico")
    with ThreadPoolExecutor(4) as pool:
        return dict(sorted(pool.map(_build_one, sources, sources.values())))


def build_firmware() -> dict[str, bytes]:
    """The contents of each file, by its path on the board."""
    return dict(_built())
