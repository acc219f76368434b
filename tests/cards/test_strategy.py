import pickle
from fractions import Fraction

import numpy as np
import pytest

from efgbnb import GameError, abstract, evaluate, expected_value, poker
from tests.support.cards import random_game, random_play, random_strategy, uniform_play

LEDUC = poker.game("leduc")
COARSE = abstract(LEDUC, [np.array([0, 0, 2]), lambda hands: hands[:, 0] // 2])


def drawn(game=LEDUC, player=1, seed=0):
    return random_strategy(game, player, np.random.default_rng(seed))


def test_at_gives_back_what_was_given_and_a_copy():
    play, strategy = random_play(COARSE.game, 1, np.random.default_rng(0)), drawn(COARSE.game)
    for betting, rows in play.items():
        strategy.at(betting)[:] = 0
        assert np.array_equal(strategy.at(betting), rows)


@pytest.mark.parametrize("strategy", [drawn(COARSE.game), COARSE.lift(drawn(COARSE.game))])
def test_look_up_goes_by_the_bucket(strategy):
    expected = dict(zip("fcr", drawn(COARSE.game).at("rc/cr")[2], strict=True))
    for cards in ("KsJh", "kh qh", ["Ks", "Jh"], [5, 0]):
        assert strategy.look_up(cards, "rc/cr") == strategy.look_up(cards, "RCCR") == expected


@pytest.mark.parametrize(
    ("cards", "betting", "cause"),
    [
        ("Ks", "c", "player 2 acts, not player 1"),
        ("Ks", "cc/", r"round 2 has 2 card\(s\), not 1"),
        ("As", "", "does not spell cards"),
        ("KsKs", "cc/", "a card twice"),
        ("Ks", "rrr", "not in the game"),
    ],
)
def test_a_bad_look_up(cards, betting, cause):
    with pytest.raises(GameError, match=cause):
        drawn().look_up(cards, betting)


@pytest.mark.parametrize("seed", range(0, 32, 3))
def test_as_a_mapping_it_has_the_sets_of_the_tree(seed):
    game, player = random_game(seed), 1 + seed % 2
    strategy = drawn(game, player)
    assert set(strategy.infosets) == set(game.to_tree().infosets(player))
    assert len(strategy) == len(dict(strategy)) == len(strategy.infosets)
    for infoset in strategy.infosets[:20]:
        play = strategy.look_up(*infoset.label.split(":"))
        assert play == dict(zip(infoset.actions, strategy[infoset.number], strict=True))
    guarantee = evaluate(game, strategy).guarantee
    for same in (dict(strategy), strategy.to_array(), strategy.to_array(flat=True)):
        assert evaluate(game, same, player).guarantee == pytest.approx(guarantee, abs=1e-12)


def test_a_large_strategy_is_not_listed():
    strategy = poker.CardStrategy(poker.game("numeral211")._layout(1), None)
    with pytest.raises(GameError, match="too many to list"):
        dict(strategy)


def test_pickling_and_equality():
    lifted, response = COARSE.lift(drawn(COARSE.game)), evaluate(LEDUC, drawn()).response
    for strategy in (drawn(), drawn(COARSE.game), lifted, response):
        copy = pickle.loads(pickle.dumps(strategy))
        assert copy == strategy
        assert hash(copy) == hash(strategy)
        assert evaluate(LEDUC, copy).guarantee == evaluate(LEDUC, strategy).guarantee
        assert copy != drawn(seed=1)


def test_uniform_play_in_kuhn_poker_has_its_known_guarantee():
    game = poker.game("kuhn")
    found = evaluate(game, uniform_play(game, 1), exact=True)
    assert found.exact_guarantee == Fraction(-5, 12)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"": 0.5}, r"shape \(3, 2\)"),
        ({"": [[0.5]] * 3}, r"shape \(3, 2\)"),
        ({"": np.ones((2, 2)) / 2}, r"shape \(3, 2\)"),
        ({"": [[1, 0], [1]]}, r"shape \(3, 2\)"),
        ({"": ["a", "b"]}, "no action 'a'"),
        ({"": [1j, 1]}, r"shape \(3, 2\)"),
        ({"": [10**400, 1]}, "outside the range"),
        ({"": [[1, 0], [2, -1], [1, 0]]}, "row 1 is .* no distribution"),
        ({"": [np.nan, 1]}, "no distribution"),
        ({"": [0.5, 0.4]}, "no distribution"),
        ({"CR": [1, 0, 0]}, "'cr' twice"),
        ({"c": [1, 0]}, "player 2 acts"),
    ],
)
def test_a_bad_strategy_by_betting(change, cause):
    with pytest.raises(GameError, match=cause):
        evaluate(LEDUC, uniform_play(LEDUC, 1) | change)


def test_what_is_missing_is_named():
    with pytest.raises(GameError, match="lacks the betting"):
        evaluate(LEDUC, {"": [1, 0]})
    with pytest.raises(TypeError, match=r"strategy of player 2, not NoneType"):
        expected_value(LEDUC, drawn())
    with pytest.raises(TypeError, match="read_result"):
        evaluate(poker.game("rhode-island"), "result.npz")


@pytest.mark.parametrize(
    ("game", "cause"),
    [
        (poker.game("leduc", ranking="three-card"), "differ in ranking"),
        (LEDUC.subgame(board="", pot=2, ranges=("K", "any")), "differ in ranges"),
        (COARSE.game, "other buckets"),
    ],
)
def test_a_strategy_of_another_game_is_refused(game, cause):
    with pytest.raises(GameError, match=cause):
        evaluate(game, drawn())


@pytest.mark.parametrize("scale", [1e37, 1e-300, 2e-308, 1e-320])
def test_weights_of_any_size_are_read_as_the_passes_play_them(scale):
    layout = LEDUC._layout(1)
    strategy = poker.CardStrategy(layout, np.random.default_rng(0).random(layout.size) * scale)
    played = {betting: strategy.at(betting) for betting in LEDUC.bettings(1)}
    assert evaluate(LEDUC, strategy).guarantee == pytest.approx(evaluate(LEDUC, played).guarantee)
