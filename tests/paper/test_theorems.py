"""The fixed-precision MILPs, Proposition 1, and Theorems 1 and 2."""

import numpy as np
import pytest

from efgbnb import GameBuilder, GameError, evaluate, paper, solve
from tests.paper.games import DOORS_VALUE, doors, forgetful_guesser, small
from tests.support.samples import example

TOLERANCE = 1e-5


@pytest.mark.parametrize(
    ("options", "precision"),
    [
        *(({"seed": seed}, 0) for seed in (3, 5, 6, 37)),
        ({"seed": 5}, 1),
        ({"seed": 12}, 2),
        ({"seed": 12, "opponent": "general"}, 1),
        ({"seed": 17, "chance": 0.3}, 1),
    ],
    ids=str,
)
def test_the_error_respects_proposition_1_and_theorem_1(options, precision):
    game = small(**options)
    above, below = paper.upper_bound_milp(game, precision), paper.lower_bound_milp(game, precision)
    known = solve(game, method="mdt")
    assert above.status == below.status == "optimal"
    assert below.value - TOLERANCE <= known.upper_bound
    assert known.lower_bound <= above.value + TOLERANCE
    assert below.guarantee == pytest.approx(below.value, abs=TOLERANCE)
    assert above.guarantee == pytest.approx(evaluate(game, above.strategy).guarantee)
    assert above.value - above.guarantee <= paper.error_bound(game, precision)
    for number, conflict in above.relaxation.conflicts.items():
        distance = np.abs(conflict.behaviours - above.strategy[number]).sum(axis=1)
        allowed = len(conflict.infoset.actions) * 10.0**-precision
        assert np.all(conflict.reach * (distance - allowed) <= TOLERANCE)


@pytest.mark.parametrize("precision", [0, 1, 2])
def test_both_milps_have_their_closed_forms(precision):
    # With q in [low, high], p is free and the relaxation plays high and 1 - low where they pay.
    grid = np.linspace(0, 1, 10**precision + 1)
    low, high = grid[:-1], grid[1:]
    relaxed = 3 * high * (1 - low) / (high + 3 * (1 - low))
    exact = 3 * grid * (1 - grid) / (grid + 3 * (1 - grid))
    above = paper.upper_bound_milp(doors(), precision)
    assert DOORS_VALUE <= above.value <= relaxed.max() + TOLERANCE
    below = paper.lower_bound_milp(doors(), precision)
    assert below.value == pytest.approx(exact.max(), abs=TOLERANCE)


def test_the_formulas_of_both_theorems():
    # One forgetful set of two actions on each path, with a payoff range of 3.
    assert paper.error_bound(doors(), 2) == pytest.approx(0.03)
    precisions = [paper.max_precision(doors(), e) for e in (1e-3, 3e-3, 2.9, 3, 1e9, 1e-320)]
    assert precisions == [{2: digits} for digits in (4, 3, 1, 0, 0, 321)]
    assert paper.error_bound(example("kuhn"), 0) == 0
    assert paper.max_precision(example("kuhn"), 1e-3) == {}


def test_ranges_count_inner_payoffs_and_depth_counts_one_path():
    builder = GameBuilder()
    for node in builder.decision(builder.root, 1, ["a", "b"], 1, payoffs=1000):
        left, right = builder.decision(node, 1, ["a", "b"], 2)
        builder.leaf(left, 0)
        for end in builder.decision(right, 1, ["a", "b", "c"], 3, payoffs=40):
            builder.leaf(end, 10)
    game = builder.build()
    assert paper.error_bound(game, 1) == pytest.approx(0.1 * 2 * 3 * 50 / 2)
    assert paper.max_precision(game, 0.01) == {2: 4, 3: 0}


@pytest.mark.parametrize("milp", [paper.upper_bound_milp, paper.lower_bound_milp])
def test_a_game_without_digits_and_a_milp_without_time(milp):
    assert milp(example("kuhn"), 3).value == pytest.approx(-1 / 18)
    assert milp(forgetful_guesser(), 1).value == pytest.approx(0.5)
    assert milp(forgetful_guesser(), 1, refine_opponent=True).value == pytest.approx(0)
    stopped = milp(doors(), 2, time_limit=0)
    assert (stopped.status, stopped.value, stopped.relaxation) == ("time_limit", None, None)
    assert stopped.guarantee == pytest.approx(evaluate(doors(), stopped.strategy).guarantee)


@pytest.mark.parametrize(
    "function",
    [paper.upper_bound_milp, paper.lower_bound_milp, paper.error_bound, paper.max_precision],
)
def test_bad_arguments_are_refused(function):
    for bad in (-1, "2", True, float("nan")):
        with pytest.raises(GameError, match=r"(precision|epsilon) must be"):
            function(doors(), bad)
    with pytest.raises(GameError, match="no player 3"):
        function(doors(), 1, 3)
    with pytest.raises(GameError, match="absent-minded"):
        function(example("absent-minded-driver"), 1)


def test_no_precision_is_exact():
    with pytest.raises(GameError, match="above 0"):
        paper.max_precision(doors(), 0)
