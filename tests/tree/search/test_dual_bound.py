"""Each allowance of a bound from multipliers, on a program in which no other one can cover for it.

The reference is the same bound in rational arithmetic, for the worst data that the rows allow: each
may be violated by its `error`, and each of its numbers may be off by one rounding.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pytest

from efgbnb import _core
from efgbnb.tree.rows import Rows

UNIT_ROUNDOFF = Fraction(1, 2**53)
# Added to a double in [1, 2), this is rounded away. Twice as much is, in [2, 4).
ABSORBED = 0.99 * 2.0**-53
MANY = 200
WIDE = 1e30


class Row(NamedTuple):
    """The equation `values @ z == side`, and its multiplier."""

    values: list[float]
    side: float = 0.0
    error: float = 0.0
    multiplier: float = 1.0


def sparse(rows, columns):
    """The rows and the multipliers, as the core takes them."""
    starts = np.arange(len(rows) + 1) * columns
    indices = np.tile(np.arange(columns), len(rows))
    values = np.ravel([row.values for row in rows])
    sides = np.array([row.side for row in rows])
    errors = np.array([row.error for row in rows])
    return Rows(starts, indices, values, sides, sides, errors), [row.multiplier for row in rows]


def exact_column(rows, column):
    """The column's coefficient in the weighted sum of the rows, and how far that may be off."""
    parts = [Fraction(row.multiplier) * Fraction(row.values[column]) for row in rows]
    return sum(parts), UNIT_ROUNDOFF * sum(map(abs, parts))


def exact_bound(rows, objective, lower, upper):
    total = Fraction(0)
    for row in rows:
        term = Fraction(row.multiplier) * Fraction(row.side)
        total += term + UNIT_ROUNDOFF * abs(term)
        total += abs(Fraction(row.multiplier)) * Fraction(row.error)
    for column, cost in enumerate(objective):
        coefficient, rounding = exact_column(rows, column)
        ends = Fraction(lower[column]), Fraction(upper[column])
        total += max((Fraction(cost) - coefficient) * z + rounding * abs(z) for z in ends)
    return total


def assert_bounds_objective(rows, objective, lower, upper, within=1e-12):
    bound = _core.dual_bound(*sparse(rows, len(objective)), objective, lower, upper)
    assert 0 <= Fraction(bound) - exact_bound(rows, objective, lower, upper) <= within


def assert_bounds_first_column(rows, within=1e-11):
    """Its own interval is too wide to be of use. The other columns lie in [-1, 1]."""
    others = len(rows[0].values) - 1
    lower, upper = [-1.0] * others, [1.0] * others
    block = sparse(rows, 1 + others)
    bound = _core.dual_bound_for(*block, 0, [-WIDE, *lower], [WIDE, *upper])
    rest = exact_bound(rows, [0] * (1 + others), [0, *lower], [0, *upper])
    weight, rounding = exact_column(rows, 0)
    exact = max(rest / (weight - rounding), rest / (weight + rounding))
    assert 0 <= Fraction(bound) - exact <= within


@pytest.mark.parametrize("multiplier", [1.0, -1.0, 1000.0, -0.001])
def test_a_row_counts_with_its_error_times_the_size_of_its_multiplier(multiplier):
    rows = [Row([1 / multiplier], side=0.5 / multiplier, error=1e-9, multiplier=multiplier)]
    within = 2e-9 * abs(multiplier)
    assert_bounds_objective(rows, [1.0], [0.0], [1.0], within)
    assert_bounds_first_column(rows, within)


def test_the_errors_of_all_rows_add_up_whatever_the_signs_of_their_multipliers():
    rows = [Row([], error=1e-9, multiplier=sign) for sign in [1.0, -1.0] * 5]
    assert_bounds_objective(rows, [], [], [], within=2e-8)


def test_row_errors_that_are_rounded_away_in_their_own_sum_still_count():
    rows = [Row([], error=1.0), *[Row([], error=ABSORBED)] * MANY]
    assert_bounds_objective(rows, [], [], [], within=2)


@pytest.mark.parametrize("last", [0.0, -1.0])
def test_sides_that_are_rounded_away_in_the_sum_still_count(last):
    rows = [Row([], side) for side in [1.0, *[ABSORBED] * MANY, last]]
    assert_bounds_objective(rows, [], [], [])
    assert_bounds_first_column([Row([1.0]), *(row._replace(values=[0.0]) for row in rows)])


@pytest.mark.parametrize("last", [0.0, -1.0])
def test_columns_that_are_rounded_away_in_the_sum_still_count(last):
    objective = [1.0, *[ABSORBED] * MANY, last]
    fixed = [1.0] * len(objective)
    assert_bounds_objective([], objective, fixed, fixed)


@pytest.mark.parametrize(("sign", "lower", "upper"), [(1, 0.0, 1.0), (-1, -1.0, 0.0)])
def test_a_reduced_cost_that_is_zero_only_by_rounding_counts_at_either_end(sign, lower, upper):
    rows = [Row([sign * value]) for value in [-1.0, *[-ABSORBED] * MANY, 1.0]]
    assert_bounds_objective(rows, [0.0], [lower], [upper])


@pytest.mark.parametrize("sign", [1, -1])
def test_a_reduced_cost_that_is_zero_only_by_rounding_counts_in_the_bound_on_another_column(sign):
    rows = [Row([0.0, sign * value]) for value in [-1.0, *[-ABSORBED] * MANY, 1.0]]
    assert_bounds_first_column([Row([1.0, 0.0]), *rows])


def test_the_rounding_costs_nothing_in_a_column_that_is_best_left_at_zero():
    assert_bounds_objective([Row([2.0])], [1.0], [0.0], [WIDE])


@pytest.mark.parametrize("side", [1.0, -1.0])
def test_the_rounding_of_a_columns_weight_counts_for_a_bound_of_either_sign(side):
    # The reduced cost is above 2 while the small values come, and the weight ends just above 1/2.
    # Its relative error is then more than the allowance for the sum of the sides.
    small = [Row([-2 * side * ABSORBED])] * MANY
    assert_bounds_first_column([Row([-1.125]), *small, Row([1.640625], side)])


@pytest.mark.parametrize("weight", [-1.0, 0.0, 1e-20])
def test_a_column_with_no_weight_to_divide_by_is_bounded_by_its_interval(weight):
    rows = [Row([weight], side=1.0)]
    bound = _core.dual_bound_for(*sparse(rows, 1), 0, [0.0], [3.0])
    assert 0 <= Fraction(bound) - exact_bound(rows, [1.0], [0.0], [3.0]) <= 1e-12


def test_a_product_that_underflows_still_counts():
    tiny = Row([0.0], side=1e-200, multiplier=1e-200)
    assert_bounds_objective([tiny], [0.0], [0.0], [0.0])
    assert_bounds_first_column([Row([1.0]), tiny])
