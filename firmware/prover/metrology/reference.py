"""One run: from the prover's volume or the reference meters' pulses to the subject's factor."""

from .fixed import ONE, ZERO, Fixed
from .procedures import factor_kind, procedure_of
from .refusal import Refusal
from .runs import check_count as check_count
from .runs import conditions as conditions
from .runs import densitometer as densitometer
from .runs import needed_readings as needed_readings
from .runs import reading as reading
from .runs import section_index as section_index
from .runs import sensor_of as sensor_of
from .runs import serving as serving
from .runs import thermometer_errors as thermometer_errors

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .hints import Liquid, MetrologySite, ProverTable, Run, RunValues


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
