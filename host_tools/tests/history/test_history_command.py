"""The command, and the control chart as it is read back."""

import datetime
import json

import openpyxl
import pytest

from provectl.reports.history import write_chart
from testkit import provectl
from testkit.boards import brief_site
from testkit.desk import Desk
from testkit.histories import Chronicle
from testkit.protocols import all_text, english_words, pdf_pages, sheets, squeezed

NAME, SERIAL = "=1+1 *#[x]* $_{a}$", "@7"
FACTORS = ("1.0001", "1.0003", "1.00014", "1.0018")


@pytest.fixture
def history(board, read):
    for year, factor in enumerate(FACTORS, 2023):
        board.prove(f"{year}-03-01", factor, name=NAME, serial=SERIAL)
    return read(verification_months=12)


@pytest.mark.parametrize("suffix", [".pdf", ".xlsx"])
@pytest.mark.parametrize(
    ("lang", "said"),
    [
        ("en", ["by 2027-02-28", "1.00180", "OUTSIDE"]),
        ("ru", ["не позднее 28.02.2027", "1,00180", "ВНЕ КОНТР"]),
    ],
)
def test_the_chart_tells_the_history_and_keeps_users_text(history, tmp_path, suffix, lang, said):
    write_chart(out := tmp_path / f"chart{suffix}", history, lang)
    shown = said if suffix == ".pdf" else said[::2]  # a workbook's numbers are no text
    assert all(squeezed(text) in all_text(out) for text in (NAME, SERIAL, *shown))
    if (suffix, lang) == (".pdf", "ru"):
        assert not english_words("".join(pdf_pages(out)))


def test_the_workbook_holds_dates_and_numbers_and_draws_from_them(history, tmp_path):
    write_chart(out := tmp_path / "chart.xlsx", history, "en")
    found = sheets(out)
    assert all(cell.data_type != "f" for rows in found.values() for row in rows for cell in row)
    book = openpyxl.load_workbook(out)
    heads, *rows = book["Records"].values
    columns = dict(zip(heads, zip(*rows, strict=True), strict=True))
    assert columns["Date"] == tuple(datetime.datetime(year, 3, 1) for year in range(2023, 2027))
    assert columns["Factor"] == pytest.approx(tuple(map(float, FACTORS)))
    drawn = list(book["Plot"].iter_cols(values_only=True))
    at = [column[0] for column in drawn].index("passed")
    assert drawn[at][1:] == pytest.approx(tuple(map(float, FACTORS)))
    assert [moment.date() for moment in drawn[at - 1][1:]] == [date.date() for date in columns["Date"]]


def test_a_rehearsal_has_a_chart_that_says_so(top, read, tmp_path):
    virtual = Chronicle(top, simulated=True)
    virtual.prove("2026-03-01")
    virtual.prove(None)
    for rehearsal, mark in ((False, "SIMULATED: the signals"), (True, "REHEARSAL")):
        write_chart(out := tmp_path / "chart.pdf", read(rehearsal=rehearsal), "en")
        assert all(mark in page for page in pdf_pages(out)) and "2026-03-02" in all_text(out)  # on the axis


def test_json_is_the_same_in_each_language(history, top, monkeypatch):
    (top / "stray").mkdir()
    (top / "stray" / "record.json").write_text("{}")
    english = provectl("history", top, "--json", "--today", "20.12.2026")
    monkeypatch.setenv("PROVECTL_LANG", "ru")
    russian = provectl("history", top, "--json", "--today", "20.12.2026")
    assert english.returncode == 0 and english.stdout == russian.stdout and "повреждён" in russian.stderr
    assert [it["date"] for it in json.loads(english.stdout)["meters"][0]["records"]][-1] == "2026-03-01"


def test_a_folder_with_no_record_is_bad_input(tmp_path):
    done = provectl("history", tmp_path)
    assert done.returncode == 2 and "found no record" in done.stderr


def test_prove_ends_with_the_history_beside_a_broken_record(tmp_path):
    desk, given = Desk(tmp_path), brief_site(meter={"serial": "77"}, routine={"runs": 1, "limit": "0.25"})
    assert desk("config", "push", desk.site(given), "--line", "north").returncode == 0
    (tmp_path / "records" / "broken").mkdir(parents=True)
    (tmp_path / "records" / "broken" / "record.json").write_text("{")
    first, second = (desk("prove", "--yes", "--line", "north") for _ in range(2))
    assert (first.returncode, second.returncode) == (0, 0), second.stderr
    assert "no earlier factor" in first.stdout
    assert all(text in second.stdout for text in ("REHEARSAL", "From the proving of", "broken: record.json"))
    check = desk.json("prove", "--yes", "--line", "north", "--routine")
    done = provectl("history", tmp_path / "records", "--json")
    (meter,) = json.loads(done.stdout, parse_float=str)["meters"]
    listed = [(it["kind"], it["line"], it["left_out"]) for it in meter["records"]]
    assert listed == [(kind, "north", ["simulated"]) for kind in ("proving", "proving", "check")]
    assert meter["records"][2]["deviation"] == check["deviation"]
