"""A board on any target, with the plant that feeds it, as a scenario's test sees them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from provectl.client import Client, Progress
from provectl.files.site_file import read_site
from provectl.simulator.plant import Plant
from provectl.simulator.signals import SECOND
from prover.metrology.fixed import as_text
from prover.site.load import load_site
from testkit import CASES

from .targets import Target

Json = dict[str, Any]

# A real prover's waits, cut short: they prove nothing here, and the emulated chip pays for each second.
_BRISK = {"stable_seconds": "0.3", "chamber_seconds": "0.3", "launch_seconds": "0.05"}
_LONGEST_JOB_SECONDS = 3600

# How near a noiseless meter's factor must come. Through an ADS1115, half a step of 1.25 µA on the
# default spans is 27 ppm of the density, 3 ppm for each of two temperatures, and less for pressures.
EXACT_PPM = 1
CONVERTER_PPM = 35


def site_of(case: str, **tables: Mapping[str, Any]) -> Json:
    """A reference case's site with these keys changed. None takes a key away; floats may be given."""

    def exact(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {key: exact(item) for key, item in value.items() if item is not None}
        if isinstance(value, list):
            return [exact(item) for item in value]
        return repr(value) if isinstance(value, float) else as_text(value)

    given = dict(read_site(CASES / case / "site.toml").given, sequence=_BRISK)
    return exact(given | {name: {**given.get(name, {}), **keys} for name, keys in tables.items()})


def section(detectors: str, volume: float) -> Json:
    return {"detectors": detectors, "volume": volume, "theta_total": 0.03, "theta_volume": 0.01}


def ppm(found: object, true: float) -> float:
    return abs(float(str(found)) / true - 1) * 1e6


@dataclass
class Story:
    """What the board reported of one job."""

    passes: list[Json] = field(default_factory=list)
    runs: list[Json] = field(default_factory=list)
    struck: list[Json] = field(default_factory=list)
    ending: str = ""

    @property
    def statuses(self) -> list[str]:
        return [it["status"] for it in self.passes]


class Bench:
    def __init__(
        self,
        target: Target,
        plant: Plant,
        given: Json,
        most_ppm: float = EXACT_PPM,
        resume: bool = False,
        line: str | None = None,
    ) -> None:
        """With `resume`, a proving that is open stays so. `line` is the name to push the site under."""
        self.target, self.plant, self.most_ppm = target, plant, most_ppm
        self.client = Client(target.link, timeout=600, retry=60)
        self.site = load_site(given)
        self.story = Story()
        self._seen = 0
        if not resume:
            self._end_what_is_left()
        self.client.push_settings(given, line)
        target.configure(self.site)

    def choose_line(self, name: str | None = None) -> None:
        """Sets the plant to that line, or to the one that the board has been told of by its other port."""
        if name:
            self.client.choose_line(name)
        self.client.line = self.client.status()["line"]
        self.site = load_site(self.client.settings() or {})
        self.target.configure(self.site)

    def _end_what_is_left(self) -> None:
        """A real board is as the last test left it."""
        if self.client.abort():
            while self.client.attach().job:
                self.target.tick()
        if self.client.attach().proving:
            self.client.finish()

    def start(
        self, point: int = 1, subject: str = "meter", references: int | None = None, **how: Any
    ) -> None:
        against = self.site["plan"]["references"] if references is None else references
        against = 1 if "k_factor" in self.site["master_meter"] else against
        self.plant.operate(point, -against if subject == "meter" else int(subject[-1]))
        self.story = Story()
        self._seen = self.client.attach().last_event
        self.client.start(point, subject, references, **how)

    def until(self, done: Callable[[Progress], object]) -> Story:
        limit_ns = self.plant.now_ns + _LONGEST_JOB_SECONDS * SECOND
        while not done(progress := self._look()):
            assert progress.job, f"the job has ended: {self.story}"
            assert self.plant.now_ns < limit_ns, f"stuck: {progress}, {self.story}"
            self.target.tick()
        return self.story

    def to_the_end(self) -> Story:
        return self.until(lambda progress: not progress.job)

    def prove(
        self, point: int = 1, subject: str = "meter", references: int | None = None, **how: Any
    ) -> Story:
        self.start(point, subject, references, **how)
        return self.to_the_end()

    def assert_found(self, story: Story, factor: float, runs: int, offset: int = 0) -> float:
        """The job is done, with so many runs at this factor. Returns the worst error in ppm."""
        assert (story.ending, len(story.runs)) == ("done", runs), story
        error = max(ppm(run["factor"] + offset, factor + offset) for run in story.runs)
        assert error < self.most_ppm, f"{error} ppm"
        return error

    def supply_readings(self) -> None:
        tables = {name: it for name, it in self.site["readings"].items() if isinstance(it, dict)}
        true = self.plant.readings()
        names = [name for name, table in tables.items() if table["source"] in ("typed", "modbus")]
        self.client.supply({name: f"{true[name]:.5f}" for name in names})

    def _look(self) -> Progress:
        progress = self.client.progress()
        lists = {"pass": self.story.passes, "run": self.story.runs, "struck": self.story.struck}
        for event in progress.events:
            self._seen += 1
            assert event.number == self._seen, "an event was lost"
            if event.kind == "stopped":
                self.story.ending = event.reason.code
            else:
                lists[event.kind].append(event.fields)
        cause = progress.blocker and progress.blocker.facts.get("cause")
        if cause in ("typed", "modbus"):
            self.supply_readings()
        return progress
