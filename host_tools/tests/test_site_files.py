"""Site files as Notepad and people write them."""

import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from provectl.errors import BadInput
from provectl.files.site_file import parse_site, read_site, site_text
from provectl.files.toml_file import parse_document
from prover.metrology.fixed import Fixed, as_text
from testkit import CASES, PROVINGS

SITE = (CASES / "mass-pipe-two-sections-control/site.toml").read_text()
PLACE = "Приёмо-сдаточный пункт «Северный», линия № 2"


def changed(old, new):
    assert old in SITE
    return SITE.replace(old, new, 1)


@pytest.mark.parametrize("case", PROVINGS)
def test_written_site_is_the_same_toml(case):
    path = CASES / case / "site.toml"
    assert tomllib.loads(site_text(read_site(path).given)) == tomllib.loads(path.read_text())


def test_written_site_does_not_depend_on_order_or_on_numbers_being_text():
    given = parse_site(SITE).given
    assert site_text(dict(reversed(as_text(given).items()))) == site_text(given)


@given(st.text(max_size=40))
def test_any_text_reads_back(text):
    given = parse_site(SITE).given | {"protocol": {"place": text}}
    assert parse_site(site_text(given)).site["protocol"]["place"] == text


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251", "cp866", "koi8_r"],
)
def test_encodings(tmp_path, encoding):
    place = "Узел учета нефти, вторая линия" if encoding in ("cp866", "koi8_r") else PLACE
    path = tmp_path / "site.toml"
    path.write_bytes(f'{SITE}[protocol]\nplace = "{place}"\n'.replace("\n", "\r\n").encode(encoding))
    assert read_site(path).site["protocol"]["place"] == place


@pytest.mark.parametrize(
    "place", ["Я", "СИКН", "№ 5", "г. Уфа", "ООО «НПС»", "цех ПСП-2, 20 °С", "мПа и кПА"]
)
def test_a_few_letters_of_windows_1251(tmp_path, place):
    path = tmp_path / "site.toml"
    path.write_bytes(f'{SITE}[protocol]\nplace = "{place}"\n'.encode("cp1251"))
    assert read_site(path).site["protocol"]["place"] == place


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (
            "# Поверка расходомера\n".encode() + b"# \xeb\n",
            "line 2: found text in an unknown or mixed encoding",
        ),
        (b"\0\0\0\0\1\2" * 20, "binary data"),
        ("a = 1".encode("utf-16")[:-1], "damaged"),
        (b"#" * 1_000_001, "limit of 1 MB"),
        (b"a = " + b"[" * 2000 + b"]" * 2000, "nested too deeply"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_site_file(tmp_path, data, cause):
    (tmp_path / "site.toml").write_bytes(data)
    with pytest.raises(BadInput, match=f"site.toml.*{cause}"):
        read_site(tmp_path / "site.toml")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("installed = 345.77", "installed = 345,77  # 1,5 in a comment"),
        ("installed = 345.77", 'installed = "345,77"'),
        ("k_factor = 65400.0", "k_factor = 65 400,0"),
        ("k_factor = 65400.0", "K_Factor\xa0=\xa065\xa0400"),
        ("1.12e-05", "1,12E-05"),
        ("[meter]", "[Meter]"),
        ('"control"', '"CONTROL"'),
        ('"control"', "«control»"),
        ('"control"', "“control”"),
        ('"mass-pipe-prover"', '"Mass pipe prover"'),
        ('"1-3"', '"D1-D3"'),
        ('"1-3"', '"1 – 3"'),
    ],
)
def test_other_spellings_give_the_same_site(old, new):
    assert parse_site(changed(old, new)).given == parse_site(SITE).given


def test_every_digit_is_kept():
    site = parse_site(changed("2.3180909", "2.31809090000000000001")).site
    assert str(site["prover"]["sections"][0]["volume"]) == "2.31809090000000000001"


@pytest.mark.parametrize(
    ("line", "text"),
    [
        ("date = 20.12.2026", "20.12.2026"),
        ("date = 2026-12-20", "20.12.2026"),
        ('date = "20 декабря 2026 г."', "20 декабря 2026 г."),
        ("number = 17", "17"),
        ("number = 007", "007"),
        ("number = 1.10", "1.10"),
        ('number = "a = 1,5 # 2"', "a = 1,5 # 2"),
    ],
)
def test_text_typed_without_quotes(line, text):
    assert list(parse_site(f"{SITE}[protocol]\n{line}").given["protocol"].values()) == [text]


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("[3,22; 3,21]", "3.22 3.21"),
        ("[3,22, 3,21, 3,2]", "3.22 3.21 3.2"),
        ("[\n3,22, 3,21, # two\n3,2, 4,\n]", "3.22 3.21 3.2 4"),
        ("[100,200,300]", "100 200 300"),
        ("[1.5,2, 3]", "1.5 2 3"),
    ],
)
def test_lists(text, numbers):
    assert parse_document(f"a = {text}", "x").data["a"] == [Fixed(each) for each in numbers.split()]


def test_lists_of_lists_with_semicolons():
    assert parse_document("a = [[1,5; 2]; [3; 4]]", "x").data["a"] == [[Fixed("1.5"), 2], [3, 4]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "zero_stability",
            "zero_stabilty",
            "line 8: meter.zero_stabilty: .*did you mean meter.zero_stability",
        ),
        ("[errors]", "[erors]", r"line 17: erors: .*did you mean errors\?"),
        ("t_min = 5", "wall = 5", "line 11: meter.wall: .*did you mean prover.wall"),
        ("volume = 2.3208123", "volum = 2", r"line 41: .*sections\[2\].volum: .*prover.sections.volume\?"),
        ("wall = 9.53", "wall = nan", "line 29: prover.wall: found nan, expected a number"),
        ("wall = 9.53", "wall = 9.53 mm", "line 29: .*no unit"),
        ("wall = 9.53\n", "", "line 26: prover.wall: missing"),
        ("wall = 9.53", "wall = 9.53\nWALL = 9", "wall: this key is given twice"),
        ('"crude"', "crude", "line 24: .*text in quotes"),
        ("k_factor = 65400.0", "k_factor = 65,400", "line 6: .*write 65.400 or 65400"),
        ("[liquid]", "[plan]\nflows = [100,200, 300]\n[liquid]", "line 24: these commas"),
        ("[meter]", "format = 2\nnew_key = 1\n[meter]", "line 3: .*newer provectl"),
    ],
)
def test_errors_name_the_line_and_the_cause(old, new, message):
    with pytest.raises(BadInput, match=f"site.toml.*{message}"):
        parse_site(changed(old, new), "site.toml")


@given(st.integers(0, len(SITE)), st.integers(0, 8), st.text("[]{}=\"'.,;#\n 0159e-«»\\k", max_size=6))
def test_a_damaged_file_is_read_or_refused(at, cut, typed):
    try:
        site = parse_site(SITE[:at] + typed + SITE[at + cut :], "site.toml").site
    except BadInput as error:
        assert str(error).startswith("site.toml")
    else:
        assert site["procedure"] == "mass-pipe-prover"
