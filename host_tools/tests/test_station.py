"""A station's verification, on the shipped example and changes to it."""

import datetime
import json
import shutil

import pytest

from provectl.errors import BadInput
from provectl.proving.findings import sentence
from provectl.station.paperwork import last_valid_day
from provectl.station.result import STEPS
from provectl.station.starters import check_starter, station_starter
from provectl.station.verification import verify_station
from provectl.terminal.station import show_station
from testkit import CASES, ROOT, provectl

EXAMPLE = ROOT / "examples/station"
TEXT = (EXAMPLE / "station.toml").read_text(encoding="utf-8")
RANGE = 'flow_min = 200\nflow_max = 2000\nflow_unit = "m3/h"'
MASS_CASES = ("mass-pipe-bidirectional", "mass-master")


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(EXAMPLE, tmp_path / "station")


@pytest.fixture
def verify(folder):
    def verify(*changes, text=TEXT):
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1)
        (folder / "station.toml").write_text(text, encoding="utf-8")
        return verify_station(folder / "station.toml")

    return verify


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def codes(findings):
    return {each["code"] for each in findings}


def of_cases(*cases):
    """The example with these provings as its only channels."""
    head = TEXT[: TEXT.index("[[channels]]")].replace(RANGE, "").replace('channels = ["1.3"]', "")
    channel = "[[channels]]\nid = {0}\nsite = '{1}/site.toml'\nruns = '{1}/runs.csv'\n"
    channels = "".join(channel.format(number, CASES / case) for number, case in enumerate(cases, 1))
    return head.replace('liquid = "crude"', "") + channels + TEXT[TEXT.index("[net_mass]") :]


def expected_ranges(cases):
    return [json.loads((CASES / case / "expected.json").read_text())["range"] for case in cases]


def test_example_passes():
    done = provectl("station", EXAMPLE / "station.toml", "--json")
    result = json.loads(done.stdout)
    assert done.returncode == 0
    expected = ("certificates are not", "applied_in")
    assert all(any(words in line for words in expected) for line in done.stderr.splitlines())
    assert [(step["name"], step["verdict"]) for step in result["steps"]] == [(name, "pass") for name in STEPS]
    assert (result["verdict"], result["valid_until"]) == ("pass", "2027-12-19")
    assert result["flow_range"] == {"least": 240, "most": 2000, "unit": "m3/h"}
    assert result["channels"][0]["proving"]["provenance"]["from_board"] is False


def test_what_the_pages_print(verify):
    result = verify(('liquid = "crude"', ""))
    ranges = {each.id: (each.range.least, each.range.most, each.range.unit) for each in result.channels}
    assert ranges["1.1"][2] == "m3/h" and ranges["1.3"] == (240, 750, "m3/h")
    assert (ranges["2.1"], ranges["3.1"]) == ((700, 1000, "кг/м³"), (0, 100, "mPa·s"))
    assert (result.liquid, result.protocol["inn"]) == ("crude", "0000000000")
    density = result.channels[3]
    assert density.date == datetime.date(2026, 12, 18)
    assert density.check["inputs"]["densitometer"]["calibrated"] == datetime.date(2026, 6, 15)


def test_starter_is_incomplete_until_it_is_filled_in(tmp_path):
    (tmp_path / "station.toml").write_text(station_starter(), encoding="utf-16")
    done = provectl("station", tmp_path / "station.toml")
    assert done.returncode == 1 and "INCOMPLETE" in done.stdout and "inspection.passed" in done.stdout


