import struct
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from prover.link.modbus.numbers import float_bits, from_float_bits, scaled
from prover.metrology.fixed import Fixed

values = st.integers(0, 36).flatmap(lambda digits: st.integers(-(10**digits), 10**digits))


def single(bits):
    return Fraction(struct.unpack(">f", struct.pack(">I", bits))[0])


@given(values.filter(bool))
@example((2**24 - 1) * 10**24 + 7 * 10**23)
def test_a_float_is_the_nearest_single(raw):
    bits, value = float_bits(Fixed(raw, True)), Fraction(raw, 10**24)
    assert abs(single(bits) - value) <= min(abs(single(bits + step) - value) for step in (-1, 1))


@given(values, st.integers(1, 6))
def test_rounding_the_scaled_integer_gives_the_digits_of_the_exact_value(raw, spare):
    whole, decimals = scaled(Fixed(raw, True))
    assert abs(whole) < 2**31 and (decimals == 9 or abs(whole) >= 2**31 // 10)
    step = Decimal(1).scaleb(spare - decimals)
    assert Decimal(whole).scaleb(-decimals).quantize(step, ROUND_HALF_UP) == Decimal(f"{raw}e-24").quantize(
        step, ROUND_HALF_UP
    )


@given(st.integers(-9_999_999, 9_999_999), st.integers(3, 6))
def test_a_reading_of_seven_digits_survives_its_float(digits, decimals):
    text = f"{digits}e-{decimals}"
    assert from_float_bits(struct.unpack(">I", struct.pack(">f", float(text)))[0]) == Fixed(text)


@pytest.mark.parametrize("bits", [0x7FC00000, 0x7F800000, 0xFF800000, 0xFFFFFFFF])
def test_nan_and_infinity_are_refused(bits):
    with pytest.raises(ValueError):
        from_float_bits(bits)
