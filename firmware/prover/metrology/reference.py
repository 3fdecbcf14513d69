"""One run: from the prover's volume or the reference meters' pulses to the subject's factor."""

from .fixed import ONE, ZERO, Fixed
from .procedures import SUBJECTS, factor_kind, procedure_of
from .refusal import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from .hints import DensitometerTable, Liquid, MetrologySite, ProverTable, Run, RunValues

_SANE = Fixed(300).raw  # °C or MPa; a struck run's readings come unchecked


def sensor_of(site: "MetrologySite", device: str) -> str:
    """Whose t and P columns tell the state of "prover", "meter", "ref1"… or "density"."""
    shared = site["sensors"]
    if device == "density" and shared["densitometer"] != "own":
        device = shared["densitometer"]
    if device == "meter" and shared["meter"] != "own":
        device = shared["meter"]
    if device.startswith("ref"):
        if shared["refs"] == "prover":
            return "prover"
        if device == "refs" or shared["meter"] == "refs":
            return "ref1"
    return device


def needed_readings(
    site: "MetrologySite", subject: str, against: str, refs: "Sequence[str]" = ()
) -> list[str]:
    """The reading columns of such a run. Inlet and outlet may stand in for `prover_t` and `prover_p`."""
    procedure = procedure_of(site)
    if procedure.master:
        return ["meter_t", "meter_p"]
    devices = ["prover"] if against == "prover" else list(refs)
    if subject != "meter" or not procedure.mass:
        devices.append(subject)
    names = []
    measured = [] if "api_gravity" in site["liquid"] or "base_density" in site["liquid"] else ["density"]
    for device in devices + measured:
        sensor = sensor_of(site, device)
        if sensor + "_t" not in names:
            names += [sensor + "_t", sensor + "_p"]
    if against == "prover" and site["prover"]["kind"] == "compact":
        names.append("rod_t")
    return names + measured


def reading(run: "Run", name: str) -> Fixed:
    """A column of the run; for the prover, the mean of inlet and outlet if there is no single reading."""
    if name in run:
        return run[name]
    if name + "_in" in run and name + "_out" in run:
        return (run[name + "_in"] + run[name + "_out"]) / 2
    raise Refusal("run_lacks", column=name)


def conditions(site: "MetrologySite", run: "Run", device: str) -> "tuple[Fixed, Fixed]":
    """Temperature and pressure at a device."""
    sensor = sensor_of(site, device)
    t, p = reading(run, sensor + "_t"), reading(run, sensor + "_p")
    if abs(t.raw) > _SANE or abs(p.raw) > _SANE:
        raise Refusal("not_a_liquid", t=t, p=p)
    return t, p


def serving(run: "Run") -> list[str]:
    """The reference meters whose pulses make this run's reference."""
    return [ref for ref in SUBJECTS[1:] if ref + "_pulses" in run] if run["against"] == "refs" else []


def section_index(site: "MetrologySite", run: "Run") -> int:
    names = [section["detectors"] for section in site["prover"]["sections"]]
    detectors = run.get("detectors", names[0])
    if detectors not in names:
        raise Refusal("run_not_allowed", column="detectors", found=detectors, choices=names)
    return names.index(detectors)


def cts(prover: "ProverTable", t: Fixed, run: "Run") -> Fixed:
    """The steel's growth with temperature."""
    base = prover["base_temperature"]
    if prover["kind"] != "compact":
        return ONE + prover["linear_expansion"] * 3 * (t - base)
    rod = ONE + prover["rod_expansion"] * (reading(run, "rod_t") - base)
    return (ONE + prover["area_expansion"] * (t - base)) * rod


def cps(prover: "ProverTable", p: Fixed) -> Fixed:
    """The steel's growth with pressure."""
    return ONE + prover["pressure_factor"] * p * prover["diameter"] / (prover["modulus"] * prover["wall"])


def prover_volume(site: "MetrologySite", run: "Run") -> Fixed:
    """The section's volume at the prover's temperature and pressure."""
    prover = site["prover"]
    t, p = conditions(site, run, "prover")
    return prover["sections"][section_index(site, run)]["volume"] * cts(prover, t, run) * cps(prover, p)


def run_factor(site: "MetrologySite", subject: str, pulses: Fixed, reference: Fixed) -> Fixed:
    kind, meter = factor_kind(site, subject), site["meter"]
    if kind[0] == "k":
        return pulses / reference
    ratio = reference * meter["k_factor"] / pulses
    if kind == "flow-correction":
        return (meter["installed"] + 100) * ratio - 100
    # A factor that the flow computer applies is not in the pulses.
    return (
        ratio if kind == "mf-points" or meter.get("applied_in") == "computer" else ratio * meter["installed"]
    )


