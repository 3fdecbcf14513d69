"""Proving by API MPMS: faults in its keys and runs, why it did not pass, and its warnings."""

_RUN = "{subject}, point {point}, run {run}: "

# Why a density has no ρ60. A run's refusal and a site's have the same facts, and their own as well.
_LIQUID = {
    "api_density_outside": "{density} kg/m³ does not come to {least} to {most} kg/m³ at 60 °F, as it must "
    "for {kind}. Check the density, its unit and liquid.kind",
    "api_density_unsettled": "the density at 60 °F does not settle for {density} kg/m³: it lies on the "
    "boundary between two groups. Pin one with liquid.group",
}
_READINGS = {
    "api_boiling": "{column}: found {found}, under liquid.vapour_pressure, at which the liquid boils",
    "api_scales_mixed": "{column} and {other} read {low} and {high}: one seems to be in °C "
    "and the other in °F",
}

EN = {
    **_LIQUID,
    **{f"run_{code}": _RUN + text for code, text in _LIQUID.items()},
    **{f"site_{code}": "{key}: " + text for code, text in _LIQUID.items()},
    "key_not_in_procedure": "{key}: {procedure} has no such key; remove it, or change the procedure",
    "only_api": "{key}: found {found}, which only the procedure api-mpms has",
    "no_api_check": "api-mpms has no routine check: prove the meter, and the shift from its previous factor "
    "is judged",
    "not_for_mass": "{key}: a mass meter has none; remove it",
    "not_for_compact": "{key}: a compact prover has prover.area_expansion and prover.rod_expansion in its "
    "place",
    "not_with_table": '{key}: with rule = "table" the limit follows from the number of runs; remove it',
    "only_special": '{key}: only a liquid of kind "special" has its own; remove it, or change liquid.kind',
    "one_section": "{key}: api-mpms proves against one section; keep the one that is used",
    "wall_too_thick": "{key}: found {found}, over a quarter of the diameter, {diameter}. Check the units of "
    "both",
    "gravity_is_relative": "{key}: found {found}, which looks like a relative density; expected degrees "
    "API, such as 37.7",
    "api_volume_absurd": "{key}: by it and the diameter, the section is {length} m long, which no prover "
    "is. Expected US gallons and inches, or m³ and mm, as the key units says",
    "run_api_reading_outside": _RUN + "{column}: found {found}, expected {least} to {most}. Check its unit",
    **_READINGS,
    **{f"run_{code}": _RUN + text for code, text in _READINGS.items()},
    "run_api_implausible": _RUN + "found {found} pulses, but meter.k_factor makes {expected} of the "
    "prover's volume. That is in US gallons or m³, as the key units says, never in barrels or litres, and "
    "of the round trip if the prover is bidirectional; meter.k_factor is in pulses for the same unit",
    "not_repeatable": "Point {point}: the rule of acceptance cannot be met within {most} runs. Find the "
    "cause of the scatter and repeat the point.",
    "not_yet_repeatable": "Point {point}: the repeatability of the best {n} runs is {repeatability} %, over "
    "the limit of {limit} %. Make more runs.",
    "not_consecutive": "Point {point}: consecutive runs: {n}; the rule needs {least}. A run that was struck "
    "out, lost or left out breaks the sequence. Make more runs.",
    "factor_shifted": "Point {point}: MF is {mf}, more than {most} from the previous {previous}. Take the "
    "meter out of service and find the cause. The mean of the two factors is {mean}.",
    "factor_outside": "Point {point}: MF is {mf}, beyond the {end} of {key}. Find the cause before the "
    "meter is used.",
    "factors_apart": "Points {other} and {point}: the factors of these neighbouring flows are {apart} "
    "apart, over the limit of {most}. Find the cause before the meter is used.",
    "failure_struck": "Point {point}: with the runs that were struck out the rule was met, and MF was {mf}, "
    "which fails. Strikes cannot undo that. Find the cause and repeat the point.",
    "runs_duplicated": "Point {point}: run {run} has every digit of run {other}, so it is a copy. Put in "
    "the run that was made.",
    "runs_out_of_order": "Point {point}: by its time, run {run} was made before run {other}. Number the "
    "runs in the order in which they were made.",
    "runs_alike": "Point {point}: run {run} has every digit of run {other}. Make sure that it is no copy.",
    "shift_not_judged": "Point {point}: MF is {mf}, more than {most} from the previous {previous}. The site "
    "file says not to judge that.",
    "acceptance_lax": "The rule, {n} of {of} runs within {limit} %, is laxer than the usual ones: 3 of 3, 5 "
    "of 5 or 5 of 6 within 0.05 %. Check [acceptance] against the contract.",
    "base_assumed": "The site file gives no base temperature, and 20 °C was taken. Give that of the "
    "prover's certificate as prover.base_temperature.",
    "prover_short": "By its volume and its diameter, the prover's section is only {length} m long. Check "
    "that the volume and meter.k_factor are not in barrels.",
    "no_previous_factor": "The site file gives no previous factor (meter.installed), so the shift was not "
    "judged.",
    "mass_by_given_density": "A mass meter's factor is only as good as the density, and that was taken from "
    "the site file, not measured.",
    "may_be_celsius": "The prover's temperature, {found}, was taken as °F, and may be in °C. If it is "
    "right, say so with meter.t_min.",
    "may_be_fahrenheit": "The prover's temperature, {found}, was taken as °C, and may be in °F. If it is "
    "right, say so with meter.t_max.",
    "may_be_metric_pressure": "The prover's pressure, {found}, was taken as psig, and may be in MPa or bar. "
    "If it is right, say so with meter.p_min.",
    "may_be_psi": "The prover's pressure, {found}, was taken as MPa, and may be in psi or bar. If it is "
    "right, say so with meter.p_max.",
    "rod_may_be_fahrenheit": "prover.rod_expansion, {found}, was taken as 1/°C, but is that of a steel in "
    "1/°F. Check it against the certificate.",
    "shift_may_be_slip": "Point {point}: a slip in the site file could give this shift. meter.installed must "
    "be the previous MF, not its inverse, and meter.k_factor the nominal K-factor, not the previous KF. If "
    'the pulses have the previous MF in them, give meter.applied_in = "meter".',
    "readings_apart": "Point {point}, run {run}: {column} is {found}, far from the prover's {other}. Check "
    "both sensors and their units.",
    "runs_missing": "Point {point}: run {run} is missing (missing in all: {n}). Such a run was rejected, "
    "broken off or left out, and counts as not accepted.",
    "struck_keeps_place": "Point {point}, run {run} was struck out by a person, and counts as not accepted. "
    "Make sure that the reason holds.",
    "factor_unusual": "Point {point}: MF is {mf}, which is unusual. Check the prover's volume, "
    "meter.k_factor and their units.",
    "flow_unlike": "Point {point}: the flow in run {run} is {shift} % from that of the accepted runs "
    "together. They should be made at one flow.",
    "runs_far_apart": "Point {point}: {minutes} min passed between two of the accepted runs. Make sure that "
    "they are of one proving.",
    "earlier_attempt_unmet": "Point {point} was repeated. Runs of the earlier attempt, which did not meet "
    "the rule: {n}.",
    "earlier_attempt_met": "Point {point} was repeated. The earlier attempt gave an MF of {mf}.",
    "earlier_attempt_failed": "Point {point} was repeated after it had failed with an MF of {mf}. Record "
    "what was put right in between.",
    "density_column_unused": "The densities in the run table were not used: the site file gives the "
    "liquid's.",
    "plan_unfinished": "Flows proved: {n} of the {flows} in the plan. The result holds for those alone.",
    "name:special": "special",
}
