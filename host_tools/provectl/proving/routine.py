"""A routine check's whole result: the board's own calculation, with its runs and its warnings."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from prover.hints import Json, Run, Site
from prover.metrology.calculation import DAY_SECONDS, which_run
from prover.metrology.fitness import day_of
from prover.metrology.fixed import ZERO, Fixed, exceeds, sqrt
from prover.metrology.hints import Finding
from prover.metrology.procedures import procedure_of
from prover.metrology.refusal import Refusal
from prover.metrology.routine import Check
from prover.storage.journal import BY_PERSON

from ..records import marks
from ..records.hints import Result
from ..records.record import Record
from . import findings, plausibility, routine_cautions
from .routine_references import ThroughReferences

FORMAT = 1
_ALL_REASONS = 100
_ANY_SECONDS = Fixed(10)


def is_check(result: Mapping[str, Any]) -> bool:
    return result.get("kind") == marks.ROUTINE


def are_of_a_check(runs: Iterable[Run], record: Record | None = None) -> bool:
    """By their record, or by the word that a check leaves on each of its runs."""
    return bool(record and record.is_check) or any(marks.has(run, marks.ROUTINE) for run in runs)


def tallied_check(site: Site, runs: list[Run], record: Record | None = None) -> Check:
    """The check as a board would hold it. Takes the runs in order: reference meters first."""
    proved = [run for run in runs if run["subject"] != "meter" and procedure_of(site).references]
    check = ThroughReferences(site, proved) if proved else Check(site)
    for run in runs[len(proved) :]:
        if "excluded" in run:
            # A run is not made harmless by leaving its time out: no deviation depends on that.
            check.take(run if run.get("seconds") else {**run, "seconds": _ANY_SECONDS})
        else:
            values = check.evaluate(run)
            plausibility.check_count(site, run, values)
            check.count(run, values)
    headings = [site["protocol"], record.header["site"].get("protocol", {}) if record else {}]
    days = [run.get("time", 0) // DAY_SECONDS for run in (record.runs if record else ())]
    check.day = max(check.day, *days, *(day_of(heading.get("date", "")) for heading in headings))
    return check


def _worked(check: Check, run: Run) -> Json:
    found = {**which_run(run), "against": run["against"]}
    if "excluded" not in run:
        return found | check.evaluate(run)
    with contextlib.suppress(Refusal):
        values = check.evaluate(run if run.get("seconds") else {**run, "seconds": _ANY_SECONDS})
        found |= {
            key: it for key, it in values.items() if run.get("seconds") or key not in ("flow", "frequency")
        }
    return found | {"excluded": run["excluded"], "struck_by": BY_PERSON, "u": None, "h": None}


def _point(check: Check, number: int, runs: list[Json]) -> Json:
    found = check.point("meter", number)
    own = [run["k"] - found["k"] for run in runs if run["point"] == number]
    squares = sum((apart * 100 / found["k"] * (apart * 100 / found["k"]) for apart in own), ZERO)
    return found | {"s": sqrt(squares / (len(own) - 1)) if len(own) > 1 else None}


def _unjudged(struck: list[Run], worked: list[Json]) -> Iterator[Finding]:
    """Or the worst runs could be hidden by blanking one of their readings."""
    blank = sum(
        bool(run.get("meter_pulses")) and "deviation" not in it
        for run, it in zip(struck, worked, strict=True)
    )
    over = any("deviation" in it and exceeds(abs(it["deviation"]), it["limit"]) for it in worked)
    if blank + over > 1:
        yield {"code": "check_strikes_unjudged", "n": blank}


def calculate_check(site: Site, runs: list[Run], record: Record | None = None) -> Result:
    """Takes the runs in order. docs/reference/result.md lists the keys."""
    check = tallied_check(site, runs, record)
    runs = [run for run in runs if run["subject"] == "meter"]
    counted, struck = ([run for run in runs if ("excluded" in run) == out] for out in (False, True))
    result: Any = {"format": FORMAT, **check.summary(_ALL_REASONS)}
    result |= {"least_runs": site["routine"]["runs"], "document": site["routine"].get("document")}
    result["runs"] = [_worked(check, run) for run in counted]
    result["excluded"] = [_worked(check, run) for run in struck]
    result["points"] = [_point(check, number, result["runs"]) for number in check.points("meter")]
    result["open"] = record.outcome is None if record else any(marks.has(run, marks.OPEN) for run in runs)
    unjudged = list(_unjudged(struck, [it | {"limit": check.limit} for it in result["excluded"]]))
    if unjudged and result["verdict"] == "pass":
        result["verdict"], result["reasons"] = "incomplete", unjudged
    result["advice"] = []
    result["warnings"] = [
        *plausibility.impossible_flow(site, counted, result["runs"]),
        *routine_cautions.on_check(check, site, counted, result, record),
    ]
    for key in ("reasons", "warnings"):
        result[key] = [item | {"text": findings.sentence(item, "en")} for item in result[key]]
    return result
