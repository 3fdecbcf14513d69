"""ports and status: finding a board, and what it sees."""

from typing import Any

import typer

from ..output import print_json
from .options import AsJson, Port


def ports(as_json: AsJson = False) -> None:
    """List the attached boards."""
    from ..client import find_boards

    boards = find_boards()
    if as_json:
        print_json({"ports": boards})
        return
    for board in boards:
        print(f"{board['port']}  serial {board['serial']}")
    if not boards:
        print("No board is attached. `provectl sim` or `--port virtual:DIR` gives a virtual one.")


def _lines(found: dict[str, Any]) -> list[tuple[str, object]]:
    from ..client import Reason
    from ..files.columns import unit_of

    def flag(key: str) -> str:
        return "active" if found[key] else "inactive"

    job = found["job"]
    lines: list[tuple[str, object]] = [
        ("State", found["state"] + (f", {job['subject']} at point {job['point']}" if job else "")),
        ("Cannot start", found["blocker"]["text"] if found["blocker"] else None),
        ("Procedure", found["procedure"]),
        ("Open proving", found["proving"]),
        ("Controlled by", found["owner"]),
        ("Last rejection", found["last_rejection"] and found["last_rejection"].replace("_", " ")),
        ("Seal", "closed" if found["sealed"] else "open"),
    ]
    for role, hertz in sorted(found["frequencies"].items()):
        lines.append((role, "no pulses" if hertz is None else f"{hertz.rounded(1)} Hz"))
    for name, reading in sorted(found["readings"].items()):
        if reading["value"] is None:
            facts = {"reading": name, "cause": reading.get("cause", "period")}
            lines.append((name, Reason(reading.get("problem", "reading_missing"), facts)))
        else:
            lines.append((name, f"{reading['value'].rounded(3)} {unit_of(name)} ({reading['source']})"))
    hits = ", ".join(f"det{at}: {count}" for at, count in enumerate(found["detector_hits"], 1))
    return [
        *lines,
        ("Detector hits", hits),
        ("Inputs", f"valve's seal {flag('valve_sealed')}, UPSTREAM {flag('upstream')}"),
        ("Outputs on", ", ".join(found["outputs"]) or "none"),
    ]


def status(port: Port = None, as_json: AsJson = False) -> None:
    """Show the live inputs, the state, and whatever keeps a run from starting."""
    from ..client import Reason, connect

    with connect(port) as client:
        found = client.status()
    if found["blocker"]:
        found["blocker"]["text"] = str(Reason(**found["blocker"]))
    if as_json:
        print_json(found)
        return
    for label, value in _lines(found):
        if value is not None:
            print(f"{label:<16}{value}")


def register(app: typer.Typer) -> None:
    app.command()(ports)
    app.command()(status)
