import pickle

import numpy as np
import pytest

from efgbnb import GameBuilder, GameError, GameWarning, evaluate, expected_value, solve
from tests.support.plain_games import build, random_plain, random_strategy
from tests.support.samples import example


@pytest.fixture
def game():
    """The tree meets set 7, with three actions, before set 2, with two."""
    builder = GameBuilder()
    *leaves, later = builder.decision(builder.root, 1, ["a", "b", "c"], 7)
    leaves += builder.decision(later, 1, ["d", "e"], 2)
    for leaf, payoff in zip(leaves, (1, 10, 100, 1000), strict=True):
        builder.leaf(leaf, payoff)
    return builder.build()


def test_rows_are_by_increasing_number_and_belong_to_the_caller(game):
    strategy = evaluate(game, {}, 2).response
    assert strategy.to_array().tolist() == [[0, 1, 0], [0, 0, 1]]
    assert strategy.to_array(flat=True).tolist() == [0, 1, 0, 0, 1]
    strategy.to_array(flat=True)[:] = 9
    assert pickle.loads(pickle.dumps(strategy)) == {2: (0, 1), 7: (0, 0, 1)}


@pytest.mark.parametrize(
    "array",
    [
        np.array([0.1, 0.9, 0.2, 0.3, 0.5]),
        np.array([0.1, 0.9, 0.2, 0.3, 0.5], dtype=np.float32),
        np.array([[0.1, 0.9, 0], [0.2, 0.3, 0.5]]),
        np.asfortranarray([[0.1, 0.9, 0, 0], [0.2, 0.3, 0.5, 0]]),
    ],
)
def test_an_array_is_flat_or_padded(game, array):
    assert expected_value(game, array) == pytest.approx(0.2 + 3 + 0.5 * 910)
    assert evaluate(game, array).guarantee == pytest.approx(458.2)


@pytest.mark.parametrize("seed", range(20))
def test_an_array_means_what_the_mapping_does(seed):
    game, player = build(random_plain(seed)), seed % 2 + 1
    rows = {n: [float(p) for p in row] for n, row in random_strategy(game, player, seed).items()}
    array = np.array([p for number in sorted(rows) for p in rows[number]])
    options = {"player": player, "exact": True, "refine_opponent": True}
    assert evaluate(game, array, **options) == evaluate(game, rows, **options)


def test_a_strategy_comes_back_from_its_array():
    game = example("forgetful-leduc")
    first = solve(game, node_limit=0).strategy
    found = evaluate(game, first)
    for flat in (False, True):
        assert evaluate(game, first.to_array(flat=flat)) == found
        arrays = (strategy.to_array(flat=flat) for strategy in (first, found.response))
        assert expected_value(game, *arrays) == pytest.approx(found.response_value)


def test_a_player_who_never_moves_has_an_empty_array(game):
    strategy = solve(game, 2).strategy
    assert (strategy.to_array().shape, strategy.to_array(flat=True).shape) == ((0, 0), (0,))
    assert evaluate(game, strategy.to_array(), 2).guarantee == pytest.approx(-1000)


def test_a_rounded_row_comes_with_a_warning(game):
    with pytest.warns(GameWarning, match="set 7.*renormalised") as caught:
        found = evaluate(game, np.array([1, 0, 0.33, 0.33, 0.33]), exact=True)
    assert found.exact_guarantee == 37
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.ones(4), r"shape \(4,\), but .* need \(2, 3\), or \(5,\)"),
        (np.eye(2), r"shape \(2, 2\)"),
        (np.ones((1, 2, 3)), r"shape \(1, 2, 3\)"),
        (np.array(1.0), r"shape \(\)"),
        (np.array(["1", "0", "1", "0", "0"]), "must hold floats or integers"),
        (np.ma.masked_equal([1, 0, 1, 0, 0], 0), r"strategy\[1\] is masked"),
        (np.array([[0, 0, 1], [0, 0, 1]]), r"strategy\[0, 2\] is 1, not 0, .* set 2 has only 2"),
        (np.array([[1, 0, 0], [0, np.nan, 1]]), r"set 7 \(strategy\[1, 1\]\): .* nan is not"),
        (np.array([-1, 2, 1, 0, 0]), r"set 2 \(strategy\[0\]\): .* -1.0 is not between"),
        (np.array([1, 0, 0.5, 0.4, 0]), r"set 7 \(strategy\[2\]\): .* sum to 0.9, not 1"),
        (np.array([0, 0, 0.33, 0.33, 0.33]), r"set 2 \(strategy\[0\]\): .* sum to 0, not 1"),
    ],
)
def test_an_array_that_does_not_fit_is_refused(game, array, cause):
    with pytest.raises(GameError, match=cause):
        evaluate(game, array)
