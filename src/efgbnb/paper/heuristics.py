"""The paper's two pluggable heuristics: their defaults, and the checks on a user's answers."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from efgbnb._arrays import Reals
from efgbnb.errors import GameError
from efgbnb.paper.relaxation import Action, Relaxation
from efgbnb.strategy.strategy import Strategy

ReconstructStrategy: TypeAlias = Callable[[Relaxation], Mapping[int, Sequence[float] | Reals]]
"""Gives probabilities by information set number. Sets left out get the default reconstruction."""

SelectAction: TypeAlias = Callable[[Relaxation, Sequence[Action]], Action]
"""Picks one of the candidates, which are never empty, to branch on or to give another digit."""

# Probabilities that sum to 1 this nearly were meant to, perhaps in single precision.
_SUM_TOLERANCE = 1e-6


def reconstruct_strategy(relaxation: Relaxation) -> Strategy:
    """Make a real strategy of a relaxation (Proposition 1).

    Each forgetful set plays the average of its conflicting behaviours, weighted by reach times
    stake. A set that the relaxation never reaches is played as in the best strategy so far.
    """
    return Strategy(relaxation._scene.player, relaxation._scene.table, relaxation._behaviour)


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
                f"probabilities, not {type(answer).__name__}"
            )
        table, behaviour = relaxation._scene.table, relaxation._behaviour.copy()
        for number, probabilities in answer.items():
            if (index := table.index_of_number.get(number)) is None:
                raise GameError(
                    f"reconstruct_strategy returned information set {number!r}, which player "
                    f"{relaxation._scene.player} does not have"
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
        scene = relaxation._scene
        candidates = {}
        for action in np.flatnonzero(relaxation._errors).tolist():
            if action not in scene.implied_actions and can_refine(action):
                candidates[scene.name_of_action[action]] = action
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
