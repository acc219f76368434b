"""Small games in which one payoff is 1e8 to 1e12 times the rest."""

import random
from collections import Counter

import numpy as np
import pytest

from efgbnb import GameBuilder, game_from_arrays, solve
from efgbnb.generators import random_game
from tests.support.tuned_search import TIME_LIMIT, exact_guarantee


def with_outlier(seed):
    rng = random.Random(seed)
    options = {"chance": rng.choice([0, 0.2]), "opponent": rng.choice(["a-loss", "general"])}
    arrays = random_game(2, rng.choice([3, 4, 5]), seed, merge=0.9, **options).to_arrays()
    leaf = rng.choice(np.flatnonzero(arrays["player"] < 0))
    outlier = rng.choice([1, -1]) * 10.0 ** rng.randint(8, 12)
    arrays["payoffs"][leaf] = outlier, -outlier
    return game_from_arrays(**arrays)


def test_they_end_at_once_and_nearly_all_are_closed():
    statuses = Counter()
    for seed in range(200):
        game = with_outlier(seed)
        result = solve(game, node_limit=300, time_limit=TIME_LIMIT)
        assert result.lower_bound <= exact_guarantee(game, result) <= result.upper_bound
        # Where the outlier cannot be avoided, the gap asked for may be below a value's last digit.
        statuses[result.status if abs(result.lower_bound) < 1e6 else "huge value"] += 1
        assert result.status in ("optimal", "numerical_limit")
    assert statuses["optimal"] > 150
    assert statuses["numerical_limit"] <= 2


@pytest.mark.parametrize("method", ["mdt", "milp"])
def test_no_method_has_a_bound_that_another_ones_strategy_beats(method):
    for seed in range(40):
        game = with_outlier(seed)
        ours, theirs = solve(game), solve(game, method=method, node_limit=30)
        assert exact_guarantee(game, ours) <= theirs.upper_bound
        assert exact_guarantee(game, theirs) <= ours.upper_bound


@pytest.mark.parametrize("outlier", [10**8, 10**10, 10**12])
def test_a_threat_that_is_almost_never_carried_out(outlier):
    """Player 2 would take 1 from player 1, but for the rare chance of a ruinous trap."""
    builder = GameBuilder()
    for trap, node in enumerate(builder.decision(builder.root, 1, ["rest", "set a trap"])):
        leave, take = builder.decision(node, 2, ["leave", "take"], "blind")
        builder.leaf(leave, 2 - 5 * trap)
        for spring, end in enumerate(builder.decision(take, 1, ["watch", "spring"], "forgot")):
            builder.leaf(end, outlier if trap and spring else -1 - 3 * spring)
    result = solve(builder.build(), node_limit=20)
    assert result.status == "optimal"
    assert result.lower_bound == pytest.approx(2, abs=2e-3)


@pytest.mark.parametrize("player", [1, 2])
def test_a_huge_payoff_that_only_deters(player):
    """Player 1 sees a coin and bids; player 2 sees the bid, and must keep clear of the prize."""
    builder, prize = GameBuilder(), 10**19
    payoffs = [[(prize, 2), (-2, 0)], [(-1, 1), (0, prize)]]
    for side, coin in zip(payoffs, builder.chance(builder.root, ["1/2", "1/2"]), strict=True):
        for bid, node in enumerate(builder.decision(coin, 1, ["low", "high"])):
            for reply, end in enumerate(builder.decision(node, 2, ["call", "pass"], f"{bid}")):
                builder.leaf(end, side[bid][reply])
    result = solve(builder.build(), player)
    assert result.status == "optimal"
    assert result.lower_bound == pytest.approx(1.5 if player == 1 else -1.5)
