"""A check's result on the terminal."""

from collections.abc import Iterator

from ..checks.outcome import Json
from ..output import printable
from ..proving.findings import sentence
from ..words import _, coded, number, pgettext
from ..words.rounding import shown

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


def _row(*cells: str) -> str:
    return "".join(f"{cell:>13}" for cell in cells)


def _workings(result: Json) -> Iterator[str]:
    if result["check"] == "density":
        yield _row(
            _("Measurement"), _("ρ1, kg/m³"), _("ρ2, kg/m³"), _("Reference"), _("Measured"), _("Error")
        )
        for at, found in enumerate(result["measurements"], 1):
            densities = (
                shown(rho, "density")
                for rho in (*found["pycnometers"], found["reference"], found["measured"])
            )
            yield _row(*map(number, (at, *densities, shown(found["error"], "error", limit=result["limit"]))))
    elif result.get("kind") == "routine":
        yield _row(_("Measurement"), _("Reference"), _("Measured"), _("Error"))
        for at, found in enumerate(result["measurements"], 1):
            densities = (shown(found[key], "density") for key in ("reference", "measured"))
            yield _row(*map(number, (at, *densities, shown(found["error"], "error", limit=result["limit"]))))
    elif result["check"] == "loop-flow":
        yield _row(_("Pair"), _("Measured"), _("Reference"), _("Error, %"))
        pairs = zip(
            result["inputs"]["measured"], result["inputs"]["reference"], result["errors"], strict=True
        )
        for at, (measured, reference, error) in enumerate(pairs, 1):
            yield _row(*map(number, (at, measured, reference, shown(error, "error"))))
    else:
        for name, label in _FIGURES.get(result["check"], _NET_MASS_FIGURES).items():
            if name in result:
                yield f"{label:<30}{number(shown(result[name], 'error')):>9}"


def show_check(result: Json) -> None:
    verdict = f"{verdict_line(result['verdict'])}   {judged_error(result)}"
    reasons = map(sentence, result["reasons"])
    title = _("Check: {name}", name=coded(result["check"], "check"))
    print(printable("\n".join([title, "", *_workings(result), "", verdict, *reasons])))
