"""Array types and index arithmetic."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Reals: TypeAlias = NDArray[np.float64]
Column: TypeAlias = NDArray[Any]
Indices: TypeAlias = NDArray[np.int32]


def in_order_met(items: Indices, kinds: int) -> Indices:
    """The distinct items, which are below `kinds`, in the order in which they first come."""
    first = np.full(kinds, len(items))
    np.minimum.at(first, items, np.arange(len(items)))
    return np.argsort(first)[: np.count_nonzero(first < len(items))].astype(np.int32)


def actions_of_infosets(
    first_action: NDArray[np.integer], infosets: NDArray[np.integer]
) -> NDArray[np.intp]:
    """The indices of these sets' actions, one set after another."""
    widths = np.diff(first_action)[infosets]
    shift = first_action[infosets] - (np.cumsum(widths) - widths)
    actions: NDArray[np.intp] = np.arange(widths.sum()) + np.repeat(shift, widths)
    return actions
