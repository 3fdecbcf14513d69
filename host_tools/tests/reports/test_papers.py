"""What ends a verification: the certificate, the notice and the registry's file."""

import base64
import json
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from provectl.errors import BadInput
from provectl.files.saving import InUse
from provectl.records.amendments import Amendment
from provectl.records.provenance import Provenance
from provectl.reports import papers
from provectl.reports.papers import write_papers, write_registry_file
from provectl.station import verification
from provectl.station.registry_keys import REGISTRY
from provectl.station.starters import check_starter, station_starter
from provectl.station.verification import verify_station
from provectl.words import sentences, speaking
from testkit import ROOT, provectl
from testkit.open_files import held_open
from testkit.protocols import all_text, english_words, pdf_pages, squeezed

EXAMPLE = ROOT / "examples/station"
TEXT = (EXAMPLE / "station.toml").read_text("utf-8")
SPACE = "{urn://fgis-arshin.gost.ru/module-verifications/import/2020-06-19}"
FAILS = ('version = "2.10"', 'version = "2.11"')
UNFINISHED = ("passed = true", "")
SOME = ("[station]", '[station]\nonly = ["1.1", "2.1"]')
STICKER = 'sticker = "00000000000"'


@pytest.fixture
def station(tmp_path):
    def station(*changes, text=TEXT, **files):
        folder = shutil.copytree(EXAMPLE, tmp_path / "station", dirs_exist_ok=True)
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1)
        for name, content in (files | {"station": text}).items():
            (folder / f"{name}.toml").write_text(content, "utf-8")
        return verify_station(folder / "station.toml")

    return station


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def quick(monkeypatch):
    """For the tests of which files there are: a PDF is only its title."""
    monkeypatch.setattr(papers, "pdf_bytes", lambda document: document.parts[0].title.encode())


def key(line):
    return "[registry]", f"[registry]\n{line}"


def leaves(path):
    """Each element that holds text, by its path under `result`, in order."""

    def walk(element, above):
        for child in element:
            name = above + child.tag.removeprefix(SPACE)
            assert child.tag.startswith(SPACE) and (len(child) or child.text.strip())
            yield from walk(child, f"{name}/") if len(child) else [(name, child.text)]

    root = ElementTree.parse(path).getroot()
    assert (root.tag, [child.tag for child in root]) == (f"{SPACE}application", [f"{SPACE}result"])
    return list(walk(root[0], ""))


def exported(out, result, **options):
    written = write_registry_file(out / "r.xml", result, **options)
    return dict(leaves(out / "r.xml")), "\n".join(written.warnings)


def refusal(out, result, write=write_registry_file, **options):
    with pytest.raises(BadInput) as refused:
        write(out / "r.xml", result, **options)
    assert not out.exists()
    return str(refused.value)


