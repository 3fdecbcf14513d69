"""The reference provings and the figures that others published, under both interpreters."""

import json
import runpy
from pathlib import Path

import pytest

from testkit import PROVINGS, ROOT, micropython, run_case
from testkit.provings import as_input, assert_matches, expected


@pytest.mark.parametrize("name", PROVINGS)
def test_case_matches(name):
    result, wanted = run_case.calculate(as_input(name)), expected(name)
    assert_matches(result, wanted)
    assert result.get("range", {}).keys() == wanted.get("range", {}).keys()
    if "range" in wanted:
        assert result["range"]["theta"].keys() == wanted["range"]["theta"].keys()
    assert bool(result["reasons"]) == (wanted["verdict"] != "pass")


def test_micropython_gives_the_same_digits():
    cases = [as_input(name) for name in PROVINGS]
    printed = micropython(
        ROOT / "testkit/run_case.py", stdin="".join(json.dumps(case) + "\n" for case in cases)
    )
    assert [json.loads(line) for line in printed.splitlines()] == [run_case.calculate(case) for case in cases]


def test_published_figures(capsys):
    script = Path(__file__).parent / "micropython/published.py"
    runpy.run_path(str(script))
    printed = capsys.readouterr().out
    assert micropython(script).split() == printed.split()
    # testkit/cases/outside.md says who published each.
    published = [(843.50, 0.005), (843.253, 0.001), (0.0008148, 5e-8), (819.8323, 1e-4), (855.68902, 1e-5)]
    assert [float(line) for line in printed.split()] == [
        pytest.approx(value, abs=within) for value, within in published
    ]


def test_the_largest_proving_stays_in_its_memory_and_in_one_answer():
    site = json.dumps(as_input("ultrasonic-two-references")["site"])
    found = json.loads(micropython(Path(__file__).parent / "micropython/largest.py", stdin=site, heap="300k"))
    assert max(found["held"]) < 18_000  # 12 kB of tallies; the rest is twice the chip's size, as pointers are
    assert max(found["held"]) - min(found["held"]) < 1000
    assert found["summary"] < 4000
