"""The bilinear terms r(s a) = r(s) x(a), one for each sequence that ends in a forgetful set."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from efgbnb import _core
from efgbnb._arrays import Indices


class Products(NamedTuple):
    """Sorted by action, and then by decision point."""

    first_of_action: Indices
    """By action of the player, with one entry past the last."""
    action: Indices
    point: Indices
    parent: Indices
    sequence: Indices

    @classmethod
    def of(cls, own: _core.SequenceTree) -> Products:
        infosets = own.infoset_of_action[own.action_of_sequence[1:]]
        sequence = 1 + np.flatnonzero(np.isin(infosets, own.forgetful_infosets()))
        sequence = sequence[np.argsort(own.action_of_sequence[sequence], kind="stable")]
        action, point = own.action_of_sequence[sequence], own.point_of_sequence[sequence]
        first = np.searchsorted(action, np.arange(own.actions + 1)).astype(np.int32)
        return cls(first, action, point, own.parent_of_point[point], sequence.astype(np.int32))

    @property
    def actions(self) -> list[int]:
        """The actions that have products."""
        return [int(action) for action in np.flatnonzero(np.diff(self.first_of_action))]

    def of_action(self, action: int) -> slice:
        return slice(self.first_of_action[action], self.first_of_action[action + 1])
