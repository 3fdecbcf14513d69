"""Leads a proving from point to point, and keeps each run on this computer as it is made."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from prover.hints import Json, Site
from prover.metrology.fixed import Fixed
from prover.metrology.procedures import API, LEAST_POINTS, MAX_POINTS, SUBJECTS, least_runs, procedure_of
from prover.metrology.refusal import Refusal
from prover.proving.setup import Setup

from ..client import Client, Progress, Reason
from ..errors import BadInput, NoLink, Refused
from ..records import marks
from ..records.archive import keep
from ..records.pulled import Pulled
from ..words import _, ngettext, say
from .findings import sentence
from .pull import pull_proving
from .readiness import flow_off_plan
from .resume import open_proving, undisturbed
from .routine_cautions import planned_references

_ONLY_LACKS_RUNS = ("too_few_runs", "not_consecutive")


@dataclass(frozen=True)
class Stage:
    """The runs of one subject at one point. With `references` 0 they are against the prover."""

    point: int
    subject: str = "meter"
    references: int = 0
    flow: Fixed | None = None  # planned, through the meter
    routine: bool = False  # of a check, whose one reference is the control meter


class Operator(Protocol):
    def prepare(self, stage: Stage) -> None:
        """Return when the flow and the valves are set."""
        ...

    def type_readings(self, names: Sequence[str]) -> Json:
        """The typed readings of the next run."""
        ...

    def watch(self, stage: Stage, progress: Progress, pulled: Pulled) -> None: ...

    def warn(self, text: str) -> None: ...


def plan_stage(site: Site, point: int, subject: str = "meter", references: int | None = None) -> Stage:
    if references is None:
        planned = 1 if procedure_of(site).master else int(site["plan"]["references"])
        references = planned if subject == "meter" else 0
    flows = site["plan"].get("flows", [])
    return Stage(point, subject, references, flows[point - 1] if 0 < point <= len(flows) else None)


def plan_stages(site: Site, points: Sequence[int], references: int | None = None) -> list[Stage]:
    """At each point the reference meters are proved first, then the meter against them."""
    stages = []
    for point in points:
        last = plan_stage(site, point, "meter", references)
        if not procedure_of(site).master:
            stages += [plan_stage(site, point, ref) for ref in SUBJECTS[1 : 1 + last.references]]
        stages.append(last)
    return stages


def planned_points(site: Site) -> range:
    least = 1 if site["procedure"] == API else LEAST_POINTS
    return range(1, max(least, len(site["plan"].get("flows", []))) + 1)


def check_stages(site: Site, point: int | None = None, references: int | None = None) -> list[Stage]:
    """Those of a routine check, or of one of its points. Raises BadInput if the site cannot make it."""
    try:
        references = planned_references(site, references)
    except Refusal as refusal:
        raise BadInput(say(refusal.code, refusal.facts)) from None
    flows = dict(enumerate(site["plan"].get("routine_flows", site["plan"].get("flows", [])), 1))
    points = [point] if point else list(flows)[:MAX_POINTS] or [1]
    return [Stage(number, "meter", references, flows.get(number), True) for number in points]


def runs_needed(site: Site, stage: Stage) -> int:
    if site["procedure"] == API:
        return site["acceptance"]["runs"]
    return site["routine"]["runs"] if stage.routine else least_runs(site, stage.subject)


class Guide:
    """`folder` gets the proving, under `provings`, after each run; None keeps nothing.

    `readings` are typed ones that hold for every run.
    """

    def __init__(
        self,
        client: Client,
        site: Site,
        operator: Operator,
        folder: Path | None,
        readings: Mapping[str, Fixed] | None = None,
    ) -> None:
        self.client, self.site, self.operator, self.folder = client, site, operator, folder
        self.readings = dict(readings or {})
        self.pulled: Pulled | None = None

    def take_up(self) -> Reason | None:
        """Go on with the open proving, and see a job through that the board is still doing.

        Raises Refused if that proving was begun with another site file than the board has now.
        """
        self.pulled = open_proving(self.client, earlier=self.pulled)
        progress = self.client.attach()
        if progress.proving:
            self._pull(progress.proving)
        if progress.job and progress.job["point"] and progress.proving:
            self.operator.warn(
                _("the board is making runs at point {point} already; following them first", **progress.job)
            )
            if self.readings:  # in place of whatever the job was given
                self.client.supply(self.readings)
            stage = plan_stage(self.site, **progress.job)
            if self.pulled and self.pulled.record.is_check:
                (stage,) = check_stages(self.site, stage.point, stage.references)
            return self._follow(stage, progress.proving)
        return None

    def second_failure(self) -> Reason | None:
        """What has ended the verification, so that the proving takes no more runs."""
        found = marks.second_failure(self.pulled.runs) if self.pulled else None
        return found and Reason(found.pop("code"), found)  # type: ignore

    def stands(self, stages: Sequence[Stage]) -> bool:
        """Whether nothing speaks against these stages. By API MPMS a point is a proving, and can fail."""
        if self.site["procedure"] == API and self.pulled:
            return all(it["code"] in _ONLY_LACKS_RUNS for it in self.pulled.result["reasons"])
        return not any(map(self.faults, stages))

    def is_done(self, stage: Stage) -> bool:
        if self.site["procedure"] == API:
            points: list[Any] = self.pulled.result["points"] if self.pulled else []
            return any(it["met"] for it in points if it["point"] == stage.point) and not self.faults(stage)
        return self._counted(stage) >= runs_needed(self.site, stage) and not self.faults(stage)

    def is_decided(self) -> bool:
        """Whether no more runs are called for. Nothing mends a check but the runs that it lacks."""
        result = self.pulled.result if self.pulled else {}
        if self.pulled and self.pulled.record.is_check:
            return not any(it["code"] in ("check_too_few_runs", "check_no_runs") for it in result["reasons"])
        return result.get("verdict") in ("pass", "fail")

    def _counted(self, stage: Stage) -> int:
        if not self.pulled or self.pulled.record.is_check != stage.routine:
            return 0
        return sum(_belongs(run, stage) for run in self.pulled.result["runs"])

    def faults(self, stage: Stage) -> list[Json]:
        """The reasons for which this stage would make the verdict "repeat"."""
        result = self.pulled.result if self.pulled else {}
        reasons = result["reasons"] if result.get("verdict") == "repeat" and not stage.routine else []
        return [reason for reason in reasons if _belongs(reason, stage)]

    def make(self, stage: Stage, runs: int = 0, repeat: bool = False) -> Reason:
        """Why the board stopped: "done" if all went well."""
        if repeat and (counted := self._counted(stage)):
            self.operator.warn(
                ngettext(
                    "repeating point {point} will strike out its {n} run",
                    "repeating point {point} will strike out its {n} runs",
                    counted,
                    point=stage.point,
                )
            )
        with undisturbed(self.client):
            self.operator.prepare(stage)
            if not self.client.greeting["simulated"] and self._warn_of_flow(stage):
                self.operator.prepare(stage)
        self.client.set_clock()
        try:
            number = self.client.start(
                stage.point,
                stage.subject,
                stage.references,
                runs,
                repeat,
                self.readings,
                stage.routine,
            )
        except Refused as refusal:
            if refusal.code != marks.RANGE_FAILED_TWICE or not self.pulled:
                raise
            self._pull(self.pulled.number)  # the repeat itself was the second failure
            return Reason(refusal.code)
        return self._follow(stage, number)

    def make_all(self, stages: Sequence[Stage], runs: int = 0, repeat: bool = False) -> Reason:
        """Skips the stages that are done, unless it repeats them, and stops at the first that goes wrong."""
        for stage in stages:
            if repeat or not self.is_done(stage):
                ending = self.make(stage, runs, repeat)
                if ending.code != "done" or self.faults(stage):
                    return ending
        return Reason("done")

    def finish(self) -> Json:
        self.client.offer_clock()
        closed = self.client.finish()
        self._pull(closed["number"])
        return closed

    def _warn_of_flow(self, stage: Stage) -> bool:
        # A check may be made at any flow.
        found = (
            flow_off_plan(self.site, stage.point, self.client.status())
            if stage.flow and not stage.routine
            else []
        )
        for finding in found:
            self.operator.warn(sentence(finding))
        return bool(found)

    def _follow(self, stage: Stage, number: int) -> Reason:
        setup = Setup(self.site, stage.subject, stage.references, stage.routine)
        typed = [name for name in setup.readings if self.site["readings"][name]["source"] == "typed"]
        pulled, ending, supplied = self._pull(number), None, False
        # A simulated line takes up a point's flow only once the board has been started at it.
        flow_unseen = self.client.greeting["simulated"] and stage.subject == "meter"
        for progress in self.client.follow():
            if flow_unseen and (progress.events or progress.state in ("launched", "gating")):
                flow_unseen = False
                self._warn_of_flow(stage)
            if any(event.kind != "pass" for event in progress.events):
                pulled, supplied = self._pull(number), False
            self.operator.watch(stage, progress, pulled)
            lacking = progress.job and progress.blocker and progress.blocker.facts.get("reading") in typed
            if lacking and not supplied:
                self._supply(self.operator.type_readings(typed))
            supplied = bool(lacking)  # the blocker outlives the answer by a moment
            ending = next((event.reason for event in progress.events if event.kind == "stopped"), ending)
        if not ending:
            raise NoLink(_("the board restarted; its stored runs are safe, and `prove` goes on from them"))
        return ending

    def _supply(self, readings: Json) -> None:
        if self.client.is_working():
            self.client.supply(readings)
        elif readings:
            self.operator.warn(_("the board had stopped waiting, so what was just typed is not used"))

    def _pull(self, number: int) -> Pulled:
        self.pulled = pull_proving(self.client, number, self.pulled)
        for warning in self.pulled.warnings:
            self.operator.warn(warning)
        if self.folder and self.pulled.runs:
            keep(self.pulled, self.folder, self.client.greeting["serial"], self.operator.warn)
        return self.pulled


def _belongs(entry: Mapping[str, Any], stage: Stage) -> bool:
    return (entry["subject"], entry["point"]) == (stage.subject, stage.point)
