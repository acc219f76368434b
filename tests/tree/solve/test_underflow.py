"""Bounds hold where a payoff times its chance is too small for a double's full precision."""

from fractions import Fraction

import pytest

from efgbnb import GameBuilder, solve


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("chance", ["2e-24", "7e-24", "9e-24", "1.3e-16"])
def test_what_underflow_loses_at_each_leaf_is_allowed_for(sign, chance):
    leaves, chance, payoff = 100, Fraction(chance), Fraction(sign, 10**300)
    builder = GameBuilder()
    *rare, likelier, usual = builder.chance(
        builder.root, [*[chance] * leaves, 10 * chance, 1 - (leaves + 10) * chance]
    )
    for node in (*rare, likelier):
        builder.leaf(node, payoff)
    builder.leaf(usual, 0)
    result = solve(builder.build(), epsilon=0)
    assert result.lower_bound <= (leaves + 10) * chance * payoff <= result.upper_bound
    assert result.gap < 1e-320
