"""The last step of a card game's solve, against the game's tree."""

from fractions import Fraction

import numpy as np
import pytest

from efgbnb import _core, abstract, evaluate, poker, solve
from tests.support.cards import random_buckets, random_game, strategy_of, without_search

LEDUC = poker.game("leduc")
PAIRS = ["JhJs", "QhQs", "KhKs"]


@pytest.fixture(params=["tree", "passes"])
def _either_way(request, monkeypatch):
    if request.param == "passes":
        without_search(monkeypatch)


def with_pairs_apart(player):
    pairs = np.isin(np.arange(LEDUC.num_hands(2)), LEDUC.index(2, PAIRS))
    return abstract(LEDUC, [None, pairs.astype(int)], player).game


def assert_pairs_play_on(strategy, but=()):
    for betting in LEDUC.bettings(strategy.player):
        for pair in PAIRS if "/" in betting and betting not in but else ():
            play = strategy.look_up(pair, betting)
            assert play.get("f", 0) == 0
            assert not ("r" in play and not betting.endswith("/") and play["c"]), betting


def postprocessed(game, player, weights, least=-np.inf):
    layout, stop = game._layout(player), _core.Stop()
    form = layout.spec.form(stop)
    found = _core.postprocess_cards(_core.Passes(form, 1, stop), layout.view(form), weights, least)
    return found and (poker.CardStrategy(layout, found[0]), found[1])


@pytest.mark.usefixtures("_either_way")
@pytest.mark.parametrize("player", [1, 2])
@pytest.mark.parametrize("buckets", [False, True])
def test_an_unbeatable_pair_never_folds_and_never_just_calls_at_the_end(player, buckets):
    game = with_pairs_apart(player) if buckets else LEDUC
    result = solve(game, player, 0.05 if buckets else 1e-3, node_limit=2)
    assert_pairs_play_on(result.strategy)
    assert not [p for row in result.strategy.values() for p in row if 0 < p < 0.99e-6]
    assert evaluate(game, result).guarantee == pytest.approx(result.lower_bound, abs=1e-9)
    assert result.history[-1].lower_bound == result.lower_bound
    assert buckets or (result.status, result.gap <= 1e-3) == ("optimal", True)


def test_learned_buckets_are_postprocessed(monkeypatch):
    monkeypatch.setattr("efgbnb.poker.learning._FINAL_FRACTION", 1e6)
    result = poker.learn_buckets(LEDUC, [None, 4], epsilon=0.2).result
    assert result.status == "optimal"
    assert not [p for row in result.strategy.values() for p in row if 0 < p < 1e-7]
    assert evaluate(result.strategy.game, result).guarantee >= result.lower_bound - 1e-9
    assert max(sample.lower_bound for sample in result.history) == result.lower_bound


def test_the_worst_hand_of_kuhn_never_calls():
    strategy, _ = postprocessed(poker.game("kuhn"), 2, np.ones(12, np.float32))
    assert strategy.at("r")[[0, 2]].tolist() == [[1, 0], [0, 1]]


@pytest.mark.parametrize("seed", range(24))
def test_no_strategy_loses_by_being_postprocessed(seed):
    random = np.random.default_rng(seed)
    game, player = random_game(seed, 1500), 1 + seed // 3 % 2
    if seed % 3 == 0:
        game = abstract(game, random_buckets(game, random), player).game
    layout = game._layout(player)
    weights = random.choice([0, 0, 1, 3], layout.size).astype(
        [np.float64, np.float32][seed % 3 % 2]
    )
    before = evaluate(game, poker.CardStrategy(layout, weights)).guarantee
    strategy, floor = postprocessed(game, player, weights)
    assert floor >= before - 1e-9
    assert 0 <= evaluate(game, strategy, exact=True).exact_guarantee - Fraction(floor) < 1e-6
    assert postprocessed(game, player, weights, floor + game._largest_payoff + 1) is None


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_a_bet_that_is_a_mistake_gets_the_best_reply(kind):
    """Player 2 should never bet. If it does, the tens should call, though they may be beaten."""
    ranges, deep = ("AA,TT:0.1", "44,QQ:0.1"), poker.game("no-limit-holdem")
    game = deep.subgame(board="2c7d8hKs3c", pot=200, ranges=ranges, bets=[], stack=100)
    before = strategy_of(game, 1, {"": [1, 0], "cr200": [0.5, 0.5]})
    after, floor = postprocessed(game, 1, before._weights.astype(kind))
    assert after.look_up("ThTs2c7d8hKs3c", "cr200") == {"f": 0, "c": 1}
    assert floor >= evaluate(game, before).guarantee


def test_play_under_locks_keeps_them_and_is_postprocessed_elsewhere():
    locks = {1: {"rc/cr": {"f": 1}}, 2: {"r": [0, 1, 0]}}
    result = solve(LEDUC, locks=locks)
    assert result.strategy.look_up("KhKs", "rc/cr") == {"f": 1, "c": 0, "r": 0}
    assert_pairs_play_on(result.strategy, but=["rc/cr"])
    proved = evaluate(LEDUC, result, locks=locks).guarantee
    assert (result.status, proved) == ("optimal", pytest.approx(result.lower_bound, abs=1e-9))


def test_a_start_and_a_checkpoint_are_not_answered_with_less(tmp_path):
    path = tmp_path / "solve.checkpoint"
    first = solve(LEDUC, epsilon=0.01, checkpoint=path)
    assert solve(LEDUC, epsilon=0.01).strategy == first.strategy
    assert solve(LEDUC, epsilon=1, initial=first).lower_bound >= first.lower_bound - 1e-11
    assert solve(LEDUC, epsilon=1, checkpoint=path).lower_bound >= first.lower_bound - 1e-7