def names(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def test_the_example_exports_in_the_schemas_order(out):
    done = provectl("station", EXAMPLE / "station.toml", "-o", out / "r.xml", "--papers", out, "--json")
    assert done.returncode == 0 and "tried on the portal" in done.stderr and "starter" not in done.stderr
    assert len(json.loads(done.stdout)["written"]) == 3
    assert names(out) == ["certificate.pdf", "r.xml", "station-protocol.pdf"]
    *fixed, structure, info = leaves(out / "r.xml")
    assert fixed == [
        ("miInfo/singleMI/mitypeNumber", "00000-26"),
        ("miInfo/singleMI/manufactureNum", "1"),
        ("miInfo/singleMI/manufactureYear", "2020"),
        ("miInfo/singleMI/modification", "Нет модификации"),
        ("signCipher", "ААА"),
        ("miOwner", "Владелец СИКН"),
        ("vrfDate", "2026-12-20"),
        ("validDate", "2027-12-19"),
        ("type", "2"),
        ("calibration", "false"),
        ("applicable/stickerNum", "00000000000"),
        ("applicable/signPass", "false"),
        ("applicable/signMi", "true"),
        ("docTitle", "МП 1267-14-2021"),
        ("metrologist", "Поверитель"),
        ("means/mieta/number", "00000.00.1Р.00000000"),
        ("means/mis/mi/typeNum", "00004-26"),
        ("means/mis/mi/manufactureNum", "В-1"),
        ("conditions/temperature", "21 °C"),
        ("conditions/pressure", "100,2 кПа"),
        ("conditions/hymidity", "45 %"),
    ]
    assert structure[0] == "structure" and all(it in structure[1] for it in ("Т-101", "Т-103", "ТС-1", "Д-1"))
    assert info[0] == "additional_info" and "№ 1." in info[1] and "от 240,0 до 2000,0 м³/ч" in info[1]


def test_the_other_forms_of_the_keys(station, out):
    result = station(
        ('serial = "1"\n', ""),
        ('"periodic"', '"Первичная"'),
        (STICKER, "sticker = 00012345678"),
        ('serial = "В-1"', 'inventory = "И-2"'),
        key('inventory = "И-1"\nuve = ["3.1", "3.2"]\nmethod = 3\nother = "<a> & ]]>\\nб"'),
        key("valid_until = 01.06.27"),
    )
    found, _ = exported(out, result)
    assert (found["miInfo/singleMI/inventoryNum"], found["means/mis/mi/inventoryNum"]) == ("И-1", "И-2")
    assert (found["type"], found["means/oMethod"], found["validDate"]) == ("1", "3", "2027-06-01")
    assert (found["applicable/stickerNum"], found["conditions/other"]) == ("00012345678", "<a> & ]]> б")
    assert [text for name, text in leaves(out / "r.xml") if name == "means/uve/number"] == ["3.1", "3.2"]


def test_a_fail_has_reasons_in_russian_and_no_validity(station, out):
    found, _ = exported(out, station(FAILS, (STICKER, ""), key('valid_until = "01.06.2027"')))
    assert found["inapplicable/reasons"] == "ИВК: номер версии ПО 2.11, в описании типа 2.10."
    assert not [name for name in found if name.startswith(("applicable", "validDate", "structure"))]


@pytest.mark.parametrize("changes", [(SOME,), (SOME, FAILS)])
def test_a_partial_verification_always_states_its_scope(station, out, changes):
    found, warnings = exported(out, station(*changes))
    scope = found["brief_procedure/characteristics"]
    assert "№ 1.1" in scope and "№ 2.1" in scope and "1.2" not in scope + found.get("structure", "")
    assert ("registry.valid_until" in warnings) == (FAILS not in changes)


def test_the_file_is_the_same_in_either_language(station, out):
    result = station(FAILS)
    with speaking("ru"):
        russian, _ = exported(out, result)
    assert exported(out, result)[0] == russian and names(out) == ["r.xml"]


@pytest.mark.parametrize(
    ("old", "name", "longest"),
    [
        ('"00000-26"', "station.registry", 32),
        ('"Владелец СИКН"', "protocol.owner", 512),
        ('"Поверитель"', "protocol.verifier", 128),
        ('"МП 1267-14-2021"', "protocol.procedure", 128),
        ('"Нет модификации"', "registry.modification", 128),
        ('"00000.00.1Р.00000000"', "registry.mieta[1]", 32),
        ('"00004-26"', "registry.mis[1].type", 32),
        ('"45 %"', "registry.humidity", 128),
    ],
)
def test_typed_text_is_whole_or_refused(station, out, old, name, longest):
    assert f"{name}: its length is {longest + 1}" in refusal(out, station((old, f'"{"я" * (longest + 1)}"')))
    assert "я" * longest in exported(out, station((old, f'"{"я" * longest}"')))[0].values()


def test_what_is_composed_is_shortened_and_says_so(station, out):
    found, warnings = exported(out, station(("линия 1", "я" * 500), ("линия 2", "ю" * 500)))
    assert len(found["structure"]) <= 1024 and "Т-101" in found["structure"] and "ю" not in found["structure"]
    assert "сокращено" in found["structure"] and "structure is shortened" in warnings


def test_the_starter_names_all_that_it_lacks_at_once(station, out):
    said = refusal(out, station(("# passed = true", "passed = false"), text=station_starter()))
    lacking = "registry serial procedure kind modification cipher mieta temperature pressure humidity"
    assert all(f".{name}" in said for name in lacking.split()) and "still the starter's" in said


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"ААА"', '"АBC"', 'Latin: B, C; did you mean "АВС"'),
        ('"ААА"', '"ЁЖ"', "registry.cipher"),
        ('"ААА"', '"АБВГ"', "registry.cipher"),
        (STICKER, "sticker = 12345678", "leading zeros"),
        (STICKER, 'sticker = "０0000000000"', "11 digits"),
        ("year = 2020", "year = 2027", "2026 or earlier"),
        ("year = 2020", "year = 20", "four digits"),
        ('serial = "1"\n', "", "station.serial"),
    ],
)
@pytest.mark.parametrize("write", [write_registry_file, write_papers])
def test_malformed_keys(station, out, write, old, new, said):
    assert said in refusal(out, station((old, new)), write)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("Владелец СИКН", "a\\u0007", "protocol.owner: found the unprintable character U+0007"),
        ("00000-26", "00000-\\u200b26", "U+200B"),
        ("mark_in_passport = false", "", "registry.mark_in_passport: missing"),
        (', serial = "В-1"', "", "either serial or inventory"),
        (STICKER, "", "--no-sticker"),
        (*UNFINISHED, "inspection.passed"),
    ],
)
def test_what_the_registry_alone_refuses(station, out, old, new, said):
    assert said in refusal(out, station((old, new)))


