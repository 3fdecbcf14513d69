"""Runs at a flow that the meter or the prover cannot have had, as when a volume is typed in litres.

The bounds are wide: they are to catch a slip of the unit or the decimal mark, and never a real proving.
"""

from collections.abc import Iterator

from prover.hints import Run, Site
from prover.metrology import reference
from prover.metrology.calculation import which_run
from prover.metrology.hints import Finding, RunValues
from prover.metrology.procedures import API, procedure_of
from prover.metrology.reference import section_index
from prover.metrology.refusal import Refusal

from ..records.hints import WorkedRun

CODES = ("prover_volume_absurd", "displacer_too_fast", "flow_far_over")
_PER_BORE = 1_273_240  # 4/π, and mm² to m²
_FASTEST = 20  # m/s; displacers are built for 1.5 to 5
_TIMES_THE_METERS, _TIMES_THE_PLANS = 3, 10


def check_count(site: Site, run: Run, values: RunValues) -> None:
    """The board rejects such a pass; in a table it is a slip of the pen."""
    try:
        reference.check_count(site, run, values)
    except Refusal as refusal:
        code = "run_implausible_master" if procedure_of(site).master else "run_implausible"
        code = "run_api_implausible" if site["procedure"] == API else code
        raise Refusal(code, **refusal.facts, **which_run(run)) from None


def _of_run(site: Site, run: Run, worked: WorkedRun) -> Iterator[Finding]:
    if run["subject"] == "meter":
        meter, plan = site["meter"], site["plan"].get("flows", [])
        tops = [(meter[key], f"meter.{key}") for key in ("max_flow", "range_max") if key in meter]
        bounds = [(*max(tops), _TIMES_THE_METERS)] if tops else []
        if run["point"] <= len(plan):
            bounds.append((max(plan), "plan.flows", _TIMES_THE_PLANS))
        for end, key, times in bounds:
            if worked["flow"] > end * times:
                yield {"code": "flow_far_over", "flow": worked["flow"], "key": key, "end": end}
    if run["against"] == "prover":
        volume = site["prover"]["sections"][section_index(site, run)]["volume"]
        metres = volume * _PER_BORE / site["prover"]["diameter"] / site["prover"]["diameter"]
        if (speed := metres / run["seconds"]) > _FASTEST:
            yield {"code": "displacer_too_fast", "speed": speed.scaled(0)}


def impossible_flow(site: Site, runs: list[Run], evaluated: list[WorkedRun]) -> list[Finding]:
    """Of the first such run among those that count."""
    for run, worked in zip(runs, evaluated, strict=True):
        for found in _of_run(site, run, worked):
            return [{**found, **which_run(run)}]
    return []
