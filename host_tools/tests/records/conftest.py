import json

import pytest

from prover.link import record_commands
from prover.metrology.calculation import Calculation
from prover.proving.outcome import outcome
from prover.site.load import load_site
from testkit import provings
from testkit.stored import NOW, Booted

CASE = "mass-pipe-bidirectional"


class Desk(Booted):
    """A board's storage and its own client, with no link between them."""

    def __init__(self, root):
        root.mkdir(exist_ok=True)
        super().__init__(root)
        self.store.clock.set(NOW)
        self.fetched = 0
        self.given, self.runs = provings.load(CASE)
        for run in self.runs:
            run |= {"detectors": "1-2", "time": NOW}

    def call(self, command, **request):
        answer = json.loads(json.dumps(getattr(record_commands, command)(self, request)))
        self.fetched += len(answer.get("data", "")) * 3 // 4
        return answer

    def begin(self, runs, **identity):
        self.store.settings.save(self.given)
        number = self.journal.begin(self.store.settings.load(), self.guard.booted | identity)
        for run in runs:
            self.journal.add_run(run)
        return number

    def finish(self, **untrue):
        calculation = Calculation(load_site(self.given))
        for run in self.journal.runs(self.journal.open_number):
            if "excluded" not in run:
                calculation.count(run, calculation.evaluate(run))
        self.journal.finish(outcome(calculation) | untrue)

    def prove(self, times=1):
        for _ in range(times):
            self.begin(self.runs)
            self.finish()


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path / "flash")
