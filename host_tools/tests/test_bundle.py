"""A bundled program does what its modules did, or is refused with file and line."""

import ast
import subprocess
import sys

import pytest

from provectl.bundle.build import linked_sources, read_sources
from provectl.bundle.cache import remembered
from provectl.bundle.overlays import split_off
from provectl.bundle.units import link
from provectl.errors import ProvectlError

SOURCES = {
    "top/__init__.py": "",
    "top/units.py": "STEP = 4\nMASK = (1 << STEP) - 1\nNAMES = ('first', 'second')\nBACK = -STEP\n",
    "top/lib/__init__.py": "",
    "top/lib/numbers.py": """
from ..units import BACK, MASK
def size(value): return value & MASK
def _twice(value): return 2 * value
class Box:
    size = 100
    doubled = _twice(size)
    def __init__(self, value=BACK**2): self._value = value
    def _inner(self): return size(self._value + 3)
    def outer(self): return self._inner(), [size for size in range(2)], self.doubled
""",
    "top/handlers.py": """
def size(): return 'handled'
def _twice(): return 'other'
def go(): return _twice()
""",
    "top/rare.py": """
from .units import NAMES
from .lib import numbers
def pick(at): return NAMES[numbers.size(at)]
""",
    "top/app.py": """
import sys
from . import handlers, units
from .lib import numbers
from .lib.numbers import Box as Crate
from .rare import pick
TYPE_CHECKING = False
if TYPE_CHECKING:
    from nowhere import Type
def main(size: "Type" = 35):
    low, high = 0, numbers.size(size)
    STEP = [units.STEP * len for len in (1, 2)]
    handled = [getattr(handlers, name)() for name in ('size', 'go')]
    print(low, high, STEP, len(STEP), Crate().outer(), handled, pick(17), pick(0), (lambda Crate: Crate)(5))
    print('top.rare' in sys.modules)
""",
}


def unit_of(path):
    if path.startswith("top/lib/"):
        return "top/lib/__init__.py"
    return path if path in ("top/__init__.py", "top/rare.py", "top/late.py") else "top/app.py"


MICROPYTHON = ["-P", "-c", "import micropython, sys; sys.exit(micropython.main())"]


