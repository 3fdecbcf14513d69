"""Installs provectl and its dependencies for a Windows Python, from any system."""

import importlib.metadata
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PINS = ROOT / "requirements-dev.txt"
_SOURCE_ONLY = "crcmod"  # works without its C extension, as on a Windows with no compiler


def pip(*arguments: object) -> None:
    command = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", *map(str, arguments)]
    subprocess.run(command, stdin=subprocess.DEVNULL, check=True)


def dependencies() -> list[str]:
    return tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]


def build_wheel(folder: Path) -> Path:
    pip("wheel", "--no-deps", "--no-build-isolation", "--no-index", "-w", folder, ROOT)
    return next(folder.glob("provectl-*.whl"))


def _needed(lines: list[str], extras: set[str], python: str) -> list[Requirement]:
    windows = {
        "os_name": "nt",
        "sys_platform": "win32",
        "platform_system": "Windows",
        "platform_machine": "AMD64",
        "python_version": python,
        "python_full_version": f"{python}.0",
    }
    return [
        it
        for it in map(Requirement, lines)
        if not it.marker or any(it.marker.evaluate(windows | {"extra": extra}) for extra in extras | {""})
    ]


def _pinned(names: set[str]) -> list[str]:
    """A kit holds only versions that the tests have run against."""
    listed = [Requirement(line) for line in PINS.read_text("utf-8").splitlines() if not line.startswith("#")]
    pins: dict[str, str] = {canonicalize_name(it.name): f"{it.name}{it.specifier}" for it in listed}
    if lacking := sorted(names - pins.keys()):
        raise LookupError(f"Windows needs {', '.join(lacking)}, of which {PINS.name} names no version")
    return [pins[name] for name in sorted(names)]


def _required_by(name: str, folder: Path) -> list[str]:
    return next(iter(importlib.metadata.distributions(name=name, path=[str(folder)]))).requires or []


def install(folder: Path, *what: object) -> None:
    """Those packages alone, less what pip makes for the system that it runs on."""
    pip("install", "--no-deps", "--no-compile", "--no-warn-conflicts", "--target", folder, *what)
    shutil.rmtree(folder / "bin", ignore_errors=True)
    for made_here in [*folder.glob("*/direct_url.json"), *folder.glob(f"{_SOURCE_ONLY}/_crcfunext*")]:
        made_here.unlink()


def install_dependencies(folder: Path, python: str) -> None:
    """Level by level, because pip would judge what each package needs by the system that it runs on."""
    wanted = _needed(dependencies(), set(), python)
    installed: set[str] = {_SOURCE_ONLY}
    followed: set[Requirement] = set()
    install(folder, *_pinned(installed))
    while wanted:
        if names := {canonicalize_name(it.name) for it in wanted} - installed:
            wheels = ["--only-binary=:all:", "--platform=win_amd64", f"--python-version={python}"]
            install(folder, *wheels, *_pinned(set(names)))
            installed |= names
        followed.update(wanted)
        wanted = [
            further
            for it in wanted
            for further in _needed(_required_by(it.name, folder), it.extras, python)
            if further not in followed
        ]
