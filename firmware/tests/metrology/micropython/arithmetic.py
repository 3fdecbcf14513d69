"""Under MicroPython: each operation on each pair of numbers from standard input."""

import json
import sys

from prover.metrology.fixed import Fixed, as_text, exp, rss

for pair in json.load(sys.stdin):
    a, b = map(Fixed, pair)
    print(json.dumps(as_text([a + b, a - b, a * b, a / b, rss(a, b), exp(a / 2**20), a.rounded(6), a < b])))
