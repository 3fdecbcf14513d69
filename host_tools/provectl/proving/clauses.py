"""Warnings from single clauses of the procedures, on what a proving's files give or leave out."""

from collections.abc import Iterator

from prover.metrology.fixed import Fixed, exceeds
from prover.metrology.hints import Finding, MetrologySite, Run
from prover.metrology.procedures import procedure_of
from prover.metrology.reference import serving
from prover.site.keys import READINGS

from ..records.hints import Result

FRACTION_NEEDED_UNDER = 10_000  # pulses
DENSITOMETER_LIMIT = Fixed("0.3")  # kg/m³; МП 1267-14-2021, table 2, and СИКН № 38, table 3
THERMOMETER_ERROR = Fixed("0.2")  # °C; МП 1267-14-2021, (Б.20)


def _turbine(site: MetrologySite, runs: list[Run]) -> Iterator[Finding]:
    """МП 1267-14-2021, (Б.14) and (Б.20)."""
    from_laboratory = "viscosity_start" in site["liquid"] and "viscosity_end" in site["liquid"]
    if not from_laboratory and not all("viscosity" in run for run in runs):
        yield {"code": "viscosity_missing"}
    if any(site["errors"].get(key, THERMOMETER_ERROR) < THERMOMETER_ERROR for key in ("prover_t", "meter_t")):
        yield {"code": "thermometer_understated", "limit": THERMOMETER_ERROR}


def _outside_service(site: MetrologySite, result: Result) -> Iterator[Finding]:
    """A meter is proved under its own working conditions: НА.ГНМЦ.0385-19 МП, 4.2.3, and the like."""
    meter = site["meter"]
    for name in ("t", "p") if "range" in result else ():
        mean = result["range"]["inputs"].get(f"{name}_mean")
        least, most = meter.get(f"{name}_min"), meter.get(f"{name}_max")
        if mean is not None and least is not None and most is not None and not least <= mean <= most:
            yield {"code": f"{name}_outside_service", "delta": mean, "limit": least if mean < least else most}


def _whole_reference_counts(runs: list[Run]) -> Iterator[Finding]:
    typed = [run[f"{ref}_pulses"] for run in runs if "pulses_double" not in run for ref in serving(run)]
    small = [pulses for pulses in typed if pulses < FRACTION_NEEDED_UNDER]
    if small and all(pulses == pulses.rounded(0) for pulses in small):
        yield {"code": "whole_reference_pulses", "least": FRACTION_NEEDED_UNDER}


def dead_readings(runs: list[Run]) -> Iterator[Finding]:
    """A flow computer sends 0 for a tag that was never mapped, and no live sensor stays at exactly that."""
    for name in READINGS.split():
        if len(runs) > 1 and all("pulses_double" in run and run.get(name) == 0 for run in runs):
            yield {"code": "reading_always_zero", "reading": name}


def clause_warnings(site: MetrologySite, runs: list[Run], result: Result) -> list[Finding]:
    found = [*_outside_service(site, result), *_whole_reference_counts(runs), *dead_readings(runs)]
    if site["procedure"] == "volume-pipe-prover":
        found += _turbine(site, runs)
    error = site["errors"].get("density")
    if not procedure_of(site).mass and error is not None and exceeds(error, DENSITOMETER_LIMIT):
        found.append({"code": "coarse_densitometer", "delta": error, "limit": DENSITOMETER_LIMIT})
    return found
