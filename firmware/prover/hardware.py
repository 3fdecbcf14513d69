"""The numbers that every board and the code above it agree on. `hints.Board` has the calls."""

TICKS_PER_SECOND = 62_500_000  # a stamping loop of two cycles at 125 MHz

# Rings 0 to 3 are the pulse inputs, 4 to 7 the detectors.
PULSE_INPUTS = 4
DETECTORS = 4
COUNT_MASK = 0x0FFFFFFF
MS_MASK = 0x3FFFFFFF

# Outputs. All off is safe.
LAUNCH = 1  # starts a unidirectional prover; RUN of a compact one
FORWARD = 2
REVERSE = 4

# Status inputs, true when active.
VALVE_SEALED = 1
UPSTREAM = 2
SEAL_JUMPER = 4

ANALOG_CHANNELS = 16
NO_ANSWER = -0x3FFFFFFF  # in `currents`: the converter is silent, or has not been read yet

# What the status LED shows.
IDLE = 0
WAITING = 1  # for steady flow, a reading, or a prover launched by hand
MOVING = 2  # the displacer is on its way, or the gate is open
FAULT = 3
