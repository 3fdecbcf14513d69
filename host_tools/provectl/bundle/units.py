"""Writes the source of each unit: one module on the board, made of many."""

import ast
import graphlib
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping

from ..words import _
from .limits import check_loading, check_transient
from .modules import FUNCTIONS, Module, Symbol, module_name
from .names import BUILTINS, MEMBERS, LateImport, Reference, import_line
from .program import Program
from .spelling import FORGET, Spelling, is_name

# Each gets a top-level name, or each use would first search a large and full dictionary in vain.
_COMMON_BUILTINS = """abs all any bool bytearray bytes dict divmod enumerate getattr int isinstance len list
max memoryview min sorted str sum tuple zip"""

_FORGET = f"""def {FORGET}(unit):
    from sys import modules
    del modules[unit]
    if '.' in unit:
        package, name = unit.rsplit('.', 1)
        delattr(modules[package], name)"""

_STUB = """def {name}(*arguments, **keywords):
    {load}
    return {name}(*arguments, **keywords)"""

_MEMBERS = f"""class {MEMBERS}:
    def __init__(self, defined, imported):
        self.__imported__ = imported
        for name in defined:
            setattr(self, name, defined[name])
    def __getattr__(self, name):
        raise (ImportError if name in self.__imported__.split() else AttributeError)(name)"""
_USED_BY_HELPERS = ("delattr", "setattr", "ImportError", "AttributeError")


class _Unit(Spelling):
    def __init__(self, path: str, modules: list[Module], transient: bool, homes: Mapping[str, str]) -> None:
        super().__init__(module_name(path), modules)
        self.transient = transient
        self.late = {
            node: node.value.symbol
            for node in self.nodes
            if isinstance(node, LateImport)
            and isinstance(node.value, Reference)
            and homes[node.value.symbol.module] != path
        }
        imported_late = {node.value for node in self.late}
        self.references = [node for node in self.references if node not in imported_late]
        for name in _USED_BY_HELPERS:
            reserved = Reference(name, ast.Load())
            reserved.symbol, reserved.hidden = Symbol(BUILTINS, name), frozenset()
            self.references.append(reserved)

    def source(self, homes: Mapping[str, "_Unit"], lasting: bool) -> str:
        self.spell()
        lines = [self._import(it, homes) for it in self.names if homes.get(it.module) is not self]
        lines += [self._alias(it) for it in self.aliases if homes.get(it.module) is not self]
        for module in self.modules:
            lines += [f"\n# {module.path}"] if module.body else []
            lines += [self._text(statement, homes) for statement in module.body]
            lines += [self._alias(symbol) for symbol in self.aliases if symbol.module == module.name]
        text = "\n".join(filter(None, lines))
        helpers = [_FORGET if f"{FORGET}(" in text else "", _MEMBERS if f"{MEMBERS}(" in text else ""]
        return "\n".join(filter(None, [*self._hints(lasting), *helpers, text])) + "\n"

    def _alias(self, symbol: Symbol) -> str:
        return f"{self.aliases[symbol]} = {self.names[symbol]}"

    def _text(self, statement: ast.stmt, homes: Mapping[str, "_Unit"]) -> str:
        nodes = list(ast.walk(statement))  # statements in a row stay in a row
        loads = [homes[self.late[it].module] if it in self.late else None for it in nodes]  # type: ignore
        bodies = (it.body for it in nodes if isinstance(it, FUNCTIONS))
        straight = {one for body in bodies for one in body[:-1]}
        for node, home, following in reversed(list(zip(nodes, loads, [*loads[1:], None], strict=True))):
            if isinstance(node, LateImport) and home:
                last = following is not home or node not in straight  # imports in a row load it once
                line = home.load(self.late[node], ast.unparse(node.targets[0]), last)
                node.targets, node.value = [], ast.Name(line, ast.Load())
            elif isinstance(node, ast.Assign) and isinstance(node.value, ast.Tuple) and node.value.elts[1:]:
                # MicroPython does `a, b = c, d` without allocating only if it has no brackets.
                node.value = ast.Name(ast.unparse(node.value)[1:-1], ast.Load())
        return ast.unparse(statement)

    def load(self, symbol: Symbol, name: str, last: bool = True) -> str:
        """The line with which another unit takes a name from this one."""
        line = import_line(Symbol(self.name, self.names[symbol]), name)
        return f"{line}; {FORGET}({self.name!r})" if self.transient and last else line

    def _hints(self, lasting: bool) -> list[str]:
        """Lines that never run. The compiler stores a string in half the room if it has met it as a name,
        and numbers names as it meets them: the first 128 take one byte in place of two.

        A name stays for good, so only a `lasting` unit gains by making names of its strings.
        """
        words = [str(it.value) for it in self.nodes if isinstance(it, ast.Constant) and is_name(it.value)]
        words = words if lasting else []
        uses = Counter([*words, *(node.id for node in self.references)])
        uses.update(node.attr for node in self.nodes if isinstance(node, ast.Attribute))
        uses.update(node.arg for node in self.nodes if isinstance(node, ast.arg | ast.keyword) and node.arg)
        commonest = sorted(uses, key=lambda name: (-uses[name], name))[:128]
        lines = [f"if 0: {', '.join(sorted(set(words)))}"] if words else []
        lines += [f"if not __name__: __name__.{'.'.join(commonest)}"] if len(uses) > 128 else []
        return lines and ["# Never run: these names only help the compiler to save room.", *lines]

    def _import(self, symbol: Symbol, homes: Mapping[str, "_Unit"]) -> str:
        name, home = self.names[symbol], homes.get(symbol.module)
        if symbol.module == BUILTINS:
            return f"{name} = {name}" if name in _COMMON_BUILTINS.split() else ""
        if not home:
            return import_line(symbol, name)
        line = home.load(symbol, name)
        return _STUB.format(name=name, load=line) if home.transient else line


