"""Who struck each run out, and what the outlier test says of it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby

from prover.metrology.calculation import which_run
from prover.metrology.fixed import ZERO, Fixed, divide, exceeds, root
from prover.metrology.hints import Finding, MetrologySite, Run
from prover.metrology.procedures import MAX_RUNS, factor_kind, least_runs, s_limit
from prover.metrology.tally import SD_FLOOR, grubbs
from prover.storage.journal import BY_PERSON, BY_REPEAT, BY_TEST

from ..records import marks
from ..records.hints import WorkedRun


@dataclass
class _Attempt:
    """One subject's runs at a point between two repeats, in the order of their numbers."""

    site: MetrologySite
    subject: str
    runs: list[WorkedRun]
    is_latest: bool

    def _spread(self, runs: list[WorkedRun]) -> tuple[Fixed, Fixed, Fixed]:
        """The mean, the standard deviation and S."""
        raws, n = [run["factor"].raw for run in runs], len(runs)
        mean = Fixed(divide(sum(raws), n), True)
        squares = n * sum(raw * raw for raw in raws) - sum(raws) ** 2
        deviation = Fixed(root(divide(squares, n * (n - 1))), True)
        in_percent = factor_kind(self.site, self.subject) == "flow-correction"
        return mean, deviation, deviation if in_percent else deviation * 100 / mean

    def s(self, runs: list[WorkedRun]) -> Fixed | None:
        return self._spread(runs)[2] if len(runs) > 1 else None

    def _test_among(self, struck: WorkedRun, runs: list[WorkedRun]) -> WorkedRun:
        if not 3 <= len(runs) <= MAX_RUNS:
            return {"u": None, "h": None, "supported": False}
        mean, deviation, s = self._spread(runs)
        distance, h = abs(struck["factor"] - mean), grubbs(len(runs))
        u = distance / max(deviation, SD_FLOOR)
        farthest = not exceeds(max((abs(run["factor"] - mean) for run in runs), default=ZERO), distance)
        scattered = exceeds(s, s_limit(self.site, self.subject))
        return {"u": u, "h": h, "supported": scattered and farthest and not exceeds(h, u)}

    def test(self, struck: WorkedRun) -> WorkedRun:
        """Among the runs that it was made with: all but the last, if that one was made in its place."""
        runs = self.runs
        if len(runs) > least_runs(self.site, self.subject) and runs[-1] is not struck:
            before = self._test_among(struck, runs[:-1])
            if before["supported"] or not self._test_among(struck, runs)["supported"]:
                return before
        return self._test_among(struck, runs)


def _attempts(site: MetrologySite, made: list[tuple[Run, WorkedRun]]) -> Iterator[_Attempt]:
    def key(pair: tuple[Run, WorkedRun]) -> tuple[str, int, int]:
        return pair[0]["subject"], pair[0]["point"], pair[0].get("earlier_attempt", 0)

    ordered = sorted(made, key=lambda pair: (key(pair), pair[0]["run"]))
    for (subject, _point, earlier), pairs in groupby(ordered, key):
        yield _Attempt(site, subject, [worked for _run, worked in pairs if "factor" in worked], not earlier)


def _settle(attempt: _Attempt, run: Run, struck: WorkedRun) -> None:
    if run.get("test"):
        struck |= {"u": run["test"][0], "h": run["test"][1], "supported": True}
    elif struck["struck_by"] != BY_REPEAT:
        struck |= attempt.test(struck)
        if "test" in run and not struck["supported"]:  # a record of format 1 only calls it an outlier
            struck["struck_by"] = BY_PERSON


def unjudged(struck: list[Run], worked: list[WorkedRun]) -> list[Finding]:
    """Typed strikes that have a count and no factor. One may be the outlier that the procedures allow."""
    points = Counter(
        (run["subject"], run["point"])
        for run, values in zip(struck, worked, strict=True)
        if "struck_by" not in run and run.get(f"{run['subject']}_pulses") and "factor" not in values
    )
    return [
        {"code": "strikes_unjudged", "subject": subject, "point": point, "n": n}
        for (subject, point), n in points.items()
        if n > 1
    ]


def judge(site: MetrologySite, made: list[tuple[Run, WorkedRun]]) -> list[Finding]:
    """Completes the values of each struck run, and gives a warning for each strike by a person."""
    warnings: list[Finding] = []
    struck = {id(worked): run for run, worked in made if "excluded" in run}
    for run, worked in made:
        if "excluded" in run:
            worked |= {"struck_by": run.get("struck_by", BY_PERSON), "u": None, "h": None, "supported": False}
            if "factor" not in worked and "earlier_attempt" not in run:
                warnings.append({"code": "struck_without_values", **which_run(run)})
    for attempt in _attempts(site, made):
        counted = [worked for worked in attempt.runs if id(worked) not in struck]
        for worked in (worked for worked in attempt.runs if id(worked) in struck):
            _settle(attempt, struck[id(worked)], worked)
            if worked["struck_by"] == BY_PERSON and attempt.is_latest:
                code = "outlier_struck_by_person" if worked["supported"] else "struck_by_person"
                spreads = {"s_with": attempt.s([*counted, worked]), "s": attempt.s(counted)}
                code = "struck_without_spread" if spreads["s"] is None else code
                warnings.append({"code": code, **which_run(worked), **spreads})
    return unconfirmed(struck.values()) + warnings


def unconfirmed(runs: Iterable[Run]) -> list[Finding]:
    """A warning, if a table says that a board struck runs out, and no record vouches for that."""
    claims = (run for run in runs if marks.has(run, BY_TEST, BY_REPEAT, marks.EARLIER_ATTEMPT))
    return [{"code": "record_missing"}] if any("struck_by" not in run for run in claims) else []
