"""No input in range loses digits: a run against the same formulas in 60-digit decimals."""

import decimal
import statistics
from decimal import Decimal as D

from hypothesis import given
from hypothesis import strategies as st

from prover.metrology.calculation import Calculation
from prover.metrology.fixed import Fixed
from prover.metrology.tally import FACTOR, FLOW, TALLY_BYTES, Tally
from prover.site.load import load_site
from testkit.provings import changed_site


def spread(least_power, most_power):
    """Numbers of every size between two powers of ten."""
    return st.builds(
        lambda digits, power: D(digits).scaleb(power - 6),
        st.integers(10**6, 10**7),
        st.integers(least_power, most_power - 1),
    )


def correction(rho15, t, p):
    expansion = D("613.97226") / rho15**2 * (t - 15)
    gamma = (D("-1.6208") + D("0.00021592") * t + (870960 + D("4209.2") * t) / rho15**2).exp() / 1000
    return (-expansion * (1 + D("0.8") * expansion)).exp() / (1 - gamma * p)


def close(found, exact):
    return abs(D(str(found)) - exact) <= abs(exact) * D("1e-17") + D("1e-23")


T, P = st.decimals(-60, 150, places=3), st.decimals(0, 25, places=3)


@given(spread(-4, 3), spread(0, 6), spread(-2, 4), st.decimals(730, 1050, places=3), T, P, T, P)
def test_a_run(volume, k_factor, seconds, density, t, p, density_t, density_p):
    with decimal.localcontext(prec=60):
        estimates = [density, density / correction(density, density_t, density_p)]
        while len(estimates) < 3 or abs(estimates[-1] - estimates[-2]) > D("0.001"):
            estimates.append(density / correction(estimates[-1], density_t, density_p))
        rho15 = estimates[-1]
        steel = (1 + 3 * D("1.12e-5") * (t - 20)) * (1 + D("0.95") * p * D("387.4") / (207000 * D("9.53")))
        mass = (
            volume
            * steel
            * correction(rho15, t, p)
            * density
            / correction(rho15, density_t, density_p)
            / 1000
        )
        pulses = volume * k_factor

        section = {"detectors": "1-2", "volume": f"{volume:f}", "theta_total": 0, "theta_volume": 0}
        changes = {"prover.sections": [section], "meter.k_factor": f"{k_factor:f}"}
        cells = {"seconds": seconds, "meter_pulses": pulses, "density": density, "prover_t": t, "prover_p": p}
        cells |= {"density_t": density_t, "density_p": density_p}
        run = {"subject": "meter", "against": "prover", "point": 1, "run": 1}
        run |= {name: Fixed(f"{cell:f}") for name, cell in cells.items()}
        found = Calculation(load_site(changed_site("mass-pipe-bidirectional", changes))).evaluate(run)

        assert close(found["rho15"], rho15)
        assert close(found["reference"], mass)
        assert close(found["flow"], 3600 * mass / seconds)
        assert close(found["factor"], mass * k_factor / pulses * D("1.0016"))


EXTREME = st.integers(-(10**35) + 1, 10**35 - 1) | st.sampled_from([10**35 - 1, 1 - 10**35, 0])


@given(st.lists(EXTREME, min_size=2, max_size=20))
def test_a_tally_holds_the_greatest_values_exactly(raws):
    tally = Tally(bytearray(TALLY_BYTES))
    for at, raw in enumerate(raws):
        values = dict.fromkeys(("factor", "flow", "frequency", "t", "p", "beta", "shift"), Fixed(raw, True))
        tally.add(values | {"run": 999_999 - at, "shifted": "ref3"}, Fixed(raw, True), 1)
    with decimal.localcontext(prec=120):
        exact = [D(raw).scaleb(-24) for raw in raws]
        mean = sum(exact) / len(exact)
        assert abs(D(str(tally.mean(FLOW))) - mean) <= D("0.5e-24")
        assert abs(D(str(tally.deviation())) - statistics.stdev(exact)) <= D("1e-24")
        distance, run = tally.farthest(FACTOR)
        assert abs(D(str(distance)) - max(abs(value - mean) for value in exact)) <= D("0.5e-24")
        assert abs(D(str(distance)) - abs(exact[999_999 - run] - mean)) <= D("0.5e-24")
