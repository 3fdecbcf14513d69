"""Keeps seldom-used functions and methods of a unit in flash, in an overlay that is loaded for a call.

Each leaves a stub of its own name and parameters behind, so its callers notice only the time.
"""

import ast
import textwrap
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from ..errors import ProvectlError
from ..words import _
from .modules import bound_names, module_name

# A call from within the overlay finds it loaded, and the outermost call lets it go, unless it stays.
_LOADER = """class _Overlay:
    def __init__(self, name, stays):
        self.name, self.depth, self.parts = name, stays, None
    def __enter__(self):
        if not self.parts:
            from sys import modules
            self.parts = __import__(self.name, None, None, ('PARTS',)).PARTS
            del modules[self.name]
            package, name = self.name.rsplit('.', 1)
            delattr(modules[package], name)
        self.depth += 1
        return self.parts
    def __exit__(self, kind, error, traceback):
        self.depth -= 1
        if not self.depth:
            self.parts = None
"""
_OWN_NAMES = ("PARTS", "_parts", "_Overlay", "_Part")


def _functions(tree: ast.Module) -> Iterator[tuple[str, ast.FunctionDef]]:
    """Each with its class's name, or with none."""
    for node in tree.body:
        members = node.body if isinstance(node, ast.ClassDef) else [node]
        owner = node.name if isinstance(node, ast.ClassDef) else ""
        yield from ((owner, it) for it in members if isinstance(it, ast.FunctionDef))


def _names_in(node: ast.AST) -> set[str]:
    return {it.id for it in ast.walk(node) if isinstance(it, ast.Name)}


def _obstacle(function: ast.FunctionDef) -> str:
    """What would mean something else in another module."""
    arguments = function.args
    defaults = [it for it in (*arguments.defaults, *arguments.kw_defaults) if it]
    if function.decorator_list:
        return _("a decorator")
    if not all(isinstance(it, ast.Constant) for it in defaults):
        return _("a default that is not a constant")
    words = _names_in(function) | {it.attr for it in ast.walk(function) if isinstance(it, ast.Attribute)}
    words |= {it.arg for it in ast.walk(arguments) if isinstance(it, ast.arg)}
    private = {word for word in words if word.startswith("__") and not word.endswith("__")}
    return ", ".join(sorted(private | words & {"super", "__class__", *_OWN_NAMES}))


def _stub(owner: str, function: ast.FunctionDef, loader: str, held: list[str]) -> str:
    given = function.args
    passed = [it.arg for it in (*given.posonlyargs, *given.args)]
    passed += [f"*{given.vararg.arg}"] if given.vararg else []
    passed += [f"{it.arg}={it.arg}" for it in given.kwonlyargs]
    passed += [f"**{given.kwarg.arg}"] if given.kwarg else []
    return (
        f"def {function.name}({ast.unparse(given)}):\n"
        f"    with {', '.join([f'{loader} as _parts', *held])}:\n"
        f"        return _parts[{owner or None}].{function.name}({', '.join(passed)})"
    )


def _overlay(unit: str, tree: ast.Module, parts: Mapping[str, list[str]], used: set[str]) -> str:
    taken = sorted((used | set(parts)) & set(bound_names(tree.body)))
    lines = [f"from {module_name(unit)} import {', '.join(taken)}"] if taken else []
    lines.append("PARTS = {}")
    for owner, texts in parts.items():
        lines += ["class _Part:", *(textwrap.indent(it, "    ") for it in texts)]
        lines.append(f"PARTS[{owner or None}] = _Part")
    return "\n".join(lines) + "\n"


def split_off(
    unit: str,
    text: str,
    overlays: Mapping[str, str],
    staying: Collection[str] = (),
    holding: Mapping[str, str] | None = None,
) -> dict[str, str]:
    """A unit's text, to its own and its overlays' by path. `overlays` has the names that go into each.

    `holding` has, for some of those names, more overlays that stay loaded throughout the call.
    """
    tree, lines = ast.parse(text), text.split("\n")
    wanted = {name: path for path, names in overlays.items() for name in names.split()}
    loaders = {path: f"_{module_name(path).rpartition('.')[2]}_overlay" for path in overlays}
    parts: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    used: dict[str, set[str]] = defaultdict(set)
    stubs = []
    for owner, function in _functions(tree):
        name = f"{owner}.{function.name}".lstrip(".")
        if not (path := wanted.pop(name, None)):
            continue
        if obstacle := _obstacle(function):
            raise ProvectlError(
                _("{path}: `{name}` cannot move, for {why}", path=path, name=name, why=obstacle)
            )
        place = slice(function.lineno - 1, function.end_lineno)
        parts[path][owner].append(textwrap.dedent("\n".join(lines[place])))
        used[path] |= _names_in(function)
        held = [loaders[other] for other in (holding or {}).get(name, "").split()]
        stub = _stub(owner, function, loaders[path], held)
        stubs.append((place, textwrap.indent(stub, " " * function.col_offset)))
    for name, path in wanted.items():
        raise ProvectlError(_("{path}: {unit} has no `{name}`", path=path, unit=unit, name=name))
    for place, stub in reversed(stubs):
        lines[place] = [stub]
    made = [
        f"{loader} = _Overlay({module_name(path)!r}, {path in staying})\n" for path, loader in loaders.items()
    ]
    rest = "\n".join(lines) + _LOADER + "".join(made)
    return {unit: rest} | {path: _overlay(unit, tree, parts[path], used[path]) for path in overlays}
