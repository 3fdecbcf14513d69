import pytest

from provectl.errors import BadInput
from provectl.simulator.scenario import Event, Line, Scenario
from provectl.simulator.scenario_file import parse_scenario


def test_what_is_not_written_is_ideal():
    text = """
        format = 1
        [line]
        flows = [100, 150.5]
        [[events]]
        do = "ramp"
        passes = [2]
        percent = -2
        seconds = 0.5
    """
    expected = Scenario(line=Line(flows=(100, 150.5)), events=(Event("ramp", (2,), percent=-2, seconds=0.5),))
    assert parse_scenario(text) == expected


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("seed = 1", "format: found none, expected 1"),
        ("format = 2", "line 1: format: found 2, expected 1"),
        ("format = 1\n[meter]\nscater = 1", "line 3: meter.scater: unknown key; expected scatter"),
        ("format = 1\n[meter]\nduty = 100", "meter.duty: found 100, expected a number from 1 to 90"),
        ("format = 1\n[meter]\nblades = 2.5", "expected a whole number"),
        ("format = 1\n[meter]\nscatter = nan", "meter.scatter: found 'nan'"),
        ("format = 1\n[line]\nflows = 100", "line.flows: found 100, expected a list"),
        ("format = 1\nline = 3", "line: found 3, expected a table"),
        ("format = 1\n[[events]]\ndo = 'explode'", "found 'explode', expected one of ramp"),
        ("format = 1\n[[events]]\nafter = 1", "events[1].do: found nothing"),
        ("format = 1\n[[events]]\ndo = 'ramp'\npercent = 1", "line 2: events[1].seconds: found nothing"),
        ("format = 1\n[[events]]\ndo = 'silence'\nseconds = 1\nreading = 'x'", "found 'x', expected one of"),
    ],
)
def test_a_slip_is_named_with_its_line(text, said):
    with pytest.raises(BadInput) as refused:
        parse_scenario(text, "plant.toml")
    assert str(refused.value).startswith("plant.toml") and said in str(refused.value)
