"""Bets by round, player and kind: the trees that they give, and what is refused."""

import pickle

import numpy as np
import pytest

from efgbnb import GameError, GameWarning, abstract, evaluate, poker, solve
from tests.support.cards import by_sampling, card_game, random_strategy, rules_of, small_holdem

HOLDEM = poker.game("no-limit-holdem")
SPOT = {"ranges": ["99+,AK", "TT-QQ,KQ"], "pot": 1000, "stack": 13000}
BOARDS = {"flop": "Kd9s6h", "turn": "Kd9s6h4c", "river": "Kd9s6h4c2d"}


def spot(street, bets=None, game=HOLDEM, **options):
    return game.subgame(board=BOARDS[street], bets=bets, **SPOT | options)


def totals(game, betting):
    """In a spot, each includes the 500 chips that the player has in the pot."""
    return [float(action[1:]) for action in game.actions(betting) if action[0] == "r"]


def test_a_raise_is_a_multiple_of_the_bet_in_its_own_round():
    game = spot("turn", {"bet": 0.5, "raise": "2.5x", "all_in": False})
    assert totals(game, "") == [1000]
    assert totals(game, "r1000") == [500 + 1250]
    assert totals(game, "r1000r1750") == [500 + 3125]
    assert totals(game, "r1000c/r2000") == [1000 + 2500]


def test_a_small_multiple_becomes_the_least_raise():
    game = spot("river", {"bet": 0.5, "raise": ["1.1x"], "all_in": False})
    assert (totals(game, "r1000"), totals(game, "r1000r1500")) == ([1500], [2000])


def test_the_first_raise_of_the_blinds_is_the_bet_and_may_be_a_multiple():
    bets = {"preflop": {"bet": "2.5x", "raise": "3x", "oop": {"bet": "4x"}}, "all_in": False}
    game = poker.game("no-limit-holdem", bets=bets)
    assert [totals(game, line) for line in ("", "c", "r250", "cr400")] == [
        [250],
        [400],
        [750],
        [1200],
    ]
    assert totals(poker.game("no-limit-holdem", bets=bets, big_blind=2), "") == [5]


def test_geometric_bets_are_equal_shares_of_the_pot_and_end_all_in():
    game = spot("flop", {"bet": "e,2e", "all_in": False})
    assert totals(game, "") == [1500, 2598]
    assert totals(game, "r1500c/") == [4500]
    assert totals(game, "r1500c/r4500c/") == [7794, 13500]


def test_a_donk_bet_follows_the_first_players_call_of_a_bet():
    game = spot("flop", {"bet": 0.5, "donk": 0.25, "all_in": False})
    assert totals(game, "cr1000c/") == [1500]
    assert totals(game, "r1000r3000c/") == [4500]
    for line in ("r1000c/", "cr1000c/c", "cr1000c/cc/"):
        assert totals(game, line) == [2000]
    assert totals(game, "cc/") == totals(game, "") == [1000]


def test_without_donk_sizes_the_caller_must_check():
    game = poker.game("no-limit-holdem", bets={"donk": [], "turn": {"donk": "all-in"}})
    assert game.actions("r300c/") == ("c",)
    assert totals(game, "cc/") == [300, 20000]
    assert totals(game, "r300c/cr900c/") == [20000]


@pytest.mark.parametrize(
    ("bets", "opening", "raising"),
    [
        ({"all_in": True}, [1500, 13500], [4500, 13500]),
        ({"all_in": False}, [1500], [4500]),
        ({"all_in": "400%"}, [1500], [4500, 13500]),
        ({"all_in": 3.99}, [1500], [4500]),
        ({"all_in": False, "bet": [1, "all-in"], "raise": "20x"}, [1500, 13500], [13500]),
        ({"all_in": False, "all_in_threshold": 4000 / 13000}, [1500], [13500]),
        ({"all_in": False, "all_in_threshold": "31%"}, [1500], [4500]),
        ({"ip": {"max_raises": 1}}, [1500, 13500], []),
    ],
)
def test_when_all_in_is_offered(bets, opening, raising):
    game = spot("river", bets)
    assert (totals(game, ""), totals(game, "r1500")) == (opening, raising)


