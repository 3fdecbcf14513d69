"""A run's readings and count, as every procedure has them: which are needed, and whose sensors give them."""

from .fixed import ONE, Fixed
from .procedures import SUBJECTS, procedure_of
from .refusal import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .hints import DensitometerTable, MetrologySite, Run, RunValues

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
