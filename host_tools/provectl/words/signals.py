"""The board's inputs and outputs, and the readings, as the console names them."""

_ROLES = {
    "meter": "Meter",
    "meter_b": "Meter, second train",
    "ref1": "Reference meter 1",
    "ref2": "Reference meter 2",
    "ref3": "Reference meter 3",
    "densitometer": "Densitometer",
    "valve_sealed": "Valve's seal",
    "upstream": "Piston upstream",
    "launch": "Launch",
    "forward": "Forward",
    "reverse": "Reverse",
}
_READINGS = {
    "prover_t": "Prover temperature",
    "prover_p": "Prover pressure",
    "prover_t_in": "Prover inlet temperature",
    "prover_t_out": "Prover outlet temperature",
    "prover_p_in": "Prover inlet pressure",
    "prover_p_out": "Prover outlet pressure",
    "rod_t": "Detector rod temperature",
    "meter_t": "Meter temperature",
    "meter_p": "Meter pressure",
    "ref1_t": "Reference meter 1 temperature",
    "ref1_p": "Reference meter 1 pressure",
    "ref2_t": "Reference meter 2 temperature",
    "ref2_p": "Reference meter 2 pressure",
    "ref3_t": "Reference meter 3 temperature",
    "ref3_p": "Reference meter 3 pressure",
    "density": "Density",
    "density_t": "Densitometer temperature",
    "density_p": "Densitometer pressure",
    "viscosity": "Viscosity",
}

EN = {f"signal:{name}": words for name, words in (_ROLES | _READINGS).items()}