def output_of(sources, folder, interpreter=()):
    for path, text in sources.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text)
    command = [sys.executable, *interpreter, "-c", "from top.app import main; main()"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout.splitlines()


def test_clashing_and_hidden_names_keep_their_meanings_and_a_transient_unit_leaves(tmp_path):
    linked = link(SOURCES, unit_of, ["top/rare.py"])
    expected = "0 3 [4, 8] 2 (3, [0, 1], 200) ['handled', 'other'] second first 5"
    assert output_of(SOURCES, tmp_path / "plain") == [expected, "True"]
    assert output_of(linked, tmp_path / "linked") == [expected, "False"]
    assert len(linked) == 4 and "MASK" not in "".join(linked.values())


def test_a_tuple_assignment_gets_no_brackets():
    assert "low, high = 0, " in link(SOURCES, unit_of)["top/app.py"]


def program(**modules):
    """`lib` and `late` are units that stay, `rare` one that leaves; the rest share the unit of `app`."""
    paths = {name: "lib/__init__" if name == "lib" else name for name in modules}
    return {"top/__init__.py": ""} | {f"top/{paths[name]}.py": text for name, text in modules.items()}


SAME = {
    "a private method overridden across units": (
        "own",
        program(
            lib="class Base:\n def _step(self): return 'base'\n def go(self): return self._step()",
            app="from .lib import Base\nclass Own(Base):\n def _step(self): return 'own'\n"
            "def main(): print(Own().go())",
        ),
    ),
    "a private name beside an inherited one": (
        "1 2 2",
        program(
            lib="class Base:\n def __init__(self): self.value = 1",
            app="from .lib import Base\nclass Own(Base):\n def keep(self, value): self._kept = value\n"
            "def main():\n own = Own(); own.keep(2); print(own.value, own._kept, getattr(own, '_kept'))",
        ),
    ),
    "a second instance": (
        "1 1",
        program(
            app="class One:\n def __init__(self): self.made = 1\n"
            "def main():\n one = One(); print(one.made, type(one)().made)"
        ),
    ),
    "names in functions, classes and tracebacks": (
        "_helper Box _inner",
        program(
            other="def _helper(): pass\nclass Box:\n def _inner(self): pass",
            app="from .other import Box, _helper as aid\n"
            "def main(): print(aid.__name__, Box.__name__, Box._inner.__name__)",
        ),
    ),
    "a constant that is bound again, or defined after its use": (
        "3 7",
        program(
            other="def late(): return LATER\nSIZE = 1\nSIZE += 2\nLATER = 7",
            app="from .other import SIZE, late\ndef main(): print(SIZE, late())",
        ),
    ),
    "a built-in name that one module shadows": (
        "own own 2 [0, 1]",
        program(
            other="def len(_): return 'own'\ndef range(_): return 'own'\ndef go(): return len(1), range(1)",
            app="from .other import go\ndef main(): print(*(go() + (len('ab'), list(range(2)))))",
        ),
    ),
    "a local that hides another module's name": (
        "5 size",
        program(
            other="def size(): return 5",
            app="from . import other\ndef main():\n size = other.size(); print(size, other.size.__name__)",
        ),
    ),
    "clashing definitions under if, decorators and defaults": (
        "1 2 a",
        program(
            other="def mark(it): return 'a'\nif len('a'):\n def pick(): return 1",
            app="from . import other\ndef pick(): return 2\ndef mark(it): return 'b'\n@other.mark\n"
            "class Marked: pass\ndef main(first=other.pick): print(first(), pick(), Marked)",
        ),
    ),
    "keywords to a transient function": (
        "3",
        program(
            rare="def less(a, b): return a - b",
            app="from .rare import less\ndef main(): print(less(b=2, a=5))",
        ),
    ),
    "an object outlives its transient unit": (
        "4 4",
        program(
            rare="def _four(): return 4\nclass Job:\n def go(self): return _four()",
            app="def make():\n from .rare import Job\n return Job()\n"
            "def main():\n import gc\n job = make(); gc.collect(); print(job.go(), make().go())",
        ),
    ),
    "imports in a function": (
        "1 2 3 none",
        program(
            late="from .other import near\ndef far(): return near() + 1\nTHREE = 3",
            other="def near(): return 1",
            app="def main():\n from .other import near\n from .late import THREE, far as go\n"
            " try:\n  import nowhere\n except ImportError:\n  nowhere = 'none'\n"
            " print(near(), go(), THREE, nowhere)",
        ),
    ),
    "getattr on a module": (
        "7 1 None True",
        program(
            other="LIMIT = 7\ndef _own(): return 1",
            app="from . import other\ndef main(): print(getattr(other, 'LIMIT'), getattr(other, '_own')(),"
            " getattr(other, 'main', None), hasattr(other, '_own'))",
        ),
    ),
    "state shared between units": (
        "[1, 2]",
        program(
            lib="seen = []\ndef note(): seen.append(1)",
            app="from . import lib\ndef main():\n lib.note(); lib.seen.append(2); print(lib.seen)",
        ),
    ),
}


@pytest.mark.parametrize("interpreter", [(), MICROPYTHON], ids=["cpython", "micropython"])
@pytest.mark.parametrize(("expected", "sources"), SAME.values(), ids=SAME)
def test_source_and_bundle_print_the_same(tmp_path, expected, sources, interpreter):
    bundled = link(sources, unit_of, ["top/rare.py"], ["top.app.main"])
    assert output_of(sources, tmp_path / "source", interpreter) == [expected]
    assert output_of(bundled, tmp_path / "bundle", interpreter) == [expected]


def test_a_unit_imported_in_a_function_is_loaded_only_by_the_call(tmp_path):
    look = "print('top.late' in __import__('sys').modules)"
    sources = program(late="def far(): pass", app="def main():\n from .late import far\n far()")
    bundled = link(sources, unit_of)
    bundled["top/app.py"] += f"{look}\nmain()\n{look}\n"
    assert output_of(bundled, tmp_path) == ["False", "True"]


def test_an_assertion_survives_the_optimiser(tmp_path):
    text = "def main():\n try:\n  assert len(''), 'kept'\n except AssertionError as error:\n  print(error)"
    assert output_of(link(program(app=text), unit_of), tmp_path, ["-O"]) == ["kept"]


def test_getattr_of_what_a_module_only_imports_is_no_silent_miss(tmp_path):
    text = "from . import other\ndef main(): getattr(other, 'gc', None)"
    with pytest.raises(subprocess.CalledProcessError) as failure:
        output_of(link(program(other="import gc", app=text), unit_of), tmp_path)
    assert "ImportError: gc" in failure.value.stderr


OTHERS = {
    "other": "LIMIT = 1\nvalue = 2\ntable = {}\ndef enter(it):\n table[it] = 1\n return it",
    "rare": "TABLE = {}\nclass Job: pass",
}


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("from .other import *", r"`\*`"),
        ("from .other import GONE", "has no `GONE`"),
        ("from .gone import value", "top.gone has no"),
        ("import top.other", "`top.other`"),
        ("def count(): global total", "`global`"),
        ("def change(): other.value = 3", "changes `other.value`"),
        ("def change(): other.LIMIT += 1", "changes `other.LIMIT`"),
        ("def change(): del other.value", "changes `other.value`"),
        ("def change(): setattr(other, 'value', 3)", "used as a value"),
        ("def give(): return other", "used as a value"),
        ("def give(): from . import late, other", "has no `late`"),
        ("def give(): from . import other", "used as a value"),
        ("other = 1", "both imported and defined"),
        ("if len(''): import gc", "an import stands"),
        ("class Box: import gc", "an import stands"),
        ("print('loaded')", "more than define"),
        ("shown = print('loaded')", "more than define"),
        ("other.table['a'] = 1", "more than define"),
        ("entered = other.enter(1)", "more than define"),
        ("value = 1; del value", "deletes"),
        ("def look(): return globals()", "`globals`"),
        ("def look(): return __name__", "`__name__`"),
        ("def look(): return eval('value')", "`eval`"),
        ("def __getattr__(name): pass", "`__getattr__`"),
        ("class Box: size = size", "reads `size` before"),
        ("small = const(1)", "`const`"),
        ("def say(it): return f'{it}'", 'f"'),
        ("from .rare import TABLE; look = lambda: TABLE[1]", "`TABLE` can only be called"),
        ("def test(it): from .rare import Job; return isinstance(it, Job)", "`Job` can only be called"),
        ("def (", "syntax"),
    ],
)
def test_what_cannot_be_carried_is_refused_with_its_file_and_line(text, named):
    line = 1 if "both" in named else 2
    with pytest.raises(ProvectlError, match=f"^top/app.py:{line}: .*{named}"):
        link(program(**OTHERS, app=f"from . import other\n{text}"), unit_of, ["top/rare.py"])