@pytest.mark.parametrize(
    ("old", "new", "step", "verdict", "code"),
    [
        ("passed = true", "passed = False", "inspection", "fail", "inspection_failed"),
        ("[trial]\npassed = true", "", "trial", "incomplete", "trial_not_made"),
        ('"2.10"', "2.1", "software", "fail", "software_version_differs"),
        ("5a3c 91e7", "5a3c 91e8", "software", "fail", "software_checksum_differs"),
        ("CRC-32", "CRC-16", "software", "fail", "software_algorithm_differs"),
        ("metering.bin", "other.bin", "software", "fail", "software_name_differs"),
        ("14.06.2027", "19.12.2026", "certificates", "fail", "certificate_expired"),
        ("15.06.2026", "21.12.2026", "certificates", "fail", "certificate_too_new"),
        ('certificate = "С-2/2026"', "", "certificates", "fail", "no_certificate"),
        ('channels = ["1.3"]', "", "channels", "incomplete", "channel_by_components"),
        ('check = "density.toml"', "", "channels", "incomplete", "channel_by_none"),
        ('"loop-flow.toml"', f"'{CASES}/checks/loop-flow.toml'", "channels", "fail", "channel_fail"),
        (
            "flow_min = 200\nflow_max = 2000",
            "flow_min = 1\nflow_max = 9",
            "channels",
            "fail",
            "flow_range_outside",
        ),
        (
            "[net_mass]",
            "[gross_mass]\nerror = 0.2501\n[net_mass]",
            "gross_mass",
            "fail",
            "gross_mass_error_over",
        ),
        ('check = "net-mass.toml"', "", "net_mass", "incomplete", "no_net_mass_check"),
    ],
    ids=range(15),
)
def test_the_first_negative_step_ends_it(verify, capsys, old, new, step, verdict, code):
    result = verify((old, new))
    before = STEPS.index(step)
    assert [each.verdict for each in result.steps] == ["pass"] * before + [verdict] + ["not_reached"] * (
        6 - before
    )
    assert (result.verdict, result.stopped_at) == (verdict, step)
    assert result.valid_until is None and result.flow_range is None
    (reason,) = result.reasons
    assert reason["code"] == code and code not in sentence(reason, "ru")
    show_station(result)
    assert f"Verdict: {verdict.upper()}\n{sentence(reason)}" in capsys.readouterr().out


def test_files_of_later_steps_need_not_exist(verify, folder):
    shutil.rmtree(folder / "line-1")
    assert verify(("passed = true", "passed = false")).verdict == "fail"


def test_other_spellings_and_a_certificate_on_its_last_day(verify):
    result = verify(
        ('"20.12.2026"', "20.12.2026"),
        ('"14.06.2027"', "2026-12-20"),
        ('"2.10"', "2.10"),
        ('"5a3c 91e7"', "0x5A3C91E7"),
        ("0C7D22B4", "С7D22В4"),
        ('id = "1.1"', "id = 1.1"),
        ('"line-1/runs.csv"', r"'line-1\runs.csv'"),
    )
    assert result.verdict == "pass"


def test_net_mass_over_its_limit(verify, folder):
    edit(folder / "net-mass.toml", "reproducibility = 0.2", "reproducibility = 0.4")
    result = verify()
    assert (result.verdict, result.stopped_at) == ("fail", "net_mass")


def test_a_station_that_measures_no_net_mass(verify):
    result = verify(('check = "net-mass.toml"', "applies = false"))
    assert (result.verdict, result.steps[-1].verdict) == ("pass", "not_required")


def test_some_channels_only(verify, folder):
    (folder / "density.toml").unlink()
    result = verify((RANGE, 'only = ["1.2", "3.1"]\n' + RANGE), ("09.11.2027", "11.11.2026"))
    assert (result.verdict, result.partial, result.flow_range) == ("pass", True, None)
    assert [channel.id for channel in result.channels] == ["1.2", "3.1"]
    assert [step.verdict for step in result.steps[-2:]] == ["not_required"] * 2
    assert result.valid_until == datetime.date(2027, 12, 19)


def test_range_and_gross_mass_of_mass_meters(verify):
    ranges, result = expected_ranges(MASS_CASES), verify(text=of_cases(*MASS_CASES))
    found = result.flow_range.least, result.flow_range.most, result.gross_mass["error"]
    least, most = min(each["flow_min"] for each in ranges), sum(each["flow_max"] for each in ranges)
    assert [float(str(each)) for each in found] == pytest.approx(
        [least, most, max(r["delta"] for r in ranges)]
    )
    assert result.flow_range.unit == "t/h"
    assert codes(result.warnings) == {
        "no_approved_range",
        "channel_undated",
        "channel_no_serial",
    }


def test_range_is_held_to_the_type_description(verify):
    flows = verify(("flow_min = 200\nflow_max = 2000", "flow_min = 300\nflow_max = 900")).flow_range
    assert (flows.least, flows.most) == (300, 900)


@pytest.mark.parametrize(
    ("case", "verdict"),
    [
        ("mass-pipe-curved-fails", "fail"),
        ("volume-pipe-outlier", "repeat"),
        ("mass-master-too-few-runs", "incomplete"),
    ],
)
def test_a_proving_that_is_no_pass(verify, case, verdict):
    result = verify(text=of_cases("mass-master" if "mass" in case else "volume-pipe", case))
    assert [channel.verdict for channel in result.channels] == ["pass", verdict]
    assert (result.verdict, result.stopped_at) == (verdict, "channels")


def test_doubts_about_a_proving_are_warned_of(verify, folder):
    (folder / "line-1/record.json").write_text('{"simulated": true, ')
    result = verify()
    marks = [(warning["channel"], warning["code"]) for warning in result.warnings]
    assert marks == [
        ("1.1", "channel_simulated"),
        ("1.1", "channel_changed"),
    ]
    assert result.simulated


