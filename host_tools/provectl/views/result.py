"""A proving's result as tables and sentences, rounded as its protocol will be."""

from collections.abc import Iterator

from prover.hints import Point, Range, Site
from prover.metrology.procedures import API, procedure_of, s_limit

from ..proving.api_figures import quantity_code
from ..records.hints import NewFactor, Result, ToEnter, WorkedRun
from ..words import _, coded, number, pgettext
from ..words.rounding import Number, factor_quantity, shown
from .api_result import api_against_limit, api_runs_sheet, api_workings
from .routine import check_workings, judged
from .sheet import Sheet

_FACTOR_NAMES = {
    "mf": "MF",
    "calibration": _("Calibration factor"),
    "flow-correction": _("Flow correction, %"),
}
_ENTER_IN = {"meter": _("Enter in the meter"), "computer": _("Enter in the flow computer")}
_STRUCK_BY = {"person": _("by a person"), "outlier_test": _("by the test"), "repeat": ""}
_TERMS = {
    "computer": _("Θ computer"),
    "prover": _("Θ prover"),
    "prover_volume": _("Θ prover volume"),
    "reference": _("Θ reference"),
    "temperature": _("Θ temperature"),
    "density": _("Θ density"),
    "approximation": _("Θ approximation"),
    "zero": _("Θ zero"),
    "meter_temperature": _("Θ meter temperature"),
    "meter_pressure": _("Θ meter pressure"),
}


def unit(site: Site, subject: str = "meter") -> str:
    """The unit of the subject's reference quantity."""
    if site["procedure"] == API:
        return coded(quantity_code(site), "unit")
    return pgettext("tonnes", "t") if subject == "meter" and procedure_of(site).mass else _("m³")


def factor_name(site: Site, subject: str = "meter") -> str:
    return _FACTOR_NAMES.get(factor_quantity(site, subject), _("K, 1/{unit}", unit=unit(site, subject)))


def figure(value: Number | None, quantity: str, site: Site | None = None, limit: Number | None = None) -> str:
    """As `shown`, with the language's decimal mark."""
    return number(shown(value, quantity, site, limit))


def signed(percent: Number | None, quantity: str = "error") -> str:
    text = shown(percent, quantity)
    return number("+" + text if text[0].isdigit() and text.strip("0.") else text)


def strike(run: WorkedRun) -> str:
    if "excluded" not in run:
        return ""
    facts = [_STRUCK_BY[run["struck_by"]]]
    if run["u"] is not None:
        facts.append(f"U = {figure(run['u'], 'student')}, h = {figure(run['h'], 'student')}")
    return f"{run['excluded']} ({'; '.join(facts)})" if facts[0] else run["excluded"]


def runs_sheet(site: Site, subject: str, runs: list[WorkedRun]) -> Sheet:
    if site["procedure"] == API:
        return api_runs_sheet(site, runs)
    quantity, factor = unit(site, subject), factor_quantity(site, subject)
    heads = [
        _("Point"),
        _("Run"),
        _("Flow, {unit}/h", unit=quantity),
        _("f, Hz"),
        _("Reference, {unit}", unit=quantity),
        factor_name(site, subject),
    ]
    if any("excluded" in run for run in runs):
        heads.append(_("Struck out"))
    rows = [
        [
            run["point"],
            run["run"],
            figure(run.get("flow"), "flow"),
            figure(run.get("frequency"), "frequency"),
            figure(run.get("reference"), "volume"),
            figure(run.get("factor"), factor, site),
            strike(run),
        ][: len(heads)]
        for run in sorted(runs, key=lambda run: (run["point"], run["run"]))
    ]
    if subject == "meter":
        title = _("Runs of the meter")
    else:
        title = _("Runs of reference meter {number}", number=subject[-1])
    return Sheet(title, heads, rows, words=[6])


