"""The reference provings and the figures that others published, under both interpreters."""

import json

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
