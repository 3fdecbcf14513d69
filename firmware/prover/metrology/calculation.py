"""A proving's calculation, fed run by run, in memory that does not grow."""

from . import budget
from .coverage import shortfalls
from .fixed import ZERO, Fixed, exceeds
from .liquid import liquid_of
from .procedures import (
    MAX_POINTS,
    MAX_RUNS,
    SUBJECTS,
    factor_kind,
    least_runs,
    procedure_of,
    s_limit,
    subjects,
    uncovered,
)
from .reference import measure, section_index, serving
from .refusal import Refusal
from .tally import (
    FACTOR,
    FLOW,
    FLOW_LIMIT,
    GREATEST_RUN,
    GREATEST_VALUE,
    HIGH_SHIFT,
    REFERENCE_BYTES,
    REFERENCES,
    TALLY_BYTES,
    Tally,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

    from .hints import (
        BudgetInputs,
        Finding,
        MetrologySite,
        Point,
        RangePoint,
        Run,
        RunName,
        RunValues,
        Summary,
        Theta,
    )

DAY_SECONDS = 86_400
_GREATEST = Fixed(GREATEST_VALUE).raw
_LEAST = Fixed("1e-9").raw


def _allowed(run: "Run", column: str, choices: "Sequence[str]") -> None:
    if run[column] not in choices:
        raise Refusal("run_not_allowed", column=column, found=run[column], choices=list(choices))


def which_run(run: "RunName") -> "RunName":
    return {"subject": run["subject"], "point": run["point"], "run": run["run"]}


def _add_to_range(points: "list[RangePoint]", found: "Point") -> None:
    """Twelve whole points are much for the Pico's heap, and only the greatest scatter enters the range."""
    s0, epsilon = found["s0"] or ZERO, found["epsilon"] or ZERO
    for other in points:
        if other["s0"] >= s0 and other["epsilon"] >= epsilon:
            s0 = epsilon = ZERO
        elif other["s0"] <= s0 and other["epsilon"] <= epsilon:
            other["s0"] = other["epsilon"] = ZERO
    flow, factor = found["flow"], found["factor"]
    points.append({"point": found["point"], "flow": flow, "factor": factor, "s0": s0, "epsilon": epsilon})


class Calculation:
    """Every Refusal about a run carries its `subject`, `point` and `run`."""

    def __init__(self, site: "MetrologySite", brief: bool = False) -> None:
        """`brief` leaves out the reference meters' mean conditions, which only a protocol shows."""
        self.site = site
        self.subjects = subjects(site)
        self.liquid = None if procedure_of(site).master else liquid_of(site)
        # A piece for each point, because a heap that has been in use may have no 9 kB in a row.
        self._reference_bytes = REFERENCE_BYTES if brief else TALLY_BYTES
        size = TALLY_BYTES + self._reference_bytes * (len(self.subjects) - 1)
        self.pages = [bytearray(size) for _ in range(MAX_POINTS)]
        # By subject and point, of its latest attempt: the runs struck out, and the sums that `Tally.s` takes.
        self.struck: dict[tuple[str, int], tuple[int, int, int, int]] = {}
        self.day = 0  # the proving's latest, since 1970; 0 if nothing dates it
        self.ended: Finding | None = None  # a second failure

    def tally(self, subject: str, point: int) -> Tally:
        place, size = self.subjects.index(subject), self._reference_bytes
        end = TALLY_BYTES + size * place
        return Tally(memoryview(self.pages[point - 1])[end - size if place else 0 : end])

    def _check(self, run: "Run") -> None:
        for column, most in (("point", MAX_POINTS), ("run", GREATEST_RUN)):
            if not 1 <= run[column] <= most:
                raise Refusal("run_number", column=column, found=run[column], most=most)
        _allowed(run, "subject", self.subjects)
        refs = self.subjects[1:] if self.liquid else SUBJECTS[1:2]
        choices = ["prover"] if self.liquid else []
        _allowed(run, "against", choices + ["refs"] if refs and run["subject"] == "meter" else choices)
        for ref in serving(run):
            if ref not in refs:
                raise Refusal("run_extra_reference", reference=ref, choices=list(refs))
        if self.liquid:  # better now than when all the runs are made
            budget.thermometer_errors(self.site, run["subject"], run["against"])

    def evaluate(self, run: "Run") -> "RunValues":
        """The run's values, as `reference.measure` gives them. Changes nothing."""

        def proved(ref: str) -> tuple[Fixed, Fixed]:
            tally = self.tally(ref, run["point"])
            if not tally.n:
                raise Refusal("reference_not_proved", reference=ref)
            return tally.mean(FACTOR), tally.mean(FLOW)

        values: Any = which_run(run)
        try:
            self._check(run)
            values.update(measure(self.site, self.liquid, run, proved))
            signed = factor_kind(self.site, run["subject"]) == "flow-correction"
            for name in ("flow", "frequency", "factor", "shift"):
                positive = name[0] == "f" and not (signed and name == "factor")
                if not (_LEAST if positive else -_GREATEST) < values.get(name, ZERO).raw < _GREATEST:
                    raise Refusal("run_absurd", quantity=name, found=values[name])
        except Refusal as refusal:
            # The liquid's own refusals have a second code, whose sentence names the run.
            code = "run_" + refusal.code if "t" in refusal.facts or "rho15" in refusal.facts else refusal.code
            raise Refusal(code, **dict(refusal.facts, **which_run(run)))
        return values

    def count(self, run: "Run", values: "RunValues") -> None:
        """Tallies a run, or refuses and changes nothing.

        The meter's runs rest on the reference meters' K. To add a run of a reference meter that has
        served at this point already, `forget` the point and count its runs again.
        """
        tally, refs = self.tally(run["subject"], run["point"]), serving(run)
        flags = sum(2 << int(ref[3]) for ref in refs) or 1 << section_index(self.site, run)
        if tally.n >= MAX_RUNS:
            raise Refusal("too_many_runs", most=MAX_RUNS, **which_run(run))
        if refs and tally.flags & REFERENCES not in (0, flags):
            others = [ref for ref in SUBJECTS[1:] if tally.flags & 2 << int(ref[3])]
            raise Refusal("references_differ", found=refs, others=others, **which_run(run))
        if run["subject"] != "meter" and self.tally("meter", run["point"]).flags & 2 << int(
            run["subject"][3]
        ):
            raise Refusal("references_first", **which_run(run))
        tally.add(values, run["density"] if self.liquid else ZERO, flags)
        self.day = max(self.day, run.get("time", 0) // DAY_SECONDS)

    def take(self, run: "Run") -> None:
        """A stored run, struck out or not. As with `count`, a reference meter's come before the meter's."""
        if "excluded" not in run:
            self.count(run, self.evaluate(run))
            return
        self.day = max(self.day, run.get("time", 0) // DAY_SECONDS)
        if "earlier_attempt" not in run:
            where = run["subject"], run["point"]
            struck, n, total, squares = self.struck.get(where, (0, 0, 0, 0))
            try:
                raw = self.evaluate(run)["factor"].raw
                n, total, squares = n + 1, total + raw, squares + raw * raw
            except Refusal:
                pass  # it may have been struck out for having no factor
            self.struck[where] = struck + 1, n, total, squares

    def forget(self, point: int) -> None:
        for subject in self.subjects:
            self.tally(subject, point).clear()
            self.struck.pop((subject, point), None)

    def runs_counted(self, subject: str, point: int) -> int:
        return self.tally(subject, point).n if subject in self.subjects and 1 <= point <= MAX_POINTS else 0

    def points(self, subject: str) -> list[int]:
        return [point for point in range(1, MAX_POINTS + 1) if self.runs_counted(subject, point)]

    def budget_inputs(self, subject: str) -> "BudgetInputs":
        return budget.inputs(self.tally(subject, point) for point in self.points(subject))

    def reference_theta(self, ref: str) -> "Theta":
        return budget.reference_terms(self.site, ref, self.budget_inputs(ref), None)

    def _statistics(self, subject: str, point: int, theta: "Theta | None") -> "Point":
        in_percent = factor_kind(self.site, subject) == "flow-correction"
        found = self.tally(subject, point).statistics(point, s_limit(self.site, subject), in_percent)
        if theta:
            found["delta"] = (
                budget.delta(theta.values(), found["s0"], found["epsilon"]) if found["n"] > 1 else None  # type: ignore
            )
        return found

    def point(self, subject: str, point: int, theta: "Theta | None" = None) -> "Point | None":
        """`theta` spares working out a reference meter's `reference_theta` for each of its points."""
        if not self.runs_counted(subject, point):
            return None
        if subject != "meter":
            theta = theta or self.reference_theta(subject)
        return self._statistics(subject, point, theta)

    def _faults(self, subject: str, found: "Point") -> "Iterator[Finding]":
        """Why this point must be repeated, in whole or in part."""
        tally = self.tally(subject, found["point"])
        if found["scattered"]:
            facts = {"s": found["s"], "limit": s_limit(self.site, subject), "run": found["outlier"]}
            yield dict(facts, code="scatter" if found["outlier"] is None else "outlier")
        shift, run = tally.stray()
        if exceeds(shift, FLOW_LIMIT):
            yield {"code": "flow_strays", "run": run, "shift": shift, "limit": FLOW_LIMIT}
        shift, run, ref = tally.extreme(HIGH_SHIFT)
        if exceeds(shift, FLOW_LIMIT):
            facts = {"reference": SUBJECTS[ref], "run": run, "shift": shift, "limit": FLOW_LIMIT}
            yield dict(facts, code="reference_flow_strays")

    def _picked(self) -> "Iterator[Finding]":
        """The procedures allow one outlier. More strikes may not be what brings S within its limit."""
        for (subject, point), sums in sorted(self.struck.items()):
            if sums[0] > 1 and sums[1]:
                s = self.tally(subject, point).s(
                    factor_kind(self.site, subject) == "flow-correction", *sums[1:]
                )
                limit = s_limit(self.site, subject)
                if s and exceeds(s, limit):
                    where = {"subject": subject, "point": point}
                    yield dict(where, code="runs_picked", n=sums[0], s=s, limit=limit)

    def summary(self, most_reasons: int = 12) -> "Summary":
        """The verdict and the first of its reasons; few enough, by default, for one answer on the link."""
        repeat, incomplete, references, points = list(self._picked())[:most_reasons], [], [], []
        for subject in self.subjects[1:] + ("meter",):
            numbers = self.points(subject)
            theta = self.reference_theta(subject) if numbers and subject != "meter" else None
            least, delta = least_runs(self.site, subject), None
            for number in numbers:
                found = self._statistics(subject, number, theta)
                if not theta:
                    _add_to_range(points, found)
                elif found["delta"] is not None:
                    delta = found["delta"] if delta is None else max(delta, found["delta"])
                where = {"subject": subject, "point": found["point"]}
                if len(repeat) < most_reasons:
                    repeat += [dict(fault, **where) for fault in self._faults(subject, found)]
                if found["n"] < least and len(incomplete) < most_reasons:
                    incomplete.append(dict(where, code="too_few_runs", n=found["n"], least=least))
            if theta:
                total = budget.theta_total(theta.values())
                references.append({"subject": subject, "theta_total": total, "delta": delta})
        found = None  # the range needs the room
        incomplete = shortfalls(self.site, [found["flow"] for found in points], self.day) + incomplete

        result: Summary = {"procedure": self.site["procedure"], "warnings": uncovered(self.site)}
        if references:
            result["references"] = references
        verdict, reasons = ("repeat", repeat) if repeat else ("incomplete", incomplete)
        if not reasons:
            references_delta = max(ref["delta"] for ref in references) if references else None
            whole = result["range"] = budget.over_range(
                self.site, points, self.budget_inputs("meter"), references_delta
            )
            verdict = "fail" if exceeds(whole["delta"], whole["limit"]) else "pass"
            if verdict == "fail":
                reasons = [{"code": "delta_over_limit", "delta": whole["delta"], "limit": whole["limit"]}]
        if self.ended:
            verdict, reasons = "fail", [self.ended] + (reasons if verdict == "fail" else [])
        result["verdict"], result["reasons"] = verdict, reasons[:most_reasons]
        return result
