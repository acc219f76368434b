"""What builds up along the path from the root to each node."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb._arrays import Indices


def move_of_node(tree: _core.Tree, parents: Indices, positions: Indices) -> Indices:
    """The index of the action that leads to each node; -1 at the root."""
    move = np.full(len(parents), -1, dtype=np.int32)
    move[1:] = tree.first_action[tree.infoset_of_node[parents[1:]]] + positions[1:]
    return move


def along_paths(parents: Indices, values: NDArray[Any], combine: np.ufunc) -> NDArray[Any]:
    """By node, its value combined with those of all the nodes above it."""
    values, above = values.copy(), parents.copy()
    # Each step doubles the length of path that is covered.
    while len(nodes := np.flatnonzero(above >= 0)):
        values[nodes] = combine(values[nodes], values[above[nodes]])
        above[nodes] = above[above[nodes]]
    return values
