"""Every way for the tuned search to stop short, and the bounds that it then reports."""

from functools import partial
from itertools import pairwise

import pytest

from efgbnb import solve
from tests.paper.games import DOORS_VALUE, doors
from tests.support.brute_force import assert_valid, rebuilt, tiny
from tests.support.samples import example
from tests.support.tuned_search import HEURISTICS, TIME_LIMIT, assert_sound, endless, search

BRANCHING_ONLY = (*HEURISTICS, "obbt")


@pytest.mark.parametrize(
    "kinds", [("a-loss", "general", 5), ("general", "a-loss", 3), ("absent-minded", "perfect", 3)]
)
def test_the_bounds_hold_and_improve_at_every_node_limit(kinds):
    case = tiny(*kinds)
    limited = partial(search, case.game, BRANCHING_ONLY, epsilon=0.02)
    needed = limited().nodes
    results = [limited(node_limit=n) for n in range(needed + 1)]
    assert needed > 3
    assert [result.nodes for result in results] == list(range(needed + 1))
    assert [result.status for result in results] == ["node_limit"] * needed + ["optimal"]
    for result in results:
        assert_valid(result, case)
    for fewer, more in pairwise(results):
        assert fewer.lower_bound <= more.lower_bound
        assert fewer.upper_bound >= more.upper_bound


def test_threads_share_one_node_limit():
    case = tiny("general", "a-loss", 3)
    result = search(case.game, BRANCHING_ONLY, epsilon=1e-6, threads=3, node_limit=4)
    assert (result.status, result.nodes) == ("node_limit", 4)
    assert_valid(result, case)


@pytest.mark.parametrize("shift", [10, -10])
def test_a_relative_gap_stops_the_search_sooner(shift):
    game = doors(shift=shift)
    result = search(game, BRANCHING_ONLY, epsilon=0, relative_gap=0.005)
    assert result.status == "optimal"
    assert 0 < result.gap <= 0.005 * abs(result.lower_bound)
    assert result.nodes < search(game, BRANCHING_ONLY, epsilon=1e-6).nodes
    assert_sound(result, game, shift + DOORS_VALUE)


def test_no_time_at_all():
    case = tiny("general", "general", 3)
    result = solve(case.game, time_limit=0)
    assert (result.status, result.nodes) == ("time_limit", 0)
    assert_valid(result, case)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_time_limit_in_the_middle_of_the_search(threads):
    game, reachable = endless()
    result = solve(game, epsilon=0, time_limit=0.2, threads=threads)
    assert result.status == "time_limit"
    assert_sound(result, game, reachable)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("megabytes", [0, 0.001])
def test_a_memory_limit(megabytes, threads):
    case = tiny("general", "a-loss", 3)
    result = search(case.game, BRANCHING_ONLY, memory_limit=megabytes, threads=threads)
    assert result.status == "memory_limit"
    assert_valid(result, case)


@pytest.mark.parametrize("megabytes", [0.003, 0.01, 0.03])
def test_the_bounds_hold_when_memory_is_too_short_to_keep_every_basis(megabytes):
    case = tiny("general", "a-loss", 3)
    result = search(case.game, BRANCHING_ONLY, memory_limit=megabytes)
    assert result.status in ("optimal", "memory_limit")
    assert_valid(result, case)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("name", "value"),
    [("kuhn", -1 / 18), ("irrational-value", DOORS_VALUE), ("absent-minded-driver", 4 / 3)],
)
def test_a_gap_of_zero_ends_as_a_numerical_limit(name, value, threads):
    game = example(name)
    result = solve(game, epsilon=0, threads=threads, time_limit=TIME_LIMIT)
    assert result.status == "numerical_limit"
    assert result.gap < 1e-6
    assert_sound(result, game, value)


def test_a_gap_below_the_rounding_of_the_payoffs_ends_as_a_numerical_limit():
    def change(node):
        return node if node.children else node._replace(payoff=node.payoff + 10**12)

    case = tiny("general", "a-loss", 3)
    game = rebuilt(case, change)
    result = search(game, epsilon=1e-6, node_limit=300)
    assert_sound(result, game, case.reachable + 10**12)
    assert result.status == "numerical_limit"
