from itertools import combinations

import numpy as np
import pokerkit
import pytest
import treys

from efgbnb import GameError, _core, poker, solve
from tests.support.cards import card_game

HOLDEM = poker.game("limit-holdem")


def every_hand(cards, size):
    hands = np.arange(cards, dtype=np.int8)[:, None]
    for _ in range(size - 1):
        row, card = np.nonzero(hands[:, -1:] < np.arange(cards, dtype=np.int8))
        hands = np.column_stack([hands[row], card.astype(np.int8)])
    return hands


def test_five_cards_fall_into_the_known_categories():
    strengths = HOLDEM.strength(every_hand(52, 5))
    counts = [1302540, 1098240, 123552, 54912, 10200, 5108, 3744, 624, 40]
    assert np.bincount(strengths >> _core.CATEGORY_SHIFT).tolist() == counts
    assert len(np.unique(strengths)) == 7462


@pytest.mark.parametrize(
    ("name", "cards", "counts"),
    [
        # High card, pair, flush, straight, three of a kind, straight flush.
        ("rhode-island", 52, [16440, 3744, 1096, 720, 52, 48]),
        ("numeral211", 40, [6720, 2160, 448, 480, 40, 32]),
    ],
)
def test_three_cards_fall_into_the_known_categories(name, cards, counts):
    categories = poker.game(name).strength(every_hand(cards, 3)) >> _core.CATEGORY_SHIFT
    assert np.unique(categories, return_counts=True)[1].tolist() == counts


@pytest.mark.parametrize("size", [5, 6, 7])
def test_the_order_is_that_of_treys(size):
    random, evaluator = np.random.default_rng(size), treys.Evaluator()
    # Few ranks, and few suits, make the rare categories common.
    decks = [range(52), range(32, 52), range(0, 52, 2), [*range(20), *range(48, 52)]]
    hands = np.array([random.permutation(deck)[:size] for deck in decks for _ in range(700)])
    theirs = [treys.Card.new(HOLDEM.text([card])) for card in range(52)]
    ranks = [-evaluator.evaluate([theirs[card] for card in hand], []) for hand in hands]
    ours = np.unique(HOLDEM.strength(hands), return_inverse=True)[1]
    assert np.array_equal(ours, np.unique(ranks, return_inverse=True)[1])


def test_best_three_is_the_best_of_any_three():
    game, hands = poker.game("numeral211"), every_hand(40, 4)
    threes = hands[:, list(combinations(range(4), 3))]
    assert np.array_equal(game.strength(hands), game.strength(threes).max(axis=1))


def test_the_ace_is_low_only_in_a_whole_deck():
    wheel, flush, higher = poker.game("rhode-island").strength(["As2h3d", "AsKs9s", "2s3h4d"])
    assert flush < wheel < higher
    assert np.less(*poker.game("numeral211").strength(["As2h3d", "2s2h3d"]))


def test_a_card_twice_is_refused():
    with pytest.raises(GameError, match="AsKdAs has a card twice"):
        HOLDEM.strength("AsKdAs")


@pytest.mark.parametrize("size", [5, 6, 7])
def test_the_short_deck_order_is_that_of_pokerkit(size):
    game, random = card_game(9, 4, 2, (0, 3), ranking="short-deck"), np.random.default_rng(size)
    decks = [range(36), range(20, 36), range(0, 36, 2), [*range(16), *range(32, 36)]]
    hands = np.array([random.permutation(deck)[:size] for deck in decks for _ in range(150)])
    theirs = [pokerkit.ShortDeckHoldemHand.from_game(game.text(hand)).entry.index for hand in hands]
    ours = np.unique(game.strength(hands), return_inverse=True)[1]
    assert np.array_equal(ours, np.unique(theirs, return_inverse=True)[1])


def test_the_short_deck_has_the_known_categories():
    game = card_game(9, 4, 2, (0, 3), ranking="short-deck")
    counts = np.bincount(game.strength(every_hand(36, 5)) >> _core.CATEGORY_SHIFT)
    assert counts.tolist() == [122400, 193536, 36288, 16128, 6120, 1728, 480, 288, 24]


@pytest.mark.parametrize(("ranking", "value"), [("five-card", -30), ("short-deck", 30)])
def test_the_ranking_decides_who_wins_with_ace_to_nine(ranking, value):
    game = card_game(9, 4, 2, (0, 3, 1, 1), ranking=ranking)
    river = game.subgame(board="6c7d9sJhQd", pot=60, ranges=["Ah8h", "QcQs"])
    assert solve(river).lower_bound == pytest.approx(value, abs=1e-3)