def test_the_threshold_counts_the_chips_of_earlier_rounds():
    game = spot("turn", {"all_in": False, "all_in_threshold": 0.3})
    assert (totals(game, "cc/"), totals(game, "r1500c/")) == ([1500], [13500])


def test_the_more_specific_setting_decides_however_it_is_nested():
    one = {"bet": 0.5, "river": {"bet": 1, "oop": {"bet": 2}}, "all_in": False}
    two = {"bet": {"turn": "50%", "Round 2": {"player1": [2], "IP": "1"}}, "all-in": "never"}
    game = spot("turn", one)
    assert [totals(game, line) for line in ("", "c", "cc/", "cc/c")] == [[1000]] * 2 + [
        [2500],
        [1500],
    ]
    assert rules_of(game) == rules_of(spot("turn", two))


def test_out_of_position_is_whoever_acts_first_in_the_last_round():
    rules = {"blinds": (1, 2), "first_players": (1, 2), "stack": 20}
    by_position = card_game(**rules, bets={"oop": [0.5]})
    assert rules_of(by_position) == rules_of(card_game(**rules, bets={"player2": [0.5]}))


@pytest.mark.parametrize(
    ("mapping", "plain"),
    [
        ({}, None),
        ({"bet": [1, 0.5], "raise": "50%,100%", "donk": [0.5, 1], "all_in": True}, [0.5, 1]),
        ({"turn": [0.5], "river": "none", "all_in_threshold": 1}, [[0.5], []]),
        ({"oop": "0.5,all-in", "ip": [0.5, "1e"], "all_in": False}, [0.5]),
        ({"sizes": "0.5/2", "flop": {"raise": "3x"}, "turn": {"donk": []}}, "0.5/2"),
    ],
)
def test_a_mapping_that_says_what_a_list_can_is_the_same_game(mapping, plain):
    rules = rules_of(spot("turn", mapping))
    assert rules == rules_of(spot("turn", plain))
    assert not rules.has_bets_by_seat


def test_a_cap_is_the_definitions_own_and_cannot_be_raised():
    capped = card_game(raises=3, stack=20, bets={"bet": 0.5, "raise": "3x", "max_raises": 1})
    assert rules_of(capped).facts() == rules_of(card_game(raises=1, stack=20, bets=[0.5])).facts()
    with pytest.warns(GameWarning, match="allows 1 raise.* in round 2"):
        game = card_game(raises=1, stack=20, bets={"round2": {"max_raises": 2}})
    assert rules_of(game).max_raises == (1, 1)


def test_a_subgame_keeps_what_its_own_mapping_does_not_name():
    bets = {"raise": "3x", "donk": [], "preflop": {"bet": "2x"}, "river": {"bet": 2}}
    whole = poker.game("no-limit-holdem", bets=bets)
    assert rules_of(spot("turn", game=whole)) == rules_of(spot("turn", bets))
    changed = spot("turn", {"bet": 0.5}, whole)
    assert rules_of(changed) == rules_of(spot("turn", {"bet": 0.5, "raise": "3x", "donk": []}))
    assert rules_of(spot("turn", [0.5], whole)) == rules_of(spot("turn", [0.5]))
    with pytest.raises(GameError, match="2x is a multiple of the bet faced"):
        whole.subgame(board="", pot=400)


