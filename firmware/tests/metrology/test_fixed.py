"""Fixed point against the decimal module."""

import decimal
import json
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from prover.metrology.fixed import Fixed, as_text, exceeds, exp, rss, sqrt
from testkit import micropython

EXACT = decimal.Context(prec=120, rounding=decimal.ROUND_HALF_UP)
LAST = Decimal("1e-24")


def numbers(most):
    return st.integers(-most * 10**24, most * 10**24).map(lambda raw: Decimal(f"{raw}e-24"))


ANY = numbers(10**12) | numbers(2) | st.decimals(-1000, 1000, places=3)


def fixed(value):
    return Fixed(f"{value:f}")


def same(found, exact):
    return Decimal(str(found)) == EXACT.quantize(exact, LAST)


@given(ANY, ANY)
def test_arithmetic_is_rounded_once_halves_away_from_zero(a, b):
    assert same(fixed(a) + fixed(b), EXACT.add(a, b))
    assert same(fixed(a) - fixed(b), EXACT.subtract(a, b))
    assert same(fixed(a) * fixed(b), EXACT.multiply(a, b))
    assert not b or same(fixed(a) / fixed(b), EXACT.divide(a, b))
    assert (fixed(a) < fixed(b), fixed(a) == fixed(b), fixed(a) >= fixed(b)) == (a < b, a == b, a >= b)


@given(ANY, st.integers(-(10**9), 10**9).filter(bool))
def test_whole_numbers_mix_on_either_side(a, n):
    assert same(n * fixed(a), EXACT.multiply(a, n))
    assert same(n - fixed(a), EXACT.subtract(n, a))
    assert same(fixed(a) / n, EXACT.divide(a, n))
    assert not a or same(n / fixed(a), EXACT.divide(n, a))


@pytest.mark.parametrize("sign", ["", "-"])
def test_a_half_goes_away_from_zero(sign):
    assert Fixed(sign + "1e-24") * Fixed("0.5") == Fixed(sign + "1e-24") / 2 == Fixed(sign + "1e-24")
    assert str(Fixed(sign + "2.345").rounded(2)) == sign + "2.35"


@given(ANY, ANY, ANY)
def test_roots_are_the_nearest(a, b, c):
    assert same(sqrt(abs(fixed(a))), EXACT.sqrt(a.copy_abs()))
    squares = EXACT.fma(a, a, EXACT.fma(b, b, EXACT.multiply(c, c)))
    assert same(rss(fixed(a), fixed(b), fixed(c)), EXACT.sqrt(squares))


@given(numbers(15) | numbers(1) | st.decimals(-1, 1, places=4))
def test_exp_is_right_to_the_last_digit(x):
    exact = EXACT.exp(x)
    assert abs(EXACT.subtract(Decimal(str(exp(fixed(x)))), exact)) <= LAST * (Decimal("0.501") + exact / 500)


@given(ANY)
def test_text_returns(a):
    assert Decimal(str(fixed(a))) == a
    assert Fixed(f"{a:e}") == fixed(a)


@pytest.mark.parametrize(
    "text", ["", "-", ".", "1,5", "nan", "inf", "1e", "1e999", "1.2.3", "1_0", " 1", "--1"]
)
def test_what_is_no_number_is_refused(text):
    with pytest.raises(ValueError):
        Fixed(text)


def test_floats_and_impossible_arguments_are_refused():
    for wrong in (lambda: Fixed(1) * 0.5, lambda: Fixed(1) + 0.5, lambda: Fixed(1) / 0.5, lambda: Fixed(0.5)):
        with pytest.raises(TypeError):
            wrong()
    with pytest.raises(ValueError):
        sqrt(Fixed("-1e-24"))
    with pytest.raises(OverflowError):
        exp(Fixed("-1e30"))


def test_rounding_does_not_decide_a_tie():
    assert Fixed(2) / 3 * 3 > 2
    assert not exceeds(Fixed(2) / 3 * 3, Fixed(2))
    assert exceeds(Fixed("2.000000000000001"), Fixed(2))


def test_micropython_rounds_the_same_on_both_sides_of_its_small_integers():
    raws = [
        sign * (2**bits + step)
        for bits in (1, 30, 31, 62, 63, 80, 100)
        for step in (-1, 0)
        for sign in (1, -1)
    ]
    pairs = [(Fixed(a, True), Fixed(b, True)) for a in raws for b in raws]
    printed = micropython(
        Path(__file__).parent / "micropython/arithmetic.py", stdin=json.dumps(as_text(pairs))
    )
    wanted = [[a + b, a - b, a * b, a / b, rss(a, b), exp(a / 2**20), a.rounded(6), a < b] for a, b in pairs]
    assert [json.loads(line) for line in printed.splitlines()] == as_text(wanted)
