"""A station's result on the terminal, and as JSON."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import date
from typing import Any

from ..checks.check import with_text
from ..files.values import date_text
from ..output import note, printable
from ..proving.findings import sentence
from ..station.result import Channel, Json, StationResult
from ..station.station_file import FORMAT
from ..words import _
from ..words.rounding import shown
from .check import judged_error, verdict_line, verdict_word

_TITLES = {
    "inspection": _("Visual inspection"),
    "trial": _("Trial operation"),
    "software": _("Software identification"),
    "certificates": _("Components' certificates"),
    "channels": _("Measuring channels"),
    "gross_mass": _("Gross mass"),
    "net_mass": _("Net mass"),
}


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


def _channel_lines(channel: Channel) -> Iterator[str]:
    detail = _("by its components' certificates") if channel.method == "components" else ""
    reasons = []
    if channel.check:
        detail, reasons = judged_error(channel.check), channel.check["reasons"]
    elif channel.proving:
        reasons = channel.proving.result["reasons"]
        if whole := channel.proving.result.get("range"):
            delta = shown(whole["delta"], "error", limit=whole["limit"])
            detail = _("δ {delta} %, limit {limit} %", delta=delta, limit=whole["limit"])
        if not channel.proving.provenance.from_board:
            detail = f"{detail} {_('(not from a board)')}".strip()
    yield (
        f"     {channel.id} {channel.name}".rstrip()
        + f": {verdict_word(channel.verdict)}"
        + (f", {detail}" if detail else "")
    )
    yield from (f"       {sentence(reason)}" for reason in reasons)


def _lines(result: StationResult) -> Iterator[str]:
    scope = ", " + _("channels {channels} only", channels=", ".join(result.only)) if result.partial else ""
    yield f"{result.station['name'] or _('Station')}, {date_text(result.date)}{scope}\n"
    width = max(map(len, _TITLES.values())) + 2
    for number, step in enumerate(result.steps, 1):
        line = f"{number}. {_TITLES[step.name]:<{width}}{verdict_word(step.verdict)}"
        if step.name in ("gross_mass", "net_mass") and (mass := getattr(result, step.name)):
            vouched = _("within {limit} % by its channels", limit=mass["limit"])
            line += ", " + (vouched if mass.get("basis") == "channels" else judged_error(mass))
        yield line
        for channel in result.channels if step.name == "channels" else ():
            yield from _channel_lines(channel)
    yield "\n" + verdict_line(result.verdict) + ("   " + _("(simulated)") if result.simulated else "")
    yield from map(sentence, result.reasons)
    if flows := result.flow_range:
        least, most = shown(flows.least, "flow"), shown(flows.most, "flow")
        yield _("Flow range: {least} to {most} {unit}", least=least, most=most, unit=flows.unit)
    if result.valid_until:
        yield _("Valid until {date}", date=date_text(result.valid_until)) + scope


def show_station(result: StationResult) -> None:
    print(printable("\n".join(_lines(result))))


def show_warnings(result: StationResult) -> None:
    for channel in result.channels:
        own = channel.proving.result if channel.proving else channel.check
        for warning in own["warnings"] if own else ():
            note(_("warning: channel {channel}: {warning}", channel=channel.id, warning=sentence(warning)))
    for warning in result.warnings + (result.net_mass["warnings"] if result.net_mass else []):
        note(_("warning: {warning}", warning=sentence(warning)))
