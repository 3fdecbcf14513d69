"""What a form knows of the site file's keys beyond `prover.site.keys`: when each is asked, and its unit.

A key that is not listed is asked of every site, among the rare ones.
"""

import functools

from prover.metrology.fixed import Fixed
from prover.site import keys, schema

from ..files import fields
from ..files.toml_file import Document
from ..words import _, ngettext
from .typed import Values

# Key, unit (- for none), standing, and the conditions under which it is asked: all must hold. They are those
# of `SiteForm.conditions`; ! denies one, and | parts alternatives. "needed:X" is needed under X, else usual.
_TABLE = """
format - usual never
procedure - needed
units - usual api
meter - usual
meter.name - usual
meter.serial - usual
meter.measures - usual api
meter.factor - needed factors
meter.role - usual roles
meter.k_factor scale needed:!k&!scaled
meter.installed factor needed:calibration !points
meter.applied_in - usual mf|mf-points
meter.range_min flow usual !api
meter.range_max flow usual !api
meter.zero_stability flow usual mass !api
meter.temperature_effect %/°C usual mass !api
meter.temperature_effect_flow flow needed:t_effect mass !api
meter.t_min t needed:t_effect mass|api
meter.t_max t needed:t_effect mass|api
meter.pressure_effect %/0.1MPa usual mass !api
meter.p_min p needed:p_effect mass|api
meter.p_max p needed:p_effect mass|api
meter.max_flow flow usual !mass !api
meter.pressure_drop p usual !mass !api
meter.viscosity_change mm²/s usual !mass !api
meter.installed_points - usual points
meter.installed_points.flow flow needed
meter.installed_points.factor factor needed
meter.scale_frequency Hz rare mass !api
meter.scale_flow flow rare mass !api
meter.temperature_compensated - rare api !mass
meter.normal_pressure p rare api !mass
master_meter - usual master
master_meter.name - usual
master_meter.serial - usual
master_meter.k_factor scale needed
master_meter.error % needed
prover - usual !master
prover.file - usual sharing
prover.name - usual !shared
prover.serial - usual !shared
prover.kind - needed !shared
prover.diameter length needed !shared
prover.wall length needed !shared
prover.material - needed:!steel !shared
prover.rod_material - needed:!rod compact !api !shared
prover.base_temperature t usual !shared
prover.pressure_factor - usual !api !shared
prover.position - usual compact
prover.error % usual !api !shared
prover.area_expansion expansion needed:api compact !shared
prover.rod_expansion expansion needed:api compact !shared
prover.sections - usual !shared
prover.sections.detectors - needed
prover.sections.volume volume needed:!upstream
prover.sections.volume_upstream volume needed:upstream compact
prover.sections.theta_total % needed:!rated !api
prover.sections.theta_volume % needed:!rated !api
prover.modulus modulus rare !shared
prover.linear_expansion expansion rare !compact !shared
prover.cubical_expansion expansion rare api !compact !shared
liquid - usual
liquid.name - usual
liquid.kind - needed !master
liquid.api_gravity °API usual api
liquid.base_density kg/m³ usual api
liquid.expansion expansion needed special
liquid.group - usual product
liquid.vapour_pressure p usual !mass|api
liquid.viscosity_start mm²/s usual !mass !api
liquid.viscosity_end mm²/s usual !mass !api
errors - usual !api
errors.computer % needed
errors.computer_refs % usual refs !mass
errors.prover_t °C needed:thermometers !master
errors.ref_t °C needed:thermometers refs
errors.meter_t °C needed:thermometers !mass
errors.density_t °C needed:thermometers mass !master
errors.density kg/m³ needed mass !master
acceptance - usual api
acceptance.rule - usual
acceptance.runs - usual
acceptance.of - usual !table
acceptance.repeatability % usual !table
acceptance.shift - usual
acceptance.shift_percent % rare
acceptance.most_runs - rare
acceptance.factor_min - rare
acceptance.factor_max - rare
acceptance.neighbours - rare
certificates - usual
certificates.name - needed
certificates.number - usual
certificates.valid_until - needed
plan - usual
plan.flows flow usual
plan.references - usual may_refs
plan.routine_flows flow usual !api
protocol - usual
protocol.number - usual
protocol.station - usual
protocol.line - usual
protocol.place - usual
protocol.owner - usual
protocol.verifier - usual
protocol.witness - usual api
protocol.position - usual
protocol.procedure - usual
protocol.conditions - usual
protocol.master_transmitter - rare master
protocol.references - rare refs
protocol.ref1 - rare refs
protocol.ref2 - rare refs
protocol.ref3 - rare refs
protocol.factor_unit - rare calibration
protocol.delivery_point - rare !api
protocol.prover_verified - rare !api !master
protocol.control_verified - rare !api
protocol.service - rare !api
protocol.service_position - rare !api
protocol.delivering - rare !api
protocol.delivering_position - rare !api
protocol.receiving - rare !api
protocol.receiving_position - rare !api
readings - usual
readings.source - usual
readings.prover_sensors - usual !master
readings.stale_seconds s rare
readings.*.source - usual
readings.*.channel - usual
readings.*.low reading usual
readings.*.high reading usual
readings.*.measured_4ma mA usual
readings.*.measured_20ma mA usual
sensors - rare !master
sensors.meter - usual !mass
sensors.refs - usual may_refs
sensors.densitometer - usual
densitometer - rare !master
densitometer.name - usual
densitometer.serial - usual
densitometer.k0 - needed period
densitometer.k1 - needed period
densitometer.k2 - needed period
densitometer.k18 - usual period
densitometer.k19 - usual period
densitometer.k20a - usual period
densitometer.k20b - usual period
densitometer.k21a - usual period
densitometer.k21b - usual period
densitometer.clock_ppm ppm usual period
routine - rare !api
routine.runs - rare
routine.limit % rare
control_meter - rare !api
control_meter.name - rare
control_meter.serial - rare
control_meter.factor - rare
control_meter.k_factor scale rare
control_meter.installed - rare
control_meter.applied_in - rare mass
control_meter.error % rare
control_meter.wired_as - rare
control_meter.installed_points.flow flow needed
control_meter.installed_points.factor - needed
sequence - rare
sequence.launch - rare !master
sequence.passes - rare compact
sequence.check_seal - rare !compact !master
sequence.stable_seconds s rare
sequence.wait_seconds s rare
sequence.launch_seconds s rare !master
sequence.first_detector_seconds s rare !master
sequence.chamber_seconds s rare !master
sequence.max_rejections - rare
sequence.gate_pulses pulses rare master|may_refs|control
sequence.gate_seconds s rare master|may_refs|control
sequence.gate_quantity quantity rare master|may_refs|control
wiring - rare
wiring.pulse1 - rare
wiring.pulse2 - rare
wiring.pulse3 - rare
wiring.pulse4 - rare
wiring.selector - rare
capture - rare
capture.interpolation - rare
capture.blanking_ms ms rare !master
capture.min_hit_us µs rare !master
capture.max_pass_seconds s rare
capture.period_tolerance % rare
capture.flow_window_seconds s rare
capture.turn_pulses pulses rare
modbus - rare
modbus.address - rare
modbus.baud bit/s rare
"""
ASKED = {key: rest for key, *rest in map(str.split, _TABLE.strip().splitlines())}

