"""Takes a station through its steps in order, and stops at the first negative one."""

import re
from pathlib import Path
from typing import Any

from prover.metrology.fixed import ZERO, Fixed, exceeds
from prover.metrology.procedures import procedure_of

from ..checks.check import run_check
from ..checks.outcome import over, worst
from ..errors import BadInput
from ..files.text import quoted
from ..files.toml_file import read_document
from ..proving.result_files import calculate_files
from ..proving.routine import is_check
from ..records.amendments import amended
from ..records.provenance import provenance
from ..records.record import Record
from ..records.vouching import record_beside
from ..words import _
from . import evidence, paperwork
from .approved import approval_findings, liquid_of
from .dates import date_findings
from .paperwork import reason
from .result import STEPS, Channel, FlowRange, Json, Proving, Range, StationResult, Step
from .since import findings_since, nearby_records
from .station_file import read_station

GROSS_LIMIT = Fixed("0.25")
# What a station may rest on. Named one by one, so that a procedure added to the firmware is not taken unseen.
PROCEDURES = (
    "mass-pipe-prover",
    "mass-master-meter",
    "volume-pipe-prover",
    "ultrasonic",
    "mass-compact-prover",
)
_STARTER_DATE = "01.01.2026"
_NET_CHECKS = ("net-mass", "net-mass-raw")
_SPAN_UNITS = {"viscosity": "mPa·s", "temperature": "°C"}
_DENSITY_NAME = re.compile(r"(ик |(измерительный )?канал )?плотност|density", re.I)


