"""Temperatures, pressures, density and viscosity: their latest values, and their means over a gate.

Until a run ends a reading is a raw small integer, so that sampling allocates nothing:
nanoamperes for a 4-20 mA loop, hundred-thousandths for a value that was typed or sent.
"""

from array import array

from ..hardware import MS_MASK, NO_ANSWER
from ..metrology.fixed import Fixed
from ..metrology.refusal import Refusal
from ..metrology.runs import conditions, densitometer
from ..site.ranges import plausible

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..hints import Board, Json, Run, Site

SENT = ("modbus", "typed")  # the sources whose values a port may supply
DECIMALS = 5
UNITS = 10**DECIMALS
_LEAST_NANOAMPERES = 3_600_000  # NAMUR NE 43
_MOST_NANOAMPERES = 21_000_000
_DRIFT_LIMIT = "0.2"  # °C
_US_DRIFT_LIMIT = "0.36"  # °F
_CARRY_BITS = 28

# Places in `Reading.totals`. Each of two gates has a sum in two parts, from 0.
_RUN_LEAST = 4
_CALM_LEAST = 6


class Reading:
    def __init__(self, name: str, settings: "Json") -> None:
        self.name = name
        self.settings = settings
        self.source = settings["source"]
        self.channel = settings.get("channel", 0) - 1
        self.raw = NO_ANSWER
        self.supplied_ms = 0
        self.by_operator = False  # typed on the laptop: no flow computer's value replaces it
        self.kept = False  # for each run of the job
        self.problem = "" if self.source == "period" else "reading_missing"
        self.blamed = ""  # what its problem came from, if that was a write over Modbus
        self.totals = array("i", bytes(32))
        self.drift_limit = MS_MASK
        if "_t" in name and name != "rod_t":  # the rod is in the air, and barely matters
            per_unit = abs(self.value(1) - self.value(0))
            limit = _US_DRIFT_LIMIT if "us" in settings else _DRIFT_LIMIT
            self.drift_limit = min((Fixed(limit) / per_unit).scaled(0), MS_MASK)
        self.begin_run()
        self.begin_calm()

    def value(self, raw: int, samples: int = 1) -> Fixed:
        if self.source != "analog":
            return Fixed.ratio(raw, samples * UNITS)
        settings = self.settings
        at_low = settings.get("measured_4ma", 4)
        share = (Fixed.ratio(raw, samples * 1_000_000) - at_low) / (
            settings.get("measured_20ma", 20) - at_low
        )
        return settings["low"] + share * (settings["high"] - settings["low"])

    def check(self, value: Fixed) -> Fixed:
        least, most = self.settings.get("limits") or plausible(self.name)
        if value < least or value > most:
            raise Refusal("reading_impossible", reading=self.name, found=value, least=least, most=most)
        return value

    def supply(self, value: Fixed, link_ms: int, by_operator: bool = False) -> None:
        if by_operator or not self.by_operator:
            self.raw = value.scaled(DECIMALS)
            self.supplied_ms = link_ms
            self.problem = self.blamed = ""
            self.by_operator = by_operator and self.source == "typed"

    def keep(self, value: Fixed) -> None:
        self.supply(value, 0, True)
        self.kept = True

    def drop(self) -> None:
        """Of a typed reading, so that an old value is never used unseen."""
        self.problem, self.blamed = "reading_missing", ""
        self.by_operator = self.kept = False

    def refresh(self, board: "Board", stale_ms: int, typed_ms: int = MS_MASK) -> None:
        if self.source == "analog":
            self.raw = raw = board.currents[self.channel]
            self.problem = "" if _LEAST_NANOAMPERES <= raw <= _MOST_NANOAMPERES else "reading_missing"
            return
        age_ms = (board.link_ms() - self.supplied_ms) & MS_MASK
        if self.source == "modbus" and age_ms > stale_ms:
            self.problem = self.problem or "reading_stale"
        elif self.source == "typed" and age_ms > typed_ms and not self.kept:
            self.drop()

    def cause(self) -> str:
        """Why the reading is missing."""
        if self.source != "analog":
            return self.blamed or self.source
        return (
            "no_converter" if self.raw == NO_ANSWER else "loop_low" if self.raw < 4_000_000 else "loop_high"
        )

    def _stays_within(self, at: int) -> bool:
        totals = self.totals
        if self.raw < totals[at]:
            totals[at] = self.raw
        if self.raw > totals[at + 1]:
            totals[at + 1] = self.raw
        return totals[at + 1] - totals[at] <= self.drift_limit

    def begin_calm(self) -> None:
        self.totals[_CALM_LEAST] = MS_MASK
        self.totals[_CALM_LEAST + 1] = -MS_MASK

    def is_calm(self) -> bool:
        return self._stays_within(_CALM_LEAST)

    def begin_run(self) -> None:
        for at in range(_RUN_LEAST):
            self.totals[at] = 0
        self.totals[_RUN_LEAST] = MS_MASK
        self.totals[_RUN_LEAST + 1] = -MS_MASK

    def sample(self, gate: int) -> bool:
        """False once a temperature has moved too far in this run."""
        totals = self.totals
        low = totals[2 * gate] + self.raw
        totals[2 * gate] = low & ((1 << _CARRY_BITS) - 1)
        totals[2 * gate + 1] += low >> _CARRY_BITS
        return self._stays_within(_RUN_LEAST)

    def mean(self, gate: int, samples: int) -> Fixed:
        if self.by_operator:  # a correction replaces the value, and is not averaged with it
            return self.value(self.raw)
        total = (self.totals[2 * gate + 1] << _CARRY_BITS) + self.totals[2 * gate]
        return self.check(self.value(total, samples).rounded(DECIMALS))


def density_from_period(site: "Site", seconds: Fixed, readings: "Run") -> Fixed:
    # A crystal that runs fast counts more ticks in the same period.
    period_us = seconds * 10**12 / (site["densitometer"]["clock_ppm"] + 10**6)
    if site.get("units") == "us":  # the certificate's coefficients are for °C and bar
        from ..metrology.api.units import readings_in_si

        readings = readings_in_si(readings)
    t, p = conditions(site, readings, "density")
    return densitometer(site["densitometer"], period_us, t, p).rounded(DECIMALS)
