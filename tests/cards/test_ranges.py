from itertools import combinations

import numpy as np
import pytest

from efgbnb import GameError, poker
from efgbnb.cards.named import GAMES
from efgbnb.cards.ranges import parse_range

HOLDEM = poker.game("no-limit-holdem")
HOLES = list(combinations(range(52), 2))


def weights(text):
    return parse_range(GAMES["no-limit-holdem"], text)


@pytest.mark.parametrize(
    ("text", "same", "total"),
    [
        ("QQ+", "QQ,KK,AA", 18),
        ("AK", "AKs AKo", 16),
        ("ka", "AK", 16),
        ("ATs+", "ATs,AJs,AQs,AKs", 16),
        ("KTo+", "KTo,KJo,KQo", 36),
        ("QJs+", "QJs,KQs,AKs", 12),
        ("A5s-A3s", "A3s,A4s,A5s", 12),
        ("22 - 44", "44-22", 18),
        ("T8s-86s", "T8s,97s,86s", 12),
        ("A10s", "AcTc,AdTd,ThAh,A♠T♠", 4),
        ("QQ+,AKs:0.5", "AKs : 50%, QQ+", 20),
        ("any,AA:0", "random AA:0%", 1320),
    ],
)
def test_the_usual_notation(text, same, total):
    assert np.array_equal(weights(text), weights(same))
    assert weights(text).sum() == total


def test_weights_are_in_the_order_of_combinations():
    assert np.flatnonzero(weights("As2d")).tolist() == [HOLES.index((1, 51))]
    assert all(HOLES[at][0] % 4 == HOLES[at][1] % 4 for at in np.flatnonzero(weights("72s")))


def test_one_hole_card():
    assert parse_range(GAMES["leduc"], "Q+,Js:0.5").tolist() == [0, 0.5, 1, 1, 1, 1]
    assert parse_range(GAMES["leduc"], "J-Q Kh").tolist() == [1, 1, 1, 1, 1, 0]


@pytest.mark.parametrize(
    "entry",
    [
        "AAs",
        "A",
        "AKx",
        "AKQ",
        "AsAs",
        "AK:2",
        "AK:-1",
        "AK:nan",
        "AK:",
        ":1",
        "+",
        "AK-72",
        "AKs-AQo",
        "AA-K",
    ],
)
def test_a_bad_entry_is_quoted(entry):
    with pytest.raises(GameError, match="player 2's range: ") as caught:
        HOLDEM.subgame(board="2c3c4c", pot=10, ranges=("any", f"QQ,{entry}"))
    assert repr(entry) in str(caught.value)


@pytest.mark.parametrize(
    ("ranges", "cause"),
    [
        ("AA", "two ranges"),
        (None, "two ranges"),
        (np.array(1.0), "two ranges"),
        ({"AA", "KK"}, "two ranges"),
        (np.ones(1326), "two ranges"),
        (np.ones((2, 169)), "needs 1,326 weights"),
        (np.ones((2, 1326), complex), "array of weights"),
        (("AA", {"KK": 1}), "array of weights"),
        (("AA", [10**400] * 1326), "array of weights"),
        (("AA", -np.ones(1326)), "weight of 2c2d is -1"),
        (("AA", np.full(1326, np.nan)), "weight of 2c2d is nan"),
        (("AA", ""), "player 2's range has no hand"),
        (("2c2d", "AA"), "player 1's range has no hand"),
        (("AsKs", "AsQs"), "shares a card"),
        (("AsKs", "AsQs,77:1e-30"), "vanishing part"),
    ],
)
def test_bad_ranges(ranges, cause):
    with pytest.raises(GameError, match=cause):
        HOLDEM.subgame(board="2c3c4c", pot=10, ranges=ranges)
