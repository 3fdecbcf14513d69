"""`make words`: writes the template of the source's messages, tidies `ru.po`, and names its faults."""

import ast
import io
import re
import string
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from babel.messages import Catalog, Message
from babel.messages.pofile import read_po, write_po

from host_tools.bypasses import bypasses, called
from provectl.cli import build_app, described_commands
from provectl.reports import labels, routine_labels, station_labels
from provectl.words import checks, clauses, comments, libraries, sentences, station, verdict
from provectl.words.translation import FOLDER

RUSSIAN = FOLDER / "ru.po"
IN_PROTOCOLS = (
    labels.EN | station_labels.EN | routine_labels.EN,
    verdict.EN | checks.EN | clauses.EN | station.EN,
)

# Russian forms call a device by their procedure's abbreviation, where English has a plain noun.
_ONLY_IN_RUSSIAN = {
    "meter": (
        "meter",
        "fit:pass",
        "fit:fail",
        "conforms:pass",
        "conforms:fail",
        "control:pass",
        "control:fail",
    ),
    "prover": ("prover", "runs:prover"),
}
_ENGLISH = re.compile(r"[A-Za-z]{2,} [a-z]{2,}")
# Written by hand, because Babel's has dates, on which any two branches would conflict.
_HEADER = r"""# The Russian of provectl. It holds translations only, in the order that `make words` gives them.
msgid ""
msgstr ""
"Language: ru\n"
"Content-Type: text/plain; charset=utf-8\n"
"Plural-Forms: nplurals=3; plural=(n%10==1 && n%100!=11 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2);\n"

"""  # noqa: E501


def _calls(source: str) -> Iterator[tuple[int, str | None, str | tuple[str, str]]]:
    """Line, context and id. Before Python 3.12, Babel's extractor cannot see a call inside an f-string."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call):
            match called(node), [it.value if isinstance(it, ast.Constant) else None for it in node.args]:
                case "_", [str(message)]:
                    yield node.lineno, None, message
                case "ngettext", [str(one), str(many), _]:
                    yield node.lineno, None, (one, many)
                case "pgettext", [str(context), str(message)]:
                    yield node.lineno, context, message


def template(package: Path = FOLDER.parent) -> Catalog:
    found = Catalog(project="provectl")
    for file in sorted(package.rglob("*.py")):
        for line, context, message in _calls(file.read_text("utf-8")):
            found.add(message, locations=[(file.relative_to(package).as_posix(), line)], context=context)
    for file in sorted(package.rglob("*.toml")):
        comments.reworded(file.read_text("utf-8"), lambda it: found.add(it, context=comments.CONTEXT) and it)
    for pattern in libraries.PATTERNS:
        found.add(pattern, context=libraries.CONTEXT)
    for _command, docstring in described_commands(build_app()):
        found.add(docstring)
    for table in (*IN_PROTOCOLS, sentences("en")):
        for key, english in table.items():
            found.add(english, context=key)
    return found


def read(text: str) -> Catalog:
    return read_po(io.StringIO(text), abort_invalid=True)


def _forms(text: str | Iterable[str] | None) -> list[str]:
    return [text] if isinstance(text, str) else list(text or [""])


def _entries(messages: Iterable[Message]) -> str:
    """Sorted, unwrapped and with no line numbers, so that additions merge."""
    ordered, written = Catalog(locale="ru"), io.BytesIO()
    for message in sorted(messages, key=lambda it: (it.context or "", _forms(it.id))):
        message.flags &= {"fuzzy"}
        ordered[message.id] = message
    write_po(written, ordered, width=0, no_location=True, omit_header=True)
    return written.getvalue().decode().rstrip() + "\n"


def tidied(russian: Catalog) -> str:
    return _HEADER + _entries(it.clone() for it in russian if it.id and any(_forms(it.string)))


def _placeholders(text: str) -> set[tuple[str | None, ...]]:
    try:
        fields = [field[1:] for field in string.Formatter().parse(text) if field[1] is not None]
        return {(name, spec, None if how == "s" else how) for name, spec, how in fields}  # !s keeps a point
    except ValueError:
        return {("a stray brace",)}


def faults(source: Catalog, russian: Catalog) -> Iterator[str]:
    for message in filter(lambda it: it.id, source):
        found = russian.get(message.id, message.context)
        if not found or not any(_forms(found.string)) or found.fuzzy:
            yield "This has no Russian:\n" + _entries([message.clone()])
    for message in filter(lambda it: it.id, russian):
        original, forms = source.get(message.id, message.context), _forms(message.string)
        expected = _placeholders(_forms(message.id)[-1])
        expected |= {(name, "", None) for name, keys in _ONLY_IN_RUSSIAN.items() if message.context in keys}
        if not original or _forms(original.id) != _forms(message.id):
            yield "The source lacks this message:\n" + _entries([message.clone()])
        elif not all(forms):
            yield "A form is left empty:\n" + _entries([message.clone()])
        elif any(form in _forms(message.id) and _ENGLISH.search(form) for form in forms):
            yield "This is left in English:\n" + _entries([message.clone()])
        elif any(_placeholders(form) != expected for form in forms):
            yield "The placeholders differ:\n" + _entries([message.clone()])


def main(out: Path) -> int:
    source, russian = template(), read(RUSSIAN.read_text("utf-8-sig"))
    out.parent.mkdir(parents=True, exist_ok=True)
    with out.open("wb") as file:
        write_po(file, source, sort_output=True)
    text = tidied(russian)
    RUSSIAN.write_text(text, "utf-8", newline="\n")
    found = [*faults(source, read(text)), *bypasses(FOLDER.parent)]
    print(
        *found, f"{len(read(text))} of {len(source)} messages have their Russian; all are in {out}", sep="\n"
    )
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
