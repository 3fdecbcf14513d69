"""What one tab is looking at."""

from prover.hints import Site

from ....proving.course import Step
from ....proving.guide import Stage
from ....words import _
from ...leading import Standing
from ...state import Console
from ...wording import signal_name


def stage_name(stage: Stage) -> str:
    name = _("Point {point}", point=stage.point)
    return name if stage.subject == "meter" else f"{name} · {signal_name(stage.subject)}"


class Tab:
    def __init__(self, console: Console) -> None:
        self.console, self.board, self.leader = console, console.board, console.leader
        self._picked: tuple[int, Stage] | None = None

    @property
    def standing(self) -> Standing:
        return self.leader.standing

    @property
    def site(self) -> Site:
        return self.standing.site

    def pick(self, stage: Stage) -> None:
        """Until the next job begins."""
        self._picked = self.standing.jobs, stage

    @property
    def picked(self) -> Stage | None:
        return self._picked[1] if self._picked and self._picked[0] == self.standing.jobs else None

    @property
    def is_complete(self) -> bool:
        return all(step.is_done for step in self.standing.steps)

    @property
    def is_led_by_modbus(self) -> bool:
        status = self.board.seen.status
        return status.get("owner") == "modbus" and bool(status["proving"])

    @property
    def step(self) -> Step:
        """The one picked, else the one being made or left undone, else the next, else the last."""
        standing = self.standing
        by_place = {(step.stage.subject, step.stage.point): step for step in standing.steps}
        for stage in filter(None, (self.picked, standing.working)):
            if step := by_place.get((stage.subject, stage.point)):
                return step
        undone = [step for step in standing.steps if not step.is_done]
        begun = [step for step in undone if step.counted or step.stage == standing.last_made]
        return (begun or undone or standing.steps[-1:])[0]

    @property
    def on_view(self) -> Step:
        """Whose runs are shown. Those just made stay until the next point has its own."""
        step, standing = self.step, self.standing
        if self.picked or standing.working or step.counted:
            return step
        return next((it for it in standing.steps if it.stage == standing.last_made), step)
