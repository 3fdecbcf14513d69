"""What is being proved."""

from ....proving import readiness
from ....proving.findings import sentence
from ....words import _
from ...widgets import live, row, text
from ...wording import plainly
from .tab import Tab


def obstacles(tab: Tab) -> list[str]:
    return [plainly(sentence(it)) for it in readiness.obstacles(tab.site)]


def reminders(tab: Tab) -> list[str]:
    return [plainly(sentence(it)) for it in readiness.reminders(tab.site)]


def subject(tab: Tab) -> str:
    pulled = tab.standing.pulled
    meter = (pulled.site if pulled else tab.site)["meter"]
    name, serial = meter.get("name") or _("Meter"), meter.get("serial")
    parts = [_("{name}, serial number {serial}", name=name, serial=serial) if serial else name]
    if pulled:
        parts.append(_("record {number}", number=pulled.number))
    return " · ".join(parts)


def draw(tab: Tab) -> None:
    with row("apart"):
        live(lambda: subject(tab), lambda: text(subject(tab), "muted"))
