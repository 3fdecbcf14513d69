"""ports and status: finding a board, and what it sees."""

import time
from typing import Any

import typer

from prover.metrology.procedures import API

from ..output import note, print_json
from ..words import _, coded, number
from .options import AsJson, Line, Port

_FIRST_LOOK_SECONDS = 0.5  # until the board has sampled a new line, it gives every reading as missing


def ports(as_json: AsJson = False) -> None:
    """List the attached boards."""
    from ..client import find_boards

    boards = find_boards()
    if as_json:
        print_json({"ports": boards})
        return
    for board in boards:
        print(_("{port}  serial {serial}", **board))
    if not boards:
        print(_("No board is attached. `provectl sim` or `--port virtual:DIR` gives a virtual one."))


def _lines(found: dict[str, Any], us: bool = False) -> list[tuple[str, object]]:
    from ..files.columns import unit_name
    from ..views.board import detector_state, reading_problem

    def flag(key: str) -> str:
        return _("active") if found[key] else _("inactive")

    job = found["job"]
    lines: list[tuple[str, object]] = [
        (
            _("State"),
            coded(found["state"], "state") + (_(", {subject} at point {point}", **job) if job else ""),
        ),
        (_("Cannot start"), found["blocker"]["text"] if found["blocker"] else None),
        (_("Line"), found.get("line")),
        (_("Procedure"), found["procedure"]),
        (_("Open record"), found["proving"]),
        (_("Controlled by"), coded(found["owner"], "side")),
        (_("Last rejection"), coded(found["last_rejection"], "setback")),
        (_("Seal"), _("closed") if found["sealed"] else _("open")),
    ]
    for role, hertz in sorted(found["frequencies"].items()):
        lines.append(
            (
                coded(role, "signal"),
                _("no pulses") if hertz is None else _("{frequency} Hz", frequency=hertz.rounded(1)),
            )
        )
    for name, reading in sorted(found["readings"].items()):
        if reading["value"] is None:
            lines.append((name, reading_problem(name, reading)))
        else:
            value, source = number(reading["value"].rounded(3)), coded(reading["source"], "source")
            lines.append((coded(name, "key"), f"{value} {unit_name(name, us)} ({source})"))
    hits = ", ".join(f"det{at}: {count}" for at, count in enumerate(found["detector_hits"], 1))
    return [
        *lines,
        (_("Detector hits"), hits),
        *((f"det{at}", detector_state(it)) for at, it in enumerate(found.get("detectors", ()), 1)),
        (
            _("Inputs"),
            _(
                "valve's seal {seal}, UPSTREAM {upstream}",
                seal=flag("valve_sealed"),
                upstream=flag("upstream"),
            ),
        ),
        (_("Outputs on"), ", ".join(found["outputs"]) or _("none")),
    ]


def status(port: Port = None, as_json: AsJson = False, line: Line = None) -> None:
    """Show the live inputs, the state, and whatever keeps a run from starting. --line chooses that line."""
    from ..client import Reason, connect

    with connect(port) as client:
        found = client.status()
        if line is not None:
            from ..proving.lines import choose

            if (name := choose(client, line)) != found["line"]:
                note(_('Line "{name}" is chosen.', name=name))
                time.sleep(_FIRST_LOOK_SECONDS)
                found = client.status()
        us = found["procedure"] == API and str((client.settings() or {}).get("units")).lower() == "us"
    if found["blocker"] and found["blocker"]["code"] in ("not_configured", "no_line_chosen"):
        found.update(procedure=None, frequencies={}, readings={})  # they are of a line that is gone
    if found["blocker"]:
        found["blocker"]["text"] = str(Reason(**found["blocker"]))
    if as_json:
        print_json(found)
        return
    lines = [(label, value) for label, value in _lines(found, us) if value is not None]
    width = max(14, *(len(label) for label, _value in lines)) + 2
    for label, value in lines:
        print(f"{label:<{width}}{value}")


def register(app: typer.Typer) -> None:
    app.command()(ports)
    app.command()(status)
