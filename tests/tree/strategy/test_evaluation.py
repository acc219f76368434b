import _thread
import dataclasses
import pickle
import threading
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from efgbnb import (
    GameBuilder,
    GameError,
    GameWarning,
    _core,
    evaluate,
    expected_value,
    refine,
    solve,
)
from efgbnb.tree.exact_response import exact_response
from tests.support.plain_games import build, pure_strategies, random_plain, random_strategy, value
from tests.support.samples import SAMPLE, example, max_cut, read_text, uniform

# Kuhn's equilibrium in which player 1 never opens with a bet.
KUHN = {
    "J": [1, 0],
    "Q": [1, 0],
    "K": [1, 0],
    "J check bet": [1, 0],
    "Q check bet": ["2/3", "1/3"],
    "K check bet": [0, 1],
}


@pytest.fixture
def sample(tmp_path):
    return read_text(tmp_path, SAMPLE)


def test_kuhn_poker_has_the_value_minus_one_eighteenth():
    game = example("kuhn")
    strategy = {infoset.number: KUHN[infoset.label] for infoset in game.infosets(1)}
    rounded, exact = evaluate(game, strategy), evaluate(game, strategy, exact=True)
    assert exact.exact_guarantee == Fraction(-1, 18)
    assert rounded.exact_guarantee is None
    assert -1 / 18 - 1e-12 < rounded.guarantee <= exact.guarantee <= Fraction(-1, 18)


def test_the_best_response_agrees_with_brute_force():
    seen = Counter()
    for seed in range(200):
        plain, player = random_plain(seed), seed % 2 + 1
        game, opponent, sign = build(plain), 3 - player, (1, -1)[player - 1]
        if game.recall(opponent).kind == "absent-minded":
            continue
        seen[game.recall(opponent).kind] += 1
        own = random_strategy(game, player, seed)
        responses = list(pure_strategies(game, opponent))
        worst = min(sign * value(plain, {player: own, opponent: pure}) for pure in responses)
        for exact in (False, True):
            found = evaluate(game, own, player, exact=exact)
            attained = sign * value(plain, {player: own, opponent: found.response})
            assert (found.status, found.player) == ("optimal", player)
            assert worst - Fraction(1, 10**9) < found.guarantee <= worst, seed
            assert float(attained) == pytest.approx(found.response_value) == float(worst), seed
        assert found.exact_guarantee == attained == worst, seed
    assert min(seen[kind] for kind in ("perfect", "a-loss", "general")) >= 5


@pytest.mark.parametrize("seed", range(8))
def test_the_exact_search_finds_the_optimum_from_a_poor_start(seed):
    game = max_cut(7, 20, seed)
    least = min(expected_value(game, {}, pure) for pure in pure_strategies(game, 2))
    start = [0] * len(game.infosets(2))
    found, _ = exact_response(game._tree, 1, [], start, _core.Stop())
    assert found == Fraction(round(least * 20), 20)
    assert evaluate(game, {}).guarantee == pytest.approx(least)


def test_exact_arithmetic_sees_a_difference_that_doubles_cannot():
    builder = GameBuilder()
    worse, better = builder.decision(builder.root, 2, ["worse", "better"])
    builder.leaf(worse, 1)
    builder.leaf(better, "0." + "9" * 30)
    found = evaluate(builder.build(), {}, exact=True)
    assert found.exact_guarantee == 1 - Fraction(1, 10**30)
    assert found.guarantee < 1
    assert found.response == {1: (0, 1)}


@pytest.mark.parametrize("seed", range(20))
def test_the_expected_value_agrees_with_a_walk_of_the_tree(seed):
    plain = random_plain(seed)
    game = build(plain)
    first, second = random_strategy(game, 1, seed), random_strategy(game, 2, seed + 1)
    expected = float(value(plain, {1: first, 2: second}))
    assert expected_value(game, first, second) == pytest.approx(expected)
    assert expected_value(game, first, second, player=2) == pytest.approx(-expected)


def test_a_one_player_game_has_an_empty_response():
    game, strategy = example("absent-minded-driver"), {1: ["1/3", "2/3"]}
    found = evaluate(game, strategy, exact=True)
    assert (found.exact_guarantee, dict(found.response)) == (Fraction(4, 3), {})
    assert expected_value(game, strategy) == pytest.approx(4 / 3)


@pytest.mark.parametrize("player", [1, 2])
def test_a_result_guarantees_its_lower_bound(player):
    game = example("kuhn")
    result = solve(game, player)
    found = evaluate(game, result, exact=True)
    assert found == evaluate(game, result.strategy, exact=True)
    assert found.player == player
    assert result.lower_bound <= found.exact_guarantee <= result.upper_bound


def test_an_evaluation_is_frozen_and_pickles(sample):
    found = evaluate(sample, uniform(sample, 1), exact=True)
    assert pickle.loads(pickle.dumps(found)) == found
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.guarantee = 0


def test_a_refined_opponent_is_stronger_and_plays_in_the_refined_game():
    game = max_cut(3, 12)
    refined = evaluate(game, {}, refine_opponent=True, exact=True)
    assert refined.exact_guarantee == 0 < evaluate(game, {}).guarantee
    assert expected_value(refine(game, 2), {}, refined.response) == 0


