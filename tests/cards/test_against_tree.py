"""The passes against the written-out tree, in exact arithmetic."""

from fractions import Fraction

import numpy as np
import pytest

from efgbnb import abstract, evaluate, expected_value, solve
from efgbnb.abstraction.exploitability import guarantee_of
from efgbnb.model.settings import Settings
from tests.support.cards import (
    by_passes,
    card_game,
    choose_some_kernels,
    each_kernel,
    encloses,
    random_buckets,
    random_game,
    random_strategy,
)

SEEDS = range(32)


def drawn(seed):
    """A game, perhaps with buckets, and the player to solve it for."""
    random = np.random.default_rng(seed)
    game, player = random_game(seed), int(random.integers(1, 3))
    if random.random() < 0.6:
        game = abstract(game, random_buckets(game, random), player).game
    return game, player, random


def exactly(tree, strategy):
    return evaluate(tree, strategy, exact=True).exact_guarantee


@pytest.mark.parametrize("seed", SEEDS)
def test_a_strategy_guarantees_what_it_does_in_the_tree(seed):
    game, player, random = drawn(seed)
    tree, strategy = game.to_tree(), random_strategy(game, player, random)
    assert (game.num_nodes, game.num_leaves) == (tree.num_nodes, tree.num_leaves)
    exact = exactly(tree, strategy)
    for build in each_kernel():
        for threads in (1, 2):
            proved = guarantee_of(game, strategy, Settings(threads=threads)).bounds
            assert encloses(proved.lower, exact, proved.upper), (build, threads)
            assert proved.upper - proved.lower < 1e-6
        found = evaluate(game, strategy)
        for other in (found.response, random_strategy(game, 3 - player, random)):
            both = (strategy, other) if player == 1 else (other, strategy)
            value = expected_value(game, *both, player=player)
            assert value == pytest.approx(expected_value(tree, *both, player=player), abs=1e-11)
            assert expected_value(game, *both, player=3 - player) == pytest.approx(
                -value, abs=1e-11
            )
            assert other is not found.response or value == pytest.approx(float(exact), abs=1e-11)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bounds_of_the_passes_hold_in_the_tree(seed):
    game, player, random = drawn(seed)
    tree = game.to_tree()
    choose_some_kernels(random)
    ours = by_passes(game, player, epsilon=0.01, threads=int(random.integers(1, 3)))
    theirs = solve(tree, player, epsilon=1e-3, node_limit=1)
    assert 0 <= exactly(tree, ours.strategy) - Fraction(ours.lower_bound) < 1e-5
    assert ours.lower_bound <= theirs.upper_bound
    assert theirs.lower_bound <= ours.upper_bound


@pytest.mark.parametrize("seed", range(0, 32, 5))
def test_a_small_game_closes_as_its_tree_does(seed):
    random = np.random.default_rng(seed)
    game, player = random_game(seed, 1500), 1 + seed % 2
    game = abstract(game, random_buckets(game, random), player).game
    ours, theirs = (solve(some, player, epsilon=1e-3) for some in (game, game.to_tree()))
    assert ours.status == "optimal"
    assert ours.gap <= 1e-3
    assert encloses(ours.lower_bound, exactly(game.to_tree(), ours.strategy), ours.upper_bound)
    assert max(ours.lower_bound, theirs.lower_bound) <= min(ours.upper_bound, theirs.upper_bound)


@pytest.mark.parametrize("seed", range(0, 32, 5))
def test_the_bounds_hold_without_a_stored_opponent(seed):
    random = np.random.default_rng(seed)
    game, player = random_game(seed), 2 - seed % 2
    game = abstract(game, random_buckets(game, random), player).game
    ours = by_passes(game, player, False, epsilon=0.01)
    assert 0 <= exactly(game.to_tree(), ours.strategy) - Fraction(ours.lower_bound) < 1e-5
    assert solve(game.to_tree(), player, node_limit=1).lower_bound <= ours.upper_bound


def test_a_memory_limit_leaves_the_opponent_unstored(caplog):
    game = abstract(card_game(5, 2, 2, (0, 1)), [2, 3]).game
    cost = game._layout(1).cost()
    with caplog.at_level("INFO", "efgbnb"):
        result = by_passes(
            game, 1, memory_limit=(cost.least_bytes + cost.full_bytes) / 2e6, epsilon=0.1
        )
    assert "the upper bound will be weak" in caplog.text
    assert result.lower_bound <= evaluate(game, result).response_value <= result.upper_bound


@pytest.mark.parametrize("tiny", [1e-6, 1e-12, 1e-17])
def test_ranges_that_seldom_meet_cancel_digits_but_keep_the_bounds(tiny):
    whole = card_game(3, 2, 2, (1, 1), raises=2)
    ranges = np.random.default_rng(0).random((2, 15)) * tiny
    ranges[:, -1] = 1
    game = whole.subgame(board=[0], pot=3, ranges=ranges)
    strategy, tree = random_strategy(game, 1, np.random.default_rng(1)), game.to_tree()
    proved = guarantee_of(game, strategy, Settings()).bounds
    assert encloses(proved.lower, exactly(tree, strategy), proved.upper)
    result, value = by_passes(game, 1, epsilon=0.1), solve(tree, epsilon=0.01)
    assert encloses(result.lower_bound, exactly(tree, result.strategy), result.upper_bound)
    assert value.lower_bound <= result.upper_bound
