"""Estimates against exact values."""

import math

import numpy as np
import pytest

from efgbnb import GameError, abstract, estimate, evaluate, poker
from efgbnb.cards.play import named_play
from tests.support.cards import card_game, random_strategy, stop_after_parts

GAMES = {
    "two rounds": lambda: card_game(6, 4, 2, (0, 3), (2, 1), 2),
    "three rounds": lambda: card_game(7, 2, 2, (0, 3, 1), (2, 1)),
}


def sensible_play(game, player):
    """Strong buckets raise and weak ones fold, so that the opponent's early choices are close."""
    play = {}
    for betting in game.bettings(player):
        strength = np.linspace(0, 1, game._layout(player).sizes[betting.count("/")])
        odds = {"f": 3 * (1 - strength) ** 4, "c": np.ones_like(strength), "r": 0.1 + strength**3}
        rows = np.column_stack([odds[action] for action in game.actions(betting)])
        play[betting] = rows / rows.sum(axis=1, keepdims=True)
    return play


@pytest.mark.parametrize("is_sensible", [False, True])
@pytest.mark.parametrize(("name", "player"), [("two rounds", 1), ("three rounds", 2)])
def test_the_error_covers_the_exact_value_as_often_as_it_claims(name, player, is_sensible):
    whole = GAMES[name]()
    game = abstract(whole, [5] * whole.rounds, player).game
    random = np.random.default_rng(0)
    play = sensible_play(game, player) if is_sensible else random_strategy(game, player, random)
    exact = evaluate(game, play, player).response_value
    found = [estimate(game, play, player, flops=16, seed=seed) for seed in range(200)]
    errors = np.array([abs(some.value - exact) / some.error for some in found])
    # A normal error would give 0.68 and 0.95. These limits are 3 standard errors off, or more.
    assert 0.57 < np.mean(errors < 1) < 0.87
    assert np.mean(errors < 2) > 0.89
    low, high = np.array([(some.biased_low, some.biased_high) for some in found]).T - exact
    assert low.mean() < 3 * low.std() / math.sqrt(200)
    assert high.mean() > -3 * high.std() / math.sqrt(200)
    assert low.mean() < high.mean()


def test_all_flops_give_the_exact_value():
    game = poker.game("leduc")
    found = estimate(game, play := named_play(game, 2, "uniform"))
    assert (found.flops, found.all_flops, found.error) == (3, 3, 0)
    assert found.value == pytest.approx(evaluate(game, play).guarantee, abs=1e-9)


def test_the_seed_alone_chooses_the_flops():
    game = GAMES["three rounds"]()
    play = named_play(game, 1, "uniform")
    one, two, other = (
        estimate(game, play, flops=9, seed=seed, threads=threads)
        for seed, threads in ((4, 1), (4, 2), (5, 1))
    )
    assert (one.value, one.error) == (two.value, two.error) != (other.value, other.error)
    assert "estimated" in str(one)
    assert "mbb/g" in str(one)


def test_an_estimate_that_is_cut_short_is_that_of_fewer_flops(monkeypatch):
    game = GAMES["two rounds"]()
    play = named_play(game, 1, "uniform")
    few = estimate(game, play, flops=5)
    stop_after_parts(monkeypatch, 5)
    cut = estimate(game, play, flops=50)
    assert (cut.status, cut.flops, cut.value) == ("interrupted", 5, few.value)
    none = estimate(game, play, time_limit=0)
    assert (none.status, math.isnan(none.value), none.error) == ("time_limit", True, math.inf)


def test_always_calling_in_holdem_loses_what_is_published():
    game = poker.game("limit-holdem")
    found = estimate(game, named_play(game, 1, "call"), flops=10)
    assert abs(found.value + 11.63476) < 3 * found.error < 1.5


def test_bad_input_is_refused():
    game = poker.game("kuhn")
    with pytest.raises(GameError, match="flops must be"):
        estimate(game, named_play(game, 1, "call"), flops=1)
    with pytest.raises(GameError, match="use evaluate for a tree"):
        estimate(game.to_tree(), np.full(12, 0.5))