@pytest.mark.parametrize("day", ["19.12.2026", "20.12.2026", "20.12.2027", "19.12.2072"])
def test_validity_lies_within_the_twelve_months(station, day):
    with pytest.raises(BadInput, match=r"line \d+: registry.valid_until: .* no later than 19.12.2027"):
        station(key(f'valid_until = "{day}"'))


def test_without_a_sticker(station, out):
    assert "protocol.owner" in refusal(out, station(('owner = "Владелец СИКН"', "")), sticker=False)
    found, warnings = exported(out, station((STICKER, "")), sticker=False)
    assert (
        "applicable/stickerNum" not in found
        and "applicable/signMi" in found
        and "fails the schema" in warnings
    )


def test_doubtful_keys_are_warned_of(station, out):
    _, warnings = exported(out, station(("00.1Р.", "00.1P."), ('"21 °C"', "21")))
    assert all(
        it in warnings for it in ("found zeros", "no Latin letters", 'temperature: found "21" with no')
    )


def test_the_protocol_is_embedded_unless_too_large(station, out, monkeypatch):
    result = station(FAILS)
    with monkeypatch.context() as patch:
        patch.setattr(papers, "pdf_bytes", lambda _: bytes(3_750_000))
        assert "--embed-pdf" in refusal(out, result, embed_pdf=True)
    (out / "p.pdf").write_bytes(
        base64.b64decode(exported(out, result, embed_pdf=True)[0]["protocol/content"])
    )
    last = ElementTree.parse(out / "r.xml").getroot()[0][-1]
    assert last.attrib == {f"{SPACE}mimetype": "application/pdf", f"{SPACE}filename": "protocol.pdf"}
    assert "ПРОТОКОЛ" in all_text(out / "p.pdf")


def test_the_certificate(station, out):
    write_papers(out, station(("Аккредитованное лицо", "#[*ООО*] $_{1}")))
    pages = pdf_pages(out / "certificate.pdf")
    face, reverse, annex = map(squeezed, pages)
    assert all(
        it in face for it in ("СВИДЕТЕЛЬСТВООПОВЕРКЕ№С-0/2026", "по19.12.2027", "#[*ООО*]$_{1}", "шифрААА")
    )
    assert all(it in reverse for it in ("от240,0до2000,0м³/ч", "брутто:±0,25%", "нетто:±0,35%", "±0,30кг/м³"))
    assert all(
        it in reverse for it in ("от240до750м³/ч±0,15%", "УстановитьвИВК", "Нафланцах", "неподтверждены")
    )
    assert all(serial in annex for serial in ("Т-101", "Т-102", "Т-103", "ПП-1", "Д-1"))
    assert face.count("Подпись") == 2 and not english_words(" ".join(pages))


def test_a_partial_certificate_vouches_for_its_channels_alone(station, out):
    write_papers(out, station(SOME), "en")
    text = all_text(out / "certificate.pdf")
    assert "withinthescopeofthisverification:channelNo.1.1,2.1" in text and "700to1000kg/m³" in text
    assert not any(it in text for it in ("grossmass", "Rangeofflow", "линия2", "thewholestation"))


