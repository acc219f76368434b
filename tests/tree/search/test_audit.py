"""Whole searches in which no cut, narrowing, tightening, split or discard loses a witness."""

from collections import Counter

import pytest

from efgbnb.generators import leduc, random_game
from tests.support.audit import audited_search
from tests.support.brute_force import BRANCHING, STUBBORN, tiny
from tests.support.tuned_search import BRANCHING_ONLY, HEURISTICS


@pytest.mark.parametrize("kinds", BRANCHING, ids=str)
def test_branching(kinds):
    result, checks = audited_search(tiny(*kinds).game, BRANCHING_ONLY)
    assert (result.status, result.nodes > 5) == ("optimal", True)
    assert min(checks[kind] for kind in ("narrowing", "cut", "bound", "split", "discard")) > 0


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("kinds", STUBBORN, ids=str)
def test_all_techniques_together(kinds, threads):
    result, checks = audited_search(tiny(*kinds).game, epsilon=1e-6, threads=threads)
    assert result.status == "optimal"
    assert threads > 1 or (result.nodes > 1 and checks["split"] > 0)


def test_obbt():
    """With a poor incumbent, many witnesses beat the cutoff, and some lie at the very edge."""
    games = [leduc(2, (1, 2)), leduc(3, (2, 2)), *(tiny(*kinds).game for kinds in BRANCHING)]
    games += [random_game(2, 6, seed, merge=0.9, chance=0.2) for seed in range(12)]
    checks = Counter()
    for game in games:
        checks += audited_search(game, HEURISTICS, node_limit=3)[1]
    kinds = ("bound on a variable", "tightening of a column", "tightening of a ratio")
    assert min(checks[kind] for kind in kinds) >= 10, checks


def test_poker_in_depth():
    result, checks = audited_search(leduc(3, (2, 2)), ["obbt"], node_limit=12)
    assert (result.nodes, checks["split"] > 3) == (12, True)
