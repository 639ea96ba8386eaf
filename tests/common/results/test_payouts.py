from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairdraw_common.errors import BadInput
from fairdraw_common.results.payouts import parse_pot, split_pot


@pytest.mark.parametrize(
    ("pot", "shares", "paid"),
    [
        ("100.00", [1, 1, 1], ["33.34", "33.33", "33.33"]),
        ("100", [1, 2, 0], ["33.33", "66.67", "0.00"]),
        ("1.0000", [1, 1, 1], ["0.3334", "0.3333", "0.3333"]),
        ("10", [4, -1], ["13.33", "-3.33"]),
        ("9" * 30, [1, 2], ["3" * 30 + ".00", "6" * 30 + ".00"]),
    ],
)
def test_a_pot_is_split_by_largest_remainder(pot, shares, paid):
    payouts = split_pot(parse_pot(pot), dict(zip("cba", map(Fraction, shares), strict=False)))
    assert list(map(str, payouts.values())) == paid


@settings(max_examples=50, derandomize=True, deadline=None, database=None)
@given(
    st.integers(1, 10**12),
    st.lists(st.fractions(-5, 50), min_size=1, max_size=9).filter(lambda shares: sum(shares) > 0),
)
def test_payouts_add_up_and_each_is_within_a_cent(cents, shares):
    pot = Fraction(cents, 100)
    paid = list(map(Fraction, split_pot(Decimal(cents) / 100, dict(enumerate(shares))).values()))
    assert sum(paid) == pot
    for amount, share in zip(paid, shares, strict=True):
        assert abs(amount - pot * share / sum(shares)) < Fraction(1, 100)


def test_shares_that_sum_to_nothing_split_no_pot():
    with pytest.raises(BadInput, match="sum to 0"):
        split_pot(Decimal(1), {"a": Fraction(1), "b": Fraction(-1)})


def test_shares_that_sum_to_less_than_nothing_split_no_pot():
    with pytest.raises(BadInput, match=r"sum to -3, .* the most harm"):
        split_pot(Decimal(10), {"helps": Fraction(1), "harms": Fraction(-4)})


@pytest.mark.parametrize("text", ["", "0", "-5", "NaN", "1e999", "1,000", "$5", "1_0"])
def test_a_doubtful_pot_is_refused(text):
    with pytest.raises(BadInput, match=r"such as 10000\.00"):
        parse_pot(text)
