"""A proving by API MPMS, fed run by run in the order of their numbers."""

from ..fixed import SCALE, Fixed
from ..procedures import MAX_POINTS
from ..refusal import Refusal
from ..runs import reading, section_index
from .acceptance import FIRST_OF_STATE, IMF, PULSES, RHO60, ROW_DECIMALS, SECONDS, Attempt
from .chain import DIGITS, STATE, Chain, flow_of
from .verdict import point_of, summary_of, unmet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..hints import Json, MetrologySite, Run
    from .hints import ApiPoint, ApiValues

_DAY_SECONDS = 86_400


def _bounded(name: str, value: Fixed, most: int) -> Fixed:
    """Keeps every field of a row within its bytes, and every divisor from 0."""
    if not SCALE // 10_000 <= value.raw <= most * SCALE:
        raise Refusal("run_absurd", quantity=name, found=value)
    return value


class ApiCalculation:
    """Offers the ledger and the ports what `Calculation` does. Every Refusal about a run names it."""

    subjects = ("meter",)

    def __init__(self, site: "MetrologySite") -> None:
        self.site = site
        self.rule = site["acceptance"]
        self.chain = Chain(site)
        self.attempts: dict[int, Attempt] = {}
        self.day = 0  # the proving's latest, since 1970; 0 if nothing dates it
        self.ended = None  # no second failure ends such a proving
        self._latest = (0, 0)  # the point and number of the last run that was made since the boot
        self._begun = 0  # runs since then

    def evaluate(self, run: "Run") -> "ApiValues":
        """The run's workings, and its IMF as `factor`. Changes nothing."""
        name: Any = {"subject": run["subject"], "point": run["point"], "run": run["run"]}
        try:
            for column, only in (("subject", "meter"), ("against", "prover")):
                if run[column] != only:
                    raise Refusal("run_not_allowed", column=column, found=run[column], choices=[only])
            if not 1 <= run["point"] <= MAX_POINTS:
                raise Refusal("run_number", column="point", found=run["point"], most=MAX_POINTS)
            section_index(self.site, run)
            pulses = _bounded("meter_pulses", reading(run, "meter_pulses"), 10**10)
            seconds = _bounded("seconds", reading(run, "seconds"), 10**6)
            values: Any = self.chain.work(pulses, seconds, *self.chain.state(run))
            factor = _bounded("factor", values["gsvp"] / values["isvm"], 10_000).rounded(DIGITS["imf"])
        except Refusal as refusal:
            code = "run_" + refusal.code if refusal.code.startswith("api_") else refusal.code
            raise Refusal(code, **dict(refusal.facts, **name))
        values.update(
            name, factor=factor, reference=values["gsvp"], flow=flow_of(values), frequency=pulses / seconds
        )
        return values

    def _add(self, run: "Run", values: "Any") -> None:
        row = [run["run"], int("excluded" in run)] + [0] * 9
        if values:
            row[IMF] = values["factor"].scaled(DIGITS["imf"])
            for at, name in ((PULSES, "pulses"), (SECONDS, "seconds"), (RHO60, "rho60")):
                row[at] = values[name].scaled(ROW_DECIMALS[at])
            for at, name in enumerate(STATE, FIRST_OF_STATE):
                if name in values:
                    row[at] = self.chain.in_us(name[0], values[name]).scaled(DIGITS["reading"])
        if run["point"] not in self.attempts:
            self.attempts[run["point"]] = Attempt(self.rule)
        self.attempts[run["point"]].add(tuple(row))
        self.day = max(self.day, run.get("time", 0) // _DAY_SECONDS)

    def count(self, run: "Run", values: "ApiValues") -> None:
        """A run that has just been made."""
        self._add(run, values)
        self._latest, self._begun = (run["point"], run["run"]), 0

    def take(self, run: "Run") -> None:
        """A stored run, struck out or not."""
        if "earlier_attempt" in run:
            return
        try:
            values = self.evaluate(run)
        except Refusal:
            if "excluded" not in run:
                raise
            values = None  # it may have been struck out for having no factor
        self._add(run, values)

    def forget(self, point: int) -> None:
        self.attempts.pop(point, None)

    def needs_a_run(self, point: int, wanted: bool) -> bool:
        """For a job, which then begins one. Raises Refusal to end the job."""
        attempt = self.attempts.get(point)
        if attempt and attempt.is_hopeless():
            raise Refusal(**unmet(self.rule, point_of(self.chain, point, attempt)))
        if not wanted or (attempt and attempt.accepted):
            raise Refusal("done")
        self._begun += 1
        return True

    def next_run(self, point: int, last: int) -> int:
        """Each run that was begun and not stored uses up a number, and so does a reset or another point."""
        if point not in self.attempts:
            return last + 1
        return last + max(self._begun, 1 if self._latest == (point, last) else 2)

    def runs_counted(self, subject: str, point: int) -> int:
        return self.attempts[point].made if subject == "meter" and point in self.attempts else 0

    def points(self, subject: str) -> list[int]:
        return sorted(self.attempts) if subject == "meter" else []

    def point(self, subject: str, point: int) -> "ApiPoint | None":
        attempt = self.attempts.get(point)
        return point_of(self.chain, point, attempt) if attempt and subject == "meter" else None

    def summary(self, most_reasons: int = 12) -> "Json":
        return summary_of(self.chain, self.attempts, self.day, most_reasons)
