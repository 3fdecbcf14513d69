"""`provectl amend`: names are corrected in the open, and nothing else can be."""

import json
import shutil

import pytest

from provectl.errors import BadInput
from provectl.files import saving
from provectl.proving.pull import pull_proving
from provectl.proving.result_files import calculate_files
from provectl.records.amendments import AMENDABLE
from provectl.records.archive import keep
from provectl.records.provenance import provenance
from provectl.reports.amending import amend_proving
from provectl.reports.latest import put_on_top
from testkit import ROOT, provectl
from testkit.protocols import all_text, pdf_pages

WHO_AND_WHY = ("--by", "Иванов", "--reason", "опечатка")


def pull(desk, out, number):
    pulled = pull_proving(desk, number)
    home = keep(pulled, out, pulled.record.identity.get("serial"), pytest.fail)
    put_on_top(pulled, out, "en")
    return home


@pytest.fixture
def out(desk, tmp_path):
    desk.given["meter"]["serial"] = "OLD-1"
    desk.given["certificates"] = [{"name": "Prover", "number": "C-1", "valid_until": "2099-01-31"}]
    desk.prove()
    pull(desk, tmp_path / "out", 1)
    return tmp_path / "out"


def amend(folder, key="meter.serial", new="NEW-2"):
    return amend_proving(folder, {key: new}, "A. Verifier", "a slip", "en")


def judge(folder):
    loaded, runs, _result = calculate_files(folder / "runs.csv", folder / "site.toml")
    return provenance(folder / "runs.csv", runs, loaded.given)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_protocol_shows_old_and_new_and_the_record_stays(out):
    before = contents(out)
    done = provectl("amend", out, "meter.serial=NEW-2", "protocol.owner = АО «=А»", *WHO_AND_WHY, "--json")
    listed = [(one["key"], one["old"], one["new"]) for one in json.loads(done.stdout)["amendments"]]
    assert listed == [("meter.serial", "OLD-1", "NEW-2"), ("protocol.owner", "", "АО «=А»")]
    after = contents(out)
    assert [path.name for path in before if after[path] != before[path]] == ["protocol.pdf"]
    assert before[out / "protocol.pdf"] in after.values()

    provectl("report", out / "runs.csv", "--site", out / "site.toml", "-o", out / "p.xlsx")
    for name in ("protocol.pdf", "p.xlsx"):
        heading, _, table = all_text(out / name).partition("Исправления")
        assert "NEW-2" in heading and "OLD-1" not in heading and "НЕСПЛАТЫ" not in heading
        assert "OLD-1NEW-2Иванов" in table and "опечатка" in table
        assert json.loads(before[out / "record.json"])["sha256"] in table
    assert "внесены исправления" in pdf_pages(out / "protocol.pdf")[-1].partition("Заключение")[2]
    assert "OLD-1 -> NEW-2" in provectl("amend", out).stdout


def test_every_amendable_key_is_printed_and_leaves_the_result_alone(out):
    result = calculate_files(out / "runs.csv", out / "site.toml")[2]
    values = {key.replace(".N.", ".1."): f"«{at}»" for at, key in enumerate(AMENDABLE)}
    assert amend_proving(out, values, "A", "B", "en")[1].from_board
    table = all_text(out / "protocol.pdf").partition("Amendments")[2]
    assert all(value in table for value in values.values()) and "C-1«" in table
    assert calculate_files(out / "runs.csv", out / "site.toml")[2] == result


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["prover.sections.1.volume=3", *WHO_AND_WHY], "cannot be amended"),
        (["prover.sections.1.detectors=3-4", *WHO_AND_WHY], "cannot be amended"),
        (["protocol.date=01.01.2020", *WHO_AND_WHY], "cannot be amended"),
        (["certificates.1.valid_until=01.01.2100", *WHO_AND_WHY], "cannot be amended"),
        (["certificates.2.number=5", *WHO_AND_WHY], "no such certificate"),
        (["meter.name=X", "meter.role=control", *WHO_AND_WHY], "cannot be amended"),
        (["meter.serail=1", *WHO_AND_WHY], "did you mean meter.serial"),
        (["meter.serial=OLD-1", *WHO_AND_WHY], "already"),
        (["meter.serial=" + "9" * 201, *WHO_AND_WHY], "201 characters"),
        (["meter.serial=A", "1", *WHO_AND_WHY], "in quotes"),
        (["meter.serial=1", "--by", " ", "--reason", "x"], "--by NAME"),
    ],
)
def test_what_is_refused_changes_nothing(out, arguments, said):
    before = contents(out)
    done = provectl("amend", out, *arguments)
    assert done.returncode == 2 and said in done.stderr
    assert contents(out) == before


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"meter.serial"', '"meter.k_factor"', "damaged"),
        ('"A. Verifier"', '""', "damaged"),
        ('"NEW-2"', "2", "damaged"),
        ("]", "", "damaged"),
        ('"format": 1', '"format": 2', "update provectl"),
    ],
)
def test_an_edited_file_of_amendments_is_refused(out, old, new, said):
    amend(out)
    path = out / "amendments.json"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(BadInput, match=said):
        judge(out)


