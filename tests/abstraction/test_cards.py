import pickle

import numpy as np
import pytest

from efgbnb import GameError, GameWarning, abstract, evaluate, poker, solve
from tests.support.cards import card_game, random_buckets, random_game, random_strategy

GAME = card_game(3, 2)
COARSE, OTHER = abstract(GAME, [[0, 0, 1], 2]), abstract(GAME, [[0, 1, 1], 2])


def plays_alike(one, two):
    bettings = one.game.bettings(one.player)
    return all(np.allclose(one.at(betting), two.at(betting)) for betting in bettings)


def test_each_way_to_give_buckets(tmp_path):
    ranks = GAME.hands(2)[:, 0] // 2
    np.save(tmp_path / "second.npy", ranks)
    poker.write_buckets(GAME, [None, ranks], tmp_path / "all.csv")
    ways = [ranks, ranks.tolist(), ranks.astype(float), lambda hands: hands[:, 0] // 2]
    ways += [tmp_path / "second.npy", str(tmp_path / "all.csv")]
    expected = abstract(GAME, [None, ranks]).merged_into
    for given in [tmp_path / "all.csv", *([None, way] for way in ways)]:
        assert abstract(GAME, given).merged_into == expected
    equity = poker.equity_buckets(GAME, [2, 3])
    assert abstract(GAME, [2, 3]).merged_into == abstract(GAME, equity).merged_into


def test_the_buckets_are_copied():
    buckets = np.array([0, 0, 1], np.int32)
    coarse = abstract(GAME, [buckets, 2])
    buckets[1] = 1
    assert coarse.merged_into == COARSE.merged_into


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ([None], "has 1 entries, but the game has 2"),
        (5, "a list with an entry for each round"),
        (np.array(5), "a list with an entry for each round"),
        ({1: 2, 2: 2}, "a list with an entry for each round"),
        (lambda infoset: 0, "a list with an entry for each round"),
        ([[0, 1], None], "each of its 3 hands"),
        ([[[0], [1, 2], [3]], None], "a flat array"),
        ([["a", "b", "c"], None], "must be integers"),
        ([[0, -1, 1], None], "the hand Kh has -1"),
        ([[0, 1, 0.5], None], "the hand Ah has 0.5"),
        ([[np.nan, 1, 0], None], "the hand Qh has nan"),
        ([[0, 2**32, 0], None], "the hand Kh has 4294967296"),
        ([lambda hands: None, None], "round 1 returned None"),
        ([lambda hands: 1, None], "each of its 3 hands"),
        ([0, None], "a number of buckets"),
        (["absent.npy", None], "absent.npy"),
    ],
)
def test_bad_buckets(given, cause):
    with pytest.raises(GameError, match=cause):
        abstract(GAME, given)


def test_only_one_player_has_buckets():
    with pytest.raises(GameError, match="has buckets already"):
        abstract(COARSE.game, [2, 2], 2)
    with pytest.raises(GameError, match="pass player=1"):
        solve(COARSE.game, 2)


@pytest.mark.parametrize("seed", range(0, 32, 3))
def test_lift_project_and_merged_into_agree_with_the_trees(seed):
    game, player, random = random_game(seed), 1 + seed % 2, np.random.default_rng(seed)
    coarse = abstract(game, random_buckets(game, random), player)
    strategy = random_strategy(coarse.game, player, random)
    lifted = coarse.lift(strategy)
    assert dict(lifted) == {old: strategy[new] for old, new in coarse.merged_into.items()}
    assert evaluate(game.to_tree(), lifted).guarantee == pytest.approx(
        evaluate(coarse.game.to_tree(), strategy).guarantee, abs=1e-9
    )
    assert np.allclose(coarse.project(lifted).to_array(), strategy.to_array())


def test_project_weighs_each_hand_by_its_own_reach():
    kuhn = poker.game("kuhn")
    play = {"": [[1, 0], [0.5, 0.5], [0, 1]], "cr": [[1, 0], [0, 1], [0, 1]]}
    merged = abstract(kuhn, [1]).project(play)
    assert merged.at("")[0] == pytest.approx([0.5, 0.5])
    assert merged.at("cr")[0] == pytest.approx([2 / 3, 1 / 3])


def test_project_takes_a_coarser_abstraction_without_loss():
    one = abstract(GAME, [1, 1])
    strategy = random_strategy(one.game, 1, np.random.default_rng(0))
    assert plays_alike(COARSE.lift(COARSE.project(strategy)), one.lift(strategy))


@pytest.mark.parametrize("player", [1, 2])
def test_exploitability_encloses_the_loss_in_the_trees(player):
    coarse = abstract(GAME, [1, 2], player)
    result, tree = solve(coarse.game, player), GAME.to_tree()
    report = coarse.exploitability(result)
    value = solve(tree, player, epsilon=1e-9).lower_bound
    loss = value - evaluate(tree, coarse.lift(result)).guarantee
    assert report.status == "optimal"
    assert 0 < report.achieved.lower <= loss + 1e-9
    assert loss <= report.achieved.upper <= loss + 2e-3
    assert loss - 3e-3 <= report.least.lower <= loss
    assert coarse.exploitability(result, original_result=report.original_result) == report
    assert report.to_dict()["game"]["ranks"] == "QKA"


def test_a_result_of_another_game_is_never_taken_for_this_ones():
    own, other, whole = (solve(game, epsilon=1) for game in (COARSE.game, OTHER.game, GAME))
    alien = solve(abstract(card_game(3, 2, blinds=(2, 2)), [[0, 0, 1], 2]).game, epsilon=1)
    for result in (other, whole, alien, solve(GAME, 2, epsilon=1)):
        with pytest.raises(GameError, match=r"not for the abstract game|player 2's"):
            COARSE.exploitability(result)
    for result in (own, other, alien):
        with pytest.raises(GameError, match="not for the original game"):
            COARSE.exploitability(own, original_result=result)


@pytest.mark.parametrize("time_limit", [0, None])
def test_a_result_from_elsewhere_is_taken_with_a_warning(time_limit):
    coarse = abstract(card_game(3, 2), [[0, 0, 1], None])
    result = solve(coarse.game, epsilon=0.1, time_limit=time_limit)
    whole = solve(coarse.original)
    with pytest.warns(GameWarning, match="taken on trust"):
        report = coarse.exploitability(pickle.loads(pickle.dumps(result)), original_result=whole)
    assert report.achieved == coarse.exploitability(result, original_result=whole).achieved


def test_a_result_of_a_tree_is_refused_but_its_strategy_is_taken():
    of_tree, of_whole_tree = (solve(game.to_tree(), epsilon=1) for game in (OTHER.game, GAME))
    with pytest.raises(GameError, match="the result is of a tree"):
        OTHER.exploitability(of_tree)
    with pytest.raises(GameError, match="the result is of a tree"):
        OTHER.exploitability(of_tree.strategy, original_result=of_whole_tree)
    assert OTHER.exploitability(of_tree.strategy).least.lower == 0
