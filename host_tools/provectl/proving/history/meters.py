"""Tells whose each record is. A meter is known by its serial number, on whatever line or board it stands."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...files.serials import bare_serial
from ...records.record import Json
from .timeline import Event

_NO_SERIAL = {bare_serial(text) for text in ("", "б/н", "бн", "без номера", "нет", "n/a", "none", "?")}
_EASILY_MISTYPED = str.maketrans("OIЗ", "013")


@dataclass
class Meter:
    serial: str  # bare; empty for none
    events: list[Event]
    warnings: list[Json] = field(default_factory=list)

    def latest(self, key: str) -> str:
        return next((event.names[key] for event in reversed(self.events) if event.names[key].strip()), "")


def serial_of(text: str) -> str:
    bare = bare_serial(text)
    return "" if bare.rstrip(".") in _NO_SERIAL else bare


def _type_of(event: Event) -> str:
    return re.sub(r"[\W_]", "", bare_serial(event.names["meter.name"]))


def _by_type(serial: str, events: list[Event]) -> Iterator[Meter]:
    """Two makers can use one number. A name that is part of just one other is that type, written shorter."""
    names = set(map(_type_of, events))
    fullest = [name for name in names if not any(name != other and name in other for other in names)]
    groups = defaultdict(list)
    for event in events:
        name = _type_of(event)
        fuller = [other for other in fullest if name in other]
        groups[fuller[0] if len(fuller) == 1 else name].append(event)
    for group in groups.values():
        yield Meter(serial, group, [{"code": "history_serial_shared"}] if len(groups) > 1 else [])


def _warn_of_likeness(meters: list[Meter]) -> None:
    alike = defaultdict(dict)
    for meter in meters:
        likeness = re.sub(r"[\W_]", "", meter.serial.translate(_EASILY_MISTYPED)).lstrip("0")
        alike[likeness].setdefault(meter.serial, []).append(meter)
    for serials in alike.values():
        for serial, bearers in serials.items():
            if other := next((some[0] for key, some in serials.items() if key != serial), None):
                for meter in bearers:
                    meter.warnings.append(
                        {"code": "history_serial_alike", "serial": other.latest("meter.serial")}
                    )


def meters_of(events: list[Event]) -> list[Meter]:
    """With no serial number, all that is known is the place and the name."""
    numbered, nameless = defaultdict(list), defaultdict(list)
    for event in events:
        if serial := serial_of(event.names["meter.serial"]):
            numbered[serial].append(event)
        else:
            nameless[event.entry.board, event.line.strip(), _type_of(event)].append(event)
    meters = [meter for serial in sorted(numbered) for meter in _by_type(serial, numbered[serial])]
    _warn_of_likeness(meters)
    return meters + [Meter("", nameless[key], [{"code": "history_no_serial"}]) for key in sorted(nameless)]
