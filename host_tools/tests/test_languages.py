"""The tool speaks Russian or English, and what it stores or prints as JSON does not depend on which."""

import errno
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from provectl.checks.check import CHECKS
from provectl.client import Reason
from provectl.errors import BadInput
from provectl.files.site_file import parse_site
from provectl.output import to_json
from provectl.records.trail import describe
from provectl.station.starters import check_starter, station_starter
from provectl.templates import site_template
from provectl.virtual.flash import Flash
from provectl.words import _, joined, say, speaking
from provectl.words.comments import reworded
from provectl.words.libraries import system_error
from provectl.words.speech import asked_for, system_language
from prover.metrology.fixed import Fixed
from prover.metrology.procedures import PROCEDURES
from testkit import CASES, ROOT, provectl
from testkit.protocols import english_words, pdf_pages

STORED = Path(__file__).parent / "records/format1"
CALC = "outlier/runs.csv --site outlier/site.toml"
EDITED = "edited/runs.csv --site edited/site.toml"
ROUTINE = "--routine routine/runs.csv --site routine/site.toml"
API = "api/runs.csv --site api/site.toml"
API_SYMBOLS = r"\b((C[TP][LS]|CCF|[GI]SV|IV)[pm]?|IMF|BPV|psig)\b"
DOCUMENTS = [
    f"calc {ROUTINE} --json",
    f"calc {API} --json",
    f"calc {CALC} --json",
    f"calc {EDITED} --json",
    *(f"check checks/{name}.toml --json" for name in CHECKS),
    "liquid --kind product --density 800,5 --t 20 --json",
    "station station/station.toml --json",
    "pull --port virtual:damaged --out damaged-records --json",
    "log --port virtual:damaged --json",
    "history damaged-records --rehearsal --json",
]
# These hold live readings or the time of day, and so numbers and hashes that differ from run to run.
TIMED = [
    "status --port virtual:damaged --json",
    "prove --site mass.toml --port virtual:new --point 1 --runs 1 --json",
    "prove --port virtual:new --point 1 --runs 1 --repeat --json",
    "log --port virtual:new --json",
    "amend pulled meter.serial=7 --by Иванов --reason описка --json",
]
PROTOCOLS = [f"report {EDITED} --lang {lang} -o {lang}.pdf" for lang in ("ru", "en")]
PROTOCOLS += [f"history pulled --rehearsal --lang {lang} -o chart-{lang}.pdf" for lang in ("ru", "en")]
PROTOCOLS += [f"station untouched/station.toml --lang {lang} --papers papers-{lang}" for lang in ("ru", "en")]
PROTOCOLS += [f"report {ROUTINE} --lang {lang} -o routine-{lang}.pdf" for lang in ("ru", "en")]
SPOKEN = [
    f"calc {ROUTINE}",
    f"calc {API}",
    f"calc {CALC}",
    "check checks/density.toml",
    "check checks/temperature.toml",
    "liquid --kind product --density 800,5 --t 20",
    "station station/station.toml",
]
MISUSES = {
    "prove --pont": "нет параметра --pont; может быть",
    "prov": "нет команды 'prov'",
    "calc": "не указан аргумент ТАБЛИЦА",
    "calc a.csv": "не указан параметр '--site'",
    "prove --point": "для параметра '--point' нужно значение",
    "prove --point x": "'--point': ожидается целое число",
    "prove --point 99": "ожидается не больше 12",
    "prove --lang de": "найдено 'de', ожидается одно из значений",
    "config diff a b": "лишние аргументы: b",
    "init --station -o mass.toml/a.toml": "mass.toml",
    "status --port ./no-port": "не удаётся открыть порт (нет такого файла или папки)",
}
HELP = ["--help", "config --help", "calc --help", "prove --help"]

_SCRIPT = """
import contextlib, io, json, sys
from provectl import cli
said = {}
for line in json.load(sys.stdin):
    sys.argv, out, err = ["provectl", *line.split()], io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            cli.main()
        except SystemExit as end:
            said[line] = end.code, out.getvalue(), err.getvalue()
print(json.dumps(said))
"""