def test_the_old_value_cannot_be_rewritten(out):
    amend(out)
    amend(out, new="NEW-3")
    path = out / "amendments.json"
    path.write_text(path.read_text().replace("OLD-1", "OTHER"))
    assert [(one.old, one.new) for one in judge(out).amendments] == [("OLD-1", "NEW-2"), ("NEW-2", "NEW-3")]


def test_an_edited_name_is_marked_until_it_is_amended(out):
    site = out / "site.toml"
    site.write_text(site.read_text("utf-8").replace("OLD-1", "NEW-2"), "utf-8")
    done = provectl("report", out / "runs.csv", "--site", site, "-o", out / "p.pdf")
    assert "provectl amend" in done.stderr and "meter.serial=NEW-2 --by" in done.stderr
    assert "НЕСПЛАТЫ" in all_text(out / "p.pdf")
    assert amend(out, new="NEW-3")[1].changed
    assert amend(out)[1].from_board


def test_another_meters_site_file_is_not_taken_for_a_mistyped_name(out):
    site = out / "site.toml"
    text = site.read_text("utf-8").replace("OLD-1", "NEW-2")
    site.write_text(text.replace("zero_stability = 0.0073", "zero_stability = 0.007"), "utf-8")
    done = provectl("report", out / "runs.csv", "--site", site, "-o", out / "p.pdf")
    assert "found NEW-2, recorded OLD-1" in done.stderr and "provectl amend" not in done.stderr


def test_amendments_stay_with_their_own_proving_through_later_pulls(desk, out):
    home = pull(desk, out, 1)
    amend(out)
    pull(desk, out, 1)
    assert "NEW-2" in all_text(out / "protocol.pdf")
    desk.prove()
    pull(desk, out, 2)
    assert "NEW-2" not in all_text(out / "protocol.pdf") and not (out / "amendments.json").exists()
    shutil.copy(home / "amendments.json", out)
    assert judge(out).amendments == [] and judge(home).amendments[0].new == "NEW-2"
    pull(desk, out, 1)
    amend(home, "prover.serial", "P-77")
    assert "NEW-2" in all_text(out / "protocol.pdf") and "P-77" in all_text(out / "protocol.pdf")


def test_a_protocol_that_is_open_elsewhere_stops_the_whole_amendment(out, monkeypatch):
    before = contents(out)
    monkeypatch.setattr(saving, "is_held", lambda path: path.name == "protocol.pdf")
    with pytest.raises(saving.InUse):
        amend(out)
    assert contents(out) == before


def test_the_station_takes_the_amended_serial_number(out, tmp_path):
    amend(out)
    text = (ROOT / "examples/station/station.toml").read_text("utf-8").partition("[[channels]]")[0]
    text = text.replace("[station]", '[station]\nonly = ["1"]').replace("m3/h", "t/h")
    lines = [line for line in text.splitlines() if not line.startswith("channels =")]
    lines += ["[[channels]]", 'id = "1"', 'site = "out/site.toml"', 'runs = "out/runs.csv"']
    (tmp_path / "station.toml").write_text("\n".join(lines), "utf-8")
    provectl("station", tmp_path / "station.toml", "-o", tmp_path / "s.pdf", "--lang", "en")
    own, _, annex = all_text(tmp_path / "s.pdf").partition("Signature")
    assert "NEW-2" in own and "OLD-1" not in own and "headinghasbeenamended" in own
    assert "OLD-1NEW-2A.Verifier" in annex


def test_an_open_proving_has_no_conclusion_and_cannot_be_amended(desk, tmp_path):
    out = tmp_path / "out"
    desk.begin(desk.runs)
    pull(desk, out, 1)
    with pytest.raises(BadInput, match="still open"):
        amend(out)
    arguments = ("report", out / "runs.csv", "--site", out / "site.toml", "--lang", "en", "-o")
    assert "no conclusion" in provectl(*arguments, out / "p.xlsx").stderr
    (out / "record.json").rename(tmp_path / "record.json")
    provectl(*arguments, out / "bare.pdf")
    (tmp_path / "record.json").rename(out / "record.json")
    for name in ("protocol.pdf", "p.xlsx", "bare.pdf"):
        text = all_text(out / name)
        assert "UNFINISHED" in text
        assert not any(word in text for word in ("Conclusion", "isfit", "Signature", "Enterin"))
    assert all("UNFINISHED" in page for page in pdf_pages(out / "protocol.pdf"))

    desk.finish()
    pull(desk, out, 1)
    assert "UNFINISHED" not in all_text(out / "protocol.pdf") and "isfit" in all_text(out / "protocol.pdf")
