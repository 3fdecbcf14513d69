"""Codes that an English reader takes as they are, and a Russian one needs put into words. See `coded`."""

from prover.site.keys import READINGS

_CODES = {
    "key": READINGS + " meter.serial prover.serial master_meter.serial densitometer.serial master_meter"
    " protocol.place protocol.owner protocol.verifier protocol.station liquid.viscosity_start"
    " liquid.viscosity_end prover.sections.volume meter.max_flow meter.range_max plan.flows"
    " errors.prover_t errors.meter_t errors.density_t",
    "heading": "number station place owner verifier procedure inn customer conditions position line date",
    "signal": "meter meter_b ref1 ref2 ref3 densitometer",
    "source": "analog typed modbus period",
    "state": "idle waiting launched gating returning recalculating fault",
    "side": "link modbus",
    "reset": "power watchdog software",
    "erased": "provings trail",
    "quantity": "reference flow frequency factor",
    "check": "density viscosity loop-flow net-mass net-mass-raw temperature "
    "density-standby density-laboratory",
    "board": "virtual",
    "unit": "t/h m3/h m³/h MPa kg/m³ mm²/s mPa·s cm³ cm³/°C cm³/bar g g/cm³ mg/dm³ m³/m³ µs min",
}
# Why a pass was rejected or a run cannot start, where the board gives no facts for the whole sentence.
_SETBACKS = (
    "no_first_detector no_second_detector detectors_out_of_order detector_bounce detector_active "
    "pulses_stopped pulse_noise pulse_mismatch too_few_pulses unsteady_flow uneven_pulses reverse_flow "
    "temperature_drift reading_missing reading_stale reading_impossible reading_refused reading_swapped "
    "reading_unconfirmed ring_overrun seal_lost gate_timeout passes_disagree implausible_count aborted "
    "no_pulses flow_settling temperature_settling not_upstream prover_returning run_not_calculable"
)

EN = {f"code:{kind}:{code}": code for kind, codes in _CODES.items() for code in codes.split()}
EN |= {f"code:setback:{code}": code.replace("_", " ") for code in _SETBACKS.split()}
