"""The tuned search against a grid over all strategies, in exact arithmetic."""

import pytest

from benchmarks.ablation import TECHNIQUES
from tests.support.brute_force import (
    BRANCHING,
    OPPONENT_RECALLS,
    RECALLS,
    STUBBORN,
    assert_valid,
    tiny,
)
from tests.support.tuned_search import HEURISTICS, search

FORGETFUL = [(own, opponent) for own in RECALLS[1:] for opponent in OPPONENT_RECALLS]


def assert_optimal(result, case):
    assert_valid(result, case)
    assert result.status == "optimal"
    assert result.gap <= result.settings.epsilon


@pytest.mark.parametrize("without", [(), HEURISTICS, TECHNIQUES], ids=["all", "most", "none"])
@pytest.mark.parametrize("opponent", OPPONENT_RECALLS)
@pytest.mark.parametrize("own", RECALLS)
def test_every_kind_of_recall(own, opponent, without):
    for seed in range(4):
        case = tiny(own, opponent, seed)
        assert_optimal(search(case.game, without), case)


@pytest.mark.parametrize("also", [(), HEURISTICS], ids=["alone", "with the heuristics"])
@pytest.mark.parametrize("technique", TECHNIQUES)
def test_no_technique_is_needed_to_reach_the_optimum(technique, also):
    for own, opponent in FORGETFUL:
        case = tiny(own, opponent, 3)
        assert_optimal(search(case.game, {technique, *also}), case)


@pytest.mark.parametrize(("own", "opponent"), FORGETFUL)
def test_a_wide_gap_still_counts_the_regions_that_it_drops(own, opponent):
    for seed in range(4):
        case = tiny(own, opponent, seed)
        assert_optimal(search(case.game, HEURISTICS, epsilon=0.5), case)


@pytest.mark.parametrize(("own", "opponent"), FORGETFUL)
def test_a_gap_of_one_millionth_closes(own, opponent):
    for seed in range(4):
        case = tiny(own, opponent, seed)
        assert_optimal(search(case.game, epsilon=1e-6), case)


@pytest.mark.parametrize(
    ("kinds", "without"), [*((k, ()) for k in STUBBORN), *((k, ["obbt"]) for k in BRANCHING)]
)
def test_a_gap_of_one_millionth_closes_by_branching(kinds, without):
    result = search(tiny(*kinds).game, without, epsilon=1e-6)
    assert result.nodes > 1
    assert_optimal(result, tiny(*kinds))


@pytest.mark.parametrize("threads", [2, 3])
@pytest.mark.parametrize("without", [(), HEURISTICS, (*HEURISTICS, "obbt")])
def test_several_threads(without, threads):
    for own, opponent in FORGETFUL:
        case = tiny(own, opponent, 3)
        assert_optimal(search(case.game, without, threads=threads), case)
