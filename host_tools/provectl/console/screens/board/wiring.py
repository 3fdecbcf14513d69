"""The live check of the wiring: every input as the board sees it, and the self-test."""

from collections.abc import Callable
from functools import partial

from prover.hardware import DETECTORS, PULSE_INPUTS
from prover.hints import Json, Site
from prover.metrology.fixed import Fixed

from ....client import Client
from ....client.claim import VIRTUAL
from ....install.selftest import judge
from ....views.board import reading_problem, reading_value, selftest_sheet
from ....words import _, ngettext
from ....words.rounding import shown, with_decimals
from ...state import Console
from ...widgets import button, card, confirm, dialog, heading, lamp, live, notice, row, sheet, table, text
from ...wording import plainly, signal_name

State = tuple[str, str]  # a lamp's tone, and its words


def _pulses(role: str, status: Json) -> State:
    if role not in status["frequencies"]:
        return "", ""
    hertz = status["frequencies"][role]
    return (
        ("good", _("{frequency} Hz", frequency=shown(hertz, "frequency")))
        if hertz
        else ("bad", _("no pulses"))
    )


def _detector(at: int, status: Json) -> State:
    found = (status.get("detectors") or [{}] * DETECTORS)[at]  # older firmware only counts
    parts = [_("active")] if found.get("active") else []
    parts.append(_("hits: {n}", n=status["detector_hits"][at]))
    if found.get("held_us"):
        parts.append(_("{ms} ms", ms=with_decimals(Fixed.ratio(found["held_us"], 1000), 1)))
    if found.get("spikes"):
        parts.append(ngettext("{n} spike", "{n} spikes", found["spikes"]))
    return "warn" if found.get("spikes") else "on" if found.get("active") else "", " · ".join(parts)


def _level(name: str, status: Json) -> State:
    return ("on", _("active")) if status.get(name) or name in status["outputs"] else ("", _("inactive"))


def _reading(site: Site | None, name: str, status: Json) -> State:
    reading = status["readings"].get(name)
    if not reading or reading["source"] == "typed":
        return "", _("typed for each run")
    if reading["value"] is None:
        return "bad", plainly(reading_problem(name, reading))
    return "good", reading_value(name, reading["value"], site)


def _source(reading: Json) -> str:
    if reading["source"] == "analog":
        return _("4–20 mA, No. {channel}", channel=reading["channel"])
    return {"modbus": "Modbus", "period": _("by the period")}.get(reading["source"], _("by hand"))


def _signals(site: Site | None) -> list[tuple[str, str, Callable[[Json], State]]]:
    """Each with its terminal, its purpose, and how to read it from a status."""
    wiring, readings = (dict(site["wiring"]), site["readings"]) if site else ({}, {})
    signals: list[tuple[str, str, Callable[[Json], State]]] = []
    for name in (f"pulse{at + 1}" for at in range(PULSE_INPUTS)):
        role = str(wiring.get(name, "none"))
        signals.append((name, _("not used") if role == "none" else signal_name(role), partial(_pulses, role)))
    for at in range(DETECTORS):
        signals.append((f"det{at + 1}", _("Detector {n}", n=at + 1), partial(_detector, at)))
    for name in ("valve_sealed", "upstream", "launch", "forward", "reverse"):
        signals.append((name.removeprefix("valve_"), signal_name(name), partial(_level, name)))
    tables: dict[str, Json] = {name: dict(it) for name, it in readings.items() if isinstance(it, dict)}
    for name in sorted(
        tables, key=lambda name: (tables[name]["source"], tables[name].get("channel", 0), name)
    ):
        signals.append((_source(tables[name]), signal_name(name), partial(_reading, site, name)))
    return signals


async def _selftest(console: Console) -> None:
    def measure(client: Client) -> Json:
        return judge(client.call("selftest")) | {"simulated": client.greeting["simulated"]}

    turn = console.board.seen.turn
    words = _(
        "The board sends known pulses to itself. Take the field wiring off, and join GP19 to each input."
    )
    if not await confirm(_("Self-test of the inputs"), words, _("Start")):
        return
    result = await console.board.change(turn, measure)
    found = selftest_sheet(result)
    with dialog(_("Self-test of the inputs"), "wide"):
        notice(found.title, "good" if result["passed"] else "bad")
        sheet(found, titled=False)


def draw(console: Console) -> None:
    board = console.board

    def cell(read: Callable[[Json], State]) -> Callable[[], object]:
        return lambda: lamp(lambda: read(board.seen.status) if board.is_heard else ("", "–"))

    def signals() -> None:
        if not board.seen.site:
            text(_("Pulses and readings are shown once the board has the line's settings."), "muted")
        elif board.seen.line:
            text(_("For the chosen line: {line}", line=board.seen.line), "muted")
        rows = [(name, purpose, cell(read)) for name, purpose, read in _signals(board.seen.site)]
        table([_("Terminal"), _("Signal"), _("Now")], rows, left=range(3)).classes("signals")

    with card():
        with row("apart"):
            heading(_("Wiring check"))
            if not board.seen.port.startswith(VIRTUAL):  # which has no pins
                button(_("Self-test"), lambda: _selftest(console), "quiet")
        live(lambda: (board.seen.given, board.seen.line), signals)
