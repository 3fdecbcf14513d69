"""The oil's state at each place along the line, and the currents that the transmitters make of it."""

import math
from collections.abc import Collection, Mapping
from typing import Any

from .physics import Oil, State, number, oil_of, swelling, tube_period_us
from .scenario import Line

# How far each place is from the prover's temperature and pressure.
_OFFSETS = {"refs": (0.21, 0.07), "meter": (0.35, 0.12), "densitometer": (0.48, 0.09)}
_ROD_IS_COOLER = 3.1
_DROP_ALONG_PROVER = State(0.06, 0.04)
_DENSITIES = {"gasoline": 745.0, "transition": 779.0, "jet": 812.0, "lube": 882.0}


def _room(site: Mapping[str, Any], names: Collection[str], margin: float) -> tuple[float, float, float]:
    """The ends that these readings' limits and spans share, and the part of `margin` that fits there."""
    tables = [site["readings"][name] for name in names if "limits" in site["readings"][name]]
    ends = [it["limits"] for it in tables] + [(it["low"], it["high"]) for it in tables if "low" in it]
    least, most = (
        max((it[0] for it in ends), default=-math.inf),
        min((it[1] for it in ends), default=math.inf),
    )
    return least, most, min(max((most - least) / (2 * margin), 0.0), 1.0)


def _fit(site: Mapping[str, Any], names: Collection[str], usual: float, margin: float) -> float:
    """The value nearest to `usual` that lies within the span of each of these transmitters."""
    spans = [site["readings"][name] for name in names if "low" in site["readings"][name]]
    least = max((number(span, "low") + margin for span in spans), default=usual)
    most = min((number(span, "high") - margin for span in spans), default=usual)
    return min(max(usual, least), most) if least <= most or not spans else (least + most) / 2


class Conditions:
    def __init__(self, site: Mapping[str, Any], line: Line) -> None:
        self._site, self._line = site, line
        self._in_use = names = [name for name, it in site["readings"].items() if isinstance(it, Mapping)]
        thermometers = [name for name in names if "t" in name.split("_") and name != "rod_t"]
        gauges = [name for name in names if "p" in name.split("_")]
        usual = _fit(site, thermometers, 24.6, 1.0), max(_fit(site, gauges, 1.25, 0.15), 0.05)
        # A narrow range of service holds the line within it, and its places closer together.
        rooms = _room(site, thermometers, 1.0), _room(site, gauges, 0.15)
        t, p = (
            min(max(value, least + part * margin), most - part * margin)
            for value, (least, most, part), margin in zip(usual, rooms, (1.0, 0.15), strict=True)
        )
        self._apart = State(rooms[0][2], rooms[1][2])
        self._prover = State(
            t if line.temperature is None else line.temperature, p if line.pressure is None else line.pressure
        )
        self._rod_t = _fit(site, {"rod_t"} & {*names}, self._prover.t - _ROD_IS_COOLER, 1.0)
        self._viscosity = line.viscosity or _fit(site, {"viscosity"} & {*names}, 12.4, 0.1)
        liquid = site["liquid"]
        usual = _DENSITIES.get(liquid.get("group", liquid.get("kind")), 866.0)
        # The transmitter's span is for the warm oil.
        thinning = usual - Oil(site, usual).density(self._prover)
        rho15 = _fit(site, {"density"} & {*names}, usual - thinning, 3.0) + thinning
        self._oil = Oil(site, line.density or min(max(rho15, 620.0), 1160.0))
        if "known" in liquid and not line.density:
            self._oil = oil_of(site, *liquid["known"])
        self.warm(0.0)

    def _state(self, place: str) -> State:
        """Devices that share sensors stand side by side."""
        if place == "prover":
            return State(self._prover.t + self.warming, self._prover.p)
        if self._site["sensors"][place] != "own":
            return self._state(self._site["sensors"][place])
        t, p = (offset * part for offset, part in zip(_OFFSETS[place], self._apart, strict=True))
        return State(self._prover.t + self.warming + t, self._prover.p + p)

    def warm(self, degrees: float) -> None:
        """Be this much warmer than at the start."""
        self.warming = degrees
        prover, refs, meter, tube = map(self._state, ("prover", "refs", "meter", "densitometer"))
        density = self._oil.density(tube)
        self.readings = {"rod_t": self._rod_t, "density": density, "viscosity": self._viscosity}
        places = {"prover": prover, "meter": meter, "density": tube, "ref1": refs, "ref2": refs, "ref3": refs}
        for place, state in places.items():
            self.readings |= {f"{place}_t": state.t, f"{place}_p": state.p}
        drops = (drop * part for drop, part in zip(_DROP_ALONG_PROVER, self._apart, strict=True))
        for name, middle, drop in zip(("prover_t", "prover_p"), prover, drops, strict=True):
            self.readings |= {f"{name}_in": middle + drop / 2, f"{name}_out": middle - drop / 2}

        # m³ for each tonne; the prover's are certified m³.
        self.meter_volume = 1000 / self._oil.density(meter)
        if self._site["meter"].get("temperature_compensated"):
            base = number(self._site["prover"], "base_temperature")
            self.meter_volume *= self._oil.unpressed(meter.t) / self._oil.unpressed(base)
        self.reference_volume = 1000 / self._oil.density(refs)
        self.prover_volume = 1000 / self._oil.density(prover)
        if "kind" in self._site["prover"]:
            self.prover_volume /= swelling(self._site["prover"], prover, self._rod_t)
        period_us = tube_period_us(self._site["densitometer"], density, tube)
        self.tube_hertz = 1e6 / period_us / (1 + self._line.clock_ppm / 1e6) if period_us > 5 else 0.0
        self.milliamps = dict(filter(None, map(self._current, self._in_use)))

    def channel(self, reading: str) -> int | None:
        settings = self._site["readings"].get(reading, {})
        return settings.get("channel") if settings.get("source") == "analog" else None

    def _current(self, name: str) -> tuple[int, float] | None:
        settings, channel = self._site["readings"][name], self.channel(name)
        if channel is None:
            return None
        low, high = number(settings, "low"), number(settings, "high")
        at_low, at_high = number(settings, "measured_4ma", 4), number(settings, "measured_20ma", 20)
        current = at_low + (at_high - at_low) * (self.readings[name] - low) / (high - low)
        return channel, min(max(current, 0.0), 24.0)
