"""The catalogue is whole and tidy, its checks see each kind of fault, and no message can crash."""

import os
import subprocess
import sys

import pytest

from host_tools import catalogue
from host_tools.bypasses import bypasses
from provectl import words
from provectl.reports import labels, station_labels
from provectl.reports.wording import Wording
from provectl.words import _, ngettext, pgettext, say, translation, verdict

RUSSIAN = catalogue.RUSSIAN.read_text("utf-8")
SOURCE = """
f"{number}. {_('opened {file}', file=file)}"
ngettext("{n} cable", "{n} cables", n)
pgettext("valve", "shut")
pgettext("door", "shut")
"""
ENTRIES = """
msgid "opened {file}"
msgstr "открыт {file}"

msgid "{n} cable"
msgid_plural "{n} cables"
msgstr[0] "{n} кабель"
msgstr[1] "{n} кабеля"
msgstr[2] "{n} кабелей"

msgctxt "valve"
msgid "shut"
msgstr "закрыт"

msgctxt "door"
msgid "shut"
msgstr "закрыта"
"""


@pytest.fixture(scope="module")
def template():
    return catalogue.template()


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    """The messages of SOURCE and a few real ones, their catalogue, and the faults that it has as it is."""
    folder = tmp_path_factory.mktemp("package")
    (folder / "source.py").write_text(SOURCE + "_('The site file.')")
    source = catalogue.template(folder)
    real = ('msgctxt "owner"', 'msgctxt "no_flow_channel"', "Стр. {page}", '"The site file."', "Plural-Forms")
    whole = "\n\n".join(it for it in RUSSIAN.split("\n\n") if any(map(it.count, real))) + "\n" + ENTRIES
    for message in list(source):
        if message.context not in (None, "valve", "door", "owner", "no_flow_channel", "page"):
            source.delete(message.id, message.context)
    return source, whole, set(catalogue.faults(source, catalogue.read(whole)))


def test_every_message_has_its_russian(template):
    assert not "\n".join(catalogue.faults(template, catalogue.read(RUSSIAN)))


def test_no_words_bypass_the_catalogue():
    assert not "".join(bypasses(translation.FOLDER.parent))


def test_the_catalogue_is_read_as_babel_reads_it():
    ours = translation.catalogue("ru")
    for message in filter(lambda it: it.id, catalogue.read(RUSSIAN)):
        if message.pluralizable:
            assert tuple(ours.ngettext(*message.id, n) for n in (21, 3, 12)) == tuple(message.string)
        else:
            assert ours.pgettext(message.context or "", message.id) == message.string


def test_the_catalogue_is_in_the_order_that_merges():
    assert catalogue.tidied(catalogue.read(RUSSIAN)) == RUSSIAN, "run `make words`"
    assert "\n#:" not in RUSSIAN and "Date:" not in RUSSIAN


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ('msgstr "Владелец"', 'msgstr ""', "This has no Russian"),
        ('msgctxt "owner"', '#, fuzzy\nmsgctxt "owner"', "This has no Russian"),
        ('msgctxt "no_flow_channel"', 'msgctxt "no_channel"', "This has no Russian"),
        ('msgstr "Файл объекта."', 'msgstr ""', "This has no Russian"),
        ('msgstr "Файл объекта."', 'msgstr "The site file."', "This is left in English"),
        ('msgid "opened {file}"', 'msgid "opens {file}"', "The source lacks"),
        ('msgid_plural "{n} cables"', 'msgid_plural "{n} wires"', "The source lacks"),
        ('msgctxt "door"', 'msgctxt "hatch"', "The source lacks"),
        ("открыт {file}", "открыт {файл}", "The placeholders differ"),
        ("открыт {file}", "открыт {file", "The placeholders differ"),
        ("{n} кабеля", "кабеля", "The placeholders differ"),
        ("Стр. {page} из {pages}", "Стр. {page}", "The placeholders differ"),
        ('msgstr[2] "{n} кабелей"', "", "A form is left empty"),
    ],
)
def test_each_fault_of_a_catalogue_is_named(sample, old, new, fault):
    source, whole, before = sample
    after = set(catalogue.faults(source, catalogue.read(whole.replace(old, new))))
    assert any(found.startswith(fault) for found in after - before)


