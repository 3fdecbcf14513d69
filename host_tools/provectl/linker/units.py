"""Writes the source of each unit: one module on the board, made of many."""

import ast
import builtins
import itertools
import keyword
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping

from ..errors import ProvectlError
from .modules import Module, Symbol, bound_names, module_name
from .program import BUILTINS, Program, Reference

_RESERVED = {*dir(builtins), "const", "micropython", "ptr", "ptr8", "ptr16", "ptr32", "uint"}

# Stands in for a function of a transient unit.
_STUB = """def {name}(*a):
    import sys
    from {unit} import {there} as f
    del sys.modules[{unit!r}]
    delattr(sys.modules[{package!r}], {leaf!r})
    return f(*a)"""


def _is_name(value: object) -> bool:
    return (
        isinstance(value, str) and value.isascii() and value.isidentifier() and not keyword.iskeyword(value)
    )


def _text(statement: ast.stmt) -> str:
    for node in reversed(list(ast.walk(statement))):
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Tuple) and len(node.value.elts) > 1:
            # MicroPython does `a, b = c, d` without allocating only if it has no brackets.
            node.value = ast.Name(", ".join(map(ast.unparse, node.value.elts)))
    return ast.unparse(statement)


class _Unit:
    def __init__(self, path: str, modules: list[Module], transient: bool) -> None:
        self.name, self.modules, self.transient = module_name(path), modules, transient
        self.names: dict[Symbol, str] = {}
        self.nodes = [node for module in modules for statement in module.body for node in ast.walk(statement)]
        self.references = [node for node in self.nodes if isinstance(node, Reference)]
        self.words = sorted(
            {str(it.value) for it in self.nodes if isinstance(it, ast.Constant) and _is_name(it.value)}
        )
        self.classes = [node for node in self.nodes if isinstance(node, ast.ClassDef)]
        self.attributes = {node.attr for node in self.nodes if isinstance(node, ast.Attribute)}
        self.attributes |= {name for node in self.classes for name in bound_names(node.body)}

    def _paid_for(self) -> Iterator[str]:
        """The board keeps one copy of each spelling, so one that it has anyway makes a name for free."""
        arguments = sorted({node.arg for node in self.nodes if isinstance(node, ast.arg)})
        known = [*arguments, *self.words, *sorted(it for it in self.attributes if it[0] != "_")]
        spare = (f"n{number}" for number in itertools.count())
        return itertools.chain((it for it in known if it[0] != "_" and it not in _RESERVED), spare)

    def choose_names(self, program: Program) -> None:
        """They depend on this unit alone, so that its bytes do too."""
        hidden: dict[Symbol, set[str]] = defaultdict(set)
        for reference in self.references:
            hidden[reference.symbol] |= reference.hidden
        for module in self.modules:
            for name in module.defined:
                if (symbol := Symbol(module.name, name)) not in program.constants:
                    hidden[symbol] |= set()
        class_names = {node.name for node in self.classes}

        def rank(symbol: Symbol) -> int:
            """Built-in names, main.py's way in, and classes (which errors name) keep their spelling."""
            if symbol.module not in program.modules:
                return 0
            return 1 if symbol.module == self.name or symbol.name in class_names else 2

        free = list(itertools.islice(self._paid_for(), 4 * len(hidden) + 100))
        taken: set[str] = set()
        for symbol in sorted(hidden, key=rank):
            choices = free if rank(symbol) == 2 else [symbol.name or symbol.module, *free]
            self.names[symbol] = next(it for it in choices if it not in taken and it not in hidden[symbol])
            taken.add(self.names[symbol])

    def shorten_private_attributes(self) -> None:
        own = {
            node.attr
            for node in self.nodes
            if isinstance(node, ast.Attribute) and type(node.ctx) is ast.Store
        }
        own |= {name for node in self.classes for name in bound_names(node.body)}
        private = sorted(name for name in self.attributes if name[0] == "_" and not name.endswith("__"))
        if foreign := [name for name in private if name not in own]:
            raise ProvectlError(f"{self.name}: the linker cannot follow `.{foreign[0]}` out of its unit")
        taken = self.attributes | set(self.names.values())
        unused = (it for it in dict.fromkeys(itertools.islice(self._paid_for(), 9999)) if it not in taken)
        fields = {node.id for cls in self.classes for it in cls.body for node in _field_names(it)}
        renamed = dict(zip((name for name in private if name not in fields), unused, strict=False))
        for node in self.nodes:
            if isinstance(node, ast.Attribute):
                node.attr = renamed.get(node.attr, node.attr)
        for method in (
            node for cls in self.classes for node in cls.body if isinstance(node, ast.FunctionDef)
        ):
            method.name = renamed.get(method.name, method.name)

    def source(self, homes: Mapping[str, "_Unit"]) -> str:
        for reference in self.references:
            reference.id = self.names[reference.symbol]
        # The compiler stores a long string in half the room if it has met it as a name before.
        lines = [f"if 0: {', '.join(self.words)}"] if self.words else []
        lines.append(self._commonest_first())
        lines += [
            self._import(symbol, homes) for symbol in self.names if homes.get(symbol.module) is not self
        ]
        for module in self.modules:
            for statement in module.body:
                if isinstance(statement, ast.FunctionDef | ast.ClassDef):
                    statement.name = self.names[Symbol(module.name, statement.name)]
                lines.append(_text(statement))
            if Symbol(module.name) in self.names:  # the module is handed around as an object
                public = [it for it in self.names if it.module == module.name and it.name[:1] not in "_"]
                members = ", ".join(f"{it.name!r}: {self.names[it]}" for it in public)
                lines.append(f"{self.names[Symbol(module.name)]} = type('', (), {{{members}}})")
        return "\n".join(filter(None, lines)) + "\n"

    def _commonest_first(self) -> str:
        """The compiler numbers names as it meets them, and the first 128 take one byte in place of two."""
        uses = Counter(node.id for node in self.references)
        uses.update(node.attr for node in self.nodes if isinstance(node, ast.Attribute))
        uses.update(node.arg for node in self.nodes if isinstance(node, ast.arg | ast.keyword) and node.arg)
        uses.update(str(it.value) for it in self.nodes if isinstance(it, ast.Constant) and _is_name(it.value))
        commonest = sorted(uses, key=lambda name: (-uses[name], name))[:128]
        return f"if not __name__: __name__.{'.'.join(commonest)}" if len(uses) > 128 else ""

    def _import(self, symbol: Symbol, homes: Mapping[str, "_Unit"]) -> str:
        name, home = self.names[symbol], homes.get(symbol.module)
        if not symbol.module:
            return ""
        if symbol.module == BUILTINS:
            # Else each use would first search the whole of a large and full dictionary in vain.
            return f"{name} = {symbol.name}"
        if home and home.transient:
            package, _, leaf = home.name.rpartition(".")
            return _STUB.format(
                name=name, unit=home.name, there=home.names[symbol], package=package, leaf=leaf
            )
        if home:
            return f"from {home.name} import {home.names[symbol]} as {name}"
        if symbol.name:
            return f"from {symbol.module} import {symbol.name} as {name}"
        return f"import {symbol.module} as {name}"


def _field_names(statement: ast.stmt) -> list[ast.Name]:
    """The plain names in a statement of a class's body."""
    nodes = [] if isinstance(statement, ast.FunctionDef) else ast.walk(statement)
    return [node for node in nodes if isinstance(node, ast.Name)]


def link(
    sources: Mapping[str, str], unit_of: Callable[[str], str], transient: Collection[str] = ()
) -> dict[str, str]:
    """Sources by path, to the units' sources by path. `unit_of` gives the unit's path for a source's.

    Other units may take only constants and functions from a `transient` one, and pass no keywords.
    """
    program = Program(sources)
    members: dict[str, list[Module]] = defaultdict(list)
    for module in program.order:
        members[unit_of(module.path)].append(module)
    units = {path: _Unit(path, modules, path in transient) for path, modules in members.items()}
    homes = {module.name: unit for unit in units.values() for module in unit.modules}
    for unit in units.values():
        unit.choose_names(program)
        unit.shorten_private_attributes()
    return {path: unit.source(homes) for path, unit in units.items()}
