"""Where a proving stands: each stage of it, and what that still lacks."""

from dataclasses import dataclass

from prover.hints import Json
from prover.metrology.procedures import least_runs

from .guide import Guide, Stage, plan_stages, planned_points


@dataclass(frozen=True)
class Step:
    stage: Stage
    counted: int
    least: int
    is_done: bool
    faults: list[Json]  # the reasons for which it is to be repeated


def course(guide: Guide) -> list[Step]:
    """The plan's points, and any other at which runs were made."""
    runs = guide.pulled.result["runs"] if guide.pulled else []
    points = sorted({*planned_points(guide.site), *(run["point"] for run in runs)})
    return [
        Step(
            stage,
            sum((run["subject"], run["point"]) == (stage.subject, stage.point) for run in runs),
            least_runs(guide.site, stage.subject),
            guide.is_done(stage),
            guide.faults(stage),
        )
        for stage in plan_stages(guide.site, points)
    ]
