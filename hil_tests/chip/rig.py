"""The scenarios' bench on an emulated chip that a test can also reach into."""

import contextlib
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

from provectl.client import Client
from provectl.simulator.plant import Plant
from provectl.simulator.scenario import Line, Meter, Scenario
from prover.link.framing import encode
from prover.link.protocol import LEVEL

from .. import targets
from ..bench import Bench, Json, section, site_of
from .emulated import EmulatedChip
from .trains import Trains

_BOOT_SECONDS = 20
_VOLUME = 0.05


def await_boot(chip: EmulatedChip) -> float:
    """The seconds until the firmware answers its first frame."""
    began = chip.seconds
    chip.link.write(encode((LEVEL, 0, 0, 0), b"", zlib.crc32))
    chip.run_until(lambda: chip.link.in_waiting, _BOOT_SECONDS)
    took = chip.seconds - began
    chip.run(0.004)
    heard = chip.link.read(chip.link.in_waiting)
    assert b"\xc0" in heard, f"the firmware has not started: {heard.decode(errors='replace')}"
    return took


def client_of(chip: EmulatedChip) -> Client:
    """A stepped chip loses no frame, so none is sent again."""
    await_boot(chip)
    return Client(chip.link, timeout=600, retry=120)


@contextlib.contextmanager
def chip_bench(
    given: Json, scenario: Scenario | None = None, **options: Any
) -> Iterator[tuple[EmulatedChip, Bench]]:
    plant = Plant(scenario or Scenario())
    with EmulatedChip(source=plant, stepped=True, **options) as chip:
        yield chip, Bench(targets.Chip(chip), plant, given)


@contextlib.contextmanager
def chip_on_trains(given: Json, **options: Any) -> Iterator[tuple[EmulatedChip, Trains, Client]]:
    """A configured board, with no pulses yet."""
    trains = Trains()
    with EmulatedChip(source=trains, stepped=True, **options) as chip:
        client = client_of(chip)
        client.push_settings(given)
        yield chip, trains, client


def passes_until(chip: EmulatedChip, client: Client, end_ns: int, pause: float = 0.05) -> list[Json]:
    """The passes that the board reports up to that moment."""
    events = []
    while chip.ns < end_ns:
        chip.run(pause)
        events += client.progress().events
    return [event.fields for event in events if event.kind == "pass"]


def short_passes(pulses: float, seconds: float = 0.2, **tables: Mapping[str, Any]) -> tuple[Json, Scenario]:
    """A turbine meter on a small unidirectional prover."""
    prover = {"kind": "unidirectional", "sections": [section("1-2", _VOLUME)]}
    line = Line(flows=(_VOLUME * 3600 / seconds,))
    return site_of("volume-pipe", prover=prover, **tables), Scenario(line=line, meter=Meter(pulses / _VOLUME))
