"""However a solve of a card game ends, its bounds hold."""

import signal

import numpy as np
import pytest

from efgbnb import GameError, abstract, evaluate, poker, solve
from tests.support.cards import card_game, random_strategy

WHOLE = card_game(8, 4, 1, (0, 1, 1), raises=2)
GAMES = {"by hand": WHOLE, "buckets": abstract(WHOLE, [3, 3, 3]).game}


def holds(game, result):
    return result.lower_bound <= evaluate(game, result).response_value <= result.upper_bound


@pytest.mark.parametrize("name", GAMES)
def test_no_time(name):
    result = solve(GAMES[name], time_limit=0)
    assert result.status == "time_limit"
    assert holds(GAMES[name], result)


@pytest.mark.parametrize("name", GAMES)
@pytest.mark.parametrize("stop", [lambda _: True, lambda _: signal.raise_signal(signal.SIGINT)])
def test_a_callback_or_ctrl_c(name, stop):
    calls = []

    def once(progress):
        calls.append(progress)
        return len(calls) == 1 and stop(progress)

    result = solve(GAMES[name], epsilon=1e-12, progress=once)
    assert result.status == "interrupted"
    assert holds(GAMES[name], result)
    assert all(
        c.lower_bound <= result.lower_bound <= result.upper_bound <= c.upper_bound for c in calls
    )


def test_an_evaluation_with_no_time_still_gives_a_guarantee():
    game = poker.game("rhode-island")
    found = evaluate(game, poker.CardStrategy(game._layout(1), None), time_limit=0)
    assert found.status == "time_limit"
    assert found.guarantee == -155


@pytest.mark.parametrize("name", GAMES)
def test_an_initial_strategy_is_never_lost(name):
    game = GAMES[name]
    initial = random_strategy(GAMES["buckets"], 1, np.random.default_rng(0))
    guarantee = evaluate(game, initial).guarantee
    hurried = solve(game, time_limit=0, initial=initial)
    assert evaluate(game, hurried).guarantee >= guarantee - 1e-9
    assert solve(game, epsilon=20, initial=initial).lower_bound >= guarantee - 1e-9


def test_an_initial_strategy_of_another_game_is_refused():
    initial = random_strategy(poker.game("kuhn"), 1, np.random.default_rng(0))
    with pytest.raises(GameError, match=r"initial: the strategy is not for this game"):
        solve(GAMES["buckets"], initial=initial)


def test_a_long_betting_is_not_listed_past_the_limit():
    deep = poker.game("no-limit-holdem", bets=[0.25, 1])
    game = deep.subgame(board="2c7d9hTsJs", pot=200, ranges=("AA", "KK"))
    assert solve(game, time_limit=0).status == "time_limit"
    assert "betting" not in vars(game._spec)
