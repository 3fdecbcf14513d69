"""The whole result of a proving by API MPMS: the board's calculation, and what only a table can get wrong."""

import contextlib
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Any

from prover.hints import Run, Site
from prover.metrology.api.calculation import ApiCalculation
from prover.metrology.calculation import which_run
from prover.metrology.hints import Finding
from prover.metrology.procedures import MAX_POINTS
from prover.metrology.refusal import Refusal
from prover.site.keys import READINGS
from prover.storage.journal import BY_PERSON

from ..records.hints import Result
from ..records.record import Record
from . import api_cautions
from .entering import to_enter

_ALL_REASONS = 8 * MAX_POINTS
_CONDITIONS = ("seconds", *READINGS.split())
_MEASURED = ("meter_pulses", "time", *_CONDITIONS)
_FEW_PULSES = 1000


def _worked(calculation: ApiCalculation, run: Run, accepted: set[tuple[int, int]]) -> Any:
    found: dict[str, Any] = {**which_run(run), "against": run["against"]}
    with contextlib.suppress(Refusal):  # a run may have been struck out for having no values
        found |= calculation.evaluate(run)
    found["accepted"] = (run["point"], run["run"]) in accepted
    if "excluded" in run:
        found |= {"excluded": run["excluded"], "struck_by": run.get("struck_by", BY_PERSON)}
        found |= {"u": None, "h": None, "supported": False}  # the method has no outlier test
    return found


def _is_beyond_chance(run: Run, rows: list[Run]) -> bool:
    """Whether this run, which has every digit of another of the rows, must be a copy.

    Whole counts do come out alike. So do the thousandths of two counts, once in some hundred provings, and
    once in 25 on a small prover: that takes a third such run, or other cells that could have differed.
    """
    pulses = run["meter_pulses"]
    if "time" in run or pulses == pulses.rounded(2):
        return "time" in run
    others_vary = any(it.get(name) != run.get(name) for it in rows for name in _CONDITIONS)
    return sum(it["meter_pulses"] == pulses for it in rows) > 2 or (others_vary and pulses > _FEW_PULSES)


def _typed_faults(runs: list[Run], record: Record | None) -> Iterator[Finding]:
    """Rows that cannot be the consecutive runs that their numbers say. A board's own are not in doubt."""

    def cells(run: Run) -> tuple[object, ...]:
        return run["point"], run["run"], *map(run.get, _MEASURED)

    recorded = set(map(cells, record.runs if record else ()))
    for point, group in groupby(runs, lambda run: run["point"]):
        rows, first_of, alike = list(group), dict[object, Run](), dict[str, Finding]()
        where = {"subject": "meter", "point": point}
        for run in rows:
            first = first_of.setdefault(cells(run)[2:], run)
            if first is not run and not {cells(run), cells(first)} <= recorded:
                code = "runs_duplicated" if _is_beyond_chance(run, rows) else "runs_alike"
                alike.setdefault(code, {"code": code, **where, "run": run["run"], "other": first["run"]})
        yield from alike.values()
        for earlier, run in pairwise(run for run in rows if "time" in run):
            if run["time"] < earlier["time"] and not {cells(run), cells(earlier)} <= recorded:
                yield {"code": "runs_out_of_order", **where, "run": run["run"], "other": earlier["run"]}
                break


def _enter(site: Site, result: Result, summary: dict[str, Any]) -> Any:
    """Where there are several flows, each has its own factor."""
    return to_enter(site["meter"], {"range": summary["range"], "points": result["points"]})


def api_result(site: Site, calculation: ApiCalculation, runs: list[Run], record: Record | None) -> Result:
    """Of a calculation that has taken these runs. Its findings have no words yet."""
    points: list[Any] = [calculation.point("meter", number) for number in calculation.points("meter")]
    accepted = {(point["point"], run) for point in points for run in point["accepted"]}
    counted = [run for run in runs if "excluded" not in run]
    summary = calculation.summary(_ALL_REASONS)
    result: Result = {
        "units": site["units"],
        "base_temperature": site["prover"]["base_temperature"],
        "acceptance": site["acceptance"],
        "runs": [_worked(calculation, run, accepted) for run in counted],
        "excluded": [_worked(calculation, run, accepted) for run in runs if "excluded" in run],
        "points": points,
        "verdict": summary["verdict"],
    }
    faults = list(_typed_faults(counted, record))
    result["reasons"] = summary["reasons"] + [it for it in faults if it["code"] != "runs_alike"]
    if result["verdict"] == "pass" and result["reasons"]:
        result["verdict"] = "incomplete"
    if result["verdict"] == "pass":
        result["enter"] = _enter(site, result, summary)
    result["advice"] = []
    result["warnings"] = [it for it in faults if it["code"] == "runs_alike"]
    result["warnings"] += api_cautions.on_runs(site, runs, result)
    return result