def _check_no_circle(units: Collection[_Unit], homes: Mapping[str, _Unit]) -> None:
    needs = {
        unit: {home: it for it in unit.references if (home := homes.get(it.symbol.module, unit)) is not unit}
        for unit in units
    }
    kept = {unit: [home for home in needed if not home.transient] for unit, needed in needs.items()}
    try:
        graphlib.TopologicalSorter(kept).prepare()
    except graphlib.CycleError as error:
        needed, user = error.args[1][:2]
        use = needs[user][needed]
        module = next(it for it in user.modules if any(use in ast.walk(node) for node in it.body))
        reason = _("the units {one} and {other} import each other", one=user.name, other=needed.name)
        raise module.refusal(use, reason) from None


def link(
    sources: Mapping[str, str],
    unit_of: Callable[[str], str],
    transient: Collection[str] = (),
    entries: Collection[str] = (),
    lingering: Collection[str] = (),
) -> dict[str, str]:
    """Sources by path, to the units' sources by path. `unit_of` gives the unit's path for a source's.

    A `transient` unit is loaded for each call into it, and leaves RAM with the last object that uses it.
    `entries` are the functions, as "module.name", that code outside the units calls.
    `lingering` are those transient units that are in RAM when room is scarcest.
    """
    starts = [Symbol(*entry.rsplit(".", 1)) for entry in entries]
    program = Program(sources, [start.module for start in starts])
    paths = {module.name: unit_of(module.path) for module in program.order}
    check_loading(program)
    check_transient(program, paths, transient)
    members: dict[str, list[Module]] = defaultdict(list)
    for module in program.order:
        members[paths[module.name]].append(module)
    units = {path: _Unit(path, modules, path in transient, paths) for path, modules in members.items()}
    homes = {name: units[path] for name, path in paths.items()}
    _check_no_circle(units.values(), homes)
    for unit in units.values():
        unit.choose_names(program, starts)
    return {path: unit.source(homes, path in lingering or not unit.transient) for path, unit in units.items()}