def lay_out(desk):
    flash = Flash(desk / "damaged")
    flash.claim()
    flash.release()
    for source, name in (
        (CASES / "volume-pipe-outlier", "outlier"),
        (CASES / "mass-pipe-bidirectional", "routine"),
        (CASES / "api/field", "api"),
        (ROOT / "examples/station", "untouched"),
        (ROOT / "examples/station", "station"),
        (STORED / "pulled", "pulled"),
        (STORED / "pulled", "edited"),
        (STORED / "data", "damaged/data"),
    ):
        shutil.copytree(source, desk / name, dirs_exist_ok=True)
    with (desk / "routine/site.toml").open("a") as site:
        site.write("\n[routine]\nruns = 3\nlimit = 0.01\n")
    (desk / "checks").mkdir()
    for name in CHECKS:
        (desk / f"checks/{name}.toml").write_text(check_starter(name), "utf-8")
    (desk / "mass.toml").write_text(site_template("mass-master-meter"), "utf-8")
    rows = (desk / "edited/runs.csv").read_bytes().splitlines(keepends=True)
    (desk / "edited/runs.csv").write_bytes(b"".join(rows[:-1]))
    shutil.copy(desk / "edited/record.json", desk / "station/line-2")
    for name in ("provings1-000001", "trail1-000001"):
        lines = (desk / "damaged/data" / name).read_bytes().split(b"\n")
        lines[3] = lines[3][::-1]
        (desk / "damaged/data" / name).write_bytes(b"\n".join(lines))


