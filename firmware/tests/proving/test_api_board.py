"""A board that proves by API MPMS: when it stops, what breaks its sequence, and its registers' units."""

import contextlib
import struct

import pytest

from provectl.bundle.build import build_virtual
from provectl.errors import BadInput, Refused
from provectl.proving.pull import pull_proving
from provectl.proving.result_files import calculate_files
from provectl.records.archive import keep
from provectl.simulator.scenario import Event, Meter, Scenario
from prover.metrology.fixed import Fixed
from prover.proving.readings import Reading, density_from_period
from prover.site.load import load_site
from testkit import api
from testkit.boards import brief_site
from testkit.inline import inline_board

READINGS = {"prover_t": "55.6", "prover_p": "409.3", "meter_t": "55.7", "meter_p": "412"}
STEADY = Meter(1.002, scatter=0.003)


@pytest.fixture
def start(tmp_path):
    with contextlib.ExitStack() as stack:

        def started(*events, meter=STEADY, **changes):
            board = stack.enter_context(inline_board(tmp_path, scenario=Scenario(meter=meter, events=events)))
            board.power_on()
            board.client.push_settings(api.board_site(**changes))
            return board

        yield started


def prove(board, point=1, readings=READINGS, **how):
    board.client.start(point, readings=readings, **how)
    board.until(lambda: not board.controller.job)
    return board.controller.ending.code


def pulled(board):
    return pull_proving(board.client, board.controller.ledger.number)


def accepted(board):
    return {run["run"]: run["accepted"] for run in pulled(board).result["runs"]}


def single(board, address):
    return struct.unpack(">f", struct.pack(">2H", *map(board.read_register, (address, address + 1))))[0]


def test_it_stops_as_soon_as_the_rule_is_met_and_the_laptop_has_its_digest(start):
    board = start()
    assert (prove(board, runs=9), prove(board), len(board.plant.launches_ns)) == ("done", "done", 3)
    closed, found = board.client.finish(), pulled(board)
    assert (closed["verdict"], found.result["verdict"], found.warnings) == ("pass", "pass", [])
    assert str(closed["factor"]) == str(found.result["points"][0]["factor"])
    assert str(found.runs[0]["prover_p"]) == "409.3"


def test_it_stops_as_soon_as_the_rule_can_no_longer_be_met(start):
    board = start(meter=Meter(1.002, scatter=0.5), acceptance={"most_runs": 7})
    assert (prove(board), len(board.plant.launches_ns)) == ("not_repeatable", 4)
    assert (prove(board), len(board.plant.launches_ns)) == ("not_repeatable", 4)
    assert board.client.finish()["verdict"] == pulled(board).result["verdict"] == "repeat"


def test_a_rejected_pass_breaks_the_sequence(start):
    board = start(Event("miss_detector", passes=(3,), detector=2), capture={"max_pass_seconds": 2})
    assert prove(board) == "done"
    assert accepted(board) == {1: False, 2: False, 4: True, 5: True, 6: True}


@pytest.mark.parametrize("between", ["nothing", "reset", "another point", "abort", "strike"])
def test_what_comes_between_two_starts_breaks_the_sequence(start, between):
    board = start()
    prove(board, runs=2)
    if between == "reset":
        board.power_on()
    elif between == "another point":
        prove(board, 2, runs=1)
    elif between == "abort":
        board.client.start(1, readings=READINGS)
        board.until(lambda: board.controller.state() == "gating")
        board.client.abort()
        board.until(lambda: not board.controller.job)
    elif between == "strike":
        board.client.exclude(1, 2, "air")
    assert prove(board) == "done"
    expected = {"nothing": [1, 2, 3], "strike": [3, 4, 5]}.get(between, [4, 5, 6])
    assert pulled(board).result["points"][0]["accepted"] == board.client.point(1)["accepted"] == expected


def test_a_repeat_takes_no_earlier_run_and_tells_of_the_failure_before_it(start):
    board = start(Event("shift", passes=(1, 2, 3), percent=0.5), meter__installed="1.002")
    prove(board)
    assert board.client.result()["verdict"] == "fail"
    assert prove(board, repeat=True) == "done"
    assert board.client.finish()["verdict"] == "pass"
    assert accepted(board) == {4: True, 5: True, 6: True}
    assert "earlier_attempt_failed" in [it["code"] for it in pulled(board).result["warnings"]]


