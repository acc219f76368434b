import pickle

import numpy as np
import pytest

import efgbnb
from efgbnb import GameError, abstract, evaluate, expected_value, poker, solve
from tests.support.cards import card_game, uniform_play

DEEP = poker.game("no-limit-holdem", bets=[0.5, 1])


@pytest.mark.parametrize(("name", "value"), [("kuhn", -1 / 18), ("leduc", -0.085606424)])
def test_the_known_values(name, value):
    game = poker.game(name)
    for some in (game, game.to_tree()):
        for player, sign in ((1, 1), (2, -1)):
            result = solve(some, player, epsilon=1e-4)
            assert result.status == "optimal"
            assert result.lower_bound - 1e-9 <= sign * value <= result.upper_bound + 1e-9


def test_the_known_sizes():
    assert poker.game("kuhn").num_leaves == 30
    assert poker.game("leduc").num_leaves == 5520
    # A round of three raises has 8 decisions, 6 folds and 7 ways on.
    deals = [52 * 51, 7 * 52 * 51 * 50, 49 * 52 * 51 * 50 * 49]
    assert poker.game("Rhode Island").num_nodes == 1 + 21 * sum(deals)


def test_mbb_goes_by_the_big_blind_in_a_subgame_too():
    assert DEEP.mbb(5) == DEEP.subgame(board="2c3c4c", pot=5000).mbb(5) == 50


def test_no_limit_raises():
    river = DEEP.subgame(board="2c3c4c5c7d", pot=501, stack=2000, bets=[0.01, 0.5, 1, 1.0001, 9])
    assert river.actions("") == ("c", "r350.5", "r501.5", "r751.5", "r2250.5")
    # The least raise is the last one, and half of 1,503 is rounded up.
    assert river.actions("r751.5") == ("f", "c", "r1252.5", "r1503.5", "r2250.5")
    assert river.actions("C R2250.5") == ("f", "c")


@pytest.mark.parametrize(
    ("betting", "cause"),
    [
        ("f", "after '' come c, r, not 'f'"),
        ("rf", "nobody acts"),
        ("rfc", "the hand is over"),
        ("c/", "not '/'"),
    ],
)
def test_bad_betting(betting, cause):
    with pytest.raises(GameError, match=cause):
        poker.game("leduc").actions(betting)


def test_a_subgame_deals_by_the_product_of_the_weights():
    # Against a queen or a jack, a king wins and a queen loses half of the pot, after both check.
    ranges = ("Ks,Qs:0.5", "Kh:0.25,Qh")
    game = poker.game("leduc").subgame(board="Js", pot=7, ranges=ranges)
    passive = [{b: np.array(game.actions(b)) == "c" for b in game.bettings(p)} for p in (1, 2)]
    assert expected_value(game, *passive) == pytest.approx(3.5 * (1 - 0.125) / (1.5 * 1.25))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"board": "2c3c"}, "0 or 3 or 4 or 5 cards"),
        ({"board": "2c3c2c"}, "a card twice"),
        ({"pot": 0}, "pot must be"),
        ({"pot": 10 / 3}, "pot must be"),
        ({"pot": 40000}, "leaves nothing to bet"),
        ({"stack": 0}, "stack must be"),
        ({"bets": 0.5}, "bets must list"),
        ({"bets": "half"}, "not a share of the pot"),
        ({"bets": np.array(0.5)}, "bets must list"),
        ({"bets": {1: [0.5]}}, "a round or a player"),
        ({"bets": [0]}, "above 0"),
        ({"bets": [np.nan]}, "a bet must be"),
        ({"bets": [[1], [1]]}, "2 lists for 3 round"),
    ],
)
def test_bad_subgames(options, cause):
    with pytest.raises(GameError, match=cause):
        DEEP.subgame(**{"board": "2c3c4c", "pot": 100} | options)


def test_bad_names_and_options():
    with pytest.raises(GameError, match="the names are kuhn"):
        poker.game("omaha")
    with pytest.raises(GameError, match="bets are for no-limit games"):
        poker.game("leduc", bets=[1])
    with pytest.raises(GameError, match="ranking must be one of"):
        poker.game("leduc", ranking="razz")


def calls(game, player=1):
    return dict.fromkeys(game.bettings(player), "c")


ENTRY_POINTS = {
    "solve": solve,
    "solve by another method": lambda game: solve(game, method="milp"),
    "solve from a strategy": lambda game: solve(game, initial=calls(game)),
    "solve with buckets": lambda game: solve(
        abstract(game, [np.zeros(169), None, None, None]).game
    ),
    "a response": lambda game: evaluate(game, calls(game), time_limit=0).response.at(""),
    "expected_value": lambda game: expected_value(game, calls(game), calls(game, 2)),
    "to_tree": lambda game: game.to_tree(),
    "infosets": lambda game: game.infosets(1),
    "refine": lambda game: efgbnb.refine(game, 1),
    "hands": lambda game: game.hands(4),
    "potential_aware_buckets": lambda game: poker.potential_aware_buckets(game, [5] * 4),
    "merged_into": lambda game: abstract(game, [None] * 4).merged_into,
    "project": lambda game: abstract(game, [None] * 4).project(calls(game)),
    "exploitability": lambda game: abstract(game, [None] * 4).exploitability(calls(game)),
}


@pytest.mark.parametrize("name", ["limit-holdem", "no-limit-holdem"])
@pytest.mark.parametrize("entry", ENTRY_POINTS)
def test_what_needs_all_of_holdems_hands_is_refused_before_any_is_listed(entry, name):
    game = poker.game(name)
    cause = r"2,428,287,420 hands|nodes, and this needs its tree"
    with pytest.raises(GameError, match="too many to list" if entry == "merged_into" else cause):
        ENTRY_POINTS[entry](game)
    assert not game._spec.listed_hands


def test_betting_without_end_is_refused(monkeypatch):
    monkeypatch.setattr("efgbnb.cards.spec._MOST_STATES_COUNTED", 1000)
    game = card_game(3, 1, 1, (0,), raises=255, stack=10**9, bets=(tuple(np.arange(1, 31) / 7),))
    for work in (solve, poker.CardGame.to_tree, lambda game: game.bettings(1)):
        with pytest.raises(GameError, match="too many lines to count"):
            work(game)


def test_a_memory_limit_that_is_too_low_is_named():
    with pytest.raises(GameError, match=r"rhode-island is too large.*the memory limit is 100 MB"):
        solve(poker.game("rhode-island"), memory_limit=100)


def test_a_pickled_game_is_the_same_game():
    whole = poker.game("leduc").subgame(board="", pot=3, ranges=("Q+", "any"))
    game = abstract(whole, [2, 3], 2).game
    copy, play = pickle.loads(pickle.dumps(game)), uniform_play(game, 2)
    assert repr(copy) == repr(game)
    assert evaluate(copy, play, 2) == evaluate(game, play, 2)


def test_a_count_of_the_betting_that_gives_up_is_the_same_in_every_release():
    game = poker.game("no-limit-holdem", bets=[0.25, 0.5, 0.75, 1, 2])
    assert game.num_nodes == 43920707021377900351
