"""A solution of a relaxed program, and the paper's two pluggable heuristics that work on it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

import numpy as np

from efgbnb.common.arrays import Reals
from efgbnb.errors import GameError, type_name
from efgbnb.model.infosets import Infoset
from efgbnb.model.strategy import Strategy
from efgbnb.paper.precision import PayoffRanges
from efgbnb.paper.program import MdtProgram, refuse_absent_minded
from efgbnb.tree.solve import TreeJob
from efgbnb.tree.strategy import TreeStrategy

# A probability this small is the LP solver's rounding, not a part of the solution.
_NOISE = 1e-13
# Keeps a sequence with nothing at stake in the average, in case that it is the only one played.
_LEAST_WEIGHT = 1e-12

# Probabilities that sum to 1 this nearly were meant to, perhaps in single precision.
_SUM_TOLERANCE = 1e-6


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


class RelaxationContext:
    """What the relaxations of one solve have in common."""

    def __init__(self, job: TreeJob) -> None:
        game, player, form = job.game, job.player, job.form
        refuse_absent_minded(game, player, form)
        self.player, self.table = player, game._table(player)
        self.program, self.stakes = MdtProgram(form, job.stop), PayoffRanges.of(game, player)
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

    def __init__(self, context: RelaxationContext, values: Reals, incumbent: Reals) -> None:
        plan = values[: context.program.first_action_column]
        self._context, self._incumbent = context, incumbent
        self._plan = np.where(plan > _NOISE, plan, 0.0)
        self._value = float(values[context.program.value_column])

    @property
    def value(self) -> float:
        """The program's objective, in the player's payoffs, as the solver reported it."""
        form = self._context.program.form
        return form.offset + form.unit * self._value

    @cached_property
    def conflicts(self) -> Mapping[int, Conflict]:
        """The forgetful sets that the relaxation reaches, by number."""
        context = self._context
        products, conflicts = context.program.products, {}
        for index in context.stakes.forgetful.tolist():
            infoset, actions = context.table[index], context.table.actions(index)
            terms = slice(*products.first_of_action[[actions.start, actions.stop]])
            plan = self._plan[products.sequence[terms]].reshape(len(infoset.actions), -1).T
            reach = plan.sum(axis=1)
            if len(played := np.flatnonzero(reach)):
                stakes = context.stakes.stake_of_point[products.point[terms][played]]
                behaviours = plan[played] / reach[played, None]
                conflicts[infoset.number] = Conflict(infoset, reach[played], stakes, behaviours)
        return MappingProxyType(conflicts)

    def error(self, action: Action) -> float:
        """An action's error contribution, in payoffs.

        It is the sum, over the sequences that lead to the action, of reach times stake times the
        distance between its probability there and in the default reconstruction.
        """
        table = self._context.table
        actions = table.actions(table.index_of_number[action[0]])
        return float(self._errors[actions][action[1]]) * self._context.stakes.whole_range

    @cached_property
    def _behaviour(self) -> Reals:
        """The default reconstruction."""
        context = self._context
        own, products = context.program.form.own, context.program.products
        weights = self._plan.copy()
        weights[products.sequence] *= context.weight_of_product
        by_action = np.bincount(own.action_of_sequence[1:], weights[1:], own.actions)
        return context.normalised(by_action.astype(np.float64), self._incumbent)

    @cached_property
    def _errors(self) -> Reals:
        """By action, as a fraction of the game's payoff range."""
        products, plan = self._context.program.products, self._plan
        played = plan[products.sequence]
        reach = np.bincount(products.point, played)[products.point]
        distance = np.abs(played - reach * self._behaviour[products.action])
        errors = np.where(distance > _NOISE, distance * self._context.weight_of_product, 0.0)
        return np.bincount(products.action, errors, len(self._behaviour)).astype(np.float64)


ReconstructStrategy: TypeAlias = Callable[[Relaxation], Mapping[int, Sequence[float] | Reals]]
"""Gives probabilities by information set number. Sets left out get the default reconstruction."""

SelectAction: TypeAlias = Callable[[Relaxation, Sequence[Action]], Action]
"""Picks one of the candidates, which are never empty, to branch on or to give another digit."""


def reconstruct_strategy(relaxation: Relaxation) -> Strategy:
    """Make a real strategy of a relaxation (Proposition 1).

    Each forgetful set plays the average of its conflicting behaviours, weighted by reach times
    stake. A set that the relaxation never reaches is played as in the best strategy so far.
    """
    context = relaxation._context
    return TreeStrategy(context.player, context.table, relaxation._behaviour)


def select_action(relaxation: Relaxation, candidates: Sequence[Action]) -> Action:
    """The candidate with the largest error contribution."""
    return max(candidates, key=relaxation.error)


class Heuristics:
    """Calls the heuristics for a search, which knows actions by their index."""

    def __init__(
        self, reconstruct: ReconstructStrategy | None, select: SelectAction | None
    ) -> None:
        self._reconstruct, self._select = reconstruct, select or select_action

    def reconstruct(self, relaxation: Relaxation) -> Reals:
        if self._reconstruct is None:
            return relaxation._behaviour
        answer = self._reconstruct(relaxation)
        if not isinstance(answer, Mapping):
            raise GameError(
                "reconstruct_strategy must return a mapping from information set numbers to "
                f"probabilities, not {type_name(answer)}"
            )
        table, behaviour = relaxation._context.table, relaxation._behaviour.copy()
        for number, probabilities in answer.items():
            if (index := table.index_of_number.get(number)) is None:
                raise GameError(
                    f"reconstruct_strategy returned information set {number!r}, which player "
                    f"{relaxation._context.player} does not have"
                )
            actions = table.actions(index)
            if (checked := _distribution(probabilities, actions.stop - actions.start)) is None:
                raise GameError(
                    f"reconstruct_strategy must give {actions.stop - actions.start} probabilities "
                    f"that sum to 1 for {table[index]}, not {probabilities!r}"
                )
            behaviour[actions] = checked
        return behaviour

    def select(self, relaxation: Relaxation, can_refine: Callable[[int], bool]) -> int | None:
        """One of the actions in conflict that can be refined; None if there is no such action."""
        context = relaxation._context
        candidates = {}
        for action in np.flatnonzero(relaxation._errors).tolist():
            if action not in context.implied_actions and can_refine(action):
                candidates[context.name_of_action[action]] = action
        if not candidates:
            return None
        answer = self._select(relaxation, tuple(candidates))
        try:
            return int(candidates[answer])
        except (KeyError, TypeError):
            raise GameError(
                f"select_action must return one of its candidates, not {answer!r}"
            ) from None


def _distribution(probabilities: object, width: int) -> Reals | None:
    try:
        numbers = np.array(probabilities, np.float64)
    except (TypeError, ValueError, OverflowError):
        return None
    if numbers.shape != (width,) or not np.all(numbers >= -_SUM_TOLERANCE):
        return None
    return numbers if abs(numbers.sum() - 1) <= _SUM_TOLERANCE else None
