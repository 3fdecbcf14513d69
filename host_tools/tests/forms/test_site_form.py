"""A line's form: what it asks, what it saves, and what it gives to a board."""

import re
import tomllib

import pytest

from provectl.errors import BadInput
from provectl.files import fields
from provectl.files.site_file import read_site
from provectl.forms import lines, pushing, site_keys
from provectl.forms.labels import choice_words, pattern_of, words_for
from provectl.forms.layout import Group, walk
from provectl.forms.site import ProverForm, SiteForm
from provectl.templates import site_template
from provectl.words import speaking
from prover.metrology.fixed import Fixed
from prover.metrology.procedures import PROCEDURES
from prover.site import schema
from testkit import CASES
from testkit.boards import configured_board
from testkit.forms import entries, fill, put

PIPE = site_template("mass-pipe-prover")
VOLUME = "prover.sections[1].volume"


@pytest.fixture
def form(shelf):
    return SiteForm(shelf, put(shelf.lines / "ИЛ 1.toml", PIPE))


def test_every_key_has_a_label_every_choice_words_and_every_number_a_unit():
    for key, kind, _default, *limits in schema.rows():
        parts = key.split(".")
        tables = [".".join(parts[:at]) for at in range(1, len(parts) + 1) if parts[at - 1] != "*"]
        assert key == "format" or all(words_for("label", "site", name) for name in tables), key
        if kind.startswith("choice"):
            assert all(choice_words(key, choice) for choice in limits[0].split("|")), key
        if kind in ("number", "numbers", "whole"):
            assert key in site_keys.ASKED, f"{key} needs its unit in forms/site_keys.py"


def test_a_new_key_appears_by_itself(form, monkeypatch):
    monkeypatch.setattr(schema, "KEYS", schema.KEYS + b"capture.novel number 3 0 9\nnew.table flag -\n")
    assert entries(form)["capture.novel"].default == "3"
    assert "new.table" in entries(form)


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_a_new_line_has_no_number_and_its_starred_fields_are_enough(shelf, procedure):
    example = entries(SiteForm(shelf, put(shelf.lines / "example.toml", site_template(procedure))))
    form = SiteForm(shelf, lines.new_line(shelf, shelf.lines, "ИЛ 2", procedure))
    assert not [it.key for it in entries(form).values() if it.value and it.kind.startswith("number")]
    assert not [it.key for it in example.values() if it.fault or (it.remark and not it.is_example)]
    while blank := form.review().blank:
        assert not form.review().faults
        fill(form, {blank[0].key: example[blank[0].key].value})
    form.save()
    assert read_site(form.path).site["procedure"] == procedure


def test_only_what_the_procedure_and_the_prover_need_is_asked(shelf):
    form = SiteForm(shelf, lines.new_line(shelf, shelf.lines, "ИЛ 2", "volume-pipe-prover"))
    assert not {"meter.zero_stability", "prover.rod_material", "master_meter.error", "units"} & set(
        entries(form)
    )
    assert entries(form)["meter.k_factor"].unit == "pulses/m³"
    fill(form, {"prover.kind": "compact"})
    assert {"prover.rod_material", "readings.rod_t.low"} <= set(entries(form))
    fill(form, {"procedure": "api-mpms", "units": "us", "prover.diameter": "6.065", "prover.wall": "9.5"})
    found = entries(form)
    assert "errors.computer" not in found
    assert [found[key].unit for key in (VOLUME, "prover.diameter", "readings.meter_t.high")] == [
        "gal",
        "in",
        "°F",
    ]
    assert (found["prover.diameter"].fault, found["readings.meter_t.high"].default) == ("", "200")
    assert "0.08 to 3" in found["prover.wall"].fault
    assert "nominal" in found["meter.k_factor"].hint and "previous MF" in found["meter.installed"].hint
    settled = read_site(CASES / "api/field/site.toml").site  # it leaves these keys to the board
    for table, key in (("meter", "measures"), ("meter", "applied_in"), ("acceptance", "rule")):
        assert found[f"{table}.{key}"].default == found[f"{table}.{key}"].choices[settled[table][key]]


@pytest.mark.parametrize("path", sorted(CASES.glob("**/site.toml")), ids=lambda it: it.parent.name)
def test_whatever_a_file_holds_is_in_its_form_and_is_saved_untouched(shelf, path):
    try:
        given = read_site(path).given
    except BadInput:
        given = None
    form = SiteForm(shelf, put(shelf.lines / "a.toml", path.read_text("utf-8")))
    review = form.review()
    assert (review.outcome and review.outcome.given) == given
    if given:
        shown = {pattern_of(it.key, any_reading=False) for it in review.entries() if it.value}
        assert shown | {"format"} == set(keys_of(given)) | {"format"}
        assert review.text == path.read_text("utf-8")


