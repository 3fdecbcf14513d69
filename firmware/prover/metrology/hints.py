"""Types of what the calculation takes and gives. Only for the checker: it is never put on a board."""

from typing import Any, NotRequired, Protocol, TypedDict

from .fixed import Fixed

Json = dict[str, Any]
Finding = Json  # a `code`, and the facts that its sentence names
Theta = dict[str, Fixed]  # the systematic terms by name, in %


class InstalledPoint(TypedDict, total=False):
    flow: Fixed
    factor: Fixed


class MeterTable(TypedDict, total=False):
    name: str
    serial: str
    factor: str
    role: str
    k_factor: Fixed
    scale_frequency: Fixed
    scale_flow: Fixed
    installed: Fixed
    applied_in: str
    installed_points: list[InstalledPoint]
    zero_stability: Fixed
    temperature_effect: Fixed
    temperature_effect_flow: Fixed
    t_min: Fixed
    t_max: Fixed
    pressure_effect: Fixed
    p_min: Fixed
    p_max: Fixed
    range_min: Fixed
    range_max: Fixed
    max_flow: Fixed
    pressure_drop: Fixed
    viscosity_change: Fixed
    measures: str
    temperature_compensated: bool
    normal_pressure: Fixed
    installed_assumed: bool  # no key of the file: set where `installed` was left out


class MasterMeterTable(TypedDict, total=False):
    name: str
    serial: str
    k_factor: Fixed
    error: Fixed


class ControlMeterTable(TypedDict, total=False):
    name: str
    serial: str
    factor: str
    k_factor: Fixed
    installed: Fixed
    applied_in: str
    installed_points: list[InstalledPoint]
    error: Fixed
    wired_as: str


class RoutineTable(TypedDict, total=False):
    runs: int
    limit: Fixed
    document: str


class ErrorsTable(TypedDict, total=False):
    computer: Fixed
    computer_refs: Fixed
    prover_t: Fixed
    ref_t: Fixed
    meter_t: Fixed
    density_t: Fixed
    density: Fixed


class LiquidTable(TypedDict, total=False):
    name: str
    kind: str
    group: str
    vapour_pressure: Fixed
    viscosity_start: Fixed
    viscosity_end: Fixed
    api_gravity: Fixed
    base_density: Fixed
    expansion: Fixed


class AcceptanceTable(TypedDict, total=False):
    rule: str
    runs: int
    of: int
    repeatability: Fixed
    method: str
    most_runs: int
    shift: Fixed
    shift_percent: Fixed
    judge_shift: bool
    factor_min: Fixed
    factor_max: Fixed
    neighbours: Fixed


class Section(TypedDict, total=False):
    detectors: str
    volume: Fixed
    volume_upstream: Fixed
    volume_downstream: Fixed  # no key of the file: its `volume`, where both are given
    theta_total: Fixed
    theta_volume: Fixed


class ProverTable(TypedDict, total=False):
    name: str
    serial: str
    kind: str
    diameter: Fixed
    wall: Fixed
    material: str
    rod_material: str
    modulus: Fixed
    linear_expansion: Fixed
    cubical_expansion: Fixed
    area_expansion: Fixed
    rod_expansion: Fixed
    base_temperature: Fixed
    base_assumed: bool  # no key of the file: set where an API site in SI units left that out
    pressure_factor: Fixed
    error: Fixed
    position: str
    position_assumed: bool  # no key of the file: set where it was left out, and picks a volume
    sections: list[Section]


class SensorsTable(TypedDict, total=False):
    meter: str
    refs: str
    densitometer: str


class DensitometerTable(TypedDict, total=False):
    name: str
    serial: str
    k0: Fixed
    k1: Fixed
    k2: Fixed
    k18: Fixed
    k19: Fixed
    k20a: Fixed
    k20b: Fixed
    k21a: Fixed
    k21b: Fixed
    clock_ppm: Fixed


class Certificate(TypedDict, total=False):
    name: str
    number: str
    valid_until: str
    last_day: int  # no key of the file: that date in days since 1970


