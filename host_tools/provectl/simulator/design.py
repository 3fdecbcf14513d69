"""What a site file leaves open about its plant: the true factors, and the flow at each point."""

import math
from collections.abc import Mapping
from typing import Any

from .physics import number
from .scenario import Meter, Scenario

Site = Mapping[str, Any]

_DRIFT_SINCE_LAST_PROVING = 1.0004
_USUAL_DENSITY = 0.86  # t/m³; only for sizing
_USUAL_TOP_FLOW = 230.0
_MOST_HERTZ = 20_000
# Each point's part of the top flow. Volumetric points must be in order and at most 20 % apart.
_MASS_STEPS = (0.4, 0.7, 1.0, 0.85, 0.55, 0.47, 0.62, 0.77, 0.92, 0.51, 0.66, 0.81)
_VOLUME_STEPS = (1.0, 0.81, 0.62, 0.5, 0.44, 0.39, 0.35, 0.31, 0.28, 0.25, 0.22, 0.2)


def _bend(meter: Meter, point: int) -> float:
    return 1 + meter.curve[min(point, len(meter.curve)) - 1] / 100 if meter.curve else 1.0


class Design:
    """Quantities are tonnes for a mass meter and m³ for a volumetric one; flows are those an hour."""

    def __init__(self, site: Site, scenario: Scenario, pass_volume: float) -> None:
        self._site, self._scenario = site, scenario
        self.mass = site["procedure"].startswith("mass") or site["meter"].get("measures") == "mass"
        self.master = site["procedure"] == "mass-master-meter"
        self._pass_quantity = pass_volume * (_USUAL_DENSITY if self.mass else 1)
        self._top_flow = self._choose_top_flow()

    def _choose_top_flow(self) -> float:
        site, meter = self._site, self._site["meter"]
        top = number(meter, "temperature_effect_flow", _USUAL_TOP_FLOW)
        if self._pass_quantity:
            bore = math.pi / 4 * (number(site["prover"], "diameter") / 1000) ** 2
            top = 3600 * bore * (0.8 * _USUAL_DENSITY if self.mass else 2.0)  # at 0.8 or 2 m/s
        if self.mass:  # fast enough for the meter's zero not to fail it
            top = max(top, 4000 * number(meter, "zero_stability"))
            top = max(top, number(meter, "temperature_effect_flow") / 2)
        top = number(meter, "max_flow", number(meter, "scale_flow", top))
        top = min(top, 3600 * _MOST_HERTZ / number(meter, "k_factor", 1))
        # A gate must close in time at the lowest flow too, and with a reference meter's part of it.
        longest = 0.8 * site["capture"]["max_pass_seconds"] * min(self._steps()[:3])
        if self._pass_quantity:
            shortest = max(0.25, 0.003 * site["capture"]["blanking_ms"])
            seconds = max(3600 * self._pass_quantity / top, shortest)
            top = 3600 * self._pass_quantity / min(seconds, longest / max(site["plan"]["references"], 1))
        gated = number(site["sequence"], "gate_quantity")
        if self.master:
            gated = gated or number(site["sequence"], "gate_pulses") / number(
                site["master_meter"], "k_factor"
            )
        top = max(top, 3600 * gated / longest)
        return float(f"{top:.3g}")

    def _steps(self) -> tuple[float, ...]:
        return _MASS_STEPS if self.mass else _VOLUME_STEPS

    def flow(self, point: int) -> float:
        planned = self._scenario.line.flows or [float(str(it)) for it in self._site["plan"].get("flows", ())]
        if not planned:
            return self._top_flow * self._steps()[min(point, len(self._steps())) - 1]
        if point <= len(planned):
            return planned[point - 1]
        return min(planned) * 0.93 ** (point - len(planned))

    def _installed_k(self, point: int, device: str = "meter") -> float:
        """Pulses for each unit, as the site believes."""
        meter = self._site[device]
        kind, flow = meter["factor"], self.flow(point)
        table = meter.get("installed_points") if kind.endswith("points") else None
        entered = number(meter, "installed")
        if table:
            entered = number(min(table, key=lambda row: abs(number(row, "flow") - flow)), "factor")
        if kind.startswith("k"):
            return entered or number(meter, "k_factor") or self._usual_k()
        return number(meter, "k_factor") / ((entered or 1.0) if self._in_computer(device) else 1.0)

    def _in_computer(self, device: str = "meter") -> bool:
        """Whether the pulses are without the installed MF."""
        meter = self._site[device]
        return meter["factor"] == "mf-points" or meter.get("applied_in") == "computer"

    def _usual_k(self) -> float:
        return float(f"{3600 * 1200 / self.flow(1):.4g}")

    def _ratio_of(self, factor: float) -> float:
        kind, installed = self._site["meter"]["factor"], number(self._site["meter"], "installed")
        if kind == "flow-correction":
            return (100 + factor) / (100 + installed)
        return factor if self._in_computer() else factor / installed

    def meter_k(self, point: int) -> float:
        """The meter's true pulses for each unit."""
        meter, given = self._site["meter"], self._scenario.meter
        if given.factor is None:
            k = self._installed_k(point) / _DRIFT_SINCE_LAST_PROVING
        elif meter["factor"].startswith("k"):
            k = given.factor
        else:
            k = number(meter, "k_factor") / self._ratio_of(given.factor)
        return k * _bend(given, point)

    def meter_factor(self, point: int) -> float:
        """What a perfect proving finds at a point."""
        meter, k = self._site["meter"], self.meter_k(point)
        if meter["factor"].startswith("k"):
            return k
        ratio, installed = number(meter, "k_factor") / k, number(meter, "installed")
        if meter["factor"] == "flow-correction":
            return (100 + installed) * ratio - 100
        return ratio if self._in_computer() else ratio * installed

    def control_k(self, point: int) -> float:
        """A control meter is as good as the site says unless told otherwise."""
        given = self._scenario.references
        return (given.factor or self._installed_k(point, "control_meter")) * _bend(given, point)

    def reference_k(self, which: int, point: int) -> float:
        """Of reference meter 1 to 3. A master meter is as good as its certificate unless told otherwise."""
        given = self._scenario.references
        if self.master:
            return (given.factor or number(self._site["master_meter"], "k_factor")) * _bend(given, point)
        return (given.factor or 1.37 * self._usual_k()) * (1 + 0.0023 * (which - 1)) * _bend(given, point)
