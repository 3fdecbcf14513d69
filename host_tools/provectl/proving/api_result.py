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
_MEASURED = ("seconds", "meter_pulses", "time", *READINGS.split())


def _worked(calculation: ApiCalculation, run: Run, accepted: set[tuple[int, int]]) -> Any:
    found: dict[str, Any] = {**which_run(run), "against": run["against"]}
    with contextlib.suppress(Refusal):  # a run may have been struck out for having no values
        found |= calculation.evaluate(run)
    found["accepted"] = (run["point"], run["run"]) in accepted
    if "excluded" in run:
        found |= {"excluded": run["excluded"], "struck_by": run.get("struck_by", BY_PERSON)}
        found |= {"u": None, "h": None, "supported": False}  # the method has no outlier test
    return found


def _is_beyond_chance(run: Run) -> bool:
    """Whole counts do come out alike; their thousandths and their times of day do not."""
    return "time" in run or run["meter_pulses"] != run["meter_pulses"].rounded(2)


def _typed_faults(runs: list[Run], record: Record | None) -> Iterator[Finding]:
    """Rows that cannot be the consecutive runs that their numbers say. A board's own are not in doubt."""

    def cells(run: Run) -> tuple[object, ...]:
        return run["point"], run["run"], *map(run.get, _MEASURED)

    recorded = set(map(cells, record.runs if record else ()))
    for point, group in groupby(runs, lambda run: run["point"]):
        rows, first_of = list(group), dict[object, Run]()
        where = {"subject": "meter", "point": point}
        for run in rows:
            first = first_of.setdefault(cells(run)[2:], run)
            if first is not run and not {cells(run), cells(first)} <= recorded:
                code = "runs_duplicated" if _is_beyond_chance(run) else "runs_alike"
                yield {"code": code, **where, "run": run["run"], "other": first["run"]}
                break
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
