"""A densitometer against two pycnometers: МП 1267-14-2021, annex В."""

from prover.metrology.fixed import ONE, Fixed, exceeds, exp
from prover.metrology.liquid import Liquid, densitometer
from prover.metrology.refusal import Refusal
from prover.site import schema
from prover.site.ranges import plausible

from ..files.fields import REQUIRED, Choice, Date, Field, List, Number, Table, Text, reading
from ..words import _, say
from .outcome import Check, Impossible, Json, mean, over, spread, too_few, under

LIMIT = Fixed("0.30")  # kg/m³
LEAST_MEASUREMENTS = 3
LEAST_WEIGHINGS = 3
WEIGHING_SPREAD = Fixed("0.02")  # g
PYCNOMETERS_APART = Fixed("0.20")  # kg/m³
SAME_TEMPERATURE = Fixed("0.1")  # °C
COLDEST_AIR, WARMEST_AIR = Fixed(15), Fixed(25)  # °C at a weighing; clause 3.4
MOST_PRESSURE = Fixed(10)  # MPa in a sample; clause 3.4
DRIFTS = {"t_drift": Fixed("0.1"), "p_drift": Fixed("0.05"), "period_drift": Fixed("0.02")}  # in a minute

_SITE_KEYS = {row[0]: row for row in schema.rows()}


def _coefficient(name: str) -> Field:
    """With the range and the default that it has in a site file."""
    default, limits = _SITE_KEYS[f"densitometer.{name}"][2:]
    least, most = limits.split()
    return Number(least, most, default=REQUIRED if default == "-" else default)


_WEIGHINGS = List(List(Number(1, 100_000, "g"), 1, 100), 2, 2)
_PYCNOMETER = {
    "serial": Text(default=""),
    "volume": Number(10, 10_000, "cm³"),
    "t0": Number(0, 50, "°C"),
    "ft": Number(0, 1, "cm³/°C"),
    "fp": Number(0, 1, "cm³/bar"),
}
_MEASUREMENT = {
    "air_t": Number(-40, 60, "°C"),
    "air_p": Number(800, 1100, _("hPa (1 mm Hg is 1.33322 hPa)")),
    "air_humidity": Number(0, 100, "%"),
    "pycnometer_t": reading("density_t", "°C"),
    "pycnometer_p": reading("density_p", "MPa"),
    "density_t": reading("density_t", "°C"),
    "density_p": reading("density_p", "MPa"),
    "period": Number(10, 100_000, "µs"),
    "empty": _WEIGHINGS,
    "full": _WEIGHINGS,
    **dict.fromkeys(DRIFTS, Number(-100, 100, default=None)),
}
_COEFFICIENTS = ("k0", "k1", "k2", "k18", "k19", "k20a", "k20b", "k21a", "k21b")
LIQUID_KEYS: dict[str, Field] = {
    "liquid": Choice(_SITE_KEYS["liquid.kind"][3].split("|")),
    "group": Choice(_SITE_KEYS["liquid.group"][3].split("|"), default=None),
}
_KEYS = LIQUID_KEYS | {
    "weights_density": Number(2, 22, "g/cm³", default=8),
    "densitometer": Table(
        {"name": Text(default=""), "serial": Text(default=""), "calibrated": Date(default=None)}
        | {name: _coefficient(name) for name in _COEFFICIENTS}
    ),
    "pycnometers": List(Table(_PYCNOMETER), 2, 2),
    "measurements": List(Table(_MEASUREMENT), 1, 100),
}


def air_density(t: Fixed, p: Fixed, humidity: Fixed) -> Fixed:
    """In g/cm³, from °C, hPa and %."""
    vapour = Fixed("0.009024") * humidity * exp(Fixed("0.0612") * t)
    return (Fixed("0.34848") * p - vapour) / (Fixed("273.15") + t) / 1000


def _plausible(density: Fixed, key: str, advice: str) -> Fixed:
    least, most = plausible("density")
    if not least <= density <= most:
        facts = {"found": density.rounded(1), "least": least, "most": most, "advice": advice}
        raise Impossible(
            key, _("gives a density of {found} kg/m³, expected {least} to {most}; {advice}", **facts)
        )
    return density


