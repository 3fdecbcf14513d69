"""The type of a loaded site, key for key as in `keys.KEYS`. Only for the checker: never put on a board."""

from typing import TypedDict

from ..metrology.fixed import Fixed
from ..metrology.hints import MetrologySite


class WiringTable(TypedDict, total=False):
    pulse1: str
    pulse2: str
    pulse3: str
    pulse4: str
    selector: int
    inverted: list[str]


class CaptureTable(TypedDict, total=False):
    interpolation: str
    blanking_ms: int
    min_hit_us: int
    max_pass_seconds: int
    period_tolerance: int
    pulses: str
    flow_window_seconds: Fixed
    turn_pulses: int
    leading_train: str


class SequenceTable(TypedDict, total=False):
    launch: str
    passes: int
    check_seal: bool
    stable_seconds: Fixed
    wait_seconds: Fixed
    launch_seconds: Fixed
    first_detector_seconds: Fixed
    chamber_seconds: Fixed
    max_rejections: int
    gate_pulses: int
    gate_seconds: Fixed
    gate_quantity: Fixed


class ReadingSource(TypedDict, total=False):
    source: str
    channel: int
    low: Fixed
    high: Fixed
    measured_4ma: Fixed
    measured_20ma: Fixed
    limits: list[Fixed]  # these two are no keys of the file, and only an API site has them
    us: bool


class ReadingsTable(TypedDict, total=False):
    source: str
    stale_seconds: int
    prover_sensors: str
    prover_t: ReadingSource
    prover_p: ReadingSource
    prover_t_in: ReadingSource
    prover_t_out: ReadingSource
    prover_p_in: ReadingSource
    prover_p_out: ReadingSource
    rod_t: ReadingSource
    meter_t: ReadingSource
    meter_p: ReadingSource
    ref1_t: ReadingSource
    ref1_p: ReadingSource
    ref2_t: ReadingSource
    ref2_p: ReadingSource
    ref3_t: ReadingSource
    ref3_p: ReadingSource
    density: ReadingSource
    density_t: ReadingSource
    density_p: ReadingSource
    viscosity: ReadingSource


class PlanTable(TypedDict, total=False):
    flows: list[Fixed]
    routine_flows: list[Fixed]
    references: int


class ModbusTable(TypedDict, total=False):
    address: int
    baud: int
    parity: str
    word_order: str
    integer_order: str


class ProtocolTable(TypedDict, total=False):
    number: str
    place: str
    owner: str
    verifier: str
    witness: str
    date: str
    station: str
    line: str
    computer: str
    computer_serial: str
    position: str
    transmitter: str
    master_transmitter: str
    references: str
    procedure: str
    customer: str
    inn: str
    conditions: str
    computer_certificate: str
    board_certificate: str
    factor_unit: str
    ref1: str
    ref2: str
    ref3: str
    delivery_point: str
    prover_verified: str
    control_verified: str
    service: str
    service_position: str
    delivering: str
    delivering_position: str
    receiving: str
    receiving_position: str


class Site(MetrologySite, total=False):
    """What `load_site` gives. Every table is there; a key with no default may be absent."""

    format: int
    wiring: WiringTable
    capture: CaptureTable
    sequence: SequenceTable
    readings: ReadingsTable
    plan: PlanTable
    modbus: ModbusTable
    protocol: ProtocolTable
