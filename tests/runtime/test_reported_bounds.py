"""A bound that has been reported never gets worse, and a solve says why it ended."""

from itertools import pairwise

import numpy as np
import pytest

from efgbnb import abstract, evaluate, poker, read_game, read_result, solve, write_result
from efgbnb.cli import main
from efgbnb.runtime import run as runtime
from tests.support.samples import EXAMPLES

LEDUC = poker.game("leduc")
FORGETFUL = abstract(LEDUC, [None, 3]).game


@pytest.fixture
def seen(monkeypatch):
    """What a callback is told, if it is also called once the work is over, as it may be by luck."""
    watch = runtime.watch

    def report_at_end(workers, stop, report):
        limits = watch(workers, stop, report)
        report()
        return limits

    monkeypatch.setattr(runtime, "watch", report_at_end)
    return []


def assert_never_worse(seen, result):
    assert seen
    for earlier, later in pairwise([*seen, result]):
        assert earlier.lower_bound <= later.lower_bound <= later.upper_bound <= earlier.upper_bound


@pytest.mark.parametrize("epsilon", [0.1, 1e-3, 1e-5])
@pytest.mark.parametrize(
    "game",
    [LEDUC, FORGETFUL, poker.game("kuhn"), read_game(EXAMPLES / "forgetful-leduc.efg")],
    ids=["by hand", "passes and then the tree", "kuhn", "tree"],
)
def test_the_last_step_takes_back_nothing_that_was_reported(game, epsilon, seen):
    result = solve(game, epsilon=epsilon, node_limit=3, progress=seen.append)
    assert_never_worse(seen, result)
    assert seen[-1].lower_bound > result.lower_bound - 0.02 * epsilon - result.gap


def test_nor_does_the_solve_after_learning(seen):
    learned = poker.learn_buckets(LEDUC, [None, 3], epsilon=0.05, progress=seen.append)
    assert_never_worse(seen, learned.result)


def test_a_solve_says_that_annealing_stopped_gaining(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr("efgbnb.cards.solve.MOST_SEARCHED_NODES", 0)
    path = str(tmp_path / "result.npz")
    assert main(["solve", "leduc", "--buckets", "all,3", "-q", "-o", path]) == 3
    result = read_result(path)
    assert result.status == "numerical_limit"
    assert result.reason.startswith("annealing has stopped gaining")
    assert result.reason in capsys.readouterr().out


def test_a_solve_says_when_precision_is_the_cause(tmp_path):
    result = solve(read_game(EXAMPLES / "irrational-value.efg"), epsilon=0)
    assert result.status == "numerical_limit"
    assert "floating point" in result.reason
    write_result(result, tmp_path / "result.json")
    assert read_result(tmp_path / "result.json").reason == result.reason
    assert solve(LEDUC, epsilon=1).reason is None


def test_a_game_whose_chances_are_too_small_for_its_tree_keeps_its_result():
    ranges = np.ones((2, 6))
    ranges[0, 1] = ranges[1, 4] = 1e-170
    game = abstract(LEDUC.subgame(board="", pot=2, ranges=ranges), [2, 2], 2).game
    result = solve(game, 2, epsilon=1e-4)
    assert result.status == "numerical_limit"
    assert evaluate(game, result).guarantee == pytest.approx(result.lower_bound, abs=1e-9)
    assert 0 < result.gap < 0.2
