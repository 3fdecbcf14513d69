"""API MPMS against outside figures, and against the same formulas written apart, in doubles."""

import itertools
import json
import math
import random
import statistics

import pytest

from provectl.proving.result import calculate
from prover.metrology.api.liquid import Liquid
from prover.metrology.fixed import Fixed
from prover.metrology.refusal import Refusal
from prover.site.load import load_site
from testkit import api, micropython, provings

SCRIPT = f"""
import json
from prover.metrology.api.liquid import Liquid, cpl, density_of_gravity, t68
from prover.metrology.fixed import Fixed, as_text
from prover.metrology.methods import calculation_for
from prover.site.load import load_site
{api.WORK_EXAMPLES}
case = {provings.as_input(api.FIELD)!r}
calculation, factors = calculation_for(load_site(case["site"])), []
for run in case["runs"]:
    for name in "seconds meter_pulses prover_t prover_p meter_t meter_p".split():
        run[name] = Fixed(run[name])
    factors.append(calculation.evaluate(run)["factor"])
    calculation.take(run)
print(json.dumps(as_text([found, factors, calculation.point("meter", 1)])))
"""


@pytest.mark.parametrize("interpreter", ["CPython", "MicroPython"])
def test_the_worked_examples_and_the_field_proving_match_to_the_printed_digit(interpreter, tmp_path, capsys):
    if interpreter == "CPython":
        exec(SCRIPT, {})
        printed = capsys.readouterr().out
    else:
        (tmp_path / "outside.py").write_text(SCRIPT)
        printed = micropython(tmp_path / "outside.py")
    examples, factors, point = json.loads(printed)
    api.assert_examples(examples)
    api.assert_field(factors, point)


def test_an_observed_density_gives_the_published_one_at_60_degrees():
    oil = Liquid("crude").from_reading(Fixed("823.7"), Fixed("80.3"), Fixed(0))
    assert api.as_printed(oil.rho60, "832.048516184")


GROUPS = {
    "crude": [(0, 341.0957, 0, 0)],
    "lube": [(0, 0, 0.34878, 0)],
    "product": [
        (0, 192.4571, 0.2438, 0),
        (770.3520, 1489.0670, 0, -0.00186840),
        (787.5195, 330.3010, 0, 0),
        (838.3127, 103.8720, 0.2701, 0),
    ],
}
SHIFT = (-0.148759, -0.267408, 1.080760, 1.269056, -4.089591, -1.871251, 7.438081, -3.536296)
DELTA = 0.01374979547


def corrections(kind, rho, t, p):
    """CTL to 60 °F, and CPL. `kind` may be a special liquid's α."""
    c = (t - 32) / 1.8
    t = 1.8 * (c - sum(a * (c / 630) ** i for i, a in enumerate(SHIFT, 1))) + 32
    if kind in GROUPS:
        _, k0, k1, k2 = max(group for group in GROUPS[kind] if group[0] <= rho)
        a = DELTA / 2 * (k0 / rho**2 + k1 / rho + k2)
        b = (2 * k0 + k1 * rho) / (k0 + k1 * rho + k2 * rho**2)
        rho *= 1 + math.expm1(a * (1 + 0.8 * a)) / (1 + a * (1 + 1.6 * a) * b)
        alpha = k0 / rho**2 + k1 / rho + k2
    else:
        alpha, rho = kind, rho * math.exp(0.5 * kind * DELTA * (1 + 0.4 * kind * DELTA))
    warmer = t - 60.0068749
    fp = math.exp(-1.9947 + 0.00013427 * t + (793920 + 2326 * t) / rho**2)
    return math.exp(-alpha * warmer * (1 + 0.8 * alpha * (warmer + DELTA))), 1 / (1 - 1e-5 * fp * max(p, 0))


def near(value, decimals):
    return math.floor(value * 10**decimals + 0.5 + 1e-7) / 10**decimals


def six(value):
    return near(value, 5 - math.floor(math.log10(value)))


