"""The scenarios' bench on an emulated chip that a test can also reach into."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import Any

from provectl.client import Client
from provectl.client.link import Stream
from provectl.simulator.plant import Plant
from provectl.simulator.scenario import Line, Meter, Scenario

from ..bench import Bench, Json, section, site_of
from .emulated import EmulatedChip

_VOLUME = 0.05


class _Target:
    def __init__(self, chip: EmulatedChip, tick_seconds: float) -> None:
        self.chip, self.tick_seconds = chip, tick_seconds
        self.link: Stream = chip.link

    @property
    def outputs(self) -> int:
        return self.chip.controls.outputs

    def configure(self, site: Mapping[str, Any]) -> None:
        self.chip.configure(site)

    def tick(self) -> None:
        self.chip.run(self.tick_seconds)

    def stay_silent(self, seconds: float) -> None:
        self.chip.run(seconds)


def client_of(chip: EmulatedChip) -> Client:
    """Waits for the boot. A stepped chip loses no frame, so none is sent again."""
    return Client(chip.link, timeout=600, retry=120)


@contextlib.contextmanager
def chip_bench(
    given: Json, scenario: Scenario | None = None, tick_seconds: float = 0.1, **options: Any
) -> Iterator[tuple[EmulatedChip, Bench]]:
    """The host asks for the board's progress, then lets `tick_seconds` go by."""
    plant = Plant(scenario or Scenario())
    with EmulatedChip(source=plant, stepped=True, **options) as chip:
        yield chip, Bench(_Target(chip, tick_seconds), plant, given)


def short_passes(pulses: float, seconds: float = 0.2, **tables: Mapping[str, Any]) -> tuple[Json, Scenario]:
    """A turbine meter on a small unidirectional prover."""
    prover = {"kind": "unidirectional", "sections": [section("1-2", _VOLUME)]}
    line = Line(flows=(_VOLUME * 3600 / seconds,))
    return site_of("volume-pipe", prover=prover, **tables), Scenario(line=line, meter=Meter(pulses / _VOLUME))
