"""Calculates a proving with the firmware alone, the same way under CPython, MicroPython and on the chip.

As a script it reads {"site": ..., "runs": [...]} lines (see `testkit.provings.as_input`) from standard
input and prints each result as a line of JSON, with every number as text. On a chip, call `calculate`.
"""

import gc
import json
import sys

from prover.metrology.calculation import Calculation
from prover.metrology.fixed import Fixed, as_text
from prover.site.load import load_site

_NOT_NUMBERS = ("subject", "against", "detectors", "excluded", "point", "run")


def calculate(case: dict) -> object:
    calculation = Calculation(load_site(case["site"]))
    runs = []
    for of_meter in (False, True):
        for row in case["runs"]:
            if (row["subject"] == "meter") == of_meter and "excluded" not in row:
                run = {name: cell if name in _NOT_NUMBERS else Fixed(cell) for name, cell in row.items()}
                runs.append(calculation.evaluate(run))
                calculation.count(run, runs[-1])
    result = calculation.summary()
    result["runs"] = runs
    for table in [result] + result.get("references", []):
        subject = table.get("subject", "meter")
        table["points"] = [calculation.point(subject, point) for point in calculation.points(subject)]
    return as_text(result)


if __name__ == "__main__":
    for line in sys.stdin:
        json.dump(calculate(json.loads(line)), sys.stdout)
        print()
        gc.collect()
