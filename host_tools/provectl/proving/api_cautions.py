"""Warnings on a proving by API MPMS: a lax rule, a likely slip of the unit, and runs that were set aside."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Any

from prover.hints import Run, Site
from prover.metrology.api.calculation import ApiCalculation
from prover.metrology.api.units import is_us, kind_of, to_us
from prover.metrology.api.verdict import breaches
from prover.metrology.calculation import which_run
from prover.metrology.fixed import Fixed, exceeds
from prover.metrology.hints import Finding
from prover.metrology.runs import reading, sensor_of
from prover.metrology.tally import FLOW_LIMIT
from prover.site.api_rules import bore_length
from prover.storage.journal import BY_PERSON

from ..records.hints import Result

_USUAL_REPEATABILITY = Fixed("0.05")  # %
_SHORTEST_PROVER = Fixed("0.3")  # m
_GIVEN_DENSITY = {"api_gravity", "base_density"}
_USUAL_MF = (Fixed("0.9"), Fixed("1.1"))
_LONGEST_PAUSE_SECONDS = 3600
# In °F and psi. Beyond these a reading is possible, but more often it is in the other system's unit.
_COLD, _HOT, _NEARLY_NO_PRESSURE, _HIGH_PRESSURE = 40, 122, 3, 930
_THERMOMETERS_APART, _GAUGES_APART, _ROD_APART = 9, 100, Fixed(30)
# In 1/°C invar lies below these and every steel above. In 1/°F every steel lies between.
_NO_ROD = (Fixed("3e-6"), Fixed("1e-5"))


def on_site(site: Site) -> Iterator[Finding]:
    rule, meter, prover = site["acceptance"], site["meter"], site["prover"]
    if rule["rule"] == "runs" and (
        rule["runs"] < 3 or rule["of"] > rule["runs"] + 1 or rule["repeatability"] > _USUAL_REPEATABILITY
    ):
        yield {"code": "acceptance_lax", "n": rule["runs"], "of": rule["of"], "limit": rule["repeatability"]}
    if prover.get("base_assumed"):
        yield {"code": "base_assumed"}
    if (length := bore_length(site)) < _SHORTEST_PROVER:
        yield {"code": "prover_short", "length": length.rounded(2)}
    if not is_us(site) and _NO_ROD[0] < prover.get("rod_expansion", 0) < _NO_ROD[1]:
        yield {"code": "rod_may_be_fahrenheit", "found": prover["rod_expansion"]}
    if "installed" not in meter:
        yield {"code": "no_previous_factor"}
    if meter["measures"] == "mass" and site["liquid"].keys() & _GIVEN_DENSITY:
        yield {"code": "mass_by_given_density"}


def _slips(site: Site, runs: list[Any]) -> Iterator[Finding]:
    """A reading alone cannot prove its unit. With a service range in the site, one outside it is refused."""
    us, meter = is_us(site), site["meter"]

    def given(run: Any, name: str) -> Fixed:
        return run[name].rounded(2 if name[0] == "t" else 3)

    for run in runs[:1]:
        temperatures, pressures = ([_in_us(site, name[0], it[name]) for it in runs] for name in ("tp", "pp"))
        if us and max(temperatures) < _COLD and "t_min" not in meter:
            yield {"code": "may_be_celsius", "found": given(run, "tp")}
        if not us and min(temperatures) > _HOT and "t_max" not in meter:
            yield {"code": "may_be_fahrenheit", "found": given(run, "tp")}
        if us and max(pressures) < _NEARLY_NO_PRESSURE and "p_min" not in meter:
            yield {"code": "may_be_metric_pressure", "found": given(run, "pp")}
        if not us and min(pressures) > _HIGH_PRESSURE and "p_max" not in meter:
            yield {"code": "may_be_psi", "found": given(run, "pp")}


def _in_us(site: Site, kind: str, value: Fixed) -> Fixed:
    return value if is_us(site) else to_us(kind, value)


def _disagree(site: Site, column: str, found: Fixed, other: Fixed) -> bool:
    kind = kind_of(column)
    low, high = sorted((_in_us(site, kind, found), _in_us(site, kind, other)))
    if column == "rod_t":  # it is in the open air, so it counts only if the other scale fits it far better
        meant = to_us("t", found) if is_us(site) else found
        return high - low > max(_ROD_APART, abs(meant - _in_us(site, "t", other)) * 2)
    if kind == "t":
        return high - low > _THERMOMETERS_APART
    return high - low > _GAUGES_APART or (high > 5 and high > low * 5)


def _readings_apart(site: Site, runs: list[Run]) -> Iterator[Finding]:
    """Each sensor whose reading moves the factor is held against the prover's."""
    # The density hardly moves a volumetric meter's factor, and is often a sample's, at the air's state.
    device = "density" if site["meter"]["measures"] == "mass" else "meter"
    used = [] if device == "density" and site["liquid"].keys() & _GIVEN_DENSITY else [sensor_of(site, device)]
    pairs = [(f"{it}_{kind}", f"prover_{kind}") for it in used for kind in "tp"]
    pairs += [(f"prover_{kind}_out", f"prover_{kind}_in") for kind in "tp"]
    pairs += [("rod_t", "prover_t")] * (site["prover"]["kind"] == "compact")
    for column, other in pairs:
        for run in runs:
            if column not in run or (other not in run and f"{other}_in" not in run):
                continue
            found, ours = reading(run, column), reading(run, other)
            if _disagree(site, column, found, ours):
                facts = {"column": column, "found": found.rounded(3), "other": ours.rounded(3)}
                yield {"code": "readings_apart", **which_run(run), **facts}
                break


