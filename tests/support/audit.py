"""Holds every deduction of a search against known strategies: an optimal one, and many others."""

from collections import Counter, defaultdict

import numpy as np
from scipy.optimize import linprog

from efgbnb import solve
from efgbnb.model.settings import Settings
from efgbnb.runtime import run as runtime
from efgbnb.tree.solve import TreeJob
from tests.support.tuned_search import TIME_LIMIT, behaviour_of

# Witnesses are known only in floating point. test_allowances.py looks at the last digits.
NOISE = 1e-12


def audited_search(game, without=(), witnesses=None, **settings):
    """The result, and how many times each kind of deduction had a witness to keep."""
    run = TreeJob(game, 1, Settings(**{"time_limit": TIME_LIMIT, **settings}), without=without)
    run.audit = Audit(run, witnesses_of(game, run.form) if witnesses is None else witnesses)
    result = runtime.run(run)
    # Bernstein's basis, the Lagrangian bound and subgames deduce only a bound on the whole game.
    assert run.audit.guarantee.max() <= run.incumbent.upper
    return result, run.audit.checks


def witnesses_of(game, form, size=600, node_limit=500):
    """The optimal strategy first, then ones at every distance from it, in every direction."""
    own, rng = form.own, np.random.default_rng(0)
    best = behaviour_of(solve(game, epsilon=1e-6, node_limit=node_limit))
    others = rng.random((size, own.actions)) ** rng.choice([1, 4, 30], (size, 1)) + 1e-300
    sets = own.infoset_of_action
    others /= np.add.reduceat(others, own.first_action[:-1], axis=1)[:, sets]
    moved = rng.random((size, own.infosets)) < rng.choice([0.1, 0.3, 1], (size, 1))
    distance = (moved * np.minimum(1, 10 ** rng.uniform(-3.5, 0.5, (size, 1))))[:, sets]
    return np.vstack([best, (1 - distance) * best + distance * others])


class Audit:
    def __init__(self, run, behaviours):
        plans = np.array([run.form.own.realization_plan(b) for b in behaviours])
        self.z = np.hstack([plans, behaviours])
        self.guarantee = np.array([run.form.best_response(plan, run.stop)[0] for plan in plans])
        self.checks = Counter()
        self._proved = defaultdict(list)  # by pair of columns: their costs, and the bound

    def narrowed(self, box, restrictions, after):
        kept = self._meeting(self._inside(box), restrictions, 0)
        self._require("narrowing", kept, np.isin(kept, self._inside(after, NOISE, kept)))

    def separated(self, box, cuts):
        kept = self._inside(box)
        for columns, values, lower, error in cuts:
            activity = self.z[np.ix_(kept, columns)] @ values
            self._require("cut", kept, activity >= lower - error - NOISE)

    def bounded(self, box, objective, cutoff, bound):
        kept = self._inside(box)
        if not objective:
            return self._require("bound", kept, self.guarantee[kept] <= bound)
        if abs(bound) < np.inf:
            columns, costs = zip(*objective, strict=True)
            self._proved[columns].append((costs, bound))
        kept = kept[self.guarantee[kept] >= cutoff]
        reached = sum(cost * self.z[kept, column] for column, cost in objective)
        self._require("bound on a variable", kept, reached <= bound + NOISE)

    def tightened(self, box, cutoff, restriction):
        kept = self._inside(box)
        kept = kept[self.guarantee[kept] >= cutoff]
        kind = "tightening of a " + ("column" if restriction[1] < 0 else "ratio")
        self._require(kind, kept, np.isin(kept, self._meeting(kept, [restriction], NOISE)))
        if restriction[1] >= 0:
            self._check_ratio(box, *restriction)

    def split(self, box, parts):
        kept = self._inside(box)
        covered = [
            self._meeting(kept[self.guarantee[kept] <= bound], [part], NOISE)
            for part, bound in parts
        ]
        self._require("split", kept, np.isin(kept, np.concatenate(covered)))

    def discarded(self, box, bound):
        kept = self._inside(box)
        self._require("discard", kept, self.guarantee[kept] <= bound)

    def _check_ratio(self, box, first, second, least, most):
        """Few witnesses have the most extreme ratio, so it must also follow from the bounds."""
        rows = list(self._proved[first, second])
        for *pair, low, high in box[2]:
            if pair == [first, second]:
                rows += [((low - 1, low), 0), ((1 - high, -high), 0)]
        intervals = [(box[0][column], box[1][column]) for column in (first, second)]
        for inside in ((1 - least, -least), (most - 1, most)):
            worst = linprog(inside, *zip(*rows, strict=True), bounds=intervals)
            assert worst.status == 2 or worst.fun >= -1e-7, "a ratio's interval does not follow"

    def _inside(self, box, slack=0, among=None):
        among = np.arange(len(self.z)) if among is None else among
        if box is None:
            return among[:0]
        z, (lower, upper, ratios) = self.z[among], box
        within = (lower[: z.shape[1]] - slack <= z) & (z <= upper[: z.shape[1]] + slack)
        return self._meeting(among[within.all(axis=1)], ratios, slack)

    def _meeting(self, among, restrictions, slack):
        for first, second, lower, upper in restrictions:
            part = self.z[among, first]
            total = 1 if second < 0 else part + self.z[among, second]
            among = among[(lower * total - slack <= part) & (part <= upper * total + slack)]
        return among

    def _require(self, kind, witnesses, holds):
        self.checks[kind] += len(witnesses) > 0
        assert holds.all(), f"a {kind} lost the witnesses {witnesses[~holds]}"
