"""API MPMS 12.2: from a run's readings to its factor. Each step uses the rounded results before it."""

from ..fixed import DECIMALS, ONE, ZERO, Fixed
from ..refusal import Refusal
from ..runs import reading, sensor_of
from .liquid import Liquid, cpl, ctl_of_base, density_of_gravity, t68
from .units import (
    FAHRENHEIT_PER_KELVIN,
    M3_PER_GALLON,
    MPA_PER_PSI,
    TONNES_PER_POUND,
    is_us,
    to_si,
    to_us,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..hints import MetrologySite, Run
    from .hints import Workings
    from .liquid import Oil

# Decimals, of °F and psi in either system of units; for a quantity, significant digits.
DIGITS = {"reading": 1, "correction": 5, "combined": 5, "quantity": 6, "imf": 5, "mf": 4}
# A run's state: temperature and pressure at the prover and at the meter, and the rod's temperature.
STATE = ("tp", "pp", "tm", "pm", "td")


def significant(value: Fixed) -> Fixed:
    return value.rounded(min(DECIMALS, DIGITS["quantity"] + DECIMALS - len(str(value.raw))))


def flow_of(found: "Workings") -> Fixed:
    """As the meter has it, not at the base."""
    return found["gsvp"] * 3600 / (found["ccfm"] * found["seconds"])


class Chain:
    """Works in °F and psi. Quantities stay in the site's unit, and so do the readings that it gives back."""

    def __init__(self, site: "MetrologySite") -> None:
        self.site, self.us = site, is_us(site)
        self.base = self.in_us("t", site["prover"]["base_temperature"]).rounded(0)  # 15.56 °C is 60 °F
        meter, liquid = site["meter"], site["liquid"]
        self.mass = meter["measures"] == "mass"
        # A factor that the meter applies is in its pulses, and must come out of them.
        self.k_factor = meter["k_factor"] * (meter["installed"] if meter["applied_in"] == "meter" else 1)
        self.degree = ONE if self.us else FAHRENHEIT_PER_KELVIN
        self.vapour = self.in_us("p", liquid.get("vapour_pressure", ZERO))
        self.liquid = Liquid(liquid["kind"], liquid.get("group"), liquid.get("expansion", ZERO) / self.degree)
        self.readings: Any = site["readings"]  # type: ignore  # each in use has its limits
        self.oil = None  # unless the site gives a density in place of a densitometer
        if "api_gravity" in liquid:
            self.oil = self.liquid.oil(density_of_gravity(liquid["api_gravity"]))
        elif "base_density" in liquid:
            self.oil = self.liquid.at_base(liquid["base_density"], self.base)
        self.of_base = self.oil and ctl_of_base(self.oil, self.base)

    def in_us(self, kind: str, value: Fixed) -> Fixed:
        return (value if self.us else to_us(kind, value)).rounded(DIGITS["reading"])

    def _read(self, run: "Run", name: str) -> Fixed:
        value = reading(run, name)
        least, most = (self.readings.get(name) or self.readings[name + "_in"])["limits"]
        if not least.raw <= value.raw <= most.raw:
            raise Refusal("api_reading_outside", column=name, found=value, least=least, most=most)
        return self.in_us(name[-1], value)

    def _at(self, run: "Run", device: str) -> "tuple[Fixed, Fixed]":
        sensor = sensor_of(self.site, device)
        t, p = self._read(run, sensor + "_t"), self._read(run, sensor + "_p")
        if self.vapour and p < self.vapour:
            raise Refusal("api_boiling", column=sensor + "_p", found=reading(run, sensor + "_p"))
        return t, p

    def _check_scales(self, run: "Run", device: str) -> None:
        """Two thermometers in one line, of which one reads as the other would in °F."""
        column = sensor_of(self.site, device) + "_t"
        for one, other in ((column, "prover_t"), ("prover_t_in", "prover_t_out")):
            if one in run:
                low, high = run[one], reading(run, other)
                if low.raw > high.raw:
                    low, high = high, low
                if high - low > 20 and abs(to_us("t", low) - high) < 5:
                    raise Refusal("api_scales_mixed", column=one, other=other, low=low, high=high)

    def state(self, run: "Run") -> "tuple[list[Fixed], Oil]":
        """The values of STATE, 0 where the site has none, and the liquid."""
        state = list(self._at(run, "prover") + ((ZERO, ZERO) if self.mass else self._at(run, "meter")))
        state.append(self._read(run, "rod_t") if self.site["prover"]["kind"] == "compact" else ZERO)
        self._check_scales(run, "prover" if self.mass else "meter")
        if self.oil:
            return state, self.oil
        t, p = self._at(run, "density")
        self._check_scales(run, "density")
        return state, self.liquid.from_reading(reading(run, "density"), t, p - self.vapour)

    def cpl(self, oil: "Oil", shifted: Fixed, p: Fixed) -> Fixed:
        return cpl(oil.fp(shifted), p - self.vapour)

    def _steel(self, t: Fixed, p: Fixed, rod_t: Fixed) -> "tuple[Fixed, Fixed]":
        prover, warmer = self.site["prover"], (t - self.base) / self.degree
        if prover["kind"] == "compact":
            rod = prover["rod_expansion"] * (rod_t - self.base) / self.degree
            cts = (prover["area_expansion"] * warmer + 1) * (rod + 1)
        else:
            cts = prover["cubical_expansion"] * warmer + 1
        stress = (p if self.us else p * MPA_PER_PSI) * prover["diameter"] / prover["wall"]
        return cts, stress / prover["modulus"] + 1

    def work(self, pulses: Fixed, seconds: Fixed, state: "list[Fixed]", oil: "Oil") -> "Workings":
        site, (tp, pp, tm, pm, td) = self.site, state
        of_base, shifted = self.of_base or ctl_of_base(oil, self.base), t68(tp)
        found: Workings = {"pulses": pulses, "seconds": seconds, "rho60": oil.rho60}
        found["base_density"] = oil.rho60 * of_base
        for name, value in zip(STATE, state):
            if not (self.mass and name[1] == "m") and (name != "td" or site["prover"]["kind"] == "compact"):
                found[name] = value if self.us else to_si(name[0], value)
        volume = site["prover"]["sections"][0]["volume"]
        ctlp, cplp, ctlm, cplm = oil.ctl(shifted) / of_base, self.cpl(oil, shifted, pp), ONE, ONE
        if self.mass:
            density = found["prover_density"] = found["base_density"] * ctlp * cplp
            volume = volume * density / 1000
            volume, ctlp, cplp = volume * M3_PER_GALLON / TONNES_PER_POUND if self.us else volume, ONE, ONE
        else:
            shifted = t68(tm)
            cplm = self.cpl(oil, shifted, pm)
            if not site["meter"]["temperature_compensated"]:
                ctlm = oil.ctl(shifted) / of_base
        factors = self._steel(tp, pp, td) + (ctlp, cplp, ctlm, cplm)
        for name, value in zip(("ctsp", "cpsp", "ctlp", "cplp", "ctlm", "cplm"), factors):
            found[name] = value.rounded(DIGITS["correction"])
        combined = DIGITS["combined"]
        found["ccfp"] = (found["ctsp"] * found["cpsp"] * found["ctlp"] * found["cplp"]).rounded(combined)
        found["ccfm"] = (found["ctlm"] * found["cplm"]).rounded(combined)
        found["gsvp"] = significant(volume * found["ccfp"])
        found["ivm"] = significant(pulses / self.k_factor)
        found["isvm"] = significant(found["ivm"] * found["ccfm"])
        return found
