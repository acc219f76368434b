"""The paper's Example 1: counterfactual regret minimisation settles far from the maxmin value."""

from collections import defaultdict
from fractions import Fraction

import numpy as np
import pytest

from efgbnb import evaluate, solve
from tests.paper.games import assert_encloses
from tests.support.plain_games import Plain, build


def trap(penalty, forgets):
    """Player 1 picks a side. Player 2 takes 1, or makes player 1 name that side again."""

    def node(player, infoset, *children):
        return Plain(player, infoset, (), Fraction(0), children)

    def leaf(payoff):
        return Plain(None, None, (), Fraction(payoff), ())

    def after(side):
        answers = (leaf(0 if answer == side else -penalty) for answer in (0, 1))
        return node(2, 1 + side, leaf(-1), node(1, 2 if forgets else 2 + side, *answers))

    return node(1, 1, after(0), after(1))


def cfr(root, iterations):
    """Player 1's average strategy, and the largest average counterfactual regret of any set."""
    regrets, totals = defaultdict(lambda: np.zeros(2)), defaultdict(lambda: np.zeros(2))

    def walk(node, reach, gains):
        if node.player is None:
            return float(node.payoff)
        key, mover = (node.player, node.infoset), node.player - 1
        positive = np.maximum(regrets[key], 0)
        policy = positive / positive.sum() if positive.any() else np.full(2, 0.5)
        values = np.zeros(2)
        for action, child in enumerate(node.children):
            onward = reach.copy()
            onward[mover] *= policy[action]
            values[action] = walk(child, onward, gains)
        gains[key] += (1, -1)[mover] * reach[1 - mover] * (values - policy @ values)
        totals[key] += reach[mover] * policy
        return policy @ values

    for _ in range(iterations):
        gains = defaultdict(lambda: np.zeros(2))
        walk(root, np.ones(2), gains)
        for key, gain in gains.items():
            regrets[key] += gain
    average = {i: total / total.sum() for (player, i), total in totals.items() if player == 1}
    return average, max(regret.max() for regret in regrets.values()) / iterations


@pytest.mark.parametrize("penalty", [10, 1000])
def test_cfr_has_no_regret_and_yet_loses_half_the_penalty(penalty):
    plain = trap(penalty, forgets=True)
    game, (strategy, regret) = build(plain), cfr(plain, 1000)
    assert regret < penalty / 1000
    assert evaluate(game, strategy).guarantee == pytest.approx(-penalty / 2)
    for method in ("auto", "mdt", "milp"):
        result = solve(game, method=method)
        assert result.status == "optimal"
        assert_encloses(result, -1)


def test_the_same_cfr_is_right_with_perfect_recall():
    plain = trap(10, forgets=False)
    assert evaluate(build(plain), cfr(plain, 200)[0]).guarantee == pytest.approx(-1)