def _positive(run: "Run", column: str) -> Fixed:
    value = reading(run, column)
    if value.raw <= 0:
        raise Refusal("run_not_positive", column=column, found=value)
    return value


def _through_liquid(
    site: "MetrologySite", liquid: "Liquid", run: "Run", proved: "Callable[[str], tuple[Fixed, Fixed]]"
) -> "RunValues":
    """Carries what the reference measured to the subject's conditions, or to mass."""
    density = reading(run, "density")
    oil = liquid.from_reading(density, *conditions(site, run, "density"))
    values: RunValues = {"rho15": oil.rho15}
    volumes = []
    if run["against"] == "prover":
        volumes.append(("prover", prover_volume(site, run)))
    for ref in serving(run):
        k_factor, proved_flow = proved(ref)
        volume = _positive(run, ref + "_pulses") / k_factor
        volumes.append((ref, volume))
        shift = (volume * 3600 / run["seconds"] - proved_flow) * 100 / proved_flow
        if "shift" not in values or abs(shift) > abs(values["shift"]):
            values["shift"], values["shifted"] = shift, ref
    if not volumes:
        raise Refusal("run_lacks", column="ref1_pulses")

    by_mass = run["subject"] == "meter" and procedure_of(site).mass
    target = conditions(site, run, "density" if by_mass else run["subject"])
    alike = at15 = ZERO
    for device, volume in volumes:
        t, p = conditions(site, run, device)
        beta = oil.beta(t)
        values["beta"] = max(beta, values.get("beta", beta))
        values["t"], values["p"] = t, p
        if (t, p) == target:  # the corrections cancel, to the last digit
            alike += volume
        else:
            at15 += volume * oil.correction(t, p)
    volume = alike + at15 / oil.correction(*target) if at15 else alike
    values["reference"] = volume * density / 1000 if by_mass else volume
    return values


def measure(
    site: "MetrologySite", liquid: "Liquid | None", run: "Run", proved: "Callable[[str], tuple[Fixed, Fixed]]"
) -> "RunValues":
    """A run's reference, flow, frequency and factor, and what the error budget needs of it.

    `proved` gives a reference meter's K and flow at this point. `t` and `p` are at the reference
    (against a master meter, at the meter). `shift` is the farthest that a reference meter's flow
    lay from the one at which it was proved, in %, and `shifted` names that meter.
    """
    seconds, pulses = _positive(run, "seconds"), _positive(run, run["subject"] + "_pulses")
    if liquid:
        values = _through_liquid(site, liquid, run, proved)
    else:
        values: RunValues = {"reference": _positive(run, "ref1_pulses") / site["master_meter"]["k_factor"]}
        values["t"], values["p"] = conditions(site, run, "meter")
    reference = values["reference"]
    if reference.raw <= 0:
        raise Refusal("run_absurd", quantity="reference", found=reference)
    values["flow"] = reference * 3600 / seconds
    values["frequency"] = pulses / seconds
    values["factor"] = run_factor(site, run["subject"], pulses, reference)
    return values


def check_count(site: "MetrologySite", run: "Run", values: "RunValues") -> None:
    """No meter is a fifth off: a hit from another trip, or a wrong setting, made such a count."""
    scale = site["meter"].get("k_factor")
    if scale and run["subject"] == "meter":
        found, expected = run["meter_pulses"], values["reference"] * scale
        if abs(found - expected) * 5 > expected:
            raise Refusal("implausible_count", found=found.scaled(0), expected=expected.scaled(0))


def thermometer_errors(site: "MetrologySite", subject: str, against: str) -> list[Fixed]:
    """The errors of the reference's thermometer and of the other one; none if they are one and the same."""
    other = "density" if subject == "meter" and procedure_of(site).mass else subject
    sensors = [sensor_of(site, device) for device in (against, other)]
    if sensors[0] == sensors[1]:
        return []
    keys = [sensor.rstrip("123") + "_t" for sensor in sensors]
    for key in keys:
        if key not in site["errors"]:
            raise Refusal("missing_key", key="errors." + key)
    return [site["errors"][key] for key in keys]


def densitometer(coefficients: "DensitometerTable", period_us: Fixed, t: Fixed, p: Fixed) -> Fixed:
    """Density from a vibrating element's period, by its certificate. `p` is in MPa, as everywhere."""
    k = coefficients.get
    warmer, bar = t - 20, p * 10
    density = coefficients["k0"] + (coefficients["k1"] + coefficients["k2"] * period_us) * period_us
    density = density * (ONE + warmer * k("k18", 0)) + warmer * k("k19", 0)
    k20, k21 = bar * k("k20b", 0) + k("k20a", 0), bar * k("k21b", 0) + k("k21a", 0)
    return density * (ONE + k20 * bar) + k21 * bar
