"""`provectl report`, as a user runs it."""

import json
import shutil

import pytest

from testkit import CASES, provectl
from testkit.protocols import all_text
from testkit.provings import assert_matches, expected

CASE = CASES / "mass-pipe-curved-fails"


def report(out, *more, runs=CASE / "runs.csv"):
    return provectl("report", runs, "--site", CASE / "site.toml", "-o", out, *more)


def test_a_typed_table_that_fails_gets_a_marked_russian_protocol(tmp_path):
    out = tmp_path / "новая папка" / "Протокол.PDF"
    assert report(out).returncode == 0
    text = all_text(out)
    assert "ПРОТОКОЛПОВЕРКИ" in text and "НЕСПЛАТЫ" in text and "негоден" in text
    assert list(out.parent.iterdir()) == [out]


def test_calc_reads_the_workbook_and_report_never_replaces_it(tmp_path):
    out = tmp_path / "protocol.xlsx"
    assert report(out, "--lang", "en").returncode == 0
    done = provectl("calc", out, "--site", CASE / "site.toml", "--json")
    assert_matches(json.loads(done.stdout), expected(CASE.name))
    before = out.read_bytes()
    done = report(tmp_path / ".." / tmp_path.name / "protocol.xlsx", runs=out)
    assert done.returncode == 2 and "would replace" in done.stderr
    assert out.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "more", "said"), [("p.docx", [], ".pdf or .xlsx"), ("p.pdf", ["--lang", "de"], "'ru', 'en'")]
)
def test_a_wrong_name_or_language_is_refused(tmp_path, name, more, said):
    done = report(tmp_path / name, *more)
    assert done.returncode == 2 and said in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_bad_table_leaves_the_earlier_protocol(tmp_path):
    runs = shutil.copy(CASE / "runs.csv", tmp_path)
    with open(runs, "a") as table:
        table.write("1,9,0\n")
    (tmp_path / "p.pdf").write_bytes(b"earlier")
    assert report(tmp_path / "p.pdf", runs=runs).returncode == 2
    assert (tmp_path / "p.pdf").read_bytes() == b"earlier"


def test_a_pulled_proving_keeps_its_hash_through_the_workbook_until_it_is_edited(tmp_path):
    assert provectl("demo", "--out", tmp_path).returncode == 0
    record = json.loads((tmp_path / "record.json").read_text("utf-8"))
    site = tmp_path / "site.toml"

    def reported(runs, name):
        assert provectl("report", tmp_path / runs, "--site", site, "-o", tmp_path / name).returncode == 0
        return all_text(tmp_path / name)

    for text in (reported("runs.csv", "p.xlsx"), reported("p.xlsx", "p.pdf")):
        assert record["sha256"] in text and record["identity"]["crc32"] in text
        assert "ИМИТАЦИЯ" in text and "НЕСПЛАТЫ" not in text
    again = provectl("calc", tmp_path / "p.xlsx", "--site", site, "--json").stdout
    assert (
        json.loads(again, parse_float=str)["range"]
        == json.loads((tmp_path / "result.json").read_text("utf-8"), parse_float=str)["range"]
    )

    table = tmp_path / "runs.csv"
    table.write_text("\n".join(table.read_text("utf-8").splitlines()[:-1]), "utf-8")
    text = reported("runs.csv", "p.pdf")
    assert "измененыпослевыгрузки" in text and "ИМИТАЦИЯ" in text and record["sha256"] not in text
