"""What a history needs of one record."""

from dataclasses import dataclass, field

from prover.metrology.fixed import ONE, Fixed

from ...records.amendments import AMENDMENTS_FILE
from ...records.record import RECORD_FILE, Json

FILES = (RECORD_FILE, "site.toml", "runs.csv", "result.json", AMENDMENTS_FILE)  # all that an entry rests on
NAMES = ("meter.name", "meter.serial", "protocol.line")
# Each unit of flow, as so many of a metric one. A pulse scale counts in the same quantity.
FLOW_UNITS = {
    "t/h": (ONE, "t/h"),
    "m3/h": (ONE, "m3/h"),
    "lb/h": (Fixed("0.00045359237"), "t/h"),
    "gal/h": (Fixed("0.003785411784"), "m3/h"),
}


@dataclass
class Entry:
    """It holds only what JSON does, in no language and no time zone, so that a cache can keep it."""

    sha256: str
    previous: str | None
    line_checks: str  # each stored line's CRC: those of a record that was pulled too early begin the same
    board: str
    number: int
    names: dict[str, str]
    simulated: bool
    closed: bool
    time: int | None  # of its last run, by the board's clock
    typed_day: int  # of the heading's date since 1970, or 0
    kind: str  # "proving" or "check"
    line: str
    procedure: str = ""
    verdict: str | None = None
    failed: bool = False  # for good, by today's rules or by the board's
    quantity: str = ""
    flow_unit: str = ""
    basis: Json = field(default_factory=dict)  # what a factor is relative to
    installed: str | None = None
    factor: str | None = None
    points: list[list[str]] = field(default_factory=list)  # flow and factor
    bounds: list[str] = field(default_factory=list)  # that its site gives for the factor
    deviation: str | None = None  # a check's greatest, with its sign
    limit: str | None = None
    changed: list[str] = field(default_factory=list)  # names of files
    amendments: list[tuple[int, str, str]] = field(default_factory=list)  # time, key, new value
