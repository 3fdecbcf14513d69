"""A station's result in words."""

from collections.abc import Iterator

from ..files.values import date_text
from ..proving.findings import sentence
from ..station.result import Channel, StationResult, Step
from ..words import _
from ..words.rounding import shown
from .check import judged_error, verdict_word

STEP_TITLES = {
    "inspection": _("Visual inspection"),
    "trial": _("Trial operation"),
    "software": _("Software identification"),
    "certificates": _("Components' certificates"),
    "channels": _("Measuring channels"),
    "gross_mass": _("Gross mass"),
    "net_mass": _("Net mass"),
}


def channel_lines(channel: Channel) -> Iterator[str]:
    """Its verdict, then its reasons."""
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
        f"{channel.id} {channel.name}".rstrip()
        + f": {verdict_word(channel.verdict)}"
        + (f", {detail}" if detail else "")
    )
    yield from map(sentence, reasons)


def step_state(result: StationResult, step: Step) -> str:
    if step.name in ("gross_mass", "net_mass") and (mass := getattr(result, step.name)):
        vouched = _("within {limit} % by its channels", limit=mass["limit"])
        detail = vouched if mass.get("basis") == "channels" else judged_error(mass)
        return f"{verdict_word(step.verdict)}, {detail}"
    return verdict_word(step.verdict)


def scope(result: StationResult) -> str:
    return ", " + _("channels {channels} only", channels=", ".join(result.only)) if result.partial else ""


def validity(result: StationResult) -> Iterator[str]:
    if flows := result.flow_range:
        least, most = shown(flows.least, "flow"), shown(flows.most, "flow")
        yield _("Flow range: {least} to {most} {unit}", least=least, most=most, unit=flows.unit)
    if result.valid_until:
        yield _("Valid until {date}", date=date_text(result.valid_until)) + scope(result)


def warnings(result: StationResult) -> Iterator[str]:
    for channel in result.channels:
        own = channel.proving.result if channel.proving else channel.check
        for warning in own["warnings"] if own else ():
            yield (_("warning: channel {channel}: {warning}", channel=channel.id, warning=sentence(warning)))
    for warning in result.warnings + (result.net_mass["warnings"] if result.net_mass else []):
        yield (_("warning: {warning}", warning=sentence(warning)))
