"""Writes the source of each unit: one module on the board, made of many."""

import ast
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

from .modules import Module, Symbol, module_name
from .program import BUILTINS, Program, Reference


def _references(modules: list[Module]) -> Iterator[Reference]:
    nodes = (node for module in modules for statement in module.body for node in ast.walk(statement))
    return (node for node in nodes if isinstance(node, Reference))


def _text(statement: ast.stmt) -> str:
    for node in reversed(list(ast.walk(statement))):
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Tuple) and len(node.value.elts) > 1:
            # MicroPython does `a, b = c, d` without allocating only if it has no brackets.
            node.value = ast.Name(", ".join(map(ast.unparse, node.value.elts)))
    return ast.unparse(statement)


class _Unit:
    def __init__(self, path: str, modules: list[Module]) -> None:
        self.name, self.modules = module_name(path), modules
        self.names: dict[Symbol, str] = {}

    def choose_names(self, program: Program) -> None:
        """They depend on this unit alone, so that its bytes do too."""
        hidden: dict[Symbol, set[str]] = defaultdict(set)
        for reference in _references(self.modules):
            hidden[reference.symbol] |= reference.hidden
        for module in self.modules:
            for name in module.defined:
                if (symbol := Symbol(module.name, name)) not in program.constants:
                    hidden[symbol] |= set()
        # Built-in and imported names, and those of the unit's own module, keep their spelling.
        for symbol in sorted(hidden, key=lambda it: (it.module in program.modules, it.module != self.name)):
            wanted = symbol.name or symbol.module.rpartition(".")[2]
            taken = hidden[symbol] | set(self.names.values())
            numbered = (f"{wanted}{number}" for number in itertools.count(2))
            self.names[symbol] = next(
                name for name in itertools.chain([wanted], numbered) if name not in taken
            )

    def source(self, program: Program, homes: Mapping[str, "_Unit"]) -> str:
        for reference in _references(self.modules):
            reference.id = self.names[reference.symbol]
        lines = [self._import(symbol, homes) for symbol in self.names if homes.get(symbol.module) is not self]
        for module in self.modules:
            for statement in module.body:
                if isinstance(statement, ast.FunctionDef | ast.ClassDef):
                    statement.name = self.names[Symbol(module.name, statement.name)]
                lines.append(_text(statement))
            if Symbol(module.name) in self.names:  # the module is handed around as an object
                public = [it for it in self.names if it.module == module.name and it.name[:1] not in "_"]
                members = "".join(f"\n    {it.name} = {self.names[it]}" for it in public)
                lines.append(f"class {self.names[Symbol(module.name)]}:{members or ' pass'}")
        return "\n".join(filter(None, lines)) + "\n"

    def _import(self, symbol: Symbol, homes: Mapping[str, "_Unit"]) -> str:
        name = self.names[symbol]
        if not symbol.module:
            return ""
        if symbol.module == BUILTINS:
            # Else each use would first search the whole of a large and full dictionary in vain.
            return f"{name} = {symbol.name}"
        if home := homes.get(symbol.module):
            return f"from {home.name} import {home.names[symbol]} as {name}"
        return (
            f"from {symbol.module} import {symbol.name} as {name}"
            if symbol.name
            else f"import {symbol.module} as {name}"
        )


def link(sources: Mapping[str, str], unit_of: Callable[[str], str]) -> dict[str, str]:
    """Sources by path, to the units' sources by path. `unit_of` gives the unit's path for a source's."""
    program = Program(sources)
    members: dict[str, list[Module]] = defaultdict(list)
    for module in program.order:
        members[unit_of(module.path)].append(module)
    units = {path: _Unit(path, modules) for path, modules in members.items()}
    homes = {module.name: unit for unit in units.values() for module in unit.modules}
    for unit in units.values():
        unit.choose_names(program)
    return {path: unit.source(program, homes) for path, unit in units.items()}