def told(result):
    for finding in result.reasons + result.warnings:
        assert finding["code"] not in sentence(finding, "ru") != sentence(finding)
    return result.verdict, codes(result.reasons + result.warnings)


@pytest.mark.parametrize(
    ("date", "verdict", "code"),
    [
        ("20.11.2026", "pass", None),
        ("19.11.2026", "pass", "not_recent"),
        ("20.12.2025", "pass", "not_recent"),
        ("19.12.2025", "incomplete", "too_old"),
        ("21.12.2026", "incomplete", "too_new"),
        ("", "pass", "undated"),
    ],
)
@pytest.mark.parametrize(
    ("name", "typed"), [("line-1/site.toml", "20.12.2026"), ("density.toml", "18.12.2026")]
)
def test_the_age_of_a_channel(verify, folder, name, typed, date, verdict, code):
    edit(folder / name, f'date = "{typed}"', f'date = "{date}"' if date else "")
    edit(folder / "density.toml", 'valid_until = "31.03.2027"', "")
    assert told(verify()) == (verdict, {f"channel_{code}"} if code else set())


@pytest.mark.parametrize(
    ("date", "found"),
    [
        ("«18» декабря 2026 г.", set()),
        ("18–20.12.2026", set()),
        ("5 мая 2026", {"channel_not_recent"}),
        ("«20» ноября 2025 г.", {"channel_too_old"}),
        ("с 18.12.2026 по 21.12.2026", {"channel_too_new"}),
        ("20.12.19", {"channel_too_old"}),
        ("весна 2019", {"channel_too_old"}),
        ("декабрь 2026", {"channel_date_unread"}),
        ("31.11.2026", {"channel_date_unread"}),
    ],
)
def test_a_date_as_people_write_it(verify, folder, date, found):
    edit(folder / "line-1/site.toml", "20.12.2026", date)
    assert told(verify())[1] == found


def test_the_times_in_a_typed_table_count(verify, folder):
    head, *rows = (folder / "line-1/runs.csv").read_text().splitlines()
    rows = [f"{head},time", *(f"{row},2019-06-01T12:00:00Z" for row in rows)]
    (folder / "line-1/runs.csv").write_text("\n".join(rows))
    assert told(verify()) == ("incomplete", {"channel_too_old", "channel_date_differs"})


DENSITY = 'check = "density.toml"'
BY_COMPONENTS = [(DENSITY, "by_components = true"), ('channels = ["1.3"]', 'channels = ["1.3", "2.1"]')]


@pytest.mark.parametrize(
    ("changes", "verdict", "found"),
    [
        ([*BY_COMPONENTS, ("Плотность", "Давление в плотномере")], "incomplete", "no_density_channel"),
        ([*BY_COMPONENTS, ('"Плотность"', '"ПП"\ndensity = true')], "pass", ""),
        (BY_COMPONENTS, "pass", ""),
        (
            [('id = "1.1"', 'id = "1.1"\nserial = "Т-102"')],
            "incomplete",
            "channel_other_meter channel_same_meter",
        ),
        ([('id = "1.1"', 'id = "1.1"\nserial = "№ t 101"')], "pass", ""),
        ([('"Т-103"\nsecondary', '"Т-101"\nsecondary')], "incomplete", "channel_same_meter"),
        ([('"crude"', '"product"')], "incomplete", "channel_other_liquid"),
        ([('"crude"', '"raw-crude"')], "pass", ""),
        ([("[5, 40]", "[5, 21]")], "incomplete", "channel_temperature_outside"),
        ([("[0.3, 4]", "[1.3, 4]")], "incomplete", "channel_pressure_outside"),
        ([("[830, 890]", "[800, 850]")], "incomplete", "channel_density_outside"),
        ([("[5, 50]", "[2, 4.5]")], "incomplete", "channel_viscosity_outside"),
        ([("flow_min = 200", "flow_min = 300")], "pass", "channel_beyond_range"),
        (
            [('"ПВ-1"', '"ПВ-1"\nrange_min = 10\nrange_max = 50\nrange_unit = "сПз"')],
            "incomplete",
            "channel_wider_span",
        ),
    ],
    ids=range(14),
)
def test_what_may_stand_for_a_channel(verify, changes, verdict, found):
    assert told(verify(*changes)) == (verdict, set(found.split()))


