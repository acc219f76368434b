"""The tuned search on games that are 100,000 moves deep."""

import pytest

from efgbnb import evaluate, solve
from tests.support.samples import read_text
from tests.support.tuned_search import TIME_LIMIT

DEPTH = 100_000
HEADER = 'EFG 2 R "" { "1" "2" }\n'
OUTCOMES = {-1: 1, 0: 2, 0.5: 3, 1: 4}


def move(player, infoset):
    return f'p "" {player} {infoset} "" {{ "a" "b" }} 0\n'


def leaf(payoff):
    return f't "" {OUTCOMES[payoff]} "" {{ {payoff} {-payoff} }}\n'


def alternating_chain():
    """The players take turns to stop, which costs the one who stops 1. The far end pays 1/2."""
    for level in range(DEPTH):
        yield move(level % 2 + 1, level // 2 + 1) + leaf(1 if level % 2 else -1)
    yield leaf(0.5)


def absent_minded_chain():
    """All exits look alike, and only the second pays: the value is 1/4."""
    for level in range(DEPTH):
        yield move(1, 1) + leaf(int(level == 1))
    yield leaf(0)


def forgetful_chain():
    """The player picks a door, walks a long corridor, and picks again, having forgotten.

    It is paid if both picks are the opponent's door: the value is 1/4.
    """
    yield move(1, 1)
    for first in (0, 1):
        for level in range(DEPTH):
            yield move(1, 3 + level) + leaf(0)
        yield move(1, 2)
        for last in (0, 1):
            yield move(2, 1) + leaf(int(first == last == 0)) + leaf(int(first == last == 1))


def test_a_chain_with_perfect_recall(tmp_path):
    result = solve(
        read_text(tmp_path, HEADER + "".join(alternating_chain())), time_limit=TIME_LIMIT
    )
    assert result.status == "optimal"
    assert result.lower_bound <= 0.5 <= result.upper_bound


@pytest.mark.parametrize("chain", [absent_minded_chain, forgetful_chain])
def test_a_chain_with_imperfect_recall_keeps_valid_bounds_under_a_time_limit(tmp_path, chain):
    game = read_text(tmp_path, HEADER + "".join(chain()))
    result = solve(game, time_limit=0.5)
    assert result.status in ("optimal", "time_limit")
    assert result.lower_bound <= evaluate(game, result).guarantee <= 0.25 <= result.upper_bound
