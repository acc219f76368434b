"""Forgetful games, and random strategies and regions to try single steps of the search on."""

import itertools

import numpy as np

from efgbnb import _core
from efgbnb.generators import leduc, random_game
from efgbnb.model.settings import Settings
from efgbnb.tree.lp import LinearProgram
from efgbnb.tree.solve import TreeJob
from tests.support.plain_games import build, random_plain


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
        self.run = TreeJob(game, 1, Settings(), without=without)
        self.search = self.run.new_search()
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

    def ratios(self):
        own = self.own
        for infoset in own.forgetful_infosets():
            before = sorted(own.parent_of_point[own.infoset_of_point == infoset].tolist())
            yield from itertools.combinations(before[:4], 2)

    def region_around(self, z, size):
        """Restrictions of every kind that `z` satisfies, some with nothing to spare."""
        variables = [(int(j), -1) for j in self.rng.choice(len(z), size)]
        variables += [ratio for ratio in self.ratios() if self.rng.random() < 0.5]
        region = []
        for first, second in variables:
            total = 1 if second < 0 else z[first] + z[second]
            value = z[first] / total if total else self.rng.random()
            below, above = self.rng.choice([1e-13, 0.02, 0.3], 2)
            region.append((first, second, max(0, value - below), min(1, value + above)))
        return region

    def relax(self, region):
        return _core.inspect_relaxation(self.search, region, LinearProgram(self.run.stop))
