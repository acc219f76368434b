from itertools import combinations, permutations

import numpy as np
import pytest

from efgbnb import GameError, poker
from tests.support.cards import card_game, random_game

HOLDEM = poker.game("limit-holdem")


@pytest.mark.parametrize(
    ("name", "hands"),
    [
        ("limit-holdem", [169, 1_286_792, 55_190_538, 2_428_287_420]),
        ("numeral211", [100, 2260, 62_020]),
        ("leduc", [3, 15]),
        ("kuhn", [3]),
    ],
)
def test_the_known_numbers_of_hands(name, hands):
    game = poker.game(name)
    assert [game.num_hands(round_ + 1) for round_ in range(game.rounds)] == hands
    for round_, number in enumerate(hands, 1):
        assert number > 2e6 or len(game.hands(round_)) == number


@pytest.mark.parametrize(("name", "round_"), [("limit-holdem", 2), ("numeral211", 3)])
def test_a_hand_is_found_in_any_suits_and_order(name, round_):
    game, random = poker.game(name), np.random.default_rng(0)
    rows = random.integers(game.num_hands(round_), size=2000)
    hands = game.hands(round_)[rows]
    order = [1, 0, 4, 2, 3] if name == "limit-holdem" else [1, 0, 2, 3]
    for suits in permutations(range(4)):
        swapped = hands // 4 * 4 + np.array(suits)[hands % 4]
        assert np.array_equal(game.index(round_, swapped[:, order]), rows)
    assert np.array_equal(game.index(round_, [game.text(hand) for hand in hands[:50]]), rows[:50])


@pytest.mark.parametrize("seed", range(32))
def test_the_count_is_that_of_the_listed_hands(seed):
    game = random_game(seed)
    for round_ in range(1, game.rounds + 1):
        hands = game.hands(round_)
        assert game.index(round_, hands).tolist() == list(range(game.num_hands(round_)))


def test_hands_share_a_row_only_if_suits_swap_one_into_the_other():
    game = card_game(3, 3, 2, (0, 1, 1))
    hands = np.array([h for h in permutations(range(9), 4) if h[0] < h[1]])
    images = [hands // 3 * 3 + np.array(suits)[hands % 3] for suits in permutations(range(3))]
    least = np.min(
        [np.column_stack([np.sort(i[:, :2]), i[:, 2:]]) @ 9 ** np.arange(4) for i in images], 0
    )
    pairs = set(zip(least.tolist(), game.index(3, hands).tolist(), strict=True))
    assert len(pairs) == len(set(least.tolist())) == game.num_hands(3)


def test_a_range_that_tells_suits_apart_keeps_them_apart():
    even = HOLDEM.subgame(board="2s3s4s5s6s", pot=10)
    uneven = HOLDEM.subgame(board="2s3s4s5s6s", pot=10, ranges=("any", "any,AhKh:0.5"))
    hearts, clubs, diamonds = (f"A{suit}K{suit}2s3s4s5s6s" for suit in "hcd")
    assert even.index(1, hearts) == even.index(1, clubs)
    assert uneven.index(1, hearts) != uneven.index(1, clubs) == uneven.index(1, diamonds)
    with pytest.raises(GameError, match="is not on the board 2s3s4s5s6s"):
        even.index(1, "AhKh2d3s4s5s6s")


@pytest.mark.parametrize("text", ["AsTh", "as th", "A♠ 10♥", "['As', 'Th']", "AS,10H"])
def test_cards_as_people_write_them(text):
    assert HOLDEM.cards(text).tolist() == [51, 34]
    assert HOLDEM.text(text) == HOLDEM.text([51, 34]) == "AsTh"


def test_the_shape_of_the_hands_is_kept():
    hands = np.array(list(combinations(range(4), 2))).reshape(2, 3, 2)
    assert HOLDEM.index(1, hands).shape == (2, 3)
    assert HOLDEM.index(1, np.zeros((0, 2), int)).shape == (0,)
    assert HOLDEM.index(1, "2c2d") == 0
    assert poker.game("kuhn").cards("Ks").tolist() == poker.game("kuhn").cards("k").tolist() == [2]


@pytest.mark.parametrize(
    ("round_", "cards", "cause"),
    [
        (0, "AsKs", "round must be a whole number from 1 to 4"),
        (1, "AsKsQs", r"has 2 card\(s\), not 3"),
        (1, "AsAs", "AsAs has a card twice"),
        (1, "AsKx", "'AsKx' does not spell cards"),
        (1, "AsK", "does not spell cards"),
        (1, "AsKß", "does not spell cards"),
        (1, ["AsKs", "As"], "the same number of cards"),
        (1, [[1, 2], [3]], "the same number of cards"),
        (1, [0, 52], "no card 52"),
        (1, [-1, 3], "no card -1"),
        (1, [0, 2**32 + 1], "no card 4294967297"),
        (1, [0.5, 1], "array of integers"),
        (1, None, "array of integers"),
        (1, 5, "array of integers"),
    ],
)
def test_bad_hands(round_, cards, cause):
    with pytest.raises(GameError, match=cause):
        HOLDEM.index(round_, cards)