def test_an_absent_minded_opponent_is_refused_unless_refined():
    builder = GameBuilder()
    node = builder.root
    for payoff in (0, -4):
        left, node = builder.decision(node, 2, ["exit", "on"], "junction")
        builder.leaf(left, payoff)
    builder.leaf(node, -1)
    with pytest.raises(GameError, match=r"absent-minded.*'junction'"):
        evaluate(builder.build(), {})
    assert evaluate(builder.build(), {}, refine_opponent=True, exact=True).exact_guarantee == -4


@pytest.mark.parametrize("exact", [False, True])
def test_a_search_cut_short_still_gives_a_valid_guarantee(exact):
    game = max_cut(9, 40)
    truth = evaluate(game, {}, exact=True).exact_guarantee
    found = evaluate(game, {}, time_limit=0, exact=exact)
    assert (found.status, found.exact_guarantee) == ("time_limit", None)
    assert found.guarantee <= truth <= found.response_value + 1e-12
    assert expected_value(game, {}, found.response) == pytest.approx(found.response_value)


def test_exact_arithmetic_cut_short_keeps_the_rounded_guarantee(sample):
    found = evaluate(sample, uniform(sample, 1), exact=True, time_limit=0)
    assert (found.status, found.exact_guarantee) == ("time_limit", None)
    assert found.guarantee == evaluate(sample, uniform(sample, 1)).guarantee


def test_ctrl_c_ends_a_long_search_with_a_valid_guarantee():
    game, ended = max_cut(150, 1500), threading.Event()

    def interrupt_the_search():
        while not ended.wait(0.01):
            if any(thread.name == "efgbnb" for thread in threading.enumerate()):
                return _thread.interrupt_main()

    threading.Thread(target=interrupt_the_search).start()
    try:
        found = evaluate(game, {}, time_limit=60)
    finally:
        ended.set()
    assert found.status == "interrupted"
    assert found.guarantee < found.response_value


@pytest.mark.parametrize(
    "row",
    [
        (0.1, 0.9),
        np.array([0.1, 0.9]),
        np.array([0.1, 0.9], dtype=np.float32),
        ["1/10", Fraction(9, 10)],
    ],
)
def test_probabilities_come_in_many_types(sample, row):
    found = evaluate(sample, {np.int64(2): row, 1: [5e-324, 1.0]}, exact=True)
    assert found.guarantee == pytest.approx(1 - 0.75 * (0.1 / 3 + 1.8))


def test_rounded_probabilities_come_with_a_warning(sample):
    with pytest.warns(GameWarning, match=r"set 2 \('weak'\).*renormalised") as caught:
        found = evaluate(sample, {1: [0, 1], 2: [0.666, 0.333]}, exact=True)
    assert found.exact_guarantee == Fraction(1, 3)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("strategy", "cause"),
    [
        ({1: [1, 0]}, r"lacks player 1's information set 2 \('weak'\)"),
        ({1: [1, 0], 2: [1, 0], 3: [1]}, "set 3, but player 1 has no such set"),
        ({1.0: [1, 0], 2: [1, 0]}, "keys must be numbers or labels .*, not 1.0"),
        ({1: [1], 2: [1, 0]}, "1 probabilities for 2 action"),
        ({1: [0.5, 0.4], 2: [1, 0]}, "sum to 0.9, not 1"),
        ({1: [0, 0], 2: [1, 0]}, "sum to 0, not 1"),
        ({1: [-0.5, 1.5], 2: [1, 0]}, "-0.5 is not between 0 and 1"),
        ({1: [float("nan"), 1], 2: [1, 0]}, "nan is not between"),
        ({1: [None, 1], 2: [1, 0]}, "None is not a number"),
        ({1: "10", 2: [1, 0]}, "expected a list of 2 probabilities"),
        ({1: {1: 0.5, 2: 0.5}, 2: [1, 0]}, "there is no action 2"),
    ],
)
def test_a_strategy_that_does_not_fit_is_refused(sample, strategy, cause):
    with pytest.raises(GameError, match=cause):
        evaluate(sample, strategy)


def test_a_strategy_is_checked_against_the_labels_and_the_player(sample, tmp_path):
    result = solve(sample)
    with pytest.raises(GameError, match="player 1's, not player 2's"):
        evaluate(sample, result, player=2)
    with pytest.raises(GameError, match="player 1's, not player 2's"):
        expected_value(sample, result, result)
    with pytest.raises(GameError, match="in the order"):
        evaluate(read_text(tmp_path, SAMPLE.replace('"check" "bet"', '"bet" "check"')), result)
    with pytest.warns(GameWarning, match="may be for another game") as caught:
        evaluate(read_text(tmp_path, SAMPLE.replace("check", "pass")), result)
    assert caught[0].filename == __file__


def test_only_the_expected_value_takes_a_game_that_is_not_constant_sum(tmp_path):
    game = read_text(tmp_path, SAMPLE.replace("4, -4", "4, 8"))
    with pytest.raises(GameError, match="not zero-sum or constant-sum"):
        evaluate(game, uniform(game, 1))
    assert expected_value(game, {1: [0, 1], 2: [0, 1]}, {1: [0, 1]}, player=2) == pytest.approx(3.5)


def test_arguments_of_the_wrong_kind_are_refused(sample):
    with pytest.raises(TypeError, match="expected a Game"):
        evaluate("game.efg", {})
    with pytest.raises(TypeError, match="not list"):
        evaluate(sample, [[1, 0], [1, 0]])
    with pytest.raises(GameError, match="time_limit"):
        evaluate(sample, uniform(sample, 1), time_limit=-1)
