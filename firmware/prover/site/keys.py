"""Every key of the site file: name, kind, default (- for none), then its range or its choices.

A text table, because it takes a quarter of the board's memory that tuples would.
Stored provings rely on the defaults: changing one needs a new format version.
"""

# ruff: noqa: E501

FORMAT = 1

# Their order fixes their Modbus addresses.
READINGS = (
    "prover_t prover_p prover_t_in prover_t_out prover_p_in prover_p_out rod_t meter_t meter_p "
    "ref1_t ref1_p ref2_t ref2_p ref3_t ref3_p density density_t density_p viscosity"
)

# Tables that the seal leaves open, and that the settings' checksum leaves out.
UNSEALED = ("protocol", "modbus", "plan")

# With units = "us" these have other ranges, which the procedure's rules narrow.
US_RANGES = b"""
meter.t_min -58 302
meter.t_max -58 302
meter.p_min 0 1500
meter.p_max 0 1500
meter.pressure_drop 0 1500
meter.max_flow 0.001 1e8
liquid.vapour_pressure 0 1500
prover.diameter 2 48
prover.wall 0.08 3
prover.modulus 1e7 5e7
prover.base_temperature 59 68
prover.sections.volume 0.01 3e5
prover.sections.volume_upstream 0.01 3e5
plan.flows 0.001 1e8
"""

