"""Changes to a game that must not change its value, and payoffs of very different sizes."""

from fractions import Fraction

import pytest

from efgbnb import GameBuilder
from tests.support.brute_force import rebuilt, tiny
from tests.support.tuned_search import BRANCHING_ONLY, HEURISTICS, exact_guarantee, search

pytestmark = pytest.mark.parametrize("without", [(), HEURISTICS, BRANCHING_ONLY])

KINDS = [("a-loss", "general"), ("general", "a-loss"), ("absent-minded", "perfect")]


def assert_same_value(case, change, without, player=1, scale=1, shift=0):
    """The two solves close their gaps, and each bounds what the other's strategy earns."""
    changed = rebuilt(case, change)
    before = search(case.game)
    after = search(changed, without, player, epsilon=float(scale) * 1e-3)
    assert before.status == after.status == "optimal"
    assert after.nodes > 1 or without != BRANCHING_ONLY
    earned = exact_guarantee(changed, after)
    assert after.lower_bound <= earned <= shift + scale * Fraction(before.upper_bound)
    assert shift + scale * exact_guarantee(case.game, before) <= after.upper_bound


@pytest.mark.parametrize("kinds", KINDS)
@pytest.mark.parametrize(
    ("scale", "shift"), [(Fraction(1, 10**6), 0), (10**9, 0), (1, 10**9), (1, -(10**9))]
)
def test_scaling_and_shifting_payoffs(kinds, scale, shift, without):
    def change(node):
        return node if node.children else node._replace(payoff=shift + scale * node.payoff)

    assert_same_value(tiny(*kinds, 3), change, without, scale=scale, shift=shift)


@pytest.mark.parametrize("kinds", KINDS)
def test_reordering_actions(kinds, without):
    def change(node):
        return node._replace(children=node.children[::-1], probabilities=node.probabilities[::-1])

    assert_same_value(tiny(*kinds, 3), change, without)


@pytest.mark.parametrize("kinds", KINDS)
def test_swapping_seats(kinds, without):
    def change(node):
        return node._replace(player=node.player and 3 - node.player, payoff=-node.payoff)

    assert_same_value(tiny(*kinds, 3), change, without, player=2)


@pytest.mark.parametrize(("mover", "outlier"), [(1, -(10**19)), (2, 10**19)])
def test_payoffs_of_1e19_beside_payoffs_of_1(mover, outlier, without):
    """One player first declines a ruinous move. The game that follows is worth 1/4."""
    builder = GameBuilder()
    ruin, rest = builder.decision(builder.root, mover, ["ruin", "play"])
    builder.leaf(ruin, outlier)
    for door, node in enumerate(builder.decision(rest, 2, ["front", "back"], "door")):
        for first, later in enumerate(builder.decision(node, 1, ["front", "back"], "first")):
            for second, end in enumerate(builder.decision(later, 1, ["front", "back"], "second")):
                builder.leaf(end, int(door == first == second))
    game = builder.build()
    result = search(game, without)
    assert result.status == ("optimal" if result.gap <= 1e-3 else "numerical_limit")
    assert result.lower_bound <= exact_guarantee(game, result) <= 0.25 <= result.upper_bound
