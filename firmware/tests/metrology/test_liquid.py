"""Density at 15 °C: the tables, their boundaries, and the way back."""

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from prover.metrology.fixed import Fixed
from prover.metrology.liquid import Liquid
from prover.metrology.refusal import Refusal


def between(least, most):
    return st.decimals(least, most, places=3).map(lambda value: Fixed(str(value)))


TABLES = st.sampled_from([("crude", 5), ("lube", 5), ("product", 5), ("product", 3)])


@given(TABLES, between(612, 1163), between(-50, 90), between(0, 10))
def test_density_carried_to_15_and_back_returns(table, rho15, t, p):
    liquid = Liquid(table[0], product_groups=table[1])
    assume(rho15 > liquid.least + 1)
    density = liquid.oil(rho15).density(t, p)
    try:
        oil = liquid.from_reading(density, t, p)
    except Refusal as refusal:
        assert refusal.code == "density_unsettled" and len(refusal.facts["groups"]) == 2
        return
    assert abs(oil.density(t, p) - density) < Fixed("0.001")
    # Where two groups overlap, two different ρ15 give the same reading.
    assert oil.group != liquid.oil(rho15).group or abs(oil.rho15 - rho15) < Fixed("0.003")


@given(TABLES, between(400, 1500), between(-60, 150), between(0, 25))
def test_any_plausible_reading_gives_a_density_in_the_table_or_a_refusal(table, density, t, p):
    liquid = Liquid(table[0], product_groups=table[1])
    try:
        assert 611 <= liquid.from_reading(density, t, p).rho15 < 1164
    except Refusal as refusal:
        assert refusal.code in ("density_outside", "density_unsettled", "not_a_liquid")


@pytest.mark.parametrize(
    ("groups", "rho15", "group", "k0", "k1", "k2"),
    [
        (5, "770.899", "gasoline", 346.4228, 0.43884, 0),
        (5, "770.9", "transition", 2690.744, 0, -0.0033762),
        (5, "788", "jet", 594.5418, 0, 0),
        (5, "838.699", "jet", 594.5418, 0, 0),
        (5, "838.7", "fuel-oil", 186.9696, 0.4862, 0),
        (3, "778.999", "gasoline", 346.42278, 0.43884, 0),
        (3, "779", "jet", 594.5418, 0, 0),
        (3, "839", "fuel-oil", 186.9696, 0.48618, 0),
    ],
)
def test_a_boundary_belongs_to_the_heavier_group(groups, rho15, group, k0, k1, k2):
    oil = Liquid("product", product_groups=groups).from_reading(Fixed(rho15), Fixed(15), Fixed(0))
    assert (oil.group, str(oil.rho15)) == (group, rho15)
    assert float(str(oil.alpha15)) == pytest.approx(
        (k0 + k1 * float(rho15)) / float(rho15) ** 2 + k2, rel=1e-12
    )


def test_a_density_that_swings_names_both_groups_and_a_pin_settles_it():
    reading = Fixed(763), Fixed(35), Fixed(1)
    with pytest.raises(Refusal) as caught:
        Liquid("product", None, "0.01", 3).from_reading(*reading)
    assert (caught.value.code, caught.value.facts["groups"]) == ("density_unsettled", ["gasoline", "jet"])
    assert Liquid("product", "gasoline", "0.01", 3).from_reading(*reading).rho15 > 779
    assert Liquid("product", "jet", "0.01", 3).from_reading(*reading).rho15 < 779


@pytest.mark.parametrize(
    ("kind", "density"),
    [("crude", "611.1"), ("crude", "1163.8"), ("lube", "801.2"), ("product", "0.85"), ("crude", "0")],
)
def test_a_density_outside_its_table_is_refused(kind, density):
    with pytest.raises(Refusal, match="density_outside"):
        Liquid(kind).from_reading(Fixed(density), Fixed(15), Fixed(0))


def test_a_reading_outside_the_table_may_settle_inside_it():
    assert Liquid("lube").from_reading(Fixed(790), Fixed(50), Fixed(0)).rho15 > 810
