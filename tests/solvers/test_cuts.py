"""No deduction of the search ever removes a strategy that it has no right to."""

import itertools

import numpy as np
import pytest

from efgbnb import _core, solve
from efgbnb.generators import leduc, random_game
from efgbnb.solvers import auto
from efgbnb.solvers.lp import LinearProgram
from efgbnb.solvers.run import Run
from efgbnb.solvers.settings import Settings
from tests.support.plain_games import build, random_plain

NOISE = 1e-12


def forgetful_games():
    yield leduc(3, (2, 2))
    for seed in range(6):
        yield random_game(2 + seed % 2, 6 - seed % 2, seed, merge=0.9, chance=0.15 * (seed % 3))
    plain = (build(random_plain(seed)) for seed in itertools.count())
    absent = (game for game in plain if game.recall(1).kind == "absent-minded")
    yield from itertools.islice((g for g in absent if g.recall(2).kind != "absent-minded"), 6)


GAMES = list(forgetful_games())


class Bench:
    """A game's search, and random strategies and regions to try it on."""

    def __init__(self, game, seed, without=()):
        self.run = Run(game, 1, Settings())
        self.search = auto.make_search(self.run, without)
        self.own = self.run.form.own
        self.rng = np.random.default_rng(seed)

    def normalised(self, weights):
        totals = np.add.reduceat(weights, self.own.first_action[:-1])
        return weights / totals[self.own.infoset_of_action]

    def behaviour(self):
        weights = self.rng.random(self.own.actions) ** 3 * (self.rng.random(self.own.actions) < 0.8)
        weights[self.own.first_action[:-1]] += 1e-3
        return self.normalised(weights)

    def columns(self, behaviour):
        return np.concatenate([self.own.realization_plan(behaviour), behaviour])

    def guarantee(self, behaviour):
        return self.run.form.best_response(self.own.realization_plan(behaviour), self.run.stop)[0]

    def remembering_solution(self):
        """A plan of the refinement, which chooses anew at every decision point."""
        own = self.own
        plan = np.ones(own.sequences)
        for point, parent in enumerate(own.parent_of_point):
            first, end = own.first_sequence[point : point + 2]
            plan[first:end] = plan[parent] * self.rng.dirichlet([0.3] * (end - first))
        return np.concatenate([plan, np.zeros(own.actions + 1 + self.run.form.opponent.points)])

    def shares(self):
        own = self.own
        for infoset in own.forgetful_infosets():
            before = sorted(own.parent_of_point[own.infoset_of_point == infoset].tolist())
            yield from itertools.combinations(before[:4], 2)

    def region_around(self, z, size):
        """Restrictions of every kind that `z` satisfies, some with nothing to spare."""
        variables = [(int(j), -1) for j in self.rng.choice(len(z), size)]
        variables += [share for share in self.shares() if self.rng.random() < 0.5]
        region = []
        for first, second in variables:
            total = 1 if second < 0 else z[first] + z[second]
            value = z[first] / total if total else self.rng.random()
            below, above = self.rng.choice([1e-13, 0.02, 0.3], 2)
            region.append((first, second, max(0, value - below), min(1, value + above)))
        return region

    def relax(self, region):
        return _core.inspect_relaxation(self.search, region, LinearProgram(self.run.stop))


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
            for columns, values, least in cuts:
                assert values @ z[columns] >= least - NOISE
                sizes.append(len(columns))
    return sizes


def test_propagation_and_single_point_envelopes_keep_every_strategy_of_the_region():
    sizes = cuts_checked(without=["shares", "exclusive_sums"])
    assert len(sizes) > 500
    assert max(sizes) <= 3


@pytest.mark.parametrize("other", ["shares", "exclusive_sums"])
def test_cuts_over_several_points_keep_every_strategy_of_the_region(other):
    assert sum(size > 3 for size in cuts_checked(without=[other])) > 10


def test_contradictory_restrictions_leave_nothing():
    bench = Bench(GAMES[0], 0)
    solution = bench.remembering_solution()
    assert _core.inspect_cuts(bench.search, [(1, -1, 0.6, 1), (2, -1, 0.6, 1)], solution) is None


@pytest.mark.parametrize("index", range(len(GAMES)))
def test_a_bound_from_generated_rows_and_columns_covers_every_strategy_of_the_region(index):
    bench = Bench(GAMES[index], index)
    best = solve(GAMES[index], node_limit=1).strategy._behaviour
    for behaviour, size in [
        (best, 0),
        (best, 30),
        (bench.behaviour(), 5),
        (bench.behaviour(), 300),
    ]:
        bound, _ = bench.relax(bench.region_around(bench.columns(behaviour), size))
        assert bench.guarantee(behaviour) <= bound < bench.run.form.highest + 1e-6


def test_tightening_keeps_every_strategy_that_beats_the_cutoff():
    narrowed = {"column": 0, "share": 0}
    for seed, game in enumerate(GAMES):
        bench = Bench(game, seed)
        best = solve(game, node_limit=1).strategy._behaviour
        bench.run.ledger.offer(0.97 * best + 0.03 * bench.behaviour())
        nearby = [best] + [(1 - t) * best + t * bench.behaviour() for t in np.linspace(0, 0.05, 40)]
        better = [b for b in nearby if bench.guarantee(b) > bench.run.ledger.cutoff]
        for restriction in bench.relax([])[1]:
            narrowed["column" if restriction[1] < 0 else "share"] += len(better) > 0
            assert all(satisfies(bench.columns(behaviour), restriction) for behaviour in better)
    assert min(narrowed.values()) > 0