def keys_of(value, key=""):
    if isinstance(value, dict):
        return [found for name, it in value.items() for found in keys_of(it, f"{key}.{name}".lstrip("."))]
    if isinstance(value, list):
        return [found for it in value for found in keys_of(it, key)]
    return [key] * (value != "")


def test_saving_changes_only_the_lines_that_were_typed_and_rounds_nothing(form):
    digits = "1,2345678901234567891"
    with speaking("ru"):
        fill(form, {VOLUME: digits, "meter.serial": '007 "А" <b>', "plan.flows": "85,5; 1 200"}).save()
    text = form.path.read_text("utf-8")
    changed = [new for old, new in zip(PIPE.split("\n"), text.split("\n"), strict=True) if old != new]
    assert len(changed) == 3
    assert re.findall("#.*", text) == re.findall("#.*", PIPE)
    site = read_site(form.path).site
    assert site["prover"]["sections"][0]["volume"] == Fixed("1.2345678901234567891")
    assert (site["meter"]["serial"], site["plan"]["flows"]) == ('007 "А" <b>', [Fixed("85.5"), 1200])


def test_a_file_from_notepad_keeps_its_meaning(shelf):
    text = PIPE.replace("wall = 9.27", "WALL = 9,27 # из паспорта").replace("\n", "\r\n")
    path = shelf.lines / "a.toml"
    put(path, "").write_bytes(text.replace("ΘΣ0", "").replace("ΘV0", "").encode("cp1251", "replace"))
    fill(SiteForm(shelf, path), {"prover.diameter": "250"}).save()
    assert read_site(path).site["prover"]["wall"] == Fixed("9.27")
    fill(SiteForm(shelf, path), {"prover.wall": "9.3"}).save()
    assert re.search(r"WALL = 9.3 +# из паспорта\r\n", path.read_bytes().decode())


@pytest.mark.parametrize(
    ("key", "typed", "words"),
    [
        ("prover.diameter", "254 mm", "a number from 10 to 3000"),
        ("meter.k_factor", "36,000", "may part thousands"),
        ("plan.flows", "90 160", "semicolon"),
        ("plan.flows", "90;; 230", "Value 2"),
        ("routine.runs", "2.5", "whole number"),
        ("meter.t_min", "45", "Temperature in service, to"),
        ("prover.sections[1].detectors", "1-7", "1-7"),
    ],
)
def test_a_fault_is_told_at_its_field_and_nothing_is_saved(form, key, typed, words):
    assert words in entries(fill(form, {key: typed}))[key].fault
    with pytest.raises(BadInput, match="Not saved"):
        form.save()
    assert form.path.read_text("utf-8") == PIPE


def test_a_cleared_field_no_longer_counts(shelf):
    text = site_template("volume-pipe-prover") + '\n[readings.viscosity]\nsource = "typed"\n'
    form = SiteForm(shelf, put(shelf.lines / "a.toml", text))
    fill(form, {"readings.viscosity.source": "", "meter.max_flow": "  "}).save()
    site = read_site(form.path).site
    assert "viscosity" not in site["readings"]
    assert "max_flow" not in site["meter"]


def test_what_a_choice_makes_needless_stays_in_view(form):
    fill(form, {"prover.linear_expansion": "1.1e-5", "prover.kind": "compact"})
    assert "Not needed" in entries(form)["prover.linear_expansion"].remark
    fill(form, {"procedure": "mass-master-meter"})
    assert [it.key for it in walk(form.review().items) if isinstance(it, Group) and it.is_unused][:1] == [
        "prover"
    ]
    assert entries(form)[VOLUME].value == "1.204518"


def test_an_unknown_key_is_shown_and_can_be_cleared(shelf):
    form = SiteForm(shelf, put(shelf.lines / "a.toml", PIPE.replace("wall = ", "wal = 9\nwall = ")))
    assert "does not know" in entries(form)["prover.wal"].fault
    fill(form, {"prover.wal": ""}).save()
    assert form.path.read_text("utf-8") == PIPE


def test_rows_come_and_go_without_mixing(form):
    for at, name in enumerate("ABC", 1):
        form.draft.add_row(("certificates",))
        fill(form, {f"certificates[{at}].name": name, f"certificates[{at}].valid_until": f"0{at}.01.2030"})
    form.save()
    stale = entries(form)["certificates[1].number"]
    form.draft.put(stale.place[:2], "")
    with pytest.raises(BadInput, match="changed elsewhere"):
        form.type_in(stale.place, "of A", "")
    fill(form, {"certificates[2].number": "of C"}).save()
    assert tomllib.loads(form.path.read_text("utf-8"))["certificates"] == [
        {"name": "B", "valid_until": "02.01.2030"},
        {"name": "C", "valid_until": "03.01.2030", "number": "of C"},
    ]