def points_sheet(site: Site, subject: str, points: list[Point]) -> Sheet:
    heads = [
        _("Point"),
        "n",
        _("Flow, {unit}/h", unit=unit(site, subject)),
        _("f, Hz"),
        factor_name(site, subject),
        "S, %",
        "ε, %",
    ]
    if subject != "meter":
        heads.append("δ, %")
    rows = [
        [
            point["point"],
            point["n"],
            figure(point["flow"], "flow"),
            figure(point["frequency"], "frequency"),
            figure(point["factor"], factor_quantity(site, subject), site),
            figure(point["s"], "error", limit=s_limit(site, subject)),
            figure(point["epsilon"], "error"),
            figure(point.get("delta"), "error"),
        ][: len(heads)]
        for point in points
    ]
    limit = s_limit(site, subject)
    if subject == "meter":
        title = _("Points of the meter (limit on S: {limit} %)", limit=limit)
    else:
        title = _(
            "Points of reference meter {number} (limit on S: {limit} %)", number=subject[-1], limit=limit
        )
    return Sheet(title, heads, rows)


def _budget_sheet(site: Site, whole: Range) -> Sheet:
    terms = sorted(whole["theta"].items(), key=lambda term: (-term[1], term[0]))
    rows = [(_TERMS.get(name, f"Θ {name}"), figure(theta, "error")) for name, theta in terms]
    rows += [
        (_("Θ total"), figure(whole["theta_total"], "error")),
        (_("ε, random"), figure(whole["epsilon"], "error")),
    ]
    least, most = shown(whole["flow_min"], "flow"), figure(whole["flow_max"], "flow")
    title = _("Error budget, {least} to {most} {unit}/h", least=least, most=most, unit=unit(site))
    return Sheet(title, [_("Term"), "%"], rows, words=[0])


def enter_sheet(site: Site, enter: ToEnter) -> Sheet:
    def cells(new: NewFactor) -> list[str]:
        factors = [figure(new[name], factor_quantity(site), site) for name in ("factor", "installed")]
        return [*factors, signed(new["shift"])]

    title = _ENTER_IN[enter["where"]]
    heads = [factor_name(site), _("Installed"), _("Shift, %")]
    if "points" not in enter:
        return Sheet(title, heads, [cells(enter)])
    rows = [
        [figure(new["flow"], "flow"), figure(new["frequency"], "frequency"), *cells(new)]
        for new in enter["points"]
    ]
    return Sheet(title, [_("Flow, {unit}/h", unit=unit(site)), _("f, Hz"), *heads], rows)


def against_limit(result: Result) -> str:
    """The figure that the verdict rests on. Empty if there is none yet."""
    if "deviation" in result:
        return judged(result["deviation"], result["limit"]) if result["runs"] else ""
    if "acceptance" in result:
        return api_against_limit(result)
    if not (whole := result.get("range")):
        return ""
    delta = shown(whole["delta"], "error", limit=whole["limit"])
    return _("δ = {delta} %, limit {limit} %", delta=delta, limit=whole["limit"])


def workings(site: Site, result: Result, with_runs: bool = True) -> Iterator[Sheet | str]:
    """All that leads up to the verdict, but for what to enter."""
    if "deviation" in result:
        yield from check_workings(site, result, with_runs)
        return
    if site["procedure"] == API:
        yield from api_workings(site, result, with_runs)
        return
    for table in [*result.get("references", ()), result]:
        subject = table.get("subject", "meter")
        runs = [run for run in result["runs"] + result["excluded"] if run["subject"] == subject]
        if with_runs and runs:
            yield runs_sheet(site, subject, runs)
        if table["points"]:
            yield points_sheet(site, subject, table["points"])
    if "range" in result:
        yield _budget_sheet(site, result["range"])
    if viscosity := result.get("viscosity"):
        mean, least, most = (shown(viscosity[name], "viscosity") for name in ("mean", "min", "max"))
        if viscosity["min"] is None:
            yield _("Viscosity: {mean} mm²/s", mean=mean)
        else:
            yield _(
                "Viscosity: {mean} mm²/s; the factors hold from {least} to {most} mm²/s",
                mean=mean,
                least=least,
                most=most,
            )
