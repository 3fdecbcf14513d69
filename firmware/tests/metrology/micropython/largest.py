"""Under MicroPython: the heap that a calculation holds while the largest proving goes through it."""

import gc
import json
import sys

from prover.metrology.calculation import Calculation
from prover.metrology.fixed import Fixed, as_text
from prover.site.load import load_site


def held():
    gc.collect()
    return gc.mem_alloc()


def count_point(calculation, point):
    for subject in ("ref1", "ref2", "ref3", "meter"):
        for number in range(1, 21):
            run = {
                "subject": subject,
                "point": point,
                "run": number,
                "seconds": Fixed(10 + point + number % 2),
            }
            run["against"] = "refs" if subject == "meter" else "prover"
            for device in ("prover", "rod", "meter", "ref1", "ref2", "ref3", "density"):
                run[device + "_t"], run[device + "_p"] = Fixed(len(device)), Fixed(1)
                run[device + "_pulses"] = Fixed(1000 + number)
            run["density"] = Fixed(850)
            calculation.count(run, calculation.evaluate(run))


def main():
    site = load_site(json.load(sys.stdin))
    before = held()
    calculation = Calculation(site)
    sizes = []
    for point in range(1, 13):
        count_point(calculation, point)
        sizes.append(held() - before)
    print(json.dumps({"held": sizes, "summary": len(json.dumps(as_text(calculation.summary())))}))


main()