def test_a_notice_names_the_channel_that_failed(station, out):
    coarse = (EXAMPLE / "temperature.toml").read_text("utf-8").replace("limit = 0.2", "limit = 0.1")
    write_papers(out, station(("[station]", '[station]\nonly = ["2.1", "5"]'), temperature=coarse), "en")
    text = all_text(out / "notice.pdf")
    assert "NOTICEOFUNFITNESS" in text and "asregardschannelNo.5." in text and "0.188" in text
    assert not any(it in text for it in ("Validthrough", "sticker", "Adjust", "CERTIFICATE"))


def with_origin(result, **origin):
    result.channels[0].proving = replace(result.channels[0].proving, provenance=Provenance(**origin))
    result.warnings += [
        {"code": f"channel_{it}", "channel": "1.1"} for it in ("simulated", "changed") if it in origin
    ]
    return result


def test_a_simulated_verification_gives_only_a_specimen(station, out):
    result = with_origin(station(SOME), simulated=True)
    assert "simulated" in refusal(out, result)
    assert write_papers(out, result, "en").paper == "specimen"
    assert names(out) == ["specimen.pdf", "station-protocol.pdf"]
    pages = pdf_pages(out / "specimen.pdf")
    assert all("SIMULATED" in page and "Signature" not in page and "С-0/2026" not in page for page in pages)
    (out / "certificate.pdf").write_bytes(b"signed")
    with pytest.raises(BadInput, match="real paper"):
        write_papers(out, result)


@pytest.mark.parametrize("write", [write_registry_file, write_papers])
def test_changed_files_and_a_starters_readings_are_refused(station, out, write):
    assert "changed since" in refusal(out, with_origin(station(), changed=True), write)
    assert "Channel 3.1: the readings are" in refusal(
        out, station(viscosity=check_starter("viscosity")), write
    )


def test_an_amendment_is_remarked_on(station, out):
    amendment = Amendment("meter.serial", "1", "Т-101", "Поверитель", "опечатка", 0)
    written = write_papers(out, with_origin(station(SOME), from_board=True, amendments=[amendment]), "en")
    assert "Channel1.1:theheadinghasbeenamended" in all_text(out / "certificate.pdf")
    assert any("amended" in warning for warning in written.warnings)


def test_nothing_outdated_stays_and_nothing_is_lost(station, out, quick):
    write_papers(out, station())
    write_registry_file(out / "pass.xml", station())
    write_registry_file(out / "other.xml", station(('serial = "1"', 'serial = "2"')))
    (out / "notes.xml").write_text("not XML")
    issued, rest = (out / "certificate.pdf").read_bytes(), ["notes.xml", "other.xml", "station-protocol.pdf"]

    _, warnings = exported(out, station(FAILS))
    assert "certificate.pdf is from an earlier" in warnings and "pass.xml is from an earlier" in warnings
    write_papers(out, station(FAILS))
    assert names(out) == sorted(
        ["earlier/certificate-1.pdf", "earlier/pass-1.xml", "notice.pdf", "r.xml", *rest]
    )
    assert (out / "earlier/certificate-1.pdf").read_bytes() == issued

    with pytest.raises(BadInput, match="r.xml is from an earlier"):
        exported(out, station(UNFINISHED))
    assert write_papers(out, station(UNFINISHED)).paper is None
    assert [name for name in names(out) if "earlier" not in name] == rest


def test_an_open_certificate_stops_the_notice(station, out, quick):
    write_papers(out, station())
    with held_open(out / "certificate.pdf"), pytest.raises(InUse, match="certificate.pdf"):
        write_papers(out, station(FAILS))
    assert names(out) == ["certificate.pdf", "station-protocol.pdf"]


def test_a_procedure_that_the_station_does_not_know(station, monkeypatch):
    monkeypatch.setattr(verification, "PROCEDURES", ("ultrasonic",))
    with pytest.raises(BadInput, match=r"channels\[1\].site: found a proving by volume-pipe-prover"):
        station()


def test_each_key_has_its_labels_its_line_in_the_starter_and_its_docs():
    page, starter = (ROOT / "docs/guide/papers.md").read_text("utf-8"), station_starter()
    for name in REGISTRY:
        assert f"registry:{name}" in sentences("ru") and f"`{name}`" in page and f"{name} = " in starter