class Station:
    """A random site and its runs. It keeps °F and psi, and writes its files in either system."""

    def __init__(self, seed):
        pick = self.pick = random.Random(seed)
        self.us, self.mass, self.compact, self.compensated = (pick.random() < 0.5 for _ in range(4))
        self.compensated &= not self.mass
        self.kind = pick.choice(["crude", "lube", "product", "product", 0.00061])
        self.rho60 = pick.uniform(805 if self.kind == "lube" else 660, 1000 if seed % 2 else 850)
        self.base, self.vapour = pick.choice([60, 59, 68]), pick.choice([0, 12.5])
        self.density_from = pick.choice(["api_gravity", "base_density", "densitometer"])
        self.method = pick.choice(["average-factor", "average-data"])
        self.volume = round(pick.uniform(15, 60) / (1 if self.us else 264), 6)
        self.per_density = (0.003785411784 / 0.45359237 if self.us else 0.001) if self.mass else None
        self.k = round(10_000 / self.volume / (self.per_density * self.rho60 if self.mass else 1), 2)
        t, p = pick.uniform(0, 150), pick.uniform(40, 1400)
        self.states = [
            [round(middle + pick.uniform(-2, 2), 3) for middle in (t, p, t + 1, p + 9, t - 15)]
            for _ in range(3)
        ]

    def t(self, value):
        return f"{value if self.us else (value - 32) / 1.8:.12f}"

    def p(self, value):
        return f"{value if self.us else value * 0.006894757:.15f}"

    def site(self):
        degree, length, stress = (1, 1, 1) if self.us else (1.8, 25.4, 0.006894757)
        steel = (
            {"area_expansion": 1.92e-5, "rod_expansion": 8e-7}
            if self.compact
            else {"cubical_expansion": 1.86e-5}
        )
        prover = {name: f"{value * degree:.12f}" for name, value in steel.items()}
        prover |= {"diameter": str(12 * length), "wall": str(0.375 * length), "modulus": str(3e7 * stress)}
        prover |= {
            "kind": "compact" if self.compact else "bidirectional",
            "base_temperature": self.t(self.base),
        }
        prover["sections"] = [{"detectors": "1-2", "volume": str(self.volume)}]
        liquid = (
            {"kind": self.kind}
            if self.kind in GROUPS
            else {"kind": "special", "expansion": str(self.kind * degree)}
        )
        liquid["vapour_pressure"] = self.p(self.vapour)
        if self.density_from == "api_gravity":
            liquid["api_gravity"] = str(999.016 * 141.5 / self.rho60 - 131.5)
        elif self.density_from == "base_density":
            liquid["base_density"] = str(self.rho60 * self.ctl_of_base())
        meter = {"k_factor": str(self.k), "measures": "mass" if self.mass else "volume"}
        return {
            "procedure": "api-mpms",
            "units": "us" if self.us else "si",
            "meter": meter | {"temperature_compensated": self.compensated},
            "liquid": liquid,
            "prover": prover,
            "acceptance": {"runs": 3, "repeatability": "0.5", "method": self.method},
        }

    def ctl_of_base(self):
        return 1 if self.base == 60 else corrections(self.kind, self.rho60, self.base, 0)[0]

    def run(self, number, pulses):
        tp, pp, tm, pm, td = self.states[number - 1]
        cells = {"prover_t": self.t(tp), "prover_p": self.p(pp), "meter_t": self.t(tm), "meter_p": self.p(pm)}
        t, p = near(tp + 3, 1), near(pp - 5, 1)
        density = self.rho60 * math.prod(corrections(self.kind, self.rho60, t, p - self.vapour))
        cells |= {
            "rod_t": self.t(td),
            "density": str(density),
            "density_t": self.t(t),
            "density_p": self.p(p),
        }
        return api.run(number, pulses, **{name: Fixed(cell) for name, cell in cells.items()})

    def chain(self, pulses, state):
        tp, pp, tm, pm, td = (near(value, 1) for value in state)
        ctsp = 1 + 1.86e-5 * (tp - self.base)
        if self.compact:
            ctsp = (1 + 1.92e-5 * (tp - self.base)) * (1 + 8e-7 * (td - self.base))
        ctlp, cplp = corrections(self.kind, self.rho60, tp, pp - self.vapour)
        ctlm, cplm = corrections(self.kind, self.rho60, tm, pm - self.vapour)
        quantity = self.volume * (self.rho60 * ctlp * cplp * self.per_density if self.per_density else 1)
        ctlp, ctlm = ctlp / self.ctl_of_base(), 1 if self.compensated else ctlm / self.ctl_of_base()
        factors = [ctsp, 1 + pp * 12 / (3e7 * 0.375), *([1] * 4 if self.mass else [ctlp, cplp, ctlm, cplm])]
        factors = [near(factor, 5) for factor in factors]
        found = dict(zip(["ctsp", "cpsp", "ctlp", "cplp", "ctlm", "cplm"], factors, strict=True))
        found |= {"ccfp": near(math.prod(factors[:4]), 5), "ccfm": near(math.prod(factors[4:]), 5)}
        found |= {"gsvp": six(quantity * found["ccfp"]), "ivm": six(pulses / self.k)}
        return found | {"isvm": six(found["ivm"] * found["ccfm"])}


