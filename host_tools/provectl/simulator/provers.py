"""Provers. A displacer's position is the certified volume, in m³, swept from the first detector."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from prover.hardware import FORWARD, LAUNCH, REVERSE

from .physics import number

_SECOND_PAIR_OFFSET = 0.03  # of the first section's volume


class Mark(NamedTuple):
    position: float
    line: int


class Section(NamedTuple):
    detectors: str
    start: Mark
    end: Mark


def lay_out(prover: Mapping[str, Any]) -> list[Section]:
    """Where the detectors sit for each section to have its certified volume."""
    sections: list[Section] = []
    for given in prover["sections"]:
        volume = number(given, "volume_upstream" if prover["position"] == "upstream" else "volume")
        volume /= 2 if prover["kind"] == "bidirectional" else 1
        opens, closes = (int(line) for line in given["detectors"].split("-"))
        placed = {mark.line: mark.position for section in sections for mark in section[1:]}
        if opens in placed:
            start = placed[opens]
        elif closes in placed:
            start = placed[closes] - volume
        else:
            start = _SECOND_PAIR_OFFSET * sections[0].end.position if sections else 0.0
        sections.append(Section(given["detectors"], Mark(start, opens), Mark(start + volume, closes)))
    return sections


class Displacer:
    """What all provers share: something that the flow carries past the detectors."""

    def __init__(self, sections: list[Section]) -> None:
        self.sections = sections
        self.marks = sorted({mark for section in sections for mark in section[1:]})
        self.length = self.marks[-1].position - self.marks[0].position
        self.run_up = self.length / 10  # before the first detector, and again after the last
        self.position = self.marks[0].position - self.run_up
        self.heading = 0  # 1 forward, -1 back, 0 at rest
        self.measuring = True  # False on a compact prover's return stroke
        self.upstream = False
        self._outputs = 0

    @property
    def seating(self) -> bool:
        """The interchange or the four-way valve seats when half of the run-up is gone."""
        return self.heading * (self._first().position - self.position) > self.run_up / 2

    def _first(self) -> Mark:
        return self.marks[0 if self.heading > 0 else -1]

    def _between_detectors(self) -> bool:
        return self.marks[0].position <= self.position <= self.marks[-1].position

    def wanted(self, outputs: int) -> int:
        """The heading of the pass that these outputs begin, or 0."""
        raised, self._outputs = outputs & ~self._outputs, outputs
        return self._answer(raised, outputs)

    def _answer(self, raised: int, outputs: int) -> int:
        raise NotImplementedError

    def by_hand(self) -> int:
        """The heading in which an operator would launch it."""
        return 1

    def launch(self, heading: int, run_up: float) -> None:
        self.heading, self.run_up, self.measuring, self.upstream = heading, run_up, True, False
        if not self._between_detectors():
            self.position = self._first().position - heading * run_up

    def move(self, swept: float) -> list[tuple[Mark, float]]:
        """Each mark that is passed, and the volume swept before it."""
        heading, before = self.heading, self.position
        self.position += heading * swept
        passed = [
            (mark, heading * (mark.position - before))
            for mark in self.marks[::heading]
            if heading * before <= heading * mark.position < heading * self.position
        ]
        if self.heading * (self.position - self._first().position) >= self.length + self.run_up:
            self._arrive()
        return passed

    def _arrive(self) -> None:
        self.heading = 0


class Unidirectional(Displacer):
    def _answer(self, raised: int, outputs: int) -> int:
        free = not self.heading or self.position > self.marks[-1].position
        return int(bool(raised & LAUNCH) and free)


class Bidirectional(Displacer):
    """Turning the valve sends the sphere back from wherever it is. Where it stands already, nothing moves."""

    def __init__(self, sections: list[Section]) -> None:
        super().__init__(sections)
        self._valve = -1

    def _answer(self, raised: int, outputs: int) -> int:
        heading = {FORWARD: 1, REVERSE: -1}.get(outputs & (FORWARD | REVERSE), 0)
        return heading if raised and heading != self._valve else 0

    def by_hand(self) -> int:
        return -self._valve

    def launch(self, heading: int, run_up: float) -> None:
        self._valve = heading
        short_of_the_detectors = heading * (self.position - self.marks[-1 if heading > 0 else 0].position) > 0
        if short_of_the_detectors:
            self.heading = heading
        else:
            super().launch(heading, run_up)


class Compact(Displacer):
    """The piston goes with the flow while RUN is held, and is then pulled back over the detectors."""

    def __init__(self, sections: list[Section]) -> None:
        super().__init__(sections)
        self.upstream = True
        self._held = False

    def _answer(self, raised: int, outputs: int) -> int:
        was_held, self._held = self._held, bool(outputs & LAUNCH)
        if was_held and not self._held and not self.upstream:
            self._pull_back()
        return int(bool(raised & LAUNCH) and self.upstream)

    def _pull_back(self) -> None:
        if self.position > self.marks[-1].position:
            self.position = self.marks[-1].position + self.run_up
        self.heading, self.measuring = -1, False

    def _arrive(self) -> None:
        self.upstream = self.heading < 0
        self.heading = 0
        if not self.upstream and not self._held:
            self._pull_back()


def make_prover(prover: Mapping[str, Any]) -> Displacer | None:
    kinds = {"unidirectional": Unidirectional, "bidirectional": Bidirectional, "compact": Compact}
    return kinds[prover["kind"]](lay_out(prover)) if prover.get("sections") else None
