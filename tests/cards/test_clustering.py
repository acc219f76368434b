from itertools import combinations

import numpy as np
import pytest

from efgbnb import GameError, poker
from efgbnb.cards.clustering import equities
from tests.support.cards import card_game, random_game

BUILT_IN = [poker.equity_buckets, poker.potential_aware_buckets]


def brute_equity(game, hand):
    spec, hole = game._spec, game._spec.rules.hole_cards
    left = sorted(set(range(spec.deck.size)) - set(hand))
    deals = [
        (hand + list(more), [*other, *hand[hole:], *more])
        for more in combinations(left, spec.cards_in_hand(game.rounds - 1) - len(hand))
        for other in combinations(sorted(set(left) - set(more)), hole)
    ]
    return (np.sign(np.subtract(*game.strength(np.array(deals)).T)).mean() + 1) / 2


@pytest.mark.parametrize("seed", range(0, 32, 3))
def test_equity_against_brute_force(seed):
    game = random_game(seed)
    for round_, found in enumerate(equities(game), 1):
        rows = np.random.default_rng(seed).permutation(len(found))[:15]
        expected = [brute_equity(game, hand) for hand in game.hands(round_)[rows].tolist()]
        assert found[rows] == pytest.approx(expected, abs=1e-9)


def test_percentiles_rise_with_equity_and_share_the_deals_evenly():
    game = poker.game("rhode-island")
    first, second, third = poker.equity_buckets(game, [13, None, 5])
    assert len(set(first.tolist())) == 13
    assert second is None
    assert (np.diff(third[np.argsort(equities(game)[2])]) >= 0).all()
    assert np.bincount(third, game._spec.chances(2)) == pytest.approx([0.2] * 5, abs=0.04)


def test_potential_tells_a_draw_from_a_made_hand_of_the_same_equity():
    game = poker.game("rhode-island")
    buckets, equity = poker.potential_aware_buckets(game, [None, 12, 12])[1], equities(game)[1]
    means = np.bincount(buckets, equity) / np.bincount(buckets)
    assert np.corrcoef(means[buckets], equity)[0, 1] > 0.95
    assert (np.diff(buckets[np.argsort(equity, kind="stable")]) < 0).any()


@pytest.mark.parametrize("seed", range(0, 32, 3))
@pytest.mark.parametrize("method", BUILT_IN)
def test_any_game_gets_buckets_with_no_gaps_and_the_same_each_time(method, seed):
    game = random_game(seed)
    counts = [[1, 3, None, 1000][(seed + round_) % 4] for round_ in range(game.rounds)]
    both = zip(counts, method(game, counts), method(game, counts), strict=True)
    for round_, (count, buckets, again) in enumerate(both, 1):
        assert np.array_equal(buckets, again)
        assert (buckets is None) == (count is None)
        if count:
            assert buckets.shape == (game.num_hands(round_),)
            assert len(np.unique(buckets)) == buckets.max() + 1 <= count


@pytest.mark.parametrize("counts", [[2], 5, "22", np.array(2), [0, 2], [2.5, 2], [True, 2]])
@pytest.mark.parametrize("method", BUILT_IN)
def test_bad_counts(method, counts):
    with pytest.raises(GameError, match=r"counts|a number of buckets"):
        method(card_game(), counts)