@pytest.mark.parametrize("seed", range(120))
def test_a_random_proving_agrees_with_doubles_in_every_rounded_digit(seed):
    station = Station(seed)
    pulses = [round(station.pick.uniform(9990, 10_010), 3) for _ in range(3)]
    result = calculate(load_site(station.site()), [station.run(at + 1, pulses[at]) for at in range(3)])
    chains = list(map(station.chain, pulses, station.states))
    imfs = [near(chain["gsvp"] / chain["isvm"], 5) for chain in chains]
    assert [float(str(run["factor"])) for run in result["runs"]] == pytest.approx(imfs, abs=1e-12)

    means = [
        statistics.fmean(near(value, 1) for value in column) for column in zip(*station.states, strict=True)
    ]
    average = station.chain(statistics.fmean(pulses), means)
    by_data = station.method == "average-data"
    judged = pulses if by_data else imfs
    width = max(judged) - min(judged)
    factor = near(average["gsvp"] / average["isvm"] if by_data else statistics.fmean(imfs), 4)
    expected = {
        "average": average,
        "factor": factor,
        "accuracy": near(1 / factor, 4),
        "k_factor": six(station.k / factor),
    }
    expected["repeatability"] = 100 * width / min(judged)
    expected["uncertainty"] = (
        100 * 4.303 * width / (1.693 * 3**0.5) / (statistics.fmean(pulses) if by_data else 1)
    )
    provings.assert_matches(result["points"][0], expected)


@pytest.mark.parametrize("kind", GROUPS)
def test_an_observed_density_comes_back_to_its_own_over_the_whole_range(kind):
    pick = random.Random(kind)
    for _ in range(150):
        rho60, t, p = (
            pick.uniform(801 if kind == "lube" else 611, 1163),
            pick.uniform(-58, 302),
            pick.uniform(0, 1500),
        )
        ctl, cpl = corrections(kind, rho60, t, p)
        found = Liquid(kind).from_reading(*(Fixed(str(value)) for value in (rho60 * ctl * cpl, t, p)))
        assert float(str(found.rho60)) == pytest.approx(rho60, abs=2e-6)


@pytest.mark.parametrize(("kind", "density"), [("crude", "610"), ("lube", "800"), ("product", "1164")])
def test_a_density_outside_its_table_is_refused_and_not_clamped(kind, density):
    with pytest.raises(Refusal, match="api_density_outside"):
        Liquid(kind).from_reading(Fixed(density), Fixed(60), Fixed(0))


TABLE = dict(enumerate([2, 3, 5, 6, 8, 9, 10, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22], 3))


def first_success(counts, rule):
    """By trying every set. `counts` has the pulses by run number, with gaps."""
    for last in counts:
        if rule.get("rule") == "table":
            unbroken = list(itertools.takewhile(counts.__contains__, range(last, 0, -1)))[::-1]
            sets, limit = [unbroken] * (len(unbroken) > 2), TABLE.get(len(unbroken), 0) / 100
        else:
            window = [number for number in counts if last - rule["of"] < number <= last]
            sets, limit = itertools.combinations(window, rule["runs"]), 0.05
        spreads = [(max(map(counts.get, it)) / min(map(counts.get, it)) * 100 - 100, list(it)) for it in sets]
        if spreads and min(spreads)[0] <= limit:
            return min(spreads)[0], last
    return None


@pytest.mark.parametrize(
    "rule", [{"runs": 5, "of": 5}, {"runs": 5, "of": 6}, {"runs": 3, "of": 5}, {"rule": "table"}]
)
def test_acceptance_is_the_first_success_and_is_never_given_up_too_soon(rule):
    site = load_site(api.site(acceptance=rule | {"method": "average-data", "most_runs": 9}))
    pick, verdicts = random.Random(str(rule)), set()
    for _ in range(40):
        numbers = sorted(pick.sample(range(1, 11), 9))
        spread = pick.choice([1, 3, 12])
        counts = {number: round(pick.gauss(8000, spread), 3) for number in numbers}
        runs = [api.run(*item) for item in counts.items()]
        result, expected = calculate(site, runs), first_success(counts, rule)
        verdicts.add(result["verdict"])
        assert result["verdict"] == ("pass" if expected else "repeat")
        if expected:
            provings.assert_matches(result["points"][0], {"repeatability": float(expected[0])})
            assert max(run["run"] for run in result["runs"] if run["accepted"]) == expected[1]
            assert "repeat" not in {calculate(site, runs[:n])["verdict"] for n in (5, 7)}
    assert verdicts == {"pass", "repeat"}
