"""The peers: CFR+, CFR-BR and plain regret matching, compiled, on our own sparse matrix.

That makes an iteration far quicker than one that walks the tree. None has a guarantee with
imperfect recall, so each is credited with the best strategy that it had at any of its checks.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import NamedTuple

import numba
import numpy as np
from scipy import sparse

from efgbnb import Game, _core
from efgbnb.common.arrays import Indices, Reals
from efgbnb.tree.game import sequence_form_of

PEERS = ("CFR+", "CFR-BR")
REACH_WEIGHTED = "Regret matching"

# Checks are not timed. One comes whenever the iterations have grown by this factor.
_CHECK_GROWTH = 1.05


class Best(NamedTuple):
    guarantee: float
    iterations: int
    seconds: float


class Tree(NamedTuple):
    first_action: Indices
    first_sequence: Indices
    parent_of_point: Indices
    action_of_sequence: Indices


class Learner:
    """Regret matching+ with one table for each information set, however many points it has."""

    def __init__(self, tree: Tree) -> None:
        self.tree, actions = tree, tree.first_action[-1]
        self.regret, self.total = np.zeros(actions), np.zeros(actions)
        self._follow_regrets()

    def observe(self, gain: Reals, weight: float, *, by_reach: bool = False) -> None:
        reach = self.plan if by_reach else np.ones(len(gain))
        _add_regrets(self.tree, self.behaviour, reach, gain, self.regret)
        self._follow_regrets()
        _add_plan(self.tree, self.plan, weight, self.total)

    def observe_actions(self, gain: Reals, weight: float) -> None:
        """Takes gains by action, which include all that follows the action."""
        _add_action_regrets(self.tree, self.behaviour, gain, self.regret)
        self._follow_regrets()
        _add_plan(self.tree, self.plan, weight, self.total)

    def average(self) -> Reals:
        return _normalised(self.tree, self.total)

    def _follow_regrets(self) -> None:
        self.behaviour = _normalised(self.tree, self.regret)
        self.plan = _plan(self.tree, self.behaviour)


def run(peer: str, game: Game, player: int, seconds: float) -> Best:
    """CFR+ alternates with an opponent who learns too; in CFR-BR it responds best at once.

    Regret matching is CFR-BR with each regret weighted by the player's own reach.
    """
    start = time.perf_counter()
    form = sequence_form_of(game, player)
    shape = (form.opponent.sequences, form.own.sequences)
    by_response = sparse.csr_array(
        (form.payoff_of_entry, form.own_sequence_of_entry, form.first_entry), shape
    )
    by_own = by_response.T.tocsr()
    own, opponent = Learner(_tree_of(form.own)), Learner(_tree_of(form.opponent))

    def iterate(iteration: int) -> None:
        if peer == "CFR+":
            own.observe(by_own @ opponent.plan, iteration)
            opponent.observe(-(by_response @ own.plan), iteration)
        else:
            response = _best_response(opponent.tree, by_response @ own.plan)
            own.observe(by_own @ response, iteration, by_reach=peer == REACH_WEIGHTED)

    def guarantee(behaviour: Reals) -> float:
        plan = form.own.realization_plan(behaviour)
        return form.payoff_below(form.best_response(plan, _core.Stop(seconds))[0])

    return checks(own, iterate, guarantee, start, seconds)[-1]


def checks(
    own: Learner,
    iterate: Callable[[int], None],
    guarantee: Callable[[Reals], float],
    start: float,
    seconds: float,
) -> list[Best]:
    """Iterates at least once, and until `seconds` after `start`, not counting the checks."""
    found, best, iterations, next_check = list[Best](), -np.inf, 0, 1.0
    while True:
        iterations += 1
        iterate(iterations)
        now = time.perf_counter()
        last = now - start >= seconds
        if last or iterations >= next_check:
            next_check = _CHECK_GROWTH * iterations
            best = max(best, guarantee(own.behaviour), guarantee(own.average()))
            found.append(Best(best, iterations, now - start))
            start += time.perf_counter() - now
        if last:
            return found


def _tree_of(sequences: _core.SequenceTree) -> Tree:
    return Tree(*(getattr(sequences, field) for field in Tree._fields))


@numba.njit
def _normalised(tree: Tree, weight: Reals) -> Reals:
    behaviour = np.empty(len(weight))
    for infoset in range(len(tree.first_action) - 1):
        first, end = tree.first_action[infoset], tree.first_action[infoset + 1]
        total = 0.0
        for action in range(first, end):
            total += weight[action]
        for action in range(first, end):
            behaviour[action] = weight[action] / total if total > 0 else 1 / (end - first)
    return behaviour


@numba.njit
def _plan(tree: Tree, behaviour: Reals) -> Reals:
    plan = np.ones(len(tree.action_of_sequence))
    for point, parent in enumerate(tree.parent_of_point):
        for s in range(tree.first_sequence[point], tree.first_sequence[point + 1]):
            plan[s] = plan[parent] * behaviour[tree.action_of_sequence[s]]
    return plan


@numba.njit
def _add_regrets(tree: Tree, behaviour: Reals, reach: Reals, gain: Reals, regret: Reals) -> None:
    for point in range(len(tree.parent_of_point) - 1, -1, -1):
        first, end = tree.first_sequence[point], tree.first_sequence[point + 1]
        value = 0.0
        for s in range(first, end):
            value += behaviour[tree.action_of_sequence[s]] * gain[s]
        for s in range(first, end):
            regret[tree.action_of_sequence[s]] += reach[tree.parent_of_point[point]] * (
                gain[s] - value
            )
        gain[tree.parent_of_point[point]] += value
    for action in range(len(regret)):
        regret[action] = max(regret[action], 0.0)


@numba.njit
def _add_action_regrets(tree: Tree, behaviour: Reals, gain: Reals, regret: Reals) -> None:
    for infoset in range(len(tree.first_action) - 1):
        first, end = tree.first_action[infoset], tree.first_action[infoset + 1]
        value = 0.0
        for action in range(first, end):
            value += behaviour[action] * gain[action]
        for action in range(first, end):
            regret[action] = max(regret[action] + gain[action] - value, 0.0)


@numba.njit
def _add_plan(tree: Tree, plan: Reals, weight: float, total: Reals) -> None:
    for s in range(1, len(plan)):
        total[tree.action_of_sequence[s]] += weight * plan[s]


@numba.njit
def _best_response(tree: Tree, loss: Reals) -> Reals:
    """The plan with the least loss, for a player who remembers everything."""
    plan = np.zeros(len(loss))
    for point in range(len(tree.parent_of_point) - 1, -1, -1):
        best = tree.first_sequence[point]
        for s in range(best + 1, tree.first_sequence[point + 1]):
            if loss[s] < loss[best]:
                best = s
        plan[best] = 1
        loss[tree.parent_of_point[point]] += loss[best]
    plan[0] = 1
    for point, parent in enumerate(tree.parent_of_point):
        for s in range(tree.first_sequence[point], tree.first_sequence[point + 1]):
            plan[s] *= plan[parent]
    return plan
