"""What a station's verification found: all that its protocol prints.

A reason or a warning is {"code", ...facts}; `findings.sentence(it, lang)` gives its sentence.
"""

import datetime
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from prover.hints import Run, Site
from prover.metrology.fixed import Fixed

from ..records.hints import Result

if TYPE_CHECKING:
    from ..records.provenance import Provenance

Json = dict[str, Any]

STEPS = ("inspection", "trial", "software", "certificates", "channels", "gross_mass", "net_mass")
SOFTWARE_ITEMS = ("name", "version", "checksum", "algorithm")


@dataclass
class Step:
    name: str  # one of STEPS
    verdict: str  # pass, fail, repeat, incomplete, not_reached or not_required
    reasons: list[Json] = field(default_factory=list)
    note: str = ""  # the verifier's own words


@dataclass
class Software:
    device: str
    found: dict[str, str]  # by SOFTWARE_ITEMS, as typed
    approved: dict[str, str]
    differs: list[str]  # the items that do not match


@dataclass
class Component:
    name: str
    serial: str
    registry: str  # its number in the federal register
    certificate: str
    issued: datetime.date | None
    valid_until: datetime.date | None
    channels: list[str]
    valid: bool


@dataclass
class Proving:
    site: Site
    runs: list[Run]
    result: Result  # of `result.calculate`
    provenance: "Provenance"


@dataclass
class Range:
    least: Fixed
    most: Fixed
    unit: str  # t/h, m3/h, mPa·s or °C; a typed one as it was typed


@dataclass
class Channel:
    id: str
    name: str
    serial: str  # of the primary transducer
    secondary_serial: str
    method: str  # proving, check, components, or none if the file names no way to verify it
    verdict: str  # pass, fail, repeat or incomplete
    proving: Proving | None = None
    check: Json | None = None  # of `checks.check.run_check`
    flow_min: Fixed | None = None
    flow_max: Fixed | None = None
    range: Range | None = None  # in which it was verified, of whatever quantity
    procedure: str = ""  # what its annex cites, if not the station's document as a whole
    date: datetime.date | None = None  # of its proving or check
    limit: str = ""  # of its error, as typed for a channel that is verified by its components


@dataclass
class FlowRange:
    least: Fixed
    most: Fixed
    unit: str  # t/h or m3/h


@dataclass
class StationResult:
    """The lists hold only what was reached before the first negative step."""

    station: Json  # name, serial, manufacturer, registry: empty if not given; flow_min, flow_max: absent
    protocol: dict[str, str]  # the file's [protocol] but for its date; empty if not given
    date: datetime.date
    partial: bool  # only some channels were to be verified
    only: list[str]  # their ids
    verdict: str = "incomplete"  # pass, or that of the first negative step
    stopped_at: str | None = None
    steps: list[Step] = field(default_factory=list)  # all of STEPS, in order
    software: list[Software] = field(default_factory=list)
    components: list[Component] = field(default_factory=list)
    channels: list[Channel] = field(default_factory=list)
    gross_mass: Json | None = None  # error, limit, and basis: provings, declared or channels
    net_mass: Json | None = None  # of `checks.check.run_check`
    flow_range: FlowRange | None = None  # for a pass of the whole station
    valid_until: datetime.date | None = None  # the last day; for a pass
    warnings: list[Json] = field(default_factory=list)
    sources: list[Path] = field(default_factory=list)  # the files that were read
    liquid: str | None = None  # crude, raw-crude, product or lube: as given, or as its files agree
    registry: Json = field(default_factory=dict)  # the file's [registry], by `registry_keys.REGISTRY`

    @property
    def reasons(self) -> list[Json]:
        return [reason for step in self.steps for reason in step.reasons]

    @property
    def simulated(self) -> bool:
        of_a_proving = any(it.proving and it.proving.provenance.simulated for it in self.channels)
        return of_a_proving or any(it["code"] == "station_rehearsed" for it in self.warnings)
