"""A check's result, and any verdict, in words and rounded figures."""

from ..checks.outcome import Json
from ..words import _, number, pgettext
from ..words.rounding import shown
from .sheet import Sheet

_UNITS = {"density": _("kg/m³"), "temperature": _("°C")}
_FIGURES = {
    "viscosity": {
        "measured": _("Mean measured, mPa·s"),
        "reference": _("Mean reference, mPa·s"),
        "error": _("Error, mPa·s"),
    },
    "temperature": {
        "sensor_error": _("Sensor, °C"),
        "basic_error": _("Transmitter, basic, °C"),
        "additional_error": _("Transmitter, from ambient, °C"),
    },
}
_NET_MASS_FIGURES = {
    "water_error": _("Δ water, %"),
    "sediment_error": _("Δ sediment, %"),
    "salts_error": _("Δ salts, %"),
    "free_gas_error": _("Δ free gas, %"),
    "dissolved_gas_error": _("Δ dissolved gas, %"),
}
_VERDICTS = {
    "pass": pgettext("verdict", "pass"),
    "fail": pgettext("verdict", "fail"),
    "repeat": pgettext("verdict", "repeat"),
    "incomplete": pgettext("verdict", "incomplete"),
    "not_reached": pgettext("verdict", "not reached"),
    "not_required": pgettext("verdict", "not required"),
}


def verdict_word(verdict: str) -> str:
    return _VERDICTS.get(verdict, verdict)


def verdict_line(verdict: str) -> str:
    return _("Verdict: {verdict}", verdict=verdict_word(verdict).upper())


def judged_error(result: Json) -> str:
    """The figure that the verdict rests on, with its limit."""
    name = "reduced_error" if "reduced_error" in result else "error"
    unit = _UNITS.get(result.get("check", "").partition("-")[0], "%")
    error = shown(result[name], "error", limit=result["limit"])
    facts = {"error": error, "limit": result["limit"], "unit": unit}
    if name == "reduced_error":
        return _("reduced error {error} {unit}, limit {limit} {unit}", **facts)
    return _("error {error} {unit}, limit {limit} {unit}", **facts)


def check_sheet(result: Json) -> Sheet:
    """A row for each measurement; or, with no heads, a label and a figure in each row."""
    rows: list[list[object]] = []
    if result["check"] == "density" or result.get("kind") == "routine":
        weighed = [_("ρ1, kg/m³"), _("ρ2, kg/m³")] * (result["check"] == "density")
        heads = [_("Measurement"), *weighed, _("Reference"), _("Measured"), _("Error")]
        for at, found in enumerate(result["measurements"], 1):
            densities = (*found.get("pycnometers", ()), found["reference"], found["measured"])
            error = shown(found["error"], "error", limit=result["limit"])
            rows.append([at, *(shown(rho, "density") for rho in densities), error])
    elif result["check"] == "loop-flow":
        heads, inputs = [_("Pair"), _("Measured"), _("Reference"), _("Error, %")], result["inputs"]
        pairs = zip(inputs["measured"], inputs["reference"], result["errors"], strict=True)
        rows = [[at, *pair, shown(error, "error")] for at, (*pair, error) in enumerate(pairs, 1)]
    else:
        labels = _FIGURES.get(result["check"], _NET_MASS_FIGURES)
        figures = [[labels[name], number(shown(result[name], "error"))] for name in labels if name in result]
        return Sheet("", [], figures, (0,))
    return Sheet("", heads, [[number(cell) for cell in row] for row in rows])