@pytest.fixture(scope="module")
def sessions(tmp_path_factory):
    """By language: each command's status, output and errors, and the folder that they leave."""
    top, found = tmp_path_factory.mktemp("languages"), {}
    for lang, more in (("en", []), ("ru", [*SPOKEN, *MISUSES, *HELP])):
        lay_out(top / "desk")  # one path for both, since a virtual board's serial number comes from it
        done = subprocess.run(
            [sys.executable, "-c", _SCRIPT],
            input=json.dumps([*DOCUMENTS, *TIMED, *PROTOCOLS, *more]),
            env=os.environ | {"PROVECTL_LANG": lang},
            cwd=top / "desk",
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == 0, done.stderr
        found[lang] = json.loads(done.stdout), (top / "desk").rename(top / lang)
    return found


def timeless(text):
    return re.sub(r'"(stored|link)": (".*"|\[[^]]*\])|[0-9a-fA-F]*\d[0-9a-fA-F]*', "#", text)


@pytest.mark.parametrize("command", DOCUMENTS + TIMED)
def test_json_is_the_same(sessions, command):
    (status, english, _errors), (same, russian, errors) = (sessions[it][0][command] for it in ("en", "ru"))
    assert status == same and status in (0, 1) and json.loads(english), errors
    assert timeless(english) == timeless(russian) if command in TIMED else english == russian


def test_the_documents_compared_do_hold_sentences(sessions):
    printed = "".join(out for _status, out, _errors in sessions["ru"][0].values())
    for sentence in ("is an outlier", "line 3 is damaged", "entry 4 is damaged", "missing from the table"):
        assert sentence in printed
    assert "started after a reset: power" in printed and '"excluded": "point repeated"' in printed


def test_stored_files_are_the_same(sessions):
    english, russian = (
        {
            path.relative_to(sessions[lang][1]): path.read_text("utf-8")
            for folder in ("damaged-records", "records", "pulled")
            for path in (sessions[lang][1] / folder).rglob("*")
            if path.suffix in (".json", ".csv", ".toml")
        }
        for lang in ("en", "ru")
    )
    assert english.keys() == russian.keys()
    assert {"record.json", "result.json", "runs.csv", "amendments.json"} <= {path.name for path in english}
    for path, text in english.items():
        same = str if path.parts[0] == "damaged-records" else timeless
        assert same(text) == same(russian[path]), path


@pytest.mark.parametrize("lang", ["ru", "en"])
@pytest.mark.parametrize("pattern", ["{}.pdf", "routine-{}.pdf", "chart-{}.pdf", "papers-{}/*.pdf"])
def test_a_protocol_has_only_its_own_language(sessions, pattern, lang):
    english, russian = (
        {path.name: pdf_pages(path) for path in sessions[it][1].glob(pattern.format(lang))}
        for it in ("en", "ru")
    )
    assert english and english == russian


@pytest.mark.parametrize("command", SPOKEN)
def test_results_are_russian_with_commas(sessions, command):
    said = re.sub(f"{API_SYMBOLS}|provectl amend.*", "", "".join(sessions["ru"][0][command][1:]))
    assert re.search(r"\d,\d", said) and not english_words(said)
    assert not re.search(r"(?<![\d.])\d+\.\d\d+(?![\d.])", said)


@pytest.mark.parametrize(("command", "words"), MISUSES.items())
def test_a_misuse_is_told_in_russian(sessions, command, words):
    status, _out, errors = sessions["ru"][0][command]
    assert status in (2, 3) and words in errors and "\nошибка: " in "\n" + errors
    assert not re.search(r"[A-Z][a-z]+:? [a-z]+ [a-z]+|Usage", errors)


@pytest.mark.parametrize("command", HELP)
def test_help_is_russian(sessions, command):
    said = sessions["ru"][0][command][1]
    assert said.startswith("Вызов: provectl") and "Параметры:" in said and "Показать эту справку" in said
    assert not re.search(r"default|required|env var|OPTIONS|FILE|<int|\w\.\.\.\n", said)


@pytest.mark.parametrize(
    ("environment", "expected"),
    [
        ({}, "en"),
        ({"LANG": "ru_RU.UTF-8"}, "ru"),
        ({"LANG": "ru_RU.UTF-8", "LC_ALL": "C", "LANGUAGE": "ru"}, "en"),
        ({"LANG": "en_US.UTF-8", "LC_MESSAGES": "ru_UA.KOI8-U"}, "ru"),
        ({"LANG": "kk_KZ.UTF-8", "LANGUAGE": "kk:ru:en"}, "ru"),
        ({"LANG": "de_DE"}, "en"),
    ],
)
def test_the_systems_language(environment, expected):
    assert system_language(environment) == expected


def test_a_bad_language_is_refused(monkeypatch):
    assert asked_for({"PROVECTL_LANG": '"RU" '}) == "ru"
    monkeypatch.setenv("PROVECTL_LANG", "de")
    done = provectl("ports")
    assert done.returncode == 2 and re.search('PROVECTL_LANG: .* "de", .*ru, en', done.stderr)


def test_only_numbers_get_a_comma_and_none_that_go_into_toml():
    with speaking("ru"):
        assert _("{a} {b} {c} {d!s}", a=Fixed("1.5"), b=0.25, c="1.1", d=Fixed("0.95")) == "1,5 0,25 1.1 0.95"
        facts = {"key": "prover.wall", "found": Fixed("0.01"), "least": Fixed("0.5"), "most": 100}
        assert say("bad_number", facts) == "prover.wall: найдено 0.01, ожидается число от 0.5 до 100"
        assert "на 3,1 % при" in str(Reason("unsteady_flow", {"input": "meter", "percent": "3.1"}))
        assert str(Reason("too_many_rejections", {"n": 3, "last": "pulse_noise"})).endswith("лишние импульсы")
        assert "в ПУ (prover_t): нет значения" in str(
            Reason("reading_missing", {"reading": "prover_t", "cause": "typed"})
        )


@pytest.mark.parametrize("code", ["unsteady_flow", "run_api_scales_mixed", "run_density_outside"])
def test_a_stop_for_rejected_passes_shows_no_code(code):
    with speaking("ru"):
        stop = str(Reason("too_many_rejections", {"n": 3, "last": code}))
        assert not re.search("[a-z]", stop + describe({"event": "fault", "code": code}))


def test_words_made_in_russian_are_english_in_json():
    with speaking("ru"):
        cause = BadInput(joined("; ", [say("sealed"), "Иванов: " + _("{frequency} Hz", frequency=1.5)]))
        said = _("error: {cause}", cause=cause)
        assert said == "ошибка: плата опломбирована; Иванов: 1,5 Гц"
        assert json.loads(to_json([said])) == ["error: the board is sealed; Иванов: 1.5 Hz"]


def test_a_systems_error_goes_by_its_number():
    error = OSError(errno.EACCES, "Отказано в доступе")  # as a Russian Windows words it
    assert system_error(error) == "Permission denied"
    with speaking("ru"):
        assert system_error(error) == "нет доступа"


@pytest.mark.parametrize(
    "text",
    [
        "[meter",
        "[[a]",
        "a b = 1",
        "a = [1 2]",
        "a = {b = 1",
        'a = "b\n',
        "a = 'b",
        "[a]\n[a]",
        "имя = 1",
        "a =",
    ]
    + ["a = 2026-02-30", "a = {b = 1, b = 2}", "a = []\n[[a]]", "a. = 1", "a = 1\na = 2", 'a = "C:\\x"'],
)
def test_a_syntax_error_is_told_in_russian(text):
    with speaking("ru"), pytest.raises(BadInput) as error:
        parse_site(text, "ф")
    assert not english_words(str(error.value).replace("TOML", ""))


@pytest.mark.parametrize(
    ("make", "names"),
    [(site_template, PROCEDURES), (check_starter, CHECKS), (lambda name: station_starter(), ["station"])],
)
def test_files_to_start_from_differ_only_in_their_comments(make, names):
    for name in names:
        english = make(name)
        with speaking("ru"):
            russian = make(name)
        assert tomllib.loads(russian) == tomllib.loads(english)
        assert reworded(russian, lambda _comment: "x") == reworded(english, lambda _comment: "x")
        assert not re.search(r"#.* (the|of|or|is|for) ", russian), name
