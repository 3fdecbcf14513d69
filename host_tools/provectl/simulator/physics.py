"""How oil and steel expand, in floats. Written apart from the firmware's formulas, which it is to test."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

# From this density at 15 °C upwards: K0, K1, K2.
_FIVE_GROUPS = {
    "gasoline": (0.0, 346.4228, 0.43884, 0.0),
    "transition": (770.9, 2690.744, 0.0, -0.0033762),
    "jet": (788.0, 594.5418, 0.0, 0.0),
    "fuel-oil": (838.7, 186.9696, 0.4862, 0.0),
}
_THREE_GROUPS = {
    "gasoline": (0.0, 346.42278, 0.43884, 0.0),
    "jet": (779.0, 594.5418, 0.0, 0.0),
    "fuel-oil": (839.0, 186.9696, 0.48618, 0.0),
}


class State(NamedTuple):
    t: float  # °C
    p: float  # MPa gauge


def number(table: Mapping[str, Any], key: str, default: float = 0.0) -> float:
    return float(str(table[key])) if key in table else default


class Oil:
    def __init__(self, site: Mapping[str, Any], rho15: float) -> None:
        self.rho15 = rho15
        kind = site["liquid"].get("kind", "crude")
        if kind == "product":
            groups = _THREE_GROUPS if site["procedure"] == "ultrasonic" else _FIVE_GROUPS
            by_density = max(row for row in groups.values() if row[0] <= rho15)
            _, k0, k1, k2 = groups.get(site["liquid"].get("group"), by_density)
        elif kind == "lube":
            k0, k1, k2 = 0.0, 0.6278, 0.0
        else:
            k0, k1, k2 = 613.97226 if site["procedure"] == "mass-pipe-prover" else 613.9723, 0.0, 0.0
        self._alpha = number(site["liquid"], "expansion") or k0 / rho15**2 + k1 / rho15 + k2
        self._loose = site["liquid"].get("compressed_from", 0.0)  # MPa, at which it has its stated density

    def density(self, state: State) -> float:
        warming = self._alpha * (state.t - 15)
        exponent = -1.6208 + 0.00021592 * state.t + (870960 + 4209.2 * state.t) / self.rho15**2
        squeeze = math.exp(exponent) * (state.p - self._loose) / 1000
        return self.rho15 * math.exp(-warming - 0.8 * warming**2) / (1 - squeeze)

    def unpressed(self, t: float) -> float:
        return self.density(State(t, self._loose))


def oil_of(site: Mapping[str, Any], density: float, t: float) -> Oil:
    """The oil that has this density at this temperature."""
    oil = Oil(site, density)
    for _ in range(6):
        oil = Oil(site, oil.rho15 * density / oil.unpressed(t))
    return oil


def swelling(prover: Mapping[str, Any], state: State, rod_t: float) -> float:
    """A prover's volume over its certified volume."""
    base = number(prover, "base_temperature")
    if prover["kind"] == "compact":
        heat = 1 + number(prover, "area_expansion") * (state.t - base)
        heat *= 1 + number(prover, "rod_expansion") * (rod_t - base)
    else:
        heat = 1 + 3 * number(prover, "linear_expansion") * (state.t - base)
    stiffness = number(prover, "modulus") * number(prover, "wall") / number(prover, "diameter")
    return heat * (1 + number(prover, "pressure_factor") * state.p / stiffness)


def tube_period_us(coefficients: Mapping[str, Any], density: float, state: State) -> float:
    """The period at which a vibrating tube reads this density; 0 if there is none."""
    k0, k1, k2, k18, k19, k20a, k20b, k21a, k21b = (
        number(coefficients, key) for key in ("k0", "k1", "k2", "k18", "k19", "k20a", "k20b", "k21a", "k21b")
    )
    bar, warming = 10 * state.p, state.t - 20
    unpressed = (density - (k21a + k21b * bar) * bar) / (1 + (k20a + k20b * bar) * bar)
    above_k0 = (unpressed - k19 * warming) / (1 + k18 * warming) - k0
    square = k1 * k1 + 4 * k2 * above_k0
    if square < 0 or k1 + math.sqrt(square) == 0:
        return 0.0
    return max(2 * above_k0 / (k1 + math.sqrt(square)), 0.0)
