"""The tuned search on games whose values are known in closed form."""

from fractions import Fraction

import pytest

from efgbnb import GameBuilder, solve
from efgbnb.generators import leduc
from tests.paper.games import DOORS_VALUE, forgetful_guesser
from tests.support.samples import example
from tests.support.tuned_search import HEURISTICS, TIME_LIMIT, exact_guarantee, search


@pytest.mark.parametrize("without", [(), HEURISTICS])
@pytest.mark.parametrize(
    ("name", "player", "value"),
    [
        ("kuhn", 1, Fraction(-1, 18)),
        ("kuhn", 2, Fraction(1, 18)),
        ("irrational-value", 1, DOORS_VALUE),
        ("absent-minded-driver", 1, Fraction(4, 3)),
    ],
)
def test_the_examples(name, player, value, without):
    game = example(name)
    result = search(game, without, player, epsilon=1e-6)
    assert (result.status, result.player) == ("optimal", player)
    assert result.gap <= 1e-6
    assert result.lower_bound <= exact_guarantee(game, result) <= value <= result.upper_bound


def test_leduc():
    result = solve(leduc(), epsilon=1e-6, time_limit=TIME_LIMIT)
    assert result.status == "optimal"
    assert result.lower_bound <= -0.08560635
    assert result.upper_bound >= -0.08560645
    assert result.gap <= 1e-6


def test_the_driver_goes_on_two_times_in_three():
    result = solve(example("absent-minded-driver"), epsilon=1e-6, time_limit=TIME_LIMIT)
    (probabilities,) = result.strategy.values()
    assert sorted(probabilities) == pytest.approx([1 / 3, 2 / 3], abs=1e-3)


@pytest.mark.parametrize(("refine", "value"), [(False, 0.5), (True, 0)])
def test_an_opponent_is_only_as_strong_as_its_memory(refine, value):
    result = solve(forgetful_guesser(), refine_opponent=refine, time_limit=TIME_LIMIT)
    assert result.status == "optimal"
    assert result.lower_bound <= value <= result.upper_bound


def test_a_game_with_no_moves():
    builder = GameBuilder()
    builder.leaf(builder.root, "1/3")
    result = solve(builder.build())
    assert (result.status, len(result.strategy)) == ("optimal", 0)
    assert result.lower_bound <= Fraction(1, 3) <= result.upper_bound


@pytest.mark.parametrize("without", [(), HEURISTICS])
def test_one_player_who_forgets_a_coin(without):
    """Knowing the coin would earn 2. Without it, the best is always to call tails."""
    builder = GameBuilder(1)
    for coin, node in enumerate(builder.chance(builder.root, ["1/2", "1/2"])):
        (later,) = builder.decision(node, 1, ["look"], f"sees {coin}")
        for call, end in enumerate(builder.decision(later, 1, ["heads", "tails"], "call")):
            builder.leaf(end, (1, 3)[coin] * (call == coin))
    result = search(builder.build(), without)
    assert result.status == "optimal"
    assert result.lower_bound <= 1.5 <= result.upper_bound


@pytest.mark.parametrize("without", [(), HEURISTICS])
@pytest.mark.parametrize("exits", [3, 6])
def test_one_player_who_must_take_the_last_of_several_like_exits(exits, without):
    builder = GameBuilder(1)
    node = builder.root
    for passed in range(exits):
        leave, node = builder.decision(node, 1, ["leave", "go on"], "exit")
        builder.leaf(leave, int(passed == exits - 1))
    builder.leaf(node, 0)
    result = search(builder.build(), without, epsilon=1e-5)
    value = Fraction(exits - 1, exits) ** (exits - 1) / exits
    assert result.status == "optimal"
    assert result.lower_bound <= value <= result.upper_bound