@pytest.mark.parametrize(
    ("code", "count"),
    [
        ("_(text)", 1),
        ("_(f'found {n}')", 1),
        ("ngettext('{n} run', many, n)", 1),
        ("typer.Option(help='A station file.')", 1),
        ("raise BadInput(f'{folder}: found a file')", 1),
        ("print('Done.' if done else _('Failed.'))", 1),
        ("ui.label('Нет связи')", 1),
        ("note(f'{key}: ' + _('no such key'))", 0),
    ],
)
def test_words_that_bypass_the_catalogue_are_named(tmp_path, code, count):
    (tmp_path / "source.py").write_text(code, "utf-8")
    assert len(list(bypasses(tmp_path))) == count


@pytest.fixture
def in_russian(tmp_path, monkeypatch):
    # As Notepad saves it.
    (tmp_path / "ru.po").write_text(RUSSIAN + ENTRIES, "utf-8-sig", newline="\r\n")
    monkeypatch.setattr(translation, "FOLDER", tmp_path)
    translation.catalogue.cache_clear()
    with words.speaking("ru"):
        yield
    translation.catalogue.cache_clear()


def test_russian_has_its_three_plurals_and_its_contexts(in_russian):
    counted = [ngettext("{n} cable", "{n} cables", n) for n in (0, 1, 2, 5, 11, 21, 112)]
    assert (
        ", ".join(counted) == "0 кабелей, 1 кабель, 2 кабеля, 5 кабелей, 11 кабелей, 21 кабель, 112 кабелей"
    )
    assert (pgettext("valve", "shut"), pgettext("door", "shut")) == ("закрыт", "закрыта")
    assert _("opened {file}", file="a.csv") == "открыт a.csv"


def test_what_has_no_russian_stays_english(in_russian):
    assert (_("lost {file}", file="a.csv"), _("")) == ("lost a.csv", "")
    assert [ngettext("{n} plug", "{n} plugs", n) for n in (1, 21)] == ["1 plug", "21 plugs"]


@pytest.mark.parametrize(
    ("message", "facts", "expected"),
    [
        ("found {text}", {"text": "{0} {x.y} }{"}, "found {0} {x.y} }{"),
        ("{file}: row {row:3d}", {"file": "a"}, "a: row {row}"),
        ("{size:.1f} kB, {name!r}", {"size": None, "name": "a"}, "None kB, 'a'"),
        ("{size:.1f} {} {size.unit}", {"size": 2}, "2.0 {0} {size.unit}"),
        ("a stray { brace", {"row": 3}, "a stray { brace row=3"),
        ("no facts {here", {}, "no facts {here"),
    ],
)
def test_no_message_crashes(message, facts, expected):
    assert _(message, **facts) == pgettext("any", message, **facts) == expected


def test_a_sentence_that_lacks_a_fact_shows_those_that_it_has():
    assert say("too_few_points", {"n": "{2}"}, "ru") == "too_few_points n={2}"
    assert ngettext("{n} run of {meter}", "{n} runs of {meter}", 2) == "2 runs of {meter}"
    assert Wording("ru")("table", number="{1}") == "Таблица {1} – {name}"


def test_the_released_tables_hold_both_languages():
    assert (labels.LABELS["run_sheet"], labels.LABELS["subscripts"][0]) == (("Измерения", "Runs"), "")
    assert labels.LABELS["runs"] == ("Результаты измерений и вычислений", "Runs")
    assert station_labels.LABELS["answer:True"] == ("да", "yes")
    assert (verdict.RU["name:zero"], verdict.EN["name:zero"]) == ("нестабильность нуля", "the zero stability")


def test_a_lost_catalogue_is_an_error_and_not_an_english_protocol(in_russian, tmp_path):
    (tmp_path / "ru.po").unlink()
    with pytest.raises(FileNotFoundError, match="ru.po"):
        Wording("ru")


def test_the_template_has_calls_tables_commands_and_comments(template):
    source = template
    assert source.get("of the detectors' rod", "toml")
    assert source.get("The site file.") and source.get("the board is sealed", "sealed")
    assert source.get("Write a proving's protocol. Exits 0 whatever the verdict.")


def test_help_in_russian_does_not_wait_for_babel():
    code = "import sys, provectl.cli as c; c.build_app(); sys.exit('babel' in sys.modules)"
    assert (
        subprocess.run([sys.executable, "-c", code], env=os.environ | {"PROVECTL_LANG": "ru"}).returncode == 0
    )
