"""Where a proving or a routine check stands: each stage of it, and what that still lacks."""

import contextlib
from dataclasses import dataclass

from prover.hints import Json, Site
from prover.metrology.hints import Finding

from ..errors import BadInput
from . import readiness, routine_cautions
from .guide import Guide, Stage, check_stages, plan_stages, planned_points, runs_needed

Kind = int | None  # None for a proving; for a routine check its references: 0 the prover, 1 the control meter


@dataclass(frozen=True)
class Step:
    stage: Stage
    counted: int
    least: int
    is_done: bool
    faults: list[Json]  # the reasons for which it is to be repeated


def kinds(site: Site) -> list[Kind]:
    """What can be made with this site."""
    found: list[Kind] = [None]
    for references in (0, 1):
        with contextlib.suppress(BadInput):
            found.append(check_stages(site, None, references)[0].references)
    return found


def kind_of(guide: Guide, wished: Kind) -> Kind:
    """That of the record, once it has a run."""
    if guide.pulled and guide.pulled.runs:
        return int(guide.pulled.runs[0]["against"] == "refs") if guide.pulled.record.is_check else None
    return wished if wished in kinds(guide.site) else None


def before_a_start(site: Site, kind: Kind) -> tuple[list[Finding], list[Finding]]:
    """What would keep it from passing, and what would spoil its protocol."""
    if kind is None:
        return readiness.obstacles(site), readiness.reminders(site)
    against = "control" if kind else "prover"
    return list(routine_cautions.expired(site)), list(routine_cautions.on_site(site, against))


def course(guide: Guide, kind: Kind = None) -> list[Step]:
    """The plan's points, and any other at which runs were made."""
    site, runs = guide.site, guide.pulled.result["runs"] if guide.pulled else []
    made = {run["point"] for run in runs}
    if kind in kinds(site)[1:]:
        points = made | {stage.point for stage in check_stages(site, None, kind)}
        stages = [check_stages(site, point, kind)[0] for point in sorted(points)]
    else:
        stages = plan_stages(site, sorted(made | {*planned_points(site)}))
    return [
        Step(
            stage,
            sum((run["subject"], run["point"]) == (stage.subject, stage.point) for run in runs),
            runs_needed(site, stage),
            guide.is_done(stage),
            guide.faults(stage),
        )
        for stage in stages
    ]