# What the table calls a unit, where that depends on the site: in SI, then in US units.
_UNITS = {
    "t": ("°C", "°F"),
    "p": ("MPa", "psig"),
    "length": ("mm", "in"),
    "modulus": ("MPa", "psi"),
    "expansion": ("1/°C", "1/°F"),
    "volume": ("m³", "gal"),
}


def unit_code(name: str, is_mass: bool, is_us: bool) -> str:
    quantity = (("m³", "gal"), ("t", "lb"))[is_mass][is_us]
    own = {"quantity": quantity, "flow": f"{quantity}/h", "scale": f"pulses/{quantity}", "-": ""}
    return _UNITS[name][is_us] if name in _UNITS else own.get(name, name)


class _Text(fields.Text):
    def expected(self) -> str:
        return ngettext("{n} character at most", "{n} characters at most", schema.LONGEST_TEXT)

    def convert(self, value: str, key: str, document: Document) -> str | None:
        return value if len(value) <= schema.LONGEST_TEXT else None


class _Whole(fields.Number):
    def expected(self) -> str:
        return _("a whole number from {least} to {most}", least=self.least, most=self.most)

    def convert(self, value: str, key: str, document: Document) -> Fixed | None:
        found = super().convert(value, key, document)
        return found if found is not None and found == found.rounded(0) else None


def _field(kind: str, default: str | None, limits: str) -> fields.Field:
    if kind in ("numbers", "choices"):
        return fields.List(_field(kind[:-1], None, limits), 0, schema.LONGEST_LIST, default=None)
    if kind in ("number", "whole"):
        return (_Whole if kind == "whole" else fields.Number)(*limits.split(), default=default)
    if kind == "choice":
        return fields.Choice(limits.split("|"), default=default)
    return fields.Flag(default=default) if kind == "flag" else _Text(default=default)


def _fields(rows: dict[str, list[str]], prefix: str) -> dict[str, fields.Field]:
    found: dict[str, fields.Field] = {}
    order = [key for key in (*ASKED, *rows) if key.startswith(prefix)]
    for name in dict.fromkeys(key.removeprefix(prefix).partition(".")[0] for key in order):
        kind, default, limits = rows.get(prefix + name, ["table", "", ""])
        if not kind.startswith("table"):
            found[name] = _field(kind, None if default == "-" else default, limits)
        elif inner := any(key.startswith(f"{prefix}{name}.") for key in rows) and _fields(
            rows, f"{prefix}{name}."
        ):
            table = fields.Table(inner, default=None)
            least, most = map(int, limits.split() or "00")
            found |= dict.fromkeys(
                keys.READINGS.split() if name == "*" else [name],
                fields.List(table, least, most, default=None) if kind == "tables" else table,
            )
    return found


def site_fields(values: Values) -> fields.Table:
    """The board's own table of keys, as fields. Only `prover.file` is the laptop's."""
    return _site_fields(str(values.get("units")).lower() == "us", schema.KEYS)


@functools.cache
def _site_fields(is_us: bool, _keys: bytes) -> fields.Table:
    rows = {name: [kind, default, *limits, ""][:3] for name, kind, default, *limits in schema.rows()}
    rows["prover.file"] = ["text", "-", ""]
    if is_us:
        for name, limits in (line.split(" ", 1) for line in keys.US_RANGES.decode().strip().splitlines()):
            rows[name][2] = limits
    return fields.Table(_fields(rows, ""))


def procedures() -> list[str]:
    return next(
        limits[0].split("|") for name, _kind, _default, *limits in schema.rows() if name == "procedure"
    )
