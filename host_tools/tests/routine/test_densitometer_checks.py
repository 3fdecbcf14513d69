"""A densitometer against a standby one, and against the laboratory."""

import pytest

from provectl.checks.check import judge
from provectl.errors import BadInput
from provectl.files.toml_file import parse_document
from provectl.reports.check_protocol import write_check_protocol
from provectl.station.starters import check_starter
from testkit.oil import correction, rho15_of
from testkit.protocols import all_text, english_words, pdf_pages

STANDBY, LABORATORY = "density-standby", "density-laboratory"


def checked(name, *changes):
    text = check_starter(name)
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return judge(parse_document(text, "check.toml"))


@pytest.mark.parametrize(
    ("reference", "verdict"), [("850.82", "pass"), ("850.81", "fail"), ("852.03", "fail")]
)
def test_each_difference_must_be_within_the_sum_of_the_two_limits(reference, verdict):
    result = checked(STANDBY, ("851.27", reference))
    assert float(str(result["deviation"])) == pytest.approx(abs(851.42 - float(reference)))
    assert result["verdict"] == verdict


def test_a_hydrometer_s_readings_are_carried_to_the_densitometer():
    portions = [rho15_of(rho * (1 - 0.000025 * (t - 20)), t, 0) for rho, t in ((841.0, 35.0), (840.6, 35.4))]
    rho15 = sum(portions) / 2 + 0.4
    changes = (
        ("[851.6, 851.4]", "[841.0, 840.6]"),
        ("[20.1, 20.3]", "[35.0, 35.4]"),
        ("bias = 0.2", "bias = -0.4"),
    )
    first = checked(LABORATORY, *changes)["measurements"][0]
    assert float(str(first["error"])) == pytest.approx(
        851.42 - rho15 * correction(rho15, 21.45, 1.27), abs=1e-4
    )


@pytest.mark.parametrize(
    ("name", "changes", "verdict"),
    [
        (STANDBY, [("runs = 3", "runs = 4")], "incomplete"),
        (
            STANDBY,
            [("# valid_until", "valid_until"), ('# date = "20.12.2026"', 'date = "15.06.2027"')],
            "incomplete",
        ),
        (STANDBY, [("# valid_until", "valid_until"), ("# date", "date")], "pass"),
        (
            LABORATORY,
            [("hydrometer = [851.5, 851.5]\nhydrometer_t = [20.2, 20.3]", "laboratory = 850.47")],
            "fail",
        ),
    ],
)
def test_verdicts(name, changes, verdict):
    assert checked(name, *changes)["verdict"] == verdict


@pytest.mark.parametrize(
    ("name", "change", "named"),
    [
        (LABORATORY, ("[851.6, 851.4]", "[0.8516, 0.8514]"), "hydrometer.*0.8516.*kg/m³"),
        (LABORATORY, ("bias = 0.2", ""), "bias"),
        (LABORATORY, ("# laboratory", "laboratory"), "either"),
        (LABORATORY, ("error = 0.6", "error = 6"), "method.error"),
        (STANDBY, ("error = 0.3", "error = 30"), "densitometer.error"),
        (STANDBY, ("runs = 3", ""), "routine.runs"),
        (STANDBY, ('serial = ""', 'serial = "77"'), "itself"),
    ],
)
def test_slips_are_refused(name, change, named):
    with pytest.raises(BadInput, match=named):
        checked(name, change)


@pytest.mark.parametrize(("name", "file"), [(STANDBY, "a.xlsx"), (LABORATORY, "a.pdf")])
def test_the_protocol_is_a_check_s_with_three_signatures(tmp_path, name, file):
    write_check_protocol(tmp_path / file, checked(name, ('# receiving = ""', 'receiving = "=Сидоров"')))
    text = all_text(tmp_path / file)
    assert text.count("Подпись") == 3 and "=Сидоров" in text and "эксплуатациигоден" in text
    assert file.endswith("xlsx") or english_words(" ".join(pdf_pages(tmp_path / file))) == []
