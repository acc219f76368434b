"""The allowances for rounding, held against exact arithmetic where nothing else is to spare."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

from efgbnb import _core
from efgbnb.tree.rows import Rows
from tests.support.regions import GAMES, Bench


def exact(numbers):
    return np.array([Fraction(number) for number in np.ravel(numbers)]).reshape(np.shape(numbers))


@pytest.mark.parametrize("spread", [0, 3, 12])
def test_a_bound_from_multipliers_is_at_least_its_exact_value(spread):
    rng, rows, columns = np.random.default_rng(spread), 6, 5

    def draw(*shape):
        return rng.normal(size=shape) * 10.0 ** rng.uniform(-spread, spread, shape)

    for trial in range(100):
        matrix, sides, multipliers = draw(rows, columns), draw(rows), draw(rows)
        lower, upper = np.sort([draw(columns) * (trial % 3 > 0), draw(columns)], axis=0)
        # At an optimum, the reduced costs are all but zero and their rounding is all that is left.
        objective = multipliers @ matrix if trial % 2 else draw(columns)
        sides *= trial % 4 < 2
        starts, indices = np.arange(rows + 1) * columns, np.tile(np.arange(columns), rows)
        block = Rows(starts, indices, matrix.ravel(), sides, sides, np.zeros(rows))
        bound = _core.dual_bound(block, multipliers, objective, lower, upper)
        reduced = exact(objective) - exact(multipliers) @ exact(matrix)
        ends = np.maximum(reduced * exact(lower), reduced * exact(upper))
        true = exact(multipliers) @ exact(sides) + ends.sum()
        size = np.abs(multipliers) @ (np.abs(sides) + np.abs(matrix) @ np.maximum(-lower, upper))
        assert true <= bound <= true + 1e-13 * (size + np.abs(objective) @ (upper - lower))


def exact_columns(bench):
    """A strategy whose probabilities are doubles that sum to exactly 1, and its exact plan."""
    own = bench.own
    behaviour = np.floor(bench.behaviour() * 2.0**50) / 2.0**50
    behaviour[own.first_action[:-1]] += 1 - np.add.reduceat(behaviour, own.first_action[:-1])
    plan = [Fraction(1)]
    for point, action in zip(own.point_of_sequence[1:], own.action_of_sequence[1:], strict=True):
        plan.append(plan[own.parent_of_point[point]] * Fraction(behaviour[action]))
    return np.array([*plan, *exact(behaviour)])


def touching(bench, z):
    """Restrictions that each have `z` at one end, as nearly as a double can."""
    variables = [(j, -1) for j in range(1, len(z))] + list(bench.ratios())
    for first, second in variables:
        total = 1 if second < 0 else z[first] + z[second]
        if total == 0 or bench.rng.random() < 0.5:
            continue
        value = z[first] / total
        near = float(value)
        if bench.rng.random() < 0.5:
            yield first, second, near if near <= value else np.nextafter(near, 0), 1
        else:
            yield first, second, 0, near if near >= value else np.nextafter(near, 1)


def test_boxes_and_cuts_keep_a_strategy_on_the_very_edge_of_the_region():
    saved_by_the_allowance = 0
    for seed, game in itertools.product(range(6), GAMES[1:]):
        bench = Bench(game, seed)
        z = exact_columns(bench)
        region = list(touching(bench, z))
        lower, upper, cuts = _core.inspect_cuts(bench.search, region, bench.remembering_solution())
        assert all(exact(lower[: len(z)]) <= z)
        assert all(z <= exact(upper[: len(z)]))
        for columns, values, least, error in cuts:
            room = exact(values) @ z[columns] - Fraction(least)
            assert room >= -Fraction(error)
            saved_by_the_allowance += room < 0
    assert saved_by_the_allowance > 5
