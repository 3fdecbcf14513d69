"""What a proving has found to enter, where, and how far that lies from the factor in use."""

from prover.metrology.fixed import ZERO, Fixed
from prover.metrology.hints import MeterTable
from prover.metrology.routine import installed_at as installed_at

from ..records.hints import NewFactor, NewPoint, Result, ToEnter


def _new_factor(meter: MeterTable, factor: Fixed, flow: Fixed) -> NewFactor:
    installed, shift = installed_at(meter, flow), None
    if installed is not None:
        shift = factor - installed
        if meter["factor"] != "flow-correction":
            shift = shift * 100 / installed
    return {"factor": factor, "installed": installed, "shift": shift}


def _where_to_enter(meter: MeterTable) -> str:
    if meter["factor"] == "mf":
        return meter.get("applied_in", "meter")
    return "meter" if meter["factor"] in ("calibration", "flow-correction") else "computer"


def to_enter(meter: MeterTable, result: Result) -> ToEnter:
    """The new factor or table of points, each beside the installed value and the shift from it in %."""
    what: ToEnter = {"kind": meter["factor"], "where": _where_to_enter(meter)}
    if "factor" in result["range"]:
        return {**what, **_new_factor(meter, result["range"]["factor"], ZERO)}
    points: list[NewPoint] = [
        {
            "point": point["point"],
            "flow": point["flow"],
            "frequency": point["frequency"],
            **_new_factor(meter, point["factor"], point["flow"]),
        }
        for point in sorted(result["points"], key=lambda point: point["flow"])
    ]
    return {**what, "points": points}