@pytest.mark.parametrize(
    ("modules", "complaint"),
    [
        ({"rare": "seen = []\ndef note(): seen.append(1)"}, "top/rare.py:2: .*`seen` changes"),
        (
            {"a": "from .b import g\ndef f(): g()", "b": "from .a import f\ndef g(): f()"},
            "top/b.py:1: .*each",
        ),
        (
            {"a": "def f(): pass", "lib": "from ..a import f\ng = [f]", "app": "from .lib import g\nh = g"},
            r"\.py:2: .*the units .* import each other",
        ),
    ],
)
def test_state_that_would_be_lost_and_circles_are_refused(modules, complaint):
    with pytest.raises(ProvectlError, match=complaint):
        link(program(**modules), unit_of, ["top/rare.py"])


def test_every_function_and_class_of_the_firmware_keeps_its_name():
    def defined(texts):
        nodes = (node for text in texts for node in ast.walk(ast.parse(text)))
        return {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}

    sources = read_sources()
    added = defined(linked_sources(sources).values()) - defined(sources.values())
    for name in added - {"_forget", "_Members", "__getattr__", "_Overlay", "_Part", "__enter__", "__exit__"}:
        module, _, own = name.partition("__")
        homes = [
            text
            for path, text in sources.items()
            if path.removesuffix("/__init__.py").removesuffix(".py").endswith(module)
        ]
        assert own in defined(homes), name


