"""The real-board target with stand-ins: the generator on the emulated chip, wired to a virtual board."""

import contextlib

import pytest

from hil_tests.bench import Bench, section, site_of
from hil_tests.generator.emulated import LINES
from hil_tests.targets import Real
from provectl.simulator.plant import Plant
from provectl.simulator.scenario import Line, Meter, Scenario
from provectl.simulator.signals import Edges, Slice
from provectl.virtual.board import VirtualBoard


class Wires:
    """A source that repeats what the generator's pins have done."""

    def __init__(self, generator):
        self.generator, self.taken, self.now = generator, 0, 0

    def configure(self, site):
        pass

    def advance(self, controls, most_ns, most_edges):
        events, names = self.generator.events, {pin: name for name, pin in LINES.items()}
        # The chip runs in another thread; what it did 10 ms ago is surely in its list.
        self.now = max(self.now, min(self.now + most_ns, self.generator.ns - 10_000_000))
        traces = {name: Edges([], []) for name in LINES}
        while self.taken < len(events) and events[self.taken].ns < self.now:
            at, kind, facts = events[self.taken]
            self.taken += 1
            if kind == "pin" and facts[0] in names:
                traces[names[facts[0]]][0 if facts[1] else 1].append(round(at))
        return Slice(self.now, traces, hurry=True)


@pytest.mark.chip
def test_a_scenario_played_through_the_generator_gives_the_true_factor(chip, tmp_path):
    site = site_of(
        "volume-pipe",
        prover={"kind": "unidirectional", "sections": [section("1-2", 0.05)]},
        sequence={"launch": "manual", "check_seal": False},
        readings={"source": "typed"},
    )
    plant = Plant(Scenario(line=Line(flows=(700,)), meter=Meter(4716.27)))
    with contextlib.ExitStack() as stack:
        board = stack.enter_context(VirtualBoard(tmp_path, Wires(chip)))
        bench = Bench(Real(stack, plant, board.link, chip.link), plant, site)
        bench.assert_found(bench.prove(runs=1), 4716.27, 1)