class _Verification:
    """Each of STEPS is a method that gives its reasons, or None if the step is not required."""

    def __init__(self, path: Path, within: Path | None, rehearsal: bool) -> None:
        self.folder, self.within = Path(path).parent, within and within.resolve()
        self.document = read_document(path)
        self.given = read_station(self.document)
        protocol = dict(self.given["protocol"])
        date = protocol.pop("date")
        only = self.given["station"]["only"]
        self.result = StationResult(self.given["station"], protocol, date, bool(only), only)
        self.result.registry = self.given["registry"]
        if self.document.data["protocol"]["date"] == _STARTER_DATE:
            self.result.warnings.append({"code": "starter_date"})
        if rehearsal:
            self.result.warnings.append({"code": "station_rehearsed"})
        self.unit: str | None = self.given["station"].get("flow_unit")
        self.records: dict[str, Record | None] = {}
        self.folders: dict[str, Path] = {}
        self.used: dict[Path, str] = {}
        self.result.sources.append(Path(path).resolve())

    def run(self) -> StationResult:
        result = self.result
        result.verdict = "pass"
        for name in STEPS:
            step = Step(name, "not_reached", note=self.given[name]["note"] if name in STEPS[:2] else "")
            result.steps.append(step)
            if result.stopped_at:
                continue
            reasons = getattr(self, name)()
            step.reasons = reasons or []
            step.verdict = "not_required" if reasons is None else worst(each["verdict"] for each in reasons)
            if reasons:
                result.verdict, result.stopped_at = step.verdict, name
        if result.verdict == "pass":
            result.valid_until = result.registry.get("valid_until", paperwork.last_valid_day(result.date))
        else:
            result.flow_range = None
        result.liquid = result.station.get("liquid") or self._liquid()
        return result

    def _liquid(self) -> str | None:
        result = self.result
        if result.net_mass and result.net_mass["check"] == "net-mass-raw":
            return "raw-crude"
        kinds = set(map(liquid_of, result.channels)) - {None}
        return kinds.pop() if len(kinds) == 1 else None

    def _fault(self, key: str, cause: str) -> BadInput:
        return self.document.error(key, f"{key}: {cause}")

    def _file(self, key: str, name: str, shared: bool = False) -> Path:
        """Named from the station file's folder, with either kind of slash."""
        path = self.folder / name.replace("\\", "/")
        if not path.is_file():
            raise self._fault(key, _("no such file: {file}", file=path))
        self.result.sources.append(path.resolve())
        if not shared and self.used.setdefault(path.resolve(), key) != key:
            raise self._fault(
                key, _("{name} is named by {other} too", name=quoted(name), other=self.used[path.resolve()])
            )
        return path

    def _concerned(self, ids: list[str]) -> bool:
        return not self.result.partial or not ids or any(name in self.result.only for name in ids)

    def inspection(self) -> list[Json]:
        return paperwork.finding_reasons("inspection", self.given["inspection"])

    def trial(self) -> list[Json]:
        return paperwork.finding_reasons("trial", self.given["trial"])

    def software(self) -> list[Json]:
        self.result.software = [paperwork.compare_software(each) for each in self.given["software"]]
        return paperwork.software_reasons(self.result.software)

    def certificates(self) -> list[Json]:
        date = self.result.date
        concerned = [each for each in self.given["components"] if self._concerned(each["channels"])]
        if not concerned:
            return [reason("no_components_listed", "incomplete")]
        self.result.components = [paperwork.judge_component(each, date) for each in concerned]
        return paperwork.certificate_reasons(self.result.components, date)

    def channels(self) -> list[Json]:
        reasons = []
        for number, given in enumerate(self.given["channels"], 1):
            if self._concerned([given["id"]]):
                reasons += self._judge(self._channel(f"channels[{number}]", given))
        return reasons if reasons or self.result.partial else self._flow_range() or self._density()

    def _judge(self, channel: Channel) -> list[Json]:
        """Enters the channel in the result, and gives its reasons."""
        found: list[Json] = []
        if channel.verdict != "pass":
            code = channel.verdict if channel.proving or channel.check else f"by_{channel.method}"
            found.append(reason(f"channel_{code}", channel.verdict))
        if channel.proving:
            record = self.records[channel.id]
            found += evidence.proving_findings(channel, channel.proving, record, self.result.date)
            if record and record.outcome is not None:
                paths = nearby_records(self.folders[channel.id], self.within)
                found += findings_since(channel, paths, record, self.result.date)
        elif channel.check:
            found += evidence.check_findings(channel, channel.check, self.result.date)
        found += evidence.repeated_findings(channel, self.result.channels)
        found = [each | {"channel": channel.id} for each in found + approval_findings(channel, self.given)]
        reasons = [each for each in found if "verdict" in each]
        channel.verdict = worst(each["verdict"] for each in reasons)
        self.result.channels.append(channel)
        self.result.warnings += [each for each in found if "verdict" not in each]
        return reasons

    def _density(self) -> list[Json]:
        """Volume becomes mass only through a density (МП 1267-14-2021, 9.6)."""
        for given, channel in zip(self.given["channels"], self.result.channels, strict=True):
            declared = given["by_components"] and given.get("density", _DENSITY_NAME.match(channel.name))
            if declared or (channel.check and channel.check["check"] == "density"):
                return []
        return [reason("no_density_channel", "incomplete")] if self.unit == "m3/h" else []

    def _channel(self, key: str, given: Json) -> Channel:
        channel = Channel(
            given["id"], given["name"], given["serial"], given["secondary_serial"], "none", "incomplete"
        )
        if given["runs"]:
            self._prove(key, given, channel)
        elif given["check"]:
            channel.method, channel.check = "check", run_check(self._file(f"{key}.check", given["check"]))
            self._refuse_routine(f"{key}.check", channel.check)
            channel.verdict, channel.date = channel.check["verdict"], channel.check["date"]
            densitometer = channel.check["inputs"].get("densitometer", {}).get("serial", "")
            channel.serial = channel.serial or channel.check["protocol"]["serial"] or densitometer
            if channel.check["check"] in _NET_CHECKS:
                raise self._fault(
                    f"{key}.check", _("found a check of net mass, which belongs under [net_mass]")
                )
        elif given["by_components"]:
            channel.method, channel.limit = "components", given["limit"]
            if any(channel.id in component.channels for component in self.result.components):
                channel.verdict = "pass"  # their certificates passed the step before
                channel.flow_min, channel.flow_max = given.get("flow_min"), given.get("flow_max")
        channel.procedure, channel.range = given["procedure"], self._range(given, channel)
        return channel

    def _range(self, given: Json, channel: Channel) -> Range | None:
        if channel.flow_min is not None and channel.flow_max is not None:
            unit = self.unit if channel.proving else self.given["station"]["flow_unit"]
            return Range(channel.flow_min, channel.flow_max, unit or "")
        if "range_min" in given:
            return Range(given["range_min"], given["range_max"], given["range_unit"])
        if channel.check and (unit := _SPAN_UNITS.get(channel.check["check"])):
            return Range(channel.check["inputs"]["span_min"], channel.check["inputs"]["span_max"], unit)
        return None

    def _refuse_routine(self, key: str, result: Any) -> None:
        if is_check(result):
            raise self._fault(key, _("found a routine check, which cannot serve in a verification"))

    def _prove(self, key: str, given: Json, channel: Channel) -> None:
        site_path = self._file(f"{key}.site", given["site"], shared=True)
        runs_path = self._file(f"{key}.runs", given["runs"])
        site_file, runs, result = calculate_files(runs_path, site_path)
        self._refuse_routine(f"{key}.runs", result)
        site = site_file.site
        if site["procedure"] not in PROCEDURES:
            cause = _(
                "found a proving by {found}, expected one of a station's procedures: {choices}",
                found=site["procedure"],
                choices=", ".join(PROCEDURES),
            )
            raise self._fault(f"{key}.site", cause)
        unit = "t/h" if procedure_of(site).mass else "m3/h"
        if (self.unit or unit) != unit and not self.result.partial:
            raise self._fault(
                f"{key}.site",
                _(
                    "this proving's flow is in {found}, the station's in {expected}",
                    found=unit,
                    expected=self.unit,
                ),
            )
        self.unit = unit
        origin = provenance(runs_path, runs, site_file.given)
        site = amended(site, origin.amendments)
        channel.method, channel.verdict = "proving", result["verdict"]
        channel.proving = Proving(site, runs, result, origin)
        self.records[channel.id] = record_beside(runs_path)
        self.folders[channel.id] = runs_path.parent
        channel.serial = channel.serial or site["meter"].get("serial", "")
        if result.get("range"):
            channel.flow_min, channel.flow_max = result["range"]["flow_min"], result["range"]["flow_max"]

    def _flow_range(self) -> list[Json]:
        """From the least channel minimum to the sum of the maxima, within the type description."""
        minima = [each.flow_min for each in self.result.channels if each.flow_min is not None]
        maxima = [each.flow_max for each in self.result.channels if each.flow_max is not None]
        if not minima or self.unit is None:
            return [reason("no_flow_channel", "incomplete")]
        station = self.given["station"]
        least, most = min(minima), sum(maxima, ZERO)
        if "flow_min" not in station:
            self.result.warnings.append({"code": "no_approved_range"})
        least, most = max(least, station.get("flow_min", least)), min(most, station.get("flow_max", most))
        if least > most:
            return [reason("flow_range_outside", "fail", least=station["flow_min"], most=station["flow_max"])]
        self.result.flow_range = FlowRange(least, most, self.unit)
        return []

    def gross_mass(self) -> list[Json] | None:
        """The worst of the mass meters' δ and of a declared figure.

        With neither, positive channels vouch for the limit itself (МП 1267-14-2021, 9.6).
        """
        if self.result.partial:
            return None
        provings = [channel.proving for channel in self.result.channels if channel.proving]
        errors = [
            (each.result["range"]["delta"], "provings") for each in provings if procedure_of(each.site).mass
        ]
        if "error" in self.given["gross_mass"]:
            errors.append((abs(self.given["gross_mass"]["error"]), "declared"))
        error, basis = max(errors, default=(GROSS_LIMIT, "channels"))
        self.result.gross_mass = {"error": error, "limit": GROSS_LIMIT, "basis": basis}
        return over("gross_mass_error_over", error, GROSS_LIMIT)

    def net_mass(self) -> list[Json] | None:
        given, gross = self.given["net_mass"], self.result.gross_mass
        if gross is None or not given["applies"]:
            return None
        if not given["check"]:
            return [reason("no_net_mass_check", "incomplete")]
        check = run_check(self._file("net_mass.check", given["check"]))
        if check["check"] not in _NET_CHECKS:
            raise self._fault(
                "net_mass.check", _("found {found}, expected net-mass or net-mass-raw", found=check["check"])
            )
        assumed = check["inputs"]["gross_error"]
        if exceeds(gross["error"].rounded(3), assumed) and exceeds(gross["error"], assumed):
            facts = {"file": given["check"], "found": assumed, "least": gross["error"].rounded(3)}
            raise self._fault(
                "net_mass.check",
                _("{file} has gross_error = {found}, expected the station's {least} or more", **facts),
            )
        self.result.net_mass = check
        if check["check"] == "net-mass-raw" and assumed < GROSS_LIMIT:
            self.result.warnings.append({"code": "net_mass_under_rated", "limit": GROSS_LIMIT})
        dated = date_findings([check["date"]], self.result.date) if check["date"] else []
        self.result.warnings += [
            each | {"code": "net_mass_not_recent"} for each in dated if "verdict" not in each
        ]
        return check["reasons"] + [each | {"code": "net_mass_date"} for each in dated if "verdict" in each]


def verify_station(path: Path, within: Path | None = None, rehearsal: bool = False) -> StationResult:
    """The files of steps that are not reached are not opened. Later records are sought only `within`."""
    return _Verification(path, within, rehearsal).run()
