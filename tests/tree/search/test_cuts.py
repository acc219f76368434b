"""No deduction of the search ever removes a strategy that it has no right to."""

import numpy as np
import pytest

from efgbnb import _core, solve
from tests.support.regions import GAMES, Bench
from tests.support.tuned_search import behaviour_of

NOISE = 1e-12


def satisfies(z, restriction):
    first, second, lower, upper = restriction
    total = 1 if second < 0 else z[first] + z[second]
    return lower * total - NOISE <= z[first] <= upper * total + NOISE


def cuts_checked(without):
    """Holds propagation and every cut against a strategy of the region; returns the cuts' sizes."""
    sizes = []
    for seed, game in enumerate(GAMES):
        bench = Bench(game, seed, without)
        for size in [0, 2, 5, 20] * 4:
            z = bench.columns(bench.behaviour())
            found = _core.inspect_cuts(
                bench.search, bench.region_around(z, size), bench.remembering_solution()
            )
            assert found is not None
            lower, upper, cuts = found
            assert np.all(lower[: len(z)] <= z + NOISE)
            assert np.all(z <= upper[: len(z)] + NOISE)
            for columns, values, least, _ in cuts:
                assert values @ z[columns] >= least - NOISE
                sizes.append(len(columns))
    return sizes


def test_propagation_and_single_point_envelopes_keep_every_strategy_of_the_region():
    sizes = cuts_checked(without=["ratios", "rlt_cuts"])
    assert len(sizes) > 500
    assert max(sizes) <= 3


def test_cuts_over_several_points_keep_every_strategy_of_the_region():
    assert sum(size > 3 for size in cuts_checked(without=[])) > 10


def test_contradictory_restrictions_leave_nothing():
    bench = Bench(GAMES[0], 0)
    solution = bench.remembering_solution()
    assert _core.inspect_cuts(bench.search, [(1, -1, 0.6, 1), (2, -1, 0.6, 1)], solution) is None


@pytest.mark.parametrize("index", range(len(GAMES)))
def test_a_bound_from_generated_rows_and_columns_covers_every_strategy_of_the_region(index):
    bench = Bench(GAMES[index], index)
    best = behaviour_of(solve(GAMES[index], node_limit=1))
    for behaviour, size in [
        (best, 0),
        (best, 30),
        (bench.behaviour(), 5),
        (bench.behaviour(), 300),
    ]:
        bound, _ = bench.relax(bench.region_around(bench.columns(behaviour), size))
        assert bench.guarantee(behaviour) <= bound < bench.run.form.highest + 1e-6


def test_obbt_keeps_every_strategy_that_beats_the_cutoff():
    narrowed = {"column": 0, "ratio": 0}
    for seed, game in enumerate(GAMES):
        bench = Bench(game, seed)
        best = behaviour_of(solve(game, node_limit=1))
        bench.run.incumbent.offer(0.97 * best + 0.03 * bench.behaviour())
        nearby = [best] + [(1 - t) * best + t * bench.behaviour() for t in np.linspace(0, 0.05, 40)]
        better = [b for b in nearby if bench.guarantee(b) > bench.run.incumbent.cutoff]
        for restriction in bench.relax([])[1]:
            narrowed["column" if restriction[1] < 0 else "ratio"] += len(better) > 0
            assert all(satisfies(bench.columns(behaviour), restriction) for behaviour in better)
    assert min(narrowed.values()) > 0
