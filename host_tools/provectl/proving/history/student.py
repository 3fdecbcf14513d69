"""Student's t for any count and confidence. The formulas are Abramowitz and Stegun's 26.7.3 to 26.7.5."""

import functools
import math
from statistics import NormalDist

from prover.metrology.fixed import Fixed

_LONGEST_SERIES = 120  # degrees of freedom. Beyond, the expansion is good to six decimals and takes no time


def _within(angle: float, freedom: int) -> float:
    """The chance that |t| is under √freedom·tan(angle)."""
    odd, cosine = freedom % 2, math.cos(angle)
    total, term = 0.0, cosine if odd else 1.0
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= cosine * cosine * (power + 1) / (power + 2)
    return (angle + math.sin(angle) * total) * 2 / math.pi if odd else math.sin(angle) * total


def _by_bisection(chance: float, freedom: int) -> float:
    low, high = 0.0, math.pi / 2
    for _ in range(55):
        middle = (low + high) / 2
        low, high = (middle, high) if _within(middle, freedom) < chance else (low, middle)
    return math.sqrt(freedom) * math.tan(low)


def _by_expansion(chance: float, freedom: int) -> float:
    z = NormalDist().inv_cdf((1 + chance) / 2)
    terms = (
        z,
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    )
    return sum(term / freedom**power for power, term in enumerate(terms))


@functools.cache
def _quantile(chance: float, freedom: int) -> str:
    return f"{(_by_bisection if freedom <= _LONGEST_SERIES else _by_expansion)(chance, freedom):.6f}"


def student(confidence: Fixed, freedom: int) -> Fixed:
    """The two-sided t at a confidence in %, to six decimals."""
    return Fixed(_quantile(float(str(confidence)) / 100, freedom))