class MetrologySite(TypedDict, total=False):
    """The part of a loaded site that the calculation reads."""

    procedure: str
    units: str
    acceptance: AcceptanceTable
    meter: MeterTable
    master_meter: MasterMeterTable
    control_meter: ControlMeterTable
    routine: RoutineTable
    errors: ErrorsTable
    liquid: LiquidTable
    prover: ProverTable
    sensors: SensorsTable
    densitometer: DensitometerTable
    certificates: list[Certificate]
    poor_standards: list[Finding]  # no key of the file: set if there are any


class RunName(TypedDict, total=False):
    subject: str
    point: int
    run: int


class Run(RunName, total=False):
    """A row of the run table. A run gets its point and its number only when it is stored."""

    against: str
    detectors: str
    seconds: Fixed
    meter_pulses: Fixed
    ref1_pulses: Fixed
    ref2_pulses: Fixed
    ref3_pulses: Fixed
    pulses_double: Fixed
    pulses_quadruple: Fixed
    gap_percent: Fixed
    prover_t: Fixed
    prover_p: Fixed
    prover_t_in: Fixed
    prover_t_out: Fixed
    prover_p_in: Fixed
    prover_p_out: Fixed
    rod_t: Fixed
    meter_t: Fixed
    meter_p: Fixed
    ref1_t: Fixed
    ref1_p: Fixed
    ref2_t: Fixed
    ref2_p: Fixed
    ref3_t: Fixed
    ref3_p: Fixed
    density: Fixed
    density_t: Fixed
    density_p: Fixed
    viscosity: Fixed
    time: int
    excluded: str  # why it was struck out
    struck_by: str  # these three come only from a board's record, never from a table
    test: list[Fixed]  # U and h, as the board found them; empty in a record of format 1
    earlier_attempt: int  # if its point has been repeated since: which attempt it was in (a board says 1)
    board: str  # words for what the record knows, and a table would otherwise lose
    passes: list[list[Fixed]]  # the pulses and seconds of each, if there were several


class RunValues(RunName, total=False):
    """What `reference.measure` makes of a run."""

    reference: Fixed
    flow: Fixed
    frequency: Fixed
    factor: Fixed
    t: Fixed
    p: Fixed
    rho15: Fixed
    beta: Fixed
    shift: Fixed
    shifted: str
    deviation: Fixed  # a check's run has this in place of the factor


class Point(TypedDict):
    """One subject's runs at one flow. A single run has no scatter."""

    point: int
    n: int
    flow: Fixed
    frequency: Fixed
    factor: Fixed
    s: Fixed | None
    s0: Fixed | None
    t95: Fixed | None
    epsilon: Fixed | None
    outlier: int | None
    scattered: bool
    delta: NotRequired[Fixed | None]  # of a reference meter


class RangePoint(TypedDict):
    """What the range takes from a point that has all its runs."""

    point: int
    flow: Fixed
    factor: Fixed
    s0: Fixed
    epsilon: Fixed


class BudgetInputs(TypedDict):
    flags: int
    beta_max: Fixed
    density_min: Fixed
    t_mean: Fixed
    p_mean: Fixed


class Range(TypedDict):
    flow_min: Fixed
    flow_max: Fixed
    s0: Fixed
    epsilon: Fixed
    theta: Theta
    theta_total: Fixed
    delta: Fixed
    limit: Fixed
    factor: NotRequired[Fixed]  # a table of points has none


class ReferenceSummary(TypedDict):
    subject: str
    theta_total: Fixed
    delta: Fixed | None


class Summary(TypedDict, total=False):
    procedure: str
    verdict: str
    reasons: list[Finding]
    warnings: list[Finding]
    references: list[ReferenceSummary]  # if any was proved
    range: Range  # with a pass or a fail, unless a second failure left the points unfinished


class Oil(Protocol):
    """A liquid of one density."""

    rho15: Fixed

    def beta(self, t: Fixed, /) -> Fixed: ...

    def correction(self, t: Fixed, p: Fixed, /) -> Fixed: ...


class Liquid(Protocol):
    def from_reading(self, density: Fixed, t: Fixed, p: Fixed, /) -> Oil: ...
