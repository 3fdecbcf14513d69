"""A board's record as a station's channel: its own dates and its own ending count."""

import datetime

import pytest

from provectl.proving.pull import pull_proving
from provectl.proving.pull_all import pull_all
from provectl.records.amendments import add_amendments
from provectl.records.folder import write_proving
from provectl.station.issuing import objections
from provectl.station.verification import verify_station
from testkit.stored import NOW

DAY = datetime.date.fromtimestamp(NOW)
IDENTITY = '{ name = "a", version = "1", checksum = "1", algorithm = "a" }'
STATION = f"""
station.only = ["1"]
inspection.passed = true
trial.passed = true
software = [{{ device = "a", found = {IDENTITY}, approved = {IDENTITY} }}]
components = [{{ name = "a", certificate = "1", valid_until = "01.01.2100" }}]
channels = [{{ id = "1", name = "Линия 1", serial = "7", site = "out/site.toml", runs = "out/runs.csv" }}]
"""


@pytest.fixture
def verify(desk, tmp_path):
    def verify(days_later=0, *changes):
        write_proving(pull_proving(desk, 1), tmp_path / "out")
        site = tmp_path / "out/site.toml"
        for old, new in changes:
            assert old in site.read_text("utf-8")
            site.write_text(site.read_text("utf-8").replace(old, new, 1), "utf-8")
        date = DAY + datetime.timedelta(days_later)
        (tmp_path / "station.toml").write_text(f'protocol.date = "{date}"{STATION}')
        return verify_station(tmp_path / "station.toml")

    desk.given["meter"]["serial"] = "7"
    return verify


def told(result):
    return result.verdict, {each["code"] for each in result.reasons + result.warnings} - {"channel_simulated"}


def test_a_closed_proving_is_dated_by_its_record(desk, verify):
    desk.prove()
    result = verify(3)
    assert told(result) == ("pass", set()) and result.channels[0].date == DAY


def test_a_typed_date_does_not_hide_an_old_record(desk, verify):
    desk.given["protocol"] = {"date": str(DAY + datetime.timedelta(400))}
    desk.prove()
    assert told(verify(400)) == ("incomplete", {"channel_too_old", "channel_date_differs"})


def test_a_date_left_from_last_year_gives_way_to_the_record(desk, verify):
    desk.given["protocol"] = {"date": "01.06.2019"}
    desk.prove()
    result = verify()
    assert told(result) == ("pass", {"channel_date_differs"})
    assert result.channels[0].proving.site["protocol"]["date"] == f"{DAY:%d.%m.%Y}"


def test_an_open_proving(desk, verify):
    desk.begin(desk.runs)
    verdict, codes = told(verify())
    assert verdict == "incomplete" and "channel_open" in codes


def test_a_serial_number_typed_over_the_recorded_one(desk, verify):
    desk.given["meter"]["serial"] = "8"
    desk.prove()
    verdict, codes = told(verify(0, ('serial = "8"', 'serial = "7"')))
    assert verdict == "incomplete" and "channel_other_meter" in codes


def test_a_failed_proving_mended_in_its_files(desk, verify):
    desk.given["meter"]["zero_stability"] = "0.9"
    desk.prove()
    result = verify(0, ("zero_stability = 0.9", "zero_stability = 0.0073"))
    assert told(result) == ("incomplete", {"channel_changed", "channel_recorded_no_pass"})


def test_a_simulated_or_changed_record_is_not_for_issue(desk, verify):
    desk.prove()
    assert objections(verify()) == ["Channel 1: the proving was simulated."]
    assert objections(verify(), specimen=True) == []
    changed = verify(0, ("zero_stability = 0.0073", "zero_stability = 0.007"))
    assert changed.verdict == "pass" and "changed since" in objections(changed, specimen=True)[0]


def prove_again(desk, tmp_path, fails, serial="7", days_later=0, folder="out"):
    desk.store.clock.set(NOW + days_later * 86400)
    desk.given["meter"] |= {"serial": serial, "zero_stability": "0.9" if fails else "0.0073"}
    desk.prove()
    pull_all(desk, tmp_path / folder, 1, lambda row: None)


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        ([{"fails": True}], ("incomplete", {"channel_failed_since"})),
        ([{"fails": True, "serial": "07", "folder": "again"}], ("incomplete", {"channel_failed_since"})),
        ([{"fails": False}], ("pass", {"channel_proved_since"})),
        ([{"fails": True}, {"fails": False}], ("pass", {"channel_proved_since"})),
        ([{"fails": True, "serial": "8"}], ("pass", set())),
        ([{"fails": True, "days_later": 2}], ("pass", set())),
    ],
)
def test_a_later_proving_of_the_meter_is_not_overlooked(desk, verify, tmp_path, later, expected):
    desk.prove()
    for each in later:
        prove_again(desk, tmp_path, **each)
    assert told(verify()) == expected


@pytest.mark.parametrize(("folder", "verdict"), [("out", "incomplete"), ("again", "pass")])
def test_later_records_are_sought_only_within_the_consoles_folder(desk, verify, tmp_path, folder, verdict):
    desk.prove()
    prove_again(desk, tmp_path, fails=True, folder=folder)
    assert verify().verdict == "incomplete"
    assert verify_station(tmp_path / "station.toml", within=tmp_path / "out").verdict == verdict


def test_a_later_failure_that_is_another_meters_by_its_amendment(desk, verify, tmp_path):
    desk.prove()
    prove_again(desk, tmp_path, fails=True)
    second = pull_proving(desk, 2)
    write_proving(second, tmp_path / "again")
    add_amendments(tmp_path / "again", second.record, {"meter.serial": "8"}, "a", "a slip", NOW)
    (tmp_path / "damaged").mkdir()
    (tmp_path / "damaged/record.json").write_text("{")
    assert told(verify()) == ("pass", set())


@pytest.mark.parametrize(("line", "warned"), [("ИЛ-01", False), ("ИЛ-2", True), ("Северная", False)])
def test_a_channel_that_is_named_for_another_line(desk, verify, line, warned):
    desk.begin(desk.runs, line=line)
    desk.finish()
    assert told(verify()) == ("pass", {"channel_other_line"} if warned else set())
