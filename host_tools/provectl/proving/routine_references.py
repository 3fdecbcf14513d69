"""A typed check of a meter that is too large for the prover: through reference meters proved on it first."""

import contextlib
from typing import Any

from prover.hints import Json, Run, Site
from prover.metrology.calculation import Calculation, which_run
from prover.metrology.fixed import Fixed, exceeds
from prover.metrology.hints import Finding
from prover.metrology.reference import measure
from prover.metrology.refusal import Refusal
from prover.metrology.routine import Check
from prover.metrology.tally import FACTOR, FLOW, FLOW_LIMIT


class ThroughReferences(Check):
    """`runs` are those of the reference meters, which are held to the rules of a proving."""

    def __init__(self, site: Site, runs: list[Run]) -> None:
        super().__init__(site)
        self.proved, self.proved_runs = Calculation(site), runs
        self.strays: list[Finding] = []
        for run in runs:
            self.proved.take(run)

    def _measure(self, run: Run) -> Any:
        def proved(ref: str) -> tuple[Fixed, Fixed]:
            if not self.proved.runs_counted(ref, run["point"]):
                raise Refusal("reference_not_proved", reference=ref)
            tally = self.proved.tally(ref, run["point"])
            return tally.mean(FACTOR), tally.mean(FLOW)

        return measure(self.site, self.liquid, run, proved)

    def count(self, run: Run, values: Any) -> None:
        super().count(run, values)
        found = self._measure(run)
        if "shift" in found and exceeds(abs(found["shift"]), FLOW_LIMIT):
            facts = {"reference": found["shifted"], "shift": abs(found["shift"]), "limit": FLOW_LIMIT}
            self.strays.append({"code": "reference_flow_strays", **which_run(run), **facts})

    def _worked(self, run: Run) -> Json:
        found: Json = {**which_run(run), "against": run["against"]}
        with contextlib.suppress(Refusal):  # one that is struck out may have no values
            found |= self.proved.evaluate(run)
        return found | ({"excluded": run["excluded"]} if "excluded" in run else {})

    def summary(self, most_reasons: int = 12) -> Any:
        found, own = super().summary(most_reasons), self.proved.summary(most_reasons)
        faults = [reason for reason in own["reasons"] if "subject" in reason]
        if faults or self.strays:
            found.update(verdict=own["verdict"] if faults else "repeat", reasons=faults or self.strays)
        if found["against"] == "control":
            found["against"] = "references"
        found["proved"] = [
            {
                **reference,
                "runs": [self._worked(run) for run in self.proved_runs if run["subject"] == subject],
                "points": [self.proved.point(subject, point) for point in self.proved.points(subject)],
            }
            for reference in own.get("references", ())
            for subject in [reference["subject"]]
        ]
        return found
