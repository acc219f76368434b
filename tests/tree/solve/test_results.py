"""What `solve` accepts, and what it returns."""

import math
import pickle
from dataclasses import FrozenInstanceError, replace

import pytest

from efgbnb import GameBuilder, GameError, solve
from efgbnb.generators import random_game
from tests.paper.games import doors
from tests.support.tuned_search import HEURISTICS, search


@pytest.mark.parametrize("without", [(), HEURISTICS])
@pytest.mark.parametrize("opponent", ["a-loss", "general"])
def test_the_same_settings_give_the_same_answer(opponent, without):
    def answer():
        game = random_game(3, 5, 0, merge=0.9, opponent=opponent)
        result = search(game, without, seed=7, node_limit=10)
        assert result.nodes > 0
        return replace(result, seconds=0, history=())

    assert answer() == answer()


def test_a_result_is_immutable():
    result = solve(doors())
    with pytest.raises(FrozenInstanceError):
        result.upper_bound = 0
    with pytest.raises(FrozenInstanceError):
        result.settings.epsilon = 1
    with pytest.raises(FrozenInstanceError):
        result.history[0].upper_bound = 0
    with pytest.raises(TypeError):
        result.strategy[1] = (1, 0)
    with pytest.raises(TypeError):
        result.strategy[1][0] = 1


def test_a_result_pickles():
    result = solve(doors())
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result
    assert copy.to_dict() == result.to_dict()


def test_the_history_ends_with_the_result():
    result = solve(doors())
    first, last = result.history[0], result.history[-1]
    assert (last.lower_bound, last.upper_bound) == (result.lower_bound, result.upper_bound)
    assert (first.nodes, last.nodes) == (0, result.nodes)
    assert first.gap > last.gap


BAD_SETTINGS = {
    "player": [0, 3, 1.5, "1"],
    "epsilon": [-1e-9, math.nan, math.inf, "0.1", None],
    "relative_gap": [-0.1, 1, math.nan],
    "time_limit": [-1, math.nan, "1"],
    "node_limit": [-1, 1.5, 2**63],
    "memory_limit": [-1, math.nan],
    "threads": [0, 2.0, True, 10**6],
    "seed": [-1, 2**64, 0.5],
    "method": ["simplex", None],
    "refine_opponent": ["yes"],
    "progress": [True],
    "select_action": [len],
}


@pytest.mark.parametrize(
    ("name", "value"), [(name, value) for name, bad in BAD_SETTINGS.items() for value in bad]
)
def test_a_bad_setting_is_refused_by_name(name, value):
    with pytest.raises(GameError, match=name):
        solve(doors(), **{name: value})


def test_the_largest_settings_reach_the_core():
    result = solve(
        doors(), seed=2**64 - 1, node_limit=2**63 - 1, time_limit=1e308, memory_limit=1e308
    )
    assert result.status == "optimal"


def test_an_absent_minded_opponent_is_refused_unless_it_is_refined():
    builder = GameBuilder()
    node = builder.root
    for payoff in (0, -4):
        leave, node = builder.decision(node, 2, ["leave", "go on"], "exit")
        builder.leaf(leave, payoff)
    builder.leaf(node, -1)
    game = builder.build()
    with pytest.raises(GameError, match="absent-minded"):
        solve(game)
    result = solve(game, refine_opponent=True)
    assert result.status == "optimal"
    assert result.lower_bound <= -4 <= result.upper_bound
