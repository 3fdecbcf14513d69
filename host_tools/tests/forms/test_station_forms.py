"""The forms of checks and of a station, and the records that they choose from."""

import json
import shutil

import pytest

from provectl.checks.check import CHECKS, fields_of, run_check
from provectl.errors import BadInput
from provectl.files import fields
from provectl.forms import records
from provectl.forms.check import CheckForm, new_check
from provectl.forms.labels import choice_words, words_for
from provectl.forms.layout import Group, walk
from provectl.forms.site import SiteForm
from provectl.forms.station import StationForm, verified
from provectl.proving.history.keys import FIELDS
from provectl.records.archive import make_way
from provectl.records.folder import write_proving
from provectl.reports.papers import write_papers
from provectl.station.issuing import objections
from provectl.station.starters import check_starter
from provectl.station.station_file import KEYS
from testkit import CASES, ROOT
from testkit.forms import entries, fill, put
from testkit.histories import Chronicle, master_runs, master_site

TABLES = {name: fields_of(name) for name in CHECKS} | {"station": KEYS, "history": FIELDS}


def patterns(table, prefix=""):
    for name, field in table.keys.items():
        inner = field.item if isinstance(field, fields.List) else field
        yield prefix + name, inner
        if isinstance(inner, fields.Table):
            yield from patterns(inner, f"{prefix}{name}.")


@pytest.fixture
def station(shelf):
    shutil.copytree(ROOT / "examples/station", shelf.station)
    return StationForm(shelf, shelf.station / "station.toml")


@pytest.mark.parametrize("scope", TABLES)
def test_every_key_has_a_label(scope):
    for pattern, field in patterns(TABLES[scope]):
        assert pattern in ("format", "check") or words_for("label", scope, pattern), pattern
        assert all(choice_words(pattern, choice) for choice in getattr(field, "choices", ())), pattern


@pytest.mark.parametrize("kind", CHECKS)
def test_a_check_typed_into_an_empty_form_gives_what_its_file_gives(shelf, kind):
    example = put(shelf.station / "example.toml", check_starter(kind))
    typed = {key: it.value for key, it in entries(CheckForm(shelf, example)).items() if it.value}
    form = CheckForm(shelf, new_check(shelf, shelf.station, "новая", kind))
    assert not any(it.value for it in entries(form).values())
    assert (form.review().outcome, form.review().faults) == (None, [])
    places = {key: it.place for key, it in entries(form).items()}
    for key, text in typed.items():
        form.type_in(places[key], text, "")
    form.save()
    made, expected = run_check(form.path), run_check(example)
    assert {"standard": {}} | made.pop("inputs") == {"standard": {}} | expected.pop("inputs")
    assert made == expected


def test_a_checks_result_is_always_that_of_what_is_typed(shelf):
    form = CheckForm(shelf, put(shelf.station / "a.toml", check_starter("loop-flow")))
    assert form.review().outcome["verdict"] == "pass"
    assert fill(form, {"measured": "2,74\n2,75\n2,73\n2,76\n2,74"}).review().outcome["verdict"] == "fail"
    for shifted in ("2.54; ; 2.53; 2.56; 2.54; 2.5", "2.54\n\n2.53\n2.56\n2.54\n2.5", "2.54; 2.55", ""):
        assert fill(form, {"measured": shifted}).review().outcome is None


def test_a_station_is_not_judged_beside_an_unsaved_change(shelf, station):
    assert verified(shelf, station.path).verdict == "pass"
    check = fill(CheckForm(shelf, shelf.station / "temperature.toml"), {"sensor_error": "0.9"})
    with pytest.raises(BadInput, match="“temperature” has unsaved"):
        verified(shelf, station.path)
    check.save()
    assert verified(shelf, station.path).verdict == "fail"
    fill(station, {"inspection.passed": ""})
    with pytest.raises(BadInput, match="“station” has unsaved"):
        verified(shelf, station.path)
    station.save()
    assert verified(shelf, station.path).stopped_at == "inspection"


@pytest.mark.parametrize("name", ["../../far.toml", "..\\\\..\\\\far.toml", "{far}", "link.toml"])
def test_a_station_reads_nothing_outside_the_folder(shelf, station, name):
    far = shutil.copy(shelf.station / "density.toml", shelf.root.parent / "far.toml")
    (shelf.station / "link.toml").symlink_to(far)
    text = station.path.read_text("utf-8").replace('"density.toml"', f'"{name.format(far=far)}"')
    put(station.path, text)
    with pytest.raises(BadInput, match="outside the console's folder"):
        verified(shelf, station.path)
    station.draft.follow()
    assert "outside" in entries(station)["channels[4].check"].fault


def test_a_channel_keeps_the_proving_that_was_chosen_and_tells_of_a_later_one(shelf):
    board = Chronicle(shelf.root)
    first = board.record(master_site({}), master_runs({100: "1", 200: "1", 300: "1"}), "2026-12-01")
    write_proving(first, shelf.root)
    form = StationForm(shelf, put(shelf.station / "a.toml", "[[channels]]\nid = '1'\n"))
    (offered,) = entries(form)["channels[1].runs"].choices
    fill(form, {"channels[1].runs": offered, "protocol.date": "20.12.2026"}).save()
    assert "channels[1].check" not in entries(form)

    failed = board.record(master_site({}), master_runs({100: "0.995", 200: "1", 300: "1.005"}), "2026-12-02")
    make_way(shelf.root, failed)
    write_proving(failed, shelf.root, replace=True)
    runs = entries(form)["channels[1].runs"]
    assert records.worked(shelf, shelf.station / runs.value).origin.record_hash == first.record.sha256
    assert runs.remark.endswith("record 2, fail")
    with pytest.raises(BadInput, match="Another record"):
        records.worked(shelf, shelf.root / "runs.csv", first.record.sha256)


def test_the_example_station_has_no_stray_or_needless_entry(station):
    review = station.review()
    assert not review.faults
    assert not [it.key for it in review.entries() if it.remark]
    assert not [it.key for it in walk(review.items) if isinstance(it, Group) and it.is_unused]


def test_a_table_keeps_the_settings_that_it_was_calculated_by(shelf):
    case = CASES / "mass-pipe-bidirectional"
    line = SiteForm(shelf, put(shelf.lines / "ИЛ 1.toml", (case / "site.toml").read_text("utf-8")))
    runs = records.bring_table(shelf, shelf.root, case / "runs.csv", line.path, False)
    fill(line, {"prover.sections[1].volume": "2.8"})
    with pytest.raises(BadInput, match="unsaved"):
        records.bring_table(shelf, shelf.root, case / "runs.csv", line.path, False)
    line.save()
    expected = json.loads((case / "expected.json").read_text("utf-8"))["range"]["factor"]
    assert float(str(records.worked(shelf, runs).result["range"]["factor"])) == pytest.approx(
        expected, abs=1e-7
    )


def test_a_rehearsal_is_no_part_of_the_real_history(shelf):
    Chronicle(shelf.rehearsal, simulated=True).prove("2026-12-01")
    assert records.history_of(shelf, shelf.root, False)["meters"] == []
    assert len(records.history_of(shelf, shelf.rehearsal, True)["meters"]) == 1


def test_a_station_in_a_rehearsal_gets_only_a_specimen_even_from_typed_tables(shelf, tmp_path):
    folder = shutil.copytree(ROOT / "examples/station", shelf.root / "rehearsal/station")
    result = verified(shelf, folder / "station.toml")
    assert (result.verdict, objections(result)) == ("pass", ["This verification is a rehearsal."])
    assert write_papers(tmp_path / "papers", result).paper == "specimen"
