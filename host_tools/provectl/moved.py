"""Keeps every released import path working, though the code behind it has moved."""

import functools
import importlib
import importlib.util
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from types import CodeType, ModuleType
from typing import Any, cast

# A released module, and the modules in which its names now live.
MOVED = {
    "approval": "install.approval",
    "build": "bundle.build install.release",
    "checks.view": "terminal.check",
    "findings": "proving.findings",
    "flash": "install.flash",
    "guide": "proving.guide",
    "image": "install.image",
    "linker": "bundle bundle.units",
    "linker.modules": "bundle.modules",
    "linker.once": "bundle.program",
    "linker.program": "bundle.program",
    "linker.spelling": "bundle.spelling",
    "linker.units": "bundle.units",
    "liquid": "proving.liquid",
    "pico": "install.pico",
    "prove_view": "terminal.prove",
    "records.archive": "proving.pull_all reports.latest",
    "records.pull": "proving.pull records.folder",
    "register_page": "reports.register_page",
    "repl": "install.repl",
    "replay": "proving.replay",
    "result": "proving.result",
    "result_files": "proving.result_files",
    "result_view": "terminal.result",
    "rounding": "words.rounding",
    "selftest": "install.selftest",
    "settings": "client.settings",
    "sources": "bundle.sources",
    "starters": "station.starters",
    "station.view": "terminal.station",
    "terminal.resume": "views.resume",
    "virtual.serving": "client.serving",
}
_PREFIX = f"{__package__}."
_PARENTS = {old.rpartition(".")[0] for old in MOVED}


def submodule(package: str, name: str) -> ModuleType:
    """A package's `__getattr__`: a module that once came along with another is still its attribute."""
    if name.startswith("_") or not name.isidentifier() or not importlib.util.find_spec(f"{package}.{name}"):
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return importlib.import_module(f"{package}.{name}")


class _Forwarder:
    """Runs what is left of a module, if anything, and looks up its other names in their new homes."""

    def __init__(self, homes: list[str], rest: Any) -> None:
        self.homes, self.rest = homes, rest

    def __getattr__(self, name: str) -> Any:
        """Source and data files come from the loader of what is left, or else of the new home."""
        if name.startswith("_") or name in ("homes", "rest"):
            raise AttributeError(name)
        return getattr(self.rest or importlib.import_module(self.homes[0]).__loader__, name)

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if self.rest:
            self.rest.exec_module(module)
        elif len(self.homes) == 1:  # the very same module, so that patching one patches both
            sys.modules[module.__name__] = importlib.import_module(self.homes[0])
            return
        if not self.homes:
            vars(module).setdefault("__getattr__", functools.partial(submodule, module.__name__))
            return

        def find(name: str) -> Any:
            if name == "__all__":
                return [it for it in listing() if not it.startswith("_")]
            for home in () if name.startswith("__") else map(importlib.import_module, self.homes):
                if hasattr(home, name):
                    return getattr(home, name)
            if "__path__" in vars(module):
                return submodule(module.__name__, name)
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

        def listing() -> list[str]:
            return sorted(set(vars(module)).union(*(dir(importlib.import_module(it)) for it in self.homes)))

        vars(module).update(__getattr__=find, __dir__=listing)

    def get_code(self, name: str) -> CodeType:
        """For `python -m`."""
        return compile(
            f"import runpy; runpy.run_module({self.homes[-1]!r}, run_name='__main__')", name, "exec"
        )


class MovedModules:
    """A finder for `sys.meta_path`."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        old = name.removeprefix(_PREFIX)
        if old == name or (old not in MOVED and old not in _PARENTS):
            return None
        homes = [_PREFIX + home for home in MOVED.get(old, "").split()]
        spec = PathFinder.find_spec(name, path)
        if not spec or not spec.origin:  # a folder with only stale bytecode has no origin
            spec = ModuleSpec(name, None, is_package=any(it.startswith(f"{old}.") for it in MOVED))
        spec.loader = cast(Any, _Forwarder(homes, spec.loader))
        return spec