@pytest.mark.parametrize(
    ("name", "old", "new", "verdict", "code"),
    [
        ("density.toml", "k0 =", 'serial = "ПП-2"\nk0 =', "incomplete", "channel_other_meter"),
        ("viscosity.toml", "date =", 'serial = "ПВ-2"\ndate =', "incomplete", "channel_other_meter"),
        ("viscosity.toml", "date =", 'channel = "3.2"\ndate =', "incomplete", "channel_other_check"),
        ("loop-flow.toml", "[2.50,", "[2.70,", "repeat", "channel_repeat"),
        ("net-mass.toml", "2026", "2019", "incomplete", "net_mass_date"),
    ],
)
def test_a_check_that_is_not_this_channels(verify, folder, name, old, new, verdict, code):
    edit(folder / name, old, new)
    assert told(verify()) == (verdict, {code})


def test_a_thermometer_that_passes_only_a_widened_limit(verify, folder):
    edit(folder / "temperature.toml", "limit = 0.2", "limit = 0.5")
    edit(folder / "temperature.toml", "sensor_error = 0.15", "sensor_error = 0.3")
    assert told(verify()) == ("pass", {"channel_coarse_thermometer"})


def test_copies_do_not_make_a_second_channel(verify, folder):
    shutil.copy(folder / "line-1/runs.csv", folder / "line-2/runs.csv")
    shutil.copy(folder / "density.toml", folder / "copy.toml")
    result = verify(('"loop-flow.toml"', '"copy.toml"'))
    assert [(each["channel"], each["other"]) for each in result.reasons] == [("1.2", "1.1"), ("4", "2.1")]
    assert told(result) == ("incomplete", {"channel_copied"}) and result.channels[1].verdict == "incomplete"


def test_raw_oil_takes_the_meters_permitted_error(verify, folder):
    (folder / "net-mass.toml").write_text(check_starter("net-mass-raw").replace("0.25", "0.2"), "utf-8")
    assert "net_mass_under_rated" in told(verify(text=of_cases(*MASS_CASES)))[1]


@pytest.mark.parametrize(
    ("day", "last"),
    [("2026-01-01", "2026-12-31"), ("2028-02-29", "2029-02-28"), ("2027-03-01", "2028-02-29")],
)
def test_twelve_months(day, last):
    assert last_valid_day(datetime.date.fromisoformat(day)).isoformat() == last


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("valid_until", "valid_till", r"line 53: .*did you mean components\[1\].valid_until"),
        ('"20.12.2026"', '"01/02/2026"', "line 6: protocol.date: .*such as 20.12.2026"),
        ('"14.06.2027"', "31.06.2027", "line 53: .*expected a date"),
        ('"14.06.2027"', '"14.06.2025"', "a date before"),
        ('id = "1.2"', 'id = "1.1"', "is there twice"),
        (RANGE, f'{RANGE}\nonly = ["9"]', "expected the id of a channel: 1.1, 1.2"),
        ("line-2/runs.csv", "line-1/runs.csv", r"is named by channels\[1\].runs too"),
        ("line-2/runs.csv", "line-3/runs.csv", "no such file"),
        ('site = "line-1/site.toml"', "", "site: missing, and runs needs it"),
        ("by_components = true", 'by_components = true\ncheck = "density.toml"', "one way"),
        ('"m3/h"', '"t/h"', "in m3/h, the station's in t/h"),
        ("flow_max = 2000", "flow_max = 100", "expected more than flow_min"),
        ('"temperature.toml"', '"net-mass.toml"', "belongs under"),
        ('"net-mass.toml"', f"'{CASES}/checks/density.toml'", "found density, expected net-mass"),
        ("format = 1", "format = 2\nnew = 1", "newer provectl"),
        ("range_max = 1000", "range_max = 600", "expected more than range_min"),
        ('range_unit = "кг/м³"', "", "range_unit: missing"),
        (
            "flow_min = 240",
            "flow_min = 240\nrange_min = 1\nrange_max = 2\nrange_unit = 't'",
            "beside flow_min",
        ),
    ],
    ids=range(18),
)
def test_bad_files(verify, old, new, message):
    with pytest.raises(BadInput, match=f"station.toml.*{message}"):
        verify((old, new))


def test_net_mass_may_not_assume_a_smaller_gross_error(verify, folder):
    edit(folder / "net-mass.toml", "gross_error = 0.25", "gross_error = 0.1")
    with pytest.raises(BadInput, match="gross_error = 0.1, expected the station's 0.25 or more"):
        verify()


def test_a_proving_by_api_mpms_is_refused(verify):
    with pytest.raises(BadInput, match=r"channels\[1\].site: found a proving by api-mpms"):
        verify(text=of_cases("api/field"))
