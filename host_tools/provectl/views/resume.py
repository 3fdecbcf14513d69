"""Tells the operator which proving is being taken up again."""

import time
from datetime import datetime

from ..proving.resume import ONE_SHIFT, last_activity
from ..records.pulled import Pulled
from ..words import _, coded, moment, ngettext

_MINUTE, _HOUR, _DAY = 60, 3600, 86400


def _ago(seconds: int) -> str:
    if seconds < 2 * _HOUR:
        return ngettext("{n} minute ago", "{n} minutes ago", max(seconds, 0) // _MINUTE)
    if seconds < 2 * _DAY:
        return ngettext("{n} hour ago", "{n} hours ago", seconds // _HOUR)
    return ngettext("{n} day ago", "{n} days ago", seconds // _DAY)


def _moment(unix: int | None) -> str:
    if unix is None:
        return _("unknown, for the board's clock was not set")
    return f"{moment(datetime.fromtimestamp(unix))}, {_ago(round(time.time()) - unix)}"


def is_old(pulled: Pulled) -> bool:
    latest = last_activity(pulled)
    return latest is None or time.time() - latest > ONE_SHIFT


def announcement(pulled: Pulled) -> str:
    if pulled.record.is_check:
        begun = _moment(pulled.record.header.get("time"))
        return _("Resuming routine check {number}. Begun: {moment}", number=pulled.number, moment=begun)
    meter, unsaid = pulled.site["meter"], _("not given")
    heading = ", ".join(
        f"{coded(key, 'heading')} {text}" for key, text in sorted(pulled.site["protocol"].items()) if text
    )
    return "\n".join(
        (
            ngettext(
                "Resuming proving {number}, which is still open and has {n} run.",
                "Resuming proving {number}, which is still open and has {n} runs.",
                len(pulled.runs),
                number=pulled.number,
            ),
            _(
                "  Meter: {name}, serial number {serial}",
                name=meter.get("name") or unsaid,
                serial=meter.get("serial") or unsaid,
            ),
            _("  Heading: {heading}", heading=heading or unsaid),
            _("  Begun: {moment}", moment=_moment(pulled.record.header.get("time"))),
        )
    )