def test_the_cache_answers_only_for_the_same_sources_and_when_it_is_whole(tmp_path):
    calls, file = [], tmp_path / "cache.json"

    def bundle(sources):
        calls.append(sources["a"])
        return {"out": sources["a"]}

    assert [remembered(bundle, {"a": it}, file)["out"] for it in ("x", "x", "y")] == ["x", "x", "y"]
    file.write_bytes(file.read_bytes().replace(b'"y"', b'"z"'))
    assert remembered(bundle, {"a": "y"}, file) == {"out": "y"}
    assert remembered(bundle, {"a": "y"}, file / "unwritable") == {"out": "y"}
    assert calls == ["x", "y", "y", "y"]


def test_imports_in_a_row_share_one_load_of_a_transient_unit(tmp_path):
    sources = program(
        rare="mark = object()\ndef one(): return mark\ndef two(): return mark",
        app="import sys\ndef main():\n from .rare import one, two\n"
        " print(one() is two(), 'top.rare' in sys.modules)",
    )
    assert output_of(link(sources, unit_of, ["top/rare.py"]), tmp_path) == ["True False"]


def test_what_always_stays_on_the_board_loads_no_procedure_and_no_idle_code():
    units = linked_sources(read_sources())
    for path, expected in (
        ("prover/app.py", {"prover.metrology", "prover.scan"}),
        ("prover/metrology/__init__.py", set()),
    ):
        imports = [node for node in ast.parse(units[path]).body if isinstance(node, ast.ImportFrom)]
        assert {node.module for node in imports if node.module.startswith("prover")} == expected


OVERLAID = """
import sys
def twice(value): return 2 * value
def begin(): return 'the function'
class Box:
    def __init__(self, size=3, *more, step=1, **named):
        self.size = twice(size) + len(more) + step + len(named)
    def begin(self): return begin(), Box(0).size, self.kept()
    def kept(self): return 'top.seldom' in sys.modules
    def each(self):
        yield from (twice(at) for at in range(self.size))
    def fail(self): raise KeyError(self.size)
class Crate(Box):
    def begin(self): return 'own', Box.begin(self)
def main():
    import gc
    steps = Box(1, step=0).each()
    gc.collect()
    try:
        Box(5, 0, 0, odd=1).fail()
    except KeyError as error:
        print(error.args[0], list(steps), Crate().begin()[0], Crate().begin()[1][:2], Box.begin.__name__)
"""


@pytest.mark.parametrize("interpreter", [(), MICROPYTHON], ids=["cpython", "micropython"])
@pytest.mark.parametrize("staying", [(), ["top/seldom.py"]], ids=["leaves", "stays"])
def test_what_moves_to_an_overlay_does_what_it_did(tmp_path, interpreter, staying):
    names = {"top/seldom.py": "Box.__init__ Box.begin Box.each Box.fail Crate.begin", "top/rare.py": "twice"}
    files = split_off("top/app.py", OVERLAID, names, staying) | {"top/__init__.py": ""}
    assert "KeyError(" not in files["top/app.py"]
    assert output_of(files, tmp_path, interpreter) == ["14 [0, 2] own ('the function', 1) begin"]


@pytest.mark.parametrize("holding, loads", [({}, "3"), ({"work": "top/rare.py"}, "2")])
def test_an_overlay_that_a_call_holds_is_loaded_once_for_it_and_then_let_go(tmp_path, holding, loads):
    text = "LOADS = []\ndef part(): pass\ndef work(): part(); part()\n"
    text += "def main(): work(); part(); print(len(LOADS))\n"
    files = split_off("top/app.py", text, {"top/seldom.py": "work", "top/rare.py": "part"}, (), holding)
    files["top/rare.py"] += "from top.app import LOADS\nLOADS.append(0)\n"
    assert output_of(files | {"top/__init__.py": ""}, tmp_path) == [loads]


@pytest.mark.parametrize(
    "method, said",
    [
        ("def go(self): return super().go()", "super"),
        ("def go(self): return self.__hidden", "__hidden"),
        ("def go(self, into=[]): pass", "a default"),
        ("@property\n def go(self): pass", "a decorator"),
        ("def gone(self): pass", "has no `Box.go`"),
    ],
)
def test_what_would_change_in_an_overlay_is_refused(method, said):
    with pytest.raises(ProvectlError, match=f"top/seldom.py: .*{said}"):
        split_off("top/app.py", f"class Box:\n {method}\n", {"top/seldom.py": "Box.go"})
