"""Picks the target of the scenarios. By default all play on the virtual board, and some on the chip too."""

import contextlib

import pytest

from hil_tests import targets
from hil_tests.bench import CONVERTER_PPM, EXACT_PPM, Bench
from hil_tests.chip.emulated import EmulatedChip
from provectl.simulator.plant import Plant
from provectl.simulator.scenario import Scenario


def pytest_addoption(parser):
    group = parser.getgroup("scenarios")
    group.addoption("--target", choices=list(targets.LACKS), help="play every scenario on this target alone")
    group.addoption("--board-port", help="with --target real: the board under test")
    group.addoption("--generator-port", help="with --target real: the Pico that makes its pulses")


def pytest_configure(config):
    config.addinivalue_line("markers", "also_on_chip: a scenario that by default plays on the chip too")
    config.addinivalue_line("markers", "needs(ability): a scenario that only some targets can play")
    ports = config.getoption("--board-port", None), config.getoption("--generator-port", None)
    if config.getoption("--target", None) == "real" and not all(ports):
        raise pytest.UsageError("--target real needs --board-port and --generator-port")


def pytest_generate_tests(metafunc):
    if "target_name" in metafunc.fixturenames:
        chosen = metafunc.config.getoption("--target", None)
        names = [chosen] if chosen else ["virtual", "chip"]
        marked = [pytest.param(name, marks=[pytest.mark.chip] * (name == "chip")) for name in names]
        metafunc.parametrize("target_name", marked)


def _plays(item, chosen):
    name = getattr(item, "callspec", None) and item.callspec.params.get("target_name")
    if not name:
        return True
    if any(set(marker.args) & set(targets.LACKS[name]) for marker in item.iter_markers("needs")):
        return False
    return chosen or name == "virtual" or item.get_closest_marker("also_on_chip")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    chosen = config.getoption("--target", None)
    if chosen:  # say how many of them this target cannot play
        config.hook.pytest_deselected(items=[item for item in items if not _plays(item, chosen)])
    items[:] = [item for item in items if _plays(item, chosen)]


@pytest.fixture
def open_bench(target_name, request, tmp_path):
    """Call it once, with a site and a scenario."""
    with contextlib.ExitStack() as stack:

        def open_bench(given, scenario=None):
            plant = Plant(scenario or Scenario())
            if target_name == "virtual":
                return Bench(targets.Virtual(stack, plant, tmp_path / "flash"), plant, given)
            # A 16-bit converter's step is worth 20 ppm, and the generator makes no currents at all.
            # So unless a scenario is about currents, the bench types the plant's true readings.
            analog = any("analog" in marker.args for marker in request.node.iter_markers("needs"))
            if not analog:
                given = given | {"readings": {"source": "typed"} | given.get("readings", {})}
            if target_name == "chip":
                chip = stack.enter_context(EmulatedChip(source=plant, stepped=True))
                return Bench(targets.Chip(chip), plant, given, CONVERTER_PPM if analog else EXACT_PPM)
            ports = map(request.config.getoption, ("--board-port", "--generator-port"))
            return Bench(targets.Real.on_ports(stack, plant, *ports), plant, given)

        yield open_bench
