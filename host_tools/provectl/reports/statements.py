"""What a certificate, a notice and the registry's file all say of a station, in one language."""

import re

from ..proving.findings import sentence
from ..station.result import Channel, Component, Json, StationResult
from ..words import sentences
from .station import range_text, unit_text
from .tables import text
from .wording import Wording

_ADVICE = re.compile(r"\.( [A-ZА-Я][^{]*)$")


def _cause(reason: Json, lang: str) -> str:
    """A reason without its advice to the operator, which is found in our own words and never in a user's."""
    advice = _ADVICE.search(sentences(lang).get(reason["code"], ""))
    return sentence(reason, lang).removesuffix(advice[1] if advice else "")


def causes(result: StationResult, words: Wording) -> list[str]:
    """Why the station is unfit, each channel with the figures of its own result."""
    found = []
    for reason in result.reasons:
        own: list[Json] = []
        for channel in result.channels:
            if channel.id == reason.get("channel") and (
                measured := channel.proving.result if channel.proving else channel.check
            ):
                own = [dict(each) for each in measured["reasons"]]
        found.append(" ".join(_cause(each, words.lang) for each in [reason, *own]))
    return found


def flow_range(result: StationResult, words: Wording) -> list[str]:
    """The station's, or else those of the flow channels that passed a partial verification."""
    if flows := result.flow_range:
        least, most = (text(flow, "flow", words) for flow in (flows.least, flows.most))
        return [words("flow_range", least=least, most=most, unit=unit_text(flows.unit, words))]
    return [
        words("verified_range", channel=channel.id, range=range_text(channel, words))
        for channel in result.channels
        if result.verdict == "pass" and channel.flow_max is not None
    ]


def named(part: Channel | Component, words: Wording) -> str:
    """With its serial number."""
    label = words("annex_channel", channel=part.id) if isinstance(part, Channel) else ""
    serial = part.serial and words("with_serial", serial=part.serial)
    return ", ".join(filter(None, (label, part.name, serial)))


def scope(result: StationResult, words: Wording) -> list[str]:
    """The channels of a partial verification, also those that it never reached."""
    reached = {channel.id: channel for channel in result.channels}
    found = []
    for name in dict.fromkeys(result.only):
        details: list[str | None] = []
        if channel := reached.get(name):
            details = [channel.name, range_text(channel, words) if result.verdict == "pass" else None]
        found.append(", ".join(filter(None, (words("annex_channel", channel=name), *details))))
    return found
