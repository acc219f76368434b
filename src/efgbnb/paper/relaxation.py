"""A solution of a relaxed program, as the paper's heuristics see it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from efgbnb._arrays import Reals
from efgbnb.game.infosets import Infoset
from efgbnb.paper.mdt_rows import MdtProgram, refuse_absent_minded
from efgbnb.paper.precision import Stakes
from efgbnb.solvers.run import Run

# A probability this small is the LP solver's rounding, not a part of the solution.
_NOISE = 1e-13
# Keeps a sequence with nothing at stake in the average, in case that it is the only one played.
_LEAST_WEIGHT = 1e-12


class Action(NamedTuple):
    """An action: the number of its information set, and its position there, from 0."""

    infoset: int
    position: int


@dataclass(frozen=True, eq=False)
class Conflict:
    """How a relaxation plays one forgetful set, after each sequence that it plays to get there."""

    infoset: Infoset
    reach: Reals
    """By sequence: its realization probability, which is positive."""
    stakes: Reals
    """By sequence: the payoff ranges below its nodes in the set, summed with chance's weights."""
    behaviours: Reals
    """By sequence and action: the probability of the action after that sequence."""


class Scene:
    """What the relaxations of one solve have in common."""

    def __init__(self, run: Run) -> None:
        game, player, form = run.game, run.player, run.form
        refuse_absent_minded(game, player, form)
        self.player, self.table = player, game._table(player)
        self.program, self.stakes = MdtProgram(form, run.stop), Stakes.of(game, player)
        own, products, stakes = form.own, self.program.products, self.stakes
        self.weight_of_product = np.maximum(
            stakes.stake_of_point[products.point] / (stakes.whole_range or 1), _LEAST_WEIGHT
        )
        self.name_of_action: dict[int, Action] = {}
        # Refining the first of two actions refines the second just as much.
        self.implied_actions: set[int] = set()
        for infoset in stakes.forgetful.tolist():
            actions = range(own.first_action[infoset], own.first_action[infoset + 1])
            for position, action in enumerate(actions):
                self.name_of_action[action] = Action(self.table.numbers[infoset], position)
            if len(actions) == 2:
                self.implied_actions.add(actions[1])

    def precision_caps(self, epsilon: float) -> dict[int, int]:
        """P_max by action."""
        infoset_of_action = self.program.form.own.infoset_of_action
        return {
            action: self.stakes.usable_precision(infoset_of_action[action], epsilon)
            for action in self.name_of_action
        }

    def normalised(self, weights: Reals, fallback: Reals) -> Reals:
        """A behaviour from weights by action. A set without weight is played as in `fallback`."""
        infoset_of_action = self.program.form.own.infoset_of_action
        totals = np.bincount(infoset_of_action, weights)[infoset_of_action]
        behaviour: Reals = np.divide(weights, totals, out=fallback.copy(), where=totals > 0)
        return behaviour


class Relaxation:
    """A strategy that may play a forgetful set differently after each sequence that leads to it.

    The solvers make these. One owns its numbers, so it stays valid after the call that gets it.
    """

    def __init__(self, scene: Scene, values: Reals, incumbent: Reals) -> None:
        plan = values[: scene.program.first_action_column]
        self._scene, self._incumbent = scene, incumbent
        self._plan = np.where(plan > _NOISE, plan, 0.0)
        self._value = float(values[scene.program.value_column])

    @property
    def value(self) -> float:
        """The program's objective, in the player's payoffs, as the solver reported it."""
        form = self._scene.program.form
        return form.offset + form.unit * self._value

    @cached_property
    def conflicts(self) -> Mapping[int, Conflict]:
        """The forgetful sets that the relaxation reaches, by number."""
        scene = self._scene
        products, conflicts = scene.program.products, {}
        for index in scene.stakes.forgetful.tolist():
            infoset, actions = scene.table[index], scene.table.actions(index)
            terms = slice(*products.first_of_action[[actions.start, actions.stop]])
            plan = self._plan[products.sequence[terms]].reshape(len(infoset.actions), -1).T
            reach = plan.sum(axis=1)
            if len(played := np.flatnonzero(reach)):
                stakes = scene.stakes.stake_of_point[products.point[terms][played]]
                behaviours = plan[played] / reach[played, None]
                conflicts[infoset.number] = Conflict(infoset, reach[played], stakes, behaviours)
        return MappingProxyType(conflicts)

    def error(self, action: Action) -> float:
        """An action's error contribution, in payoffs.

        It is the sum, over the sequences that lead to the action, of reach times stake times the
        distance between its probability there and in the default reconstruction.
        """
        table = self._scene.table
        actions = table.actions(table.index_of_number[action[0]])
        return float(self._errors[actions][action[1]]) * self._scene.stakes.whole_range

    @cached_property
    def _behaviour(self) -> Reals:
        """The default reconstruction."""
        scene = self._scene
        own, products = scene.program.form.own, scene.program.products
        weights = self._plan.copy()
        weights[products.sequence] *= scene.weight_of_product
        by_action = np.bincount(own.action_of_sequence[1:], weights[1:], own.actions)
        return scene.normalised(by_action.astype(np.float64), self._incumbent)

    @cached_property
    def _errors(self) -> Reals:
        """By action, as a share of the game's payoff range."""
        products, plan = self._scene.program.products, self._plan
        played = plan[products.sequence]
        reach = np.bincount(products.point, played)[products.point]
        distance = np.abs(played - reach * self._behaviour[products.action])
        errors = np.where(distance > _NOISE, distance * self._scene.weight_of_product, 0.0)
        return np.bincount(products.action, errors, len(self._behaviour)).astype(np.float64)