def test_typed_readings_are_held_to_the_site_s_units(start):
    board = start(meter__t_min=35)
    for slip in ({"prover_t": "13.1"}, {"meter_p": "2800"}):
        with pytest.raises(BadInput, match="expected"):
            prove(board, readings=READINGS | slip)


def test_the_registers_of_a_us_site_stay_in_si_units(start):
    sent = {"source": "modbus", "stale_seconds": 3600, "prover_sensors": "one"}
    board = start(readings=sent, meter__installed="1.001")
    for address, value in ((200, 20), (202, 2), (214, 20), (216, 2)):  # °C and MPa
        assert board.write_registers(address, *divmod(value * 100_000, 65536)) == 0
    assert prove(board, readings=None) == "done"
    found = pulled(board)
    run, point = found.result["runs"][-1], found.result["points"][0]
    assert (str(found.runs[0]["prover_t"]), str(run["pp"])) == ("68", "290.1")
    live, of_run = 100 + 2 + 2 * 23 + 8, 400 + 8 + 2 * 19
    for first in (live, of_run):
        assert (single(board, first), single(board, first + 2)) == pytest.approx((20, 2))
    gallon = 0.003785411784
    expected = {322: run["reference"], 324: run["flow"], 626: point["flow"]}
    for address, value in expected.items():
        assert single(board, address) == pytest.approx(float(str(value)) * gallon, rel=1e-6)
    assert [board.read_register(address) for address in (954, 956, 957, 704)] == [3, 1, 0, 1]
    for address, name in ((974, "factor"), (976, "repeatability"), (980, "shift"), (624, "factor")):
        assert single(board, address) == pytest.approx(float(str(point[name])), rel=1e-6)


def test_a_routine_check_is_refused(start):
    with pytest.raises(Refused, match="no routine check"):
        start().client.call("start", point=1, routine=True)


def test_a_densitometer_s_certificate_keeps_its_units_on_a_us_site():
    words = "k0 -1277.53 k1 -0.299673 k2 0.00135555 k18 -1.90175e-5 k19 0.0154297 k20a -2.31789e-4 "
    words = (words + "k20b 1.2499e-6 k21a 0.198986 k21b -0.00319623").split()
    given = api.site(liquid__api_gravity=None, densitometer=dict(zip(words[::2], words[1::2], strict=True)))
    beside = {"density_t": Fixed(50), "density_p": Fixed("14.503774")}  # 10 °C and 0.1 MPa
    assert str(density_from_period(load_site(given), Fixed.ratio(1, 730), beside)) == "855.68902"


def test_an_analog_thermometer_of_a_us_site_has_its_span_and_its_drift_in_fahrenheit():
    reading = Reading("meter_t", load_site(api.site())["readings"]["meter_t"])
    assert reading.value(12_000_000) == 100
    assert reading.value(4_000_000 + reading.drift_limit) == Fixed("0.36")


def test_the_pulled_files_give_the_result_again_with_or_without_the_record(start, tmp_path):
    board = start(Event("miss_detector", passes=(2,), detector=2), capture={"max_pass_seconds": 2})
    prove(board)
    board.client.finish()
    found = pulled(board)
    folder = keep(found, tmp_path / "out", "serial", pytest.fail)
    assert calculate_files(folder / "runs.csv", folder / "site.toml")[2] == found.result
    (folder / "record.json").unlink()
    assert calculate_files(folder / "runs.csv", folder / "site.toml")[2]["points"] == found.result["points"]


def test_another_procedure_has_no_such_block(start):
    board = start()
    assert board.read_register(950) == 0
    board.client.push_settings(brief_site())
    with pytest.raises(struct.error):  # the answer is an exception
        board.read_register(950)


def test_neither_calculation_comes_into_ram_with_a_unit_that_every_site_loads():
    def importers(unit):
        line = f"\nfrom prover.metrology.{unit} import".encode()
        return {path for path, text in build_virtual().items() if line in text}

    assert importers("calculation") == {"prover/metrology/routine.py"}
    assert importers("mpms") == {"prover/api_rules.py"}
