"""Each column's head, in the procedures' symbols, and the quantity by which its values are rounded.

`$unit` is т or м³, `$meter` the meter's abbreviation, and `$factor` its factor's symbol and unit.
"given" keeps a value's own digits.
"""

Columns = dict[str, tuple[str, str]]

INPUTS: Columns = {
    name: (head, "given")
    for name, head in {
        "detectors": "Детекторы",
        "sections": "Детекторы",
        "volume": "V_{0}, м³",
        "diameter": "D, мм",
        "wall": "S, мм",
        "modulus": "E, МПа",
        "linear_expansion": "α_{t}, 1/°C",
        "area_expansion": "α_{k1}, 1/°C",
        "rod_expansion": "α_{д}, 1/°C",
        "theta_total": "Θ_{Σ0}, %",
        "theta_volume": "Θ_{V0}, %",
        "prover_t": "Δt_{ПУ}, °C",
        "density_t": "Δt_{ПП}, °C",
        "ref_t": "Δt_{$ref}, °C",
        "meter_t": "Δt_{$meter}, °C",
        "density": "Δρ_{ПП}, кг/м³",
        "computer": "δ_{ИВК}, %",
        "computer_prover": "δ_{ИВК ПУ}, %",
        "computer_refs": "δ_{ИВК $ref}, %",
        "master_error": "δ_{Э}, %",
        "master_k_factor": "K_{ПМЭ}, имп/т",
        "k_factor": "K_{ПМ}, имп/т",
        "installed": "$installed",
        "installed_calibration": "K_{М уст}, г/с/мкс",
        "installed_mf": "MF_{уст}",
        "max_flow": "Q_{М max}, т/ч",
        "nominal_flow": "Q_{ном}, т/ч",
        "zero_stability": "ZS, т/ч",
        "temperature_effect": "δ_{t доп}, %/°C",
        "pressure_effect": "δ_{P доп}, %/0,1 МПа",
        "t_min": "t_{min}, °C",
        "t_max": "t_{max}, °C",
        "p_min": "P_{min}, МПа",
        "p_max": "P_{max}, МПа",
        "viscosity_change": "Δν, мм²/с",
    }.items()
} | {"reference_delta": ("δ_{$ref}, %", "error")}

RUNS: Columns = {
    "run": ("№ точ. /\n№ изм.", "given"),
    "detectors": INPUTS["detectors"],
    "sections": INPUTS["sections"],
    "flow": ("Q_{ji}, $unit/ч", "flow"),
    "seconds": ("T_{ji}, с", "time"),
    "prover_t": ("t_{ПУ ji}, °C", "temperature"),
    "prover_p": ("P_{ПУ ji}, МПа", "pressure"),
    "rod_t": ("t_{д ji}, °C", "temperature"),
    "density": ("ρ_{ПП ji}, кг/м³", "density"),
    "density_t": ("t_{ПП ji}, °C", "temperature"),
    "density_p": ("P_{ПП ji}, МПа", "pressure"),
    "beta": ("β_{ji}, 1/°C", "beta"),
    "viscosity": ("ν_{ji}, мм²/с", "viscosity"),
    "meter_t": ("t_{$meter ji}, °C", "temperature"),
    "meter_p": ("P_{$meter ji}, МПа", "pressure"),
    "frequency": ("f_{ji}, Гц", "frequency"),
    "pulses": ("N_{ji}, имп", "pulses"),
    "master_pulses": ("N_{Э ji}, имп", "pulses"),
    "reference_volume": ("V_{ji}, м³", "volume"),
    "reference_mass": ("M_{$source ji}, т", "mass"),
    "master_mass": ("M_{Э ji}, т", "mass"),
    "indicated": ("M_{ji}, т", "mass"),
    "factor": ("$factor", "factor"),
} | {
    f"ref{number}_{name}": (f"{symbol}_{{${{ref}}{number} ji}}, {unit}", quantity)
    for number in (1, 2, 3)
    for name, symbol, unit, quantity in (
        ("flow", "Q", "м³/ч", "flow"),
        ("t", "t", "°C", "temperature"),
        ("p", "P", "МПа", "pressure"),
        ("k_factor", "K", "имп/м³", "k"),
        ("pulses", "N", "имп", "pulses"),
    )
}

POINTS: Columns = {
    "point": ("№ точ.", "given"),
    "flow": ("Q_{j}, $unit/ч", "flow"),
    "frequency": ("f_{j}, Гц", "frequency"),
    "factor": ("$factor", "factor"),
    "n": ("n_{j}", "given"),
    "s": ("S_{j}, %", "error"),
    "s0": ("S_{0j}, %", "error"),
    "t95": ("t_{0,95j}", "student"),
    "epsilon": ("ε_{j}, %", "error"),
    "delta": ("δ_{j}, %", "error"),
    "installed": ("$installed", "factor"),
    "shift": ("Изменение, %", "error"),
}

# The terms of the error budget, in the order in which it lists them.
THETAS = {
    "prover": "Θ_{Σ0}",
    "prover_volume": "Θ_{V0}",
    "reference": "Θ_{Э}",
    "temperature": "Θ_{t}",
    "density": "Θ_{ρ}",
    "computer": "Θ_{ИВК}",
    "approximation": "Θ_{A}",
    "zero": "Θ_{Z}",
    "meter_temperature": "Θ_{Mt}",
    "meter_pressure": "Θ_{MP}",
}
TOTALS = {"theta_total": "Θ_{Σ}", "s_theta": "S_{Θ}", "s0": "S_{0}", "epsilon": "ε", "delta": "δ"}

RANGE: Columns = {name: (f"{symbol}, %", "error") for name, symbol in (THETAS | TOTALS).items()} | {
    "flow_min": ("Q_{min}, $unit/ч", "flow"),
    "flow_max": ("Q_{max}, $unit/ч", "flow"),
    "factor": ("$factor", "factor"),
    "viscosity_min": ("ν_{min}, мм²/с", "viscosity"),
    "viscosity_max": ("ν_{max}, мм²/с", "viscosity"),
    "temperature_prover": ("Θ_{t ПУ}, %", "error"),
    "temperature_refs": ("Θ_{t $ref}, %", "error"),
    "t_mean": ("t_{П}, °C", "temperature"),
    "p_mean": ("P_{П}, МПа", "pressure"),
    "beta_max": ("β_{max}, 1/°C", "beta"),
    "reference_delta": INPUTS["reference_delta"],
    "installed": POINTS["installed"],
    "shift": POINTS["shift"],
}

# A factor's letters, its own subscript and its unit.
FACTORS = {
    "mf": ("MF", "", ""),
    "calibration": ("K", "М", "г/с/мкс"),
    "k": ("K", "", "имп/$unit"),
    "flow-correction": ("FC", "", "%"),
}
