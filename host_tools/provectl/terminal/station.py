"""A station's result on the terminal, and as JSON."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import date
from typing import Any

from ..checks.check import with_text
from ..files.values import date_text
from ..output import note, printable
from ..proving.findings import sentence
from ..station.result import Json, StationResult
from ..station.station_file import FORMAT
from ..views import station as view
from ..words import _
from .check import verdict_line


def _dates_as_text(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _dates_as_text(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_dates_as_text(item) for item in value]
    return value.isoformat() if isinstance(value, date) else value


def as_json(result: StationResult) -> Json:
    """The result's fields, with dates in ISO form, sentences, and each proving without its site and runs."""
    found = asdict(result)
    del found["sources"]
    for step in found["steps"]:
        step["reasons"] = with_text(step["reasons"])
    for channel in found["channels"]:
        if proving := channel["proving"]:
            channel["proving"] = proving["result"] | {"provenance": proving["provenance"]}
    found |= {"reasons": with_text(result.reasons), "warnings": with_text(result.warnings)}
    return _dates_as_text({"format": FORMAT, **found, "simulated": result.simulated})


def _lines(result: StationResult) -> Iterator[str]:
    yield f"{result.station['name'] or _('Station')}, {date_text(result.date)}{view.scope(result)}\n"
    width = max(map(len, view.STEP_TITLES.values())) + 2
    for number, step in enumerate(result.steps, 1):
        yield f"{number}. {view.STEP_TITLES[step.name]:<{width}}{view.step_state(result, step)}"
        for channel in result.channels if step.name == "channels" else ():
            yield "     " + "\n       ".join(view.channel_lines(channel))
    yield "\n" + verdict_line(result.verdict) + ("   " + _("(simulated)") if result.simulated else "")
    yield from map(sentence, result.reasons)
    yield from view.validity(result)


def show_station(result: StationResult) -> None:
    print(printable("\n".join(_lines(result))))


def show_warnings(result: StationResult) -> None:
    for warning in view.warnings(result):
        note(warning)