def _shift_may_be_a_slip(site: Site, factor: Fixed) -> bool:
    """MF would pass if the previous one were the inverse, or were in the pulses or the K-factor already."""

    def is_shifted(mf: Fixed) -> bool:
        return any(it["code"] == "factor_shifted" for it in breaches(site, mf, judge_shift=True))

    return is_shifted(factor) and not (
        is_shifted(1 / factor) and is_shifted(factor * site["meter"]["installed"])
    )


def _on_point(site: Site, point: Any, runs: list[Run], result: Result) -> Iterator[Finding]:
    where = {"subject": "meter", "point": point["point"]}
    latest = [run for run in runs if "earlier_attempt" not in run]
    numbers = {run["run"] for run in runs}
    if missing := [number for number in range(1, max(numbers)) if number not in numbers]:
        yield {"code": "runs_missing", **where, "n": len(missing), "run": missing[0]}
    for run in latest:
        if "excluded" in run and run.get("struck_by", BY_PERSON) == BY_PERSON:
            yield {"code": "struck_keeps_place", **which_run(run)}
    if not point["met"]:
        return
    for it in [] if site["acceptance"]["judge_shift"] else breaches(site, point["factor"], judge_shift=True):
        if it["code"] == "factor_shifted":
            yield {**it, **where, "code": "shift_not_judged"}
    if _shift_may_be_a_slip(site, point["factor"]):
        yield {"code": "shift_may_be_slip", **where}
    if not _USUAL_MF[0] <= point["factor"] <= _USUAL_MF[1]:
        yield {"code": "factor_unusual", **where, "mf": point["factor"]}
    worked = [run for run in result["runs"] if run["point"] == point["point"]]
    shift, run = max(
        (abs(run["flow"] / point["flow"] - 1) * 100, run["run"]) for run in worked if run["accepted"]
    )
    if exceeds(shift, FLOW_LIMIT):
        yield {"code": "flow_unlike", **where, "run": run, "shift": shift}
    times = [run["time"] for run in latest if run["run"] in point["accepted"] and "time" in run]
    if (
        pause := max((later - earlier for earlier, later in pairwise(times)), default=0)
    ) > _LONGEST_PAUSE_SECONDS:
        yield {"code": "runs_far_apart", **where, "minutes": pause // 60}


def _earlier_attempts(site: Site, runs: list[Run]) -> Iterator[Finding]:
    """A point may be repeated, but a factor that it gave before must not vanish."""
    earlier = (run for run in runs if "earlier_attempt" in run)
    for (point, _attempt), rows in groupby(earlier, lambda run: (run["point"], run["earlier_attempt"])):
        calculation = ApiCalculation(site)
        for run in rows:
            struck = {"excluded": ""} if run.get("struck_by") == BY_PERSON else {}
            kept: Any = {key: run[key] for key in run if key not in ("earlier_attempt", "excluded")}
            calculation.take(kept | struck)
        found: Any = calculation.point("meter", point)
        where = {"subject": "meter", "point": point}
        if not found["met"]:
            yield {"code": "earlier_attempt_unmet", **where, "n": found["made"]}
        else:
            failed = calculation.summary()["verdict"] == "fail"
            yield {
                "code": "earlier_attempt_failed" if failed else "earlier_attempt_met",
                **where,
                "mf": found["factor"],
            }


def on_runs(site: Site, runs: list[Run], result: Result) -> Iterator[Finding]:
    for point in result["points"]:
        yield from _on_point(site, point, [run for run in runs if run["point"] == point["point"]], result)
    yield from _earlier_attempts(site, runs)
    yield from _slips(site, result["runs"])
    yield from _readings_apart(site, [run for run in runs if "excluded" not in run])
    if site["liquid"].keys() & _GIVEN_DENSITY and any("density" in run for run in runs):
        yield {"code": "density_column_unused"}
    if len(planned := site["plan"].get("flows", ())) > len(result["points"]) > 0:
        yield {"code": "plan_unfinished", "n": len(result["points"]), "flows": len(planned)}