@pytest.mark.parametrize(
    ("bets", "cause"),
    [
        ({"rasie": "3x"}, "no key 'rasie'; did you mean 'raise'"),
        ({"river": {None: 1}}, r"bets\['river'\]: there is no key None"),
        ({2: [0.5]}, 'write "round2" or "player2"'),
        ({"round3": [0.5]}, "from 1 to 2"),
        ({"turn": {"river": [0.5]}}, "a second round"),
        ({"oop": {"ip": [0.5]}}, "a second player"),
        ({"bet": {"raise": [0.5]}}, "a second setting"),
        ({"oop": {"bet": 0.5}, "river": {"bet": 2}}, "disagree on player 1's .bet. in round 2"),
        ({"river": {"bet": 0.5}, "round2": {"bet": 2}}, "disagree"),
        ({"river": [0.5], "raise": "3x"}, "disagree"),
        ({"river": "0.5/1"}, "one list"),
        ({"bet": "0.5/1/2"}, "3 lists for 2 round"),
        ({"bet": "2.5x"}, "faces none"),
        ({"donk": "2.5x"}, "faces none"),
        (["2.5x"], "faces none"),
        ({"ip": {"donk": 0.5}}, "only the player who acts first"),
        ({"raise": "1x"}, "a multiple above 1"),
        ({"bet": "2.5e"}, "a geometric size"),
        ({"bet": None}, "must list"),
        ({"bet": True}, "a bet must be"),
        ({"max_raises": 1.5}, "whole number"),
        ({"all_in": "sometimes"}, "not True"),
        ({"all_in": -1}, "not True"),
        ({"all_in_threshold": 67}, "such as 67%"),
        ({"all_in_threshold": 0}, "above 0"),
        ({"all_in_threshold": True}, "not a share"),
    ],
)
def test_what_is_refused(bets, cause):
    with pytest.raises(GameError, match=cause):
        spot("turn", bets)


def test_what_a_whole_game_refuses():
    with pytest.raises(GameError, match="the first has none"):
        poker.game("no-limit-holdem", bets={"preflop": {"donk": 0.5}})
    with pytest.raises(GameError, match="name a round by its number"):
        card_game(stack=20, bets={"flop": [0.5]})
    with pytest.raises(GameError, match="fixed raises"):
        poker.game("leduc", bets={"max_raises": 1})


def test_the_warnings_cover_each_players_bets():
    with pytest.warns(GameWarning, match="the bet 50 was read as 50 times the pot"):
        spot("river", {"ip": {"raise": 50}})
    with pytest.warns(GameWarning, match="the least bet is the big blind"):
        spot("river", {"ip": {"bet": 0.5}, "oop": []}, pot=12)
    with pytest.warns(GameWarning, match=r"33% of the pot of 4\.5 becomes 1"):
        spot("river", {"ip": {"bet": 0.33}, "oop": []}, pot=4.5, big_blind=1)


SHAPES = {
    "one player never bets": {"oop": "none", "all_in": False},
    "nobody bets": {"sizes": [], "all_in": False},
    "no bet in the middle round": {"round2": {"sizes": [], "all_in": False}},
    "no donk bet": {"donk": [], "bet": "e", "raise": "3x", "all_in": 1, "all_in_threshold": 0.7},
}


@pytest.mark.parametrize("bets", SHAPES.values(), ids=SHAPES)
def test_the_counts_the_passes_and_the_tree_agree(bets):
    game = card_game(3, 2, 1, (0, 1, 0), (2, 1), 2, stack=14, bets=bets)
    tree = game.to_tree()
    assert (tree.num_nodes, tree.num_leaves) == (game.num_nodes, game.num_leaves)
    assert pickle.loads(pickle.dumps(game))._spec.is_like(game._spec)
    for player in (1, 2):
        value, result = solve(tree, player, 1e-7).lower_bound, solve(game, player, 0.02)
        assert result.lower_bound - 1e-6 <= value <= result.upper_bound + 1e-6
        assert result.status == "optimal"


@pytest.mark.parametrize("bets", SHAPES.values(), ids=SHAPES)
@pytest.mark.parametrize("player", [1, 2])
def test_training_on_sampled_boards_proves_no_less_than_random_play(bets, player, monkeypatch):
    by_sampling(monkeypatch)
    game = abstract(small_holdem(raises=2, stack=14, bets=bets), [None, 4, 4], player).game
    result = solve(game, player, node_limit=600)
    guarantee = evaluate(game, result).guarantee
    assert result.lower_bound == pytest.approx(guarantee, abs=1e-3)
    untrained = random_strategy(game, player, np.random.default_rng(0))
    assert guarantee >= evaluate(game, untrained).guarantee - 1e-6