def _measure(inputs: Json, liquid: Liquid, taken: Json, key: str) -> Json:
    air = air_density(taken["air_t"], taken["air_p"], taken["air_humidity"])
    t, p = taken["pycnometer_t"], taken["pycnometer_p"]
    buoyancy = ONE - air / inputs["weights_density"]
    volumes, densities = [], []
    for pycnometer, empty, full in zip(inputs["pycnometers"], taken["empty"], taken["full"], strict=True):
        volume = pycnometer["volume"] + pycnometer["ft"] * (t - pycnometer["t0"]) + pycnometer["fp"] * 10 * p
        if volume <= 0:
            raise Impossible(f"{key}.pycnometer_t", _("leaves the pycnometer no volume; check its ft"))
        density = ((mean(full) - mean(empty)) * buoyancy + air * volume) * 1000 / volume
        volumes.append(volume)
        densities.append(_plausible(density, f"{key}.full", _("check the weighings and the volumes")))
    values = {"air_density": air, "volumes": volumes, "pycnometers": densities, "mean": mean(densities)}

    at_densitometer = taken["density_t"], taken["density_p"]
    values["reference"] = values["mean"]
    if exceeds(abs(t - taken["density_t"]), SAME_TEMPERATURE):
        try:
            oil = liquid.from_reading(values["mean"], t, p)
            values["rho15"], values["reference"] = oil.rho15, oil.density(*at_densitometer)
        except Refusal as refusal:
            raise Impossible(key, say(refusal.code, refusal.facts).replace("liquid.group", "group")) from None
    measured = densitometer(inputs["densitometer"], taken["period"], *at_densitometer)
    values["measured"] = _plausible(measured, f"{key}.period", _("check it and the coefficients"))
    values["error"] = measured - values["reference"]
    return values


def _weighing_reasons(measurements: list[Json]) -> list[Json]:
    reasons = []
    for pycnometer in (1, 2):
        for number, taken in enumerate(measurements, 1):
            for state in ("empty", "full"):
                masses = taken[state][pycnometer - 1]
                which: Json = {"measurement": number, "pycnometer": pycnometer}
                reasons += over(
                    f"{state}_weighings_spread", spread(masses), WEIGHING_SPREAD, "repeat", **which
                )
                reasons += too_few(f"few_{state}_weighings", len(masses), LEAST_WEIGHINGS, **which)
        empties = [mean(taken["empty"][pycnometer - 1]) for taken in measurements]
        reasons += over("empty_mass_moved", spread(empties), WEIGHING_SPREAD, "repeat", pycnometer=pycnometer)
    return reasons


def _condition_reasons(taken: Json, number: int) -> list[Json]:
    reasons = under("air_too_cold", taken["air_t"], COLDEST_AIR)
    if taken["air_t"] > 0:
        reasons += over("air_too_warm", taken["air_t"], WARMEST_AIR, "repeat")
    reasons += over("sample_pressure_over", taken["pycnometer_p"], MOST_PRESSURE, "repeat")
    for name, limit in DRIFTS.items():
        if name in taken:
            reasons += over(f"density_{name}", taken[name], limit, "repeat")
    return [reason | {"measurement": number} for reason in reasons]


def liquid_in(inputs: Json) -> Liquid:
    try:
        return Liquid(inputs["liquid"], inputs.get("group"))
    except Refusal:
        raise Impossible(
            "group", _("only products have groups, and the liquid is {kind}", kind=inputs["liquid"])
        ) from None


def _compute(inputs: Json) -> Json:
    liquid = liquid_in(inputs)
    measurements = [
        _measure(inputs, liquid, taken, f"measurements[{number}]")
        for number, taken in enumerate(inputs["measurements"], 1)
    ]
    reasons = _weighing_reasons(inputs["measurements"])
    reasons += too_few("few_measurements", len(measurements), LEAST_MEASUREMENTS)
    for number, values in enumerate(measurements, 1):
        reasons += _condition_reasons(inputs["measurements"][number - 1], number)
        first, second = values["pycnometers"]
        reasons += over(
            "pycnometers_apart", abs(first - second), PYCNOMETERS_APART, "repeat", measurement=number
        )
        reasons += over("density_error_over", values["error"], LIMIT, measurement=number)
    error = max((values["error"] for values in measurements), key=abs)
    return {"measurements": measurements, "error": error, "limit": LIMIT, "reasons": reasons}


DENSITY = Check(_KEYS, _compute)
