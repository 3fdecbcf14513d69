"""Whether a verification's result may go onto a paper or into the registry, and what to beware of if so."""

import datetime
from collections.abc import Iterator

from ..files.values import date_text
from ..proving.findings import sentence
from ..words import _
from .registry_faults import doubtful_keys
from .result import StationResult

CONCLUSIVE = ("pass", "fail")
_READINGS = {"measured", "reference", "measurements"}  # unlike a data sheet's figures, never another's


def _example_values(result: StationResult) -> Iterator[tuple[str, bool]]:
    """The checks that hold a starter's values, and whether those are its readings."""
    checks = [(_("Channel {channel}", channel=each.id), each.check) for each in result.channels]
    for name, check in [*checks, (_("Net mass"), result.net_mass)]:
        for warning in check["warnings"] if check else ():
            if warning["code"] == "check_example_values":
                yield name, bool(_READINGS & set(warning["keys"]))


def objections(result: StationResult, specimen: bool = False) -> list[str]:
    """Why nothing may be issued, whatever the keys. A specimen may be of a simulated verification."""
    if result.verdict not in CONCLUSIVE:
        return [_("The verification has no result yet."), *map(sentence, result.reasons)]
    barred = (
        "channel_changed",
        "starter_date",
        *(() if specimen else ("channel_simulated", "station_rehearsed")),
    )
    found = [sentence(each) for each in result.warnings if each["code"] in barred]
    return found + [
        _("{check}: the readings are the starter's examples. Put in your own.", check=name)
        for name, readings in _example_values(result)
        if readings
    ]


def cautions(result: StationResult) -> Iterator[str]:
    if result.date > datetime.date.today():
        yield _("The verification is dated {date}, which is still to come.", date=date_text(result.date))
    if result.valid_until and result.valid_until < datetime.date.today():
        yield _("The result ran out on {date}. Check protocol.date.", date=date_text(result.valid_until))
    if result.partial and result.valid_until and "valid_until" not in result.registry:
        yield _(
            "These channels are given 12 months, until {date}. If they are to run out with the station's "
            "own certificate, set registry.valid_until.",
            date=date_text(result.valid_until),
        )
    for channel in result.channels:
        if channel.proving and channel.proving.provenance.amendments:
            yield _(
                "Channel {channel}: the proving's heading was amended, and the amended names are used.",
                channel=channel.id,
            )
    yield from doubtful_keys(result)