def test_a_draft_outlives_the_console_and_overwrites_nobody(shelf, form):
    fill(form, {"prover.wall": "9.5"})
    with pytest.raises(BadInput, match="changed elsewhere"):
        form.type_in(("prover", "wall"), "9.9", "9.27")
    theirs = PIPE.replace("254.5", "255")
    put(form.path, theirs)
    again = SiteForm(shelf, form.path)
    assert again.changes() == [("Prover › Wall thickness", "9.27", "9.5")]
    with pytest.raises(BadInput, match="Another program"):
        again.save()
    assert form.path.read_text("utf-8") == theirs
    again.draft.discard()
    assert (entries(again)["prover.diameter"].value, entries(again)["prover.wall"].value) == ("255", "9.27")


def test_a_templates_value_is_marked_even_when_the_volume_is_the_users(form):
    fill(form, {VOLUME: "1.3", "prover.wall": "9,270"})
    marked = {key for key, entry in entries(form).items() if entry.is_example}
    assert {"prover.wall", "prover.sections[1].theta_total", "errors.density", "meter.installed"} <= marked
    assert VOLUME not in marked


def test_a_copy_lacks_what_belongs_to_one_meter(shelf, form):
    fill(form, {"meter.serial": "A-1"}).save()
    copy = SiteForm(shelf, lines.copy_line(shelf, form.path, "ИЛ 2"))
    assert [entries(copy)[f"meter.{key}"].value for key in ("serial", "installed", "k_factor")] == [""] * 3
    assert entries(copy)[VOLUME].value == "1.204518"
    for name in ("ил 2", "../a", "", "x" * 33):
        with pytest.raises(BadInput):
            lines.copy_line(shelf, form.path, name)


def test_a_shared_prover_is_typed_once(shelf, form):
    before = read_site(form.path).given
    shared = ProverForm(shelf, lines.share_prover(form, "ТПУ"))
    assert read_site(form.path).given == before
    assert VOLUME not in entries(form)
    other = SiteForm(shelf, put(shelf.lines / "ИЛ 2.toml", PIPE))
    fill(other, {"prover.file": "ТПУ.toml"}).save()
    assert fill(shared, {"prover.material": ""}).review().outcome is None
    fill(shared, {"prover.material": "stainless 304", VOLUME: "1.3"})
    assert list(pushing.ahead_of_board(shelf, [form.path, other.path], "ИЛ 1", before)) == [form.path]
    shared.save()
    assert read_site(other.path).site["prover"]["sections"][0]["volume"] == Fixed("1.3")


def test_a_board_is_given_only_what_was_shown(shelf, form, tmp_path):
    with configured_board(tmp_path / "flash", read_site(form.path).given) as (_board, _plant, client):
        fill(form, {"protocol.number": "7"})
        with pytest.raises(BadInput, match="unsaved"):
            pushing.plan_push(client, shelf, form.path)
        form.save()
        heading = pushing.plan_push(client, shelf, form.path)
        assert heading.name is None  # a name would have needed the seal open
        assert heading.changes == [
            pushing.Change("The protocol's heading › Protocol's number", "1", "7", False, False)
        ]

        fill(form, {"prover.wall": "9.3"}).save()
        with pytest.raises(BadInput, match="changed meanwhile"):
            pushing.push(client, shelf, heading, print, shelf.lines)
        pushing.push(client, shelf, pushing.plan_push(client, shelf, form.path), print, shelf.lines)
        assert client.settings("ИЛ 1")["prover"]["wall"] == Fixed("9.3")
        assert pushing.plan_push(client, shelf, form.path).is_done

        fill(form, {"prover.wall": "9.27"}).save()
        assert [it.is_example for it in pushing.plan_push(client, shelf, form.path).changes] == [True]
        assert lines.line_from_board(shelf, shelf.lines, "ИЛ 1", client.settings()) == form.path
        assert read_site(form.path).site["prover"]["wall"] == Fixed("9.3")
        assert read_site(shelf.lines / "earlier/ИЛ 1.toml").site["prover"]["wall"] == Fixed("9.27")


def test_a_prover_file_outside_the_folder_is_not_read(shelf, form):
    lines.share_prover(form, "ТПУ").rename(shelf.root.parent / "ТПУ.toml")
    assert "outside" in entries(fill(form, {"prover.file": "../../ТПУ.toml"}))["prover.file"].fault


def test_every_field_of_the_site_is_of_a_kind_that_a_form_can_hold():
    def kinds(table):
        for field in table.keys.values():
            inner = field.item if isinstance(field, fields.List) else field
            yield from kinds(inner) if isinstance(inner, fields.Table) else [inner]

    names = {name for name, kind, *_rest in schema.rows() if kind != "tables" and "*" not in name}
    readings = sum("*" in name for name, *_rest in schema.rows()) * len(schema.READINGS.split())
    assert len(list(kinds(site_keys.site_fields({})))) == len(names | {"prover.file"}) + readings
