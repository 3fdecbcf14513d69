"""Crude oil's corrections in doubles, from the formulas' text, for expected values."""

import math


def correction(rho15: float, t: float, p: float) -> float:
    """CTL·CPL, with °C and MPa."""
    expansion = 613.9723 / rho15**2 * (t - 15)
    gamma = 1e-3 * math.exp(-1.6208 + 0.00021592 * t + (870_960 + 4209.2 * t) / rho15**2)
    return math.exp(-expansion * (1 + 0.8 * expansion)) / (1 - gamma * p)


def rho15_of(density: float, t: float, p: float) -> float:
    rho15 = density
    for _ in range(30):
        rho15 = density / correction(rho15, t, p)
    return rho15