# A * stands for the name of a reading. Bytes, because MicroPython walks a str to index it.
KEYS = b"""
format whole 1 1 1
procedure choice - mass-pipe-prover|mass-master-meter|volume-pipe-prover|ultrasonic|mass-compact-prover|api-mpms
units choice - si|us
meter.name text -
meter.serial text -
meter.factor choice - mf|mf-points|k|k-points|calibration|flow-correction
meter.role choice working working|control
meter.k_factor number - 0.001 1e9
meter.scale_frequency number - 0.001 1e6
meter.scale_flow number - 0.001 1e6
meter.installed number - -99 1e9
meter.applied_in choice - meter|computer
meter.installed_points tables - 0 12
meter.installed_points.flow number - 0.001 1e6
meter.installed_points.factor number - 0.001 1e9
meter.zero_stability number 0 0 100
meter.temperature_effect number - 0 1
meter.temperature_effect_flow number - 0.001 1e6
meter.t_min number - -60 150
meter.t_max number - -60 150
meter.pressure_effect number - 0 1
meter.p_min number - 0 25
meter.p_max number - 0 25
meter.range_min number - 0.001 1e6
meter.range_max number - 0.001 1e6
meter.max_flow number - 0.001 1e6
meter.pressure_drop number - 0 25
meter.viscosity_change number - 0 5000
meter.measures choice - volume|mass
meter.temperature_compensated flag -
meter.normal_pressure number - 0 1500
master_meter.name text -
master_meter.serial text -
master_meter.k_factor number - 0.001 1e9
master_meter.error number - 0 1
control_meter.name text -
control_meter.serial text -
control_meter.factor choice - mf|mf-points|k|k-points
control_meter.k_factor number - 0.001 1e9
control_meter.installed number - 0.001 1e9
control_meter.applied_in choice - meter|computer
control_meter.installed_points tables - 0 12
control_meter.installed_points.flow number - 0.001 1e6
control_meter.installed_points.factor number - 0.001 1e9
control_meter.error number - 0 1
control_meter.wired_as choice - ref1|ref2|ref3
routine.runs whole - 1 20
routine.limit number - 0.0001 1
routine.document text -
errors.computer number - 0 1
errors.computer_refs number - 0 1
errors.prover_t number - 0 5
errors.ref_t number - 0 5
errors.meter_t number - 0 5
errors.density_t number - 0 5
errors.density number - 0 10
liquid.name text -
liquid.kind choice - crude|product|lube|special
liquid.group choice - gasoline|transition|jet|fuel-oil
liquid.vapour_pressure number - 0 25
liquid.viscosity_start number - 0 5000
liquid.viscosity_end number - 0 5000
liquid.api_gravity number - -10 100
liquid.base_density number - 600 1170
liquid.expansion number - 0 1
acceptance.rule choice - runs|table
acceptance.runs whole - 2 20
acceptance.of whole - 2 20
acceptance.repeatability number - 0.001 0.5
acceptance.method choice - average-factor|average-data
acceptance.most_runs whole - 2 20
acceptance.shift number - 1e-4 0.02
acceptance.shift_percent number - 0.01 2
acceptance.judge_shift flag -
acceptance.factor_min number - 0.8 1.25
acceptance.factor_max number - 0.8 1.25
acceptance.neighbours number - 1e-4 0.02
prover.name text -
prover.serial text -
prover.kind choice - unidirectional|bidirectional|compact
prover.diameter number - 10 3000
prover.wall number - 0.5 200
prover.material choice - carbon steel|stainless 304|stainless 316|stainless 17-4
prover.rod_material choice - carbon steel|stainless 304|stainless 316|stainless 17-4|invar
prover.modulus number - 1e4 1e6
prover.linear_expansion number - 0 1e-4
prover.cubical_expansion number - 0 1e-4
prover.area_expansion number - 0 2e-4
prover.rod_expansion number - 0 1e-4
prover.base_temperature number 20 15 20
prover.pressure_factor number 0.95 0.95 1
prover.error number - 0 1
prover.position choice downstream downstream|upstream
prover.sections tables - 1 2
prover.sections.detectors text -
prover.sections.volume number - 1e-4 1000
prover.sections.volume_upstream number - 1e-4 1000
prover.sections.theta_total number - 0 1
prover.sections.theta_volume number - 0 1
sensors.meter choice own own|prover|refs
sensors.refs choice own own|prover
sensors.densitometer choice own own|prover|refs|meter
densitometer.name text -
densitometer.serial text -
densitometer.k0 number - -1e6 1e6
densitometer.k1 number - -1e3 1e3
densitometer.k2 number - -1 1
densitometer.k18 number 0 -1 1
densitometer.k19 number 0 -10 10
densitometer.k20a number 0 -1 1
densitometer.k20b number 0 -1 1
densitometer.k21a number 0 -10 10
densitometer.k21b number 0 -1 1
densitometer.clock_ppm number 0 -500 500
certificates tables - 0 8
certificates.name text -
certificates.number text -
certificates.valid_until text -
wiring.pulse1 choice meter meter|meter_b|ref1|ref2|ref3|densitometer|none
wiring.pulse2 choice - meter|meter_b|ref1|ref2|ref3|densitometer|none
wiring.pulse3 choice - meter|meter_b|ref1|ref2|ref3|densitometer|none
wiring.pulse4 choice - meter|meter_b|ref1|ref2|ref3|densitometer|none
wiring.selector whole - 1 8
wiring.inverted choices - pulse1|pulse2|pulse3|pulse4|det1|det2|det3|det4|sealed|upstream|launch|forward|reverse
capture.interpolation choice double double|quadruple
capture.blanking_ms whole 50 0 2000
capture.min_hit_us whole 30 0 2000
capture.max_pass_seconds whole 300 1 1800
capture.period_tolerance whole 45 10 90
capture.pulses choice even even|uneven
capture.flow_window_seconds number - 0.1 10
capture.turn_pulses whole - 2 10000
capture.leading_train choice - meter|meter_b
sequence.launch choice automatic automatic|manual
sequence.passes whole 1 1 20
sequence.check_seal flag true
sequence.stable_seconds number 5 0 600
sequence.wait_seconds number 600 1 7200
sequence.launch_seconds number 1 0.01 60
sequence.first_detector_seconds number 120 0.1 1800
sequence.chamber_seconds number 10 0 600
sequence.max_rejections whole 3 1 100
sequence.gate_pulses whole - 10 1e8
sequence.gate_seconds number - 0.1 1800
sequence.gate_quantity number - 1e-4 1e5
readings.source choice analog analog|typed|modbus
readings.stale_seconds whole 10 1 3600
readings.prover_sensors choice - one|two
readings.*.source choice - analog|typed|modbus|period|none
readings.*.channel whole - 1 16
readings.*.low number - -100 5000
readings.*.high number - -100 5000
readings.*.measured_4ma number - 3 5
readings.*.measured_20ma number - 18 22
plan.flows numbers - 0.001 1e6
plan.routine_flows numbers - 0.001 1e6
plan.references whole 0 0 3
modbus.address whole 1 1 247
modbus.baud whole 19200 1200 115200
modbus.parity choice even even|odd|none
modbus.word_order choice high-first high-first|low-first
modbus.integer_order choice high-first high-first|low-first
protocol.number text -
protocol.place text -
protocol.owner text -
protocol.verifier text -
protocol.date text -
protocol.station text -
protocol.line text -
protocol.computer text -
protocol.computer_serial text -
protocol.position text -
protocol.transmitter text -
protocol.master_transmitter text -
protocol.references text -
protocol.procedure text -
protocol.customer text -
protocol.inn text -
protocol.conditions text -
protocol.computer_certificate text -
protocol.board_certificate text -
protocol.factor_unit text -
protocol.ref1 text -
protocol.ref2 text -
protocol.ref3 text -
protocol.delivery_point text -
protocol.prover_verified text -
protocol.control_verified text -
protocol.service text -
protocol.service_position text -
protocol.delivering text -
protocol.delivering_position text -
protocol.receiving text -
protocol.receiving_position text -
protocol.witness text -
"""
