"""From a point's runs to its factor, and from the points to the verdict."""

from ..fixed import Fixed, exceeds, sqrt
from ..procedures import API
from .acceptance import FIRST_OF_STATE, IMF, PULSES, RHO60, ROW_DECIMALS, SECONDS, repeatability
from .chain import DIGITS, STATE, flow_of, significant
from .liquid import t68

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..hints import AcceptanceTable, Finding, Json, MetrologySite
    from .acceptance import Attempt
    from .chain import Chain
    from .hints import ApiPoint

# For n = 2…20, in thousandths: Student's t at 95 %, and the mean range of n values in standard deviations.
_T95 = "12706 4303 3182 2776 2571 2447 2365 2306 2262 2228 2201 2179 2160 2145 2131 2120 2110 2101 2093"
_D2 = "1128 1693 2059 2326 2534 2704 2847 2970 3078 3173 3258 3336 3407 3472 3532 3588 3640 3689 3735"
_MAY_BE_NONE = (
    "flow frequency repeatability uncertainty factor accuracy k_factor composite previous shift deviation "
    "average"
)


def _add_factors(chain: "Chain", found: "Any", sums: "list[int]") -> None:
    """The averaged run gives any point its flow, and one that is met its factors."""

    def mean(field: int, decimals: int) -> Fixed:
        return Fixed.ratio(sums[field], found["n"] * 10**decimals)

    meter, digits = chain.site["meter"], DIGITS["reading"]
    state = [mean(FIRST_OF_STATE + at, digits).rounded(digits) for at in range(len(STATE))]
    pulses, seconds, rho60 = [mean(field, ROW_DECIMALS[field]) for field in (PULSES, SECONDS, RHO60)]
    oil = chain.oil or chain.liquid.oil(rho60)
    average = chain.work(pulses, seconds, state, oil)
    found.update(flow=flow_of(average), frequency=pulses / seconds)
    if not found["met"]:
        return
    by_data, digits = chain.site["acceptance"]["method"] == "average-data", DIGITS["mf"]
    factor = (average["gsvp"] / average["isvm"] if by_data else mean(IMF, DIGITS["imf"])).rounded(digits)
    found.update(average=average, factor=factor, accuracy=(1 / factor).rounded(digits))
    found["k_factor"] = significant(meter["k_factor"] / factor)
    if "normal_pressure" in meter:
        cpl = chain.cpl(oil, t68(state[STATE.index("tm")]), chain.in_us("p", meter["normal_pressure"]))
        found["composite"] = (factor * cpl.rounded(DIGITS["correction"])).rounded(digits)
    if "installed" in meter:
        previous = meter["installed"]
        found.update(
            previous=previous, shift=factor - previous, deviation=abs(factor - previous) * 100 / previous
        )


def point_of(chain: "Chain", point: int, attempt: "Attempt") -> "ApiPoint":
    """Until the rule is met it has no factor, and its figures are those of the tightest set so far."""
    least, most, sums, numbers = attempt.best().unpacked()
    n, met = len(numbers), bool(attempt.accepted)
    found: Any = {
        "point": point,
        "n": n,
        "made": attempt.made,
        "met": met,
        "scattered": attempt.is_hopeless(),
    }
    found.update(dict.fromkeys(_MAY_BE_NONE.split()), limit=attempt.limit(n), accepted=numbers if met else [])
    if n:
        _add_factors(chain, found, sums)
    if n > 1:
        # A range of pulses is divided by their mean; one of IMFs is not.
        share = Fixed.ratio(
            (most - least) * n, sums[PULSES] if attempt.judged() == PULSES else n * 10 ** DIGITS["imf"]
        )
        found["uncertainty"] = share * (100 * int(_T95.split()[n - 2])) / (sqrt(n) * int(_D2.split()[n - 2]))
        found["repeatability"] = repeatability(least, most)
    return found


def unmet(rule: "AcceptanceTable", found: "ApiPoint") -> "Finding":
    facts = {"subject": "meter", "point": found["point"], "n": found["n"], "least": rule["runs"]}
    if found["scattered"]:
        return dict(facts, code="not_repeatable", most=rule["most_runs"])
    if found["n"] < rule["runs"]:
        return dict(facts, code="too_few_runs" if found["n"] == found["made"] else "not_consecutive")
    return dict(facts, code="not_yet_repeatable", repeatability=found["repeatability"], limit=found["limit"])


def breaches(site: "MetrologySite", factor: Fixed, judge_shift: bool) -> "list[Finding]":
    """The limits on one factor that this one breaks."""
    rule, previous, found = site["acceptance"], site["meter"].get("installed"), []
    if previous and judge_shift:
        most = rule.get("shift") or rule["shift_percent"] * previous / 100
        if exceeds(abs(factor - previous), most):
            facts = {
                "previous": previous,
                "most": most.rounded(6),
                "mean": ((factor + previous) / 2).rounded(DIGITS["mf"]),
            }
            found.append(dict(facts, code="factor_shifted", mf=factor))
    for key, sign in (("factor_min", -1), ("factor_max", 1)):
        if key in rule and (factor - rule[key]) * sign > 0:
            found.append(
                {"code": "factor_outside", "mf": factor, "key": "acceptance." + key, "end": rule[key]}
            )
    return found


def summary_of(chain: "Chain", attempts: "dict[int, Attempt]", day: int, most_reasons: int) -> "Json":
    """The verdict and the first of its reasons. `range` has the flows, and the factor if there is one."""
    site, rule = chain.site, chain.site["acceptance"]
    fail, repeat, incomplete, met = [], [], [], []
    for number in sorted(attempts):
        found: Any = point_of(chain, number, attempts[number])
        where, undone = {"subject": "meter", "point": number}, attempts[number].undone
        undone = undone and (undone / 10 ** DIGITS["imf"]).rounded(DIGITS["mf"])
        failures = breaches(site, found["factor"], rule["judge_shift"]) if found["met"] else []
        if len(fail) < most_reasons:
            fail += [dict(it, **where) for it in failures]
        if undone and not failures and breaches(site, undone, rule["judge_shift"]):
            repeat.append(dict(where, code="failure_struck", mf=undone))
        elif found["met"]:
            met.append((found["flow"], number, found["factor"]))
        else:
            (repeat if found["scattered"] else incomplete).append(unmet(rule, found))
        found = None
    met.sort()
    most = rule.get("neighbours")
    for low, high in zip(met, met[1:]):
        apart = abs(high[2] - low[2])
        if most and exceeds(apart, most):
            facts = {"subject": "meter", "point": high[1], "other": low[1], "apart": apart, "most": most}
            fail.append(dict(facts, code="factors_apart"))
    if not attempts:
        incomplete.append({"code": "too_few_points", "n": 0, "least": 1})
    for it in site["certificates"]:
        if day > it["last_day"]:
            fail = []  # a prover that is out of date fails no meter
            incomplete.append({"code": "standard_expired", "name": it["name"], "until": it["valid_until"]})
    verdict = "fail" if fail else "repeat" if repeat else "incomplete" if incomplete else "pass"
    reasons = (fail + repeat + incomplete)[:most_reasons]
    result: Json = {"procedure": API, "verdict": verdict, "reasons": reasons, "warnings": []}
    if verdict in ("pass", "fail"):
        result["range"] = {"flow_min": met[0][0], "flow_max": met[-1][0]}
        if len(attempts) == 1:
            result["range"]["factor"] = met[0][2]
    return result
