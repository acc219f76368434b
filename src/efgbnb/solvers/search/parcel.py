"""Open nodes as the core hands them out and takes them back; see cpp/parcels/parcel.h."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from efgbnb._arrays import Indices, Reals


def _no_indices() -> Indices:
    return np.empty(0, np.int32)


def _no_reals() -> Reals:
    return np.empty(0)


@dataclass(frozen=True, kw_only=True)
class Parcel:
    """Bounds are scaled values, and variables are columns of the LP."""

    parent_of_step: Indices = field(default_factory=_no_indices)
    first_restriction: Indices = field(default_factory=lambda: np.zeros(1, np.int32))
    variable_of_restriction: Indices = field(default_factory=_no_indices)
    interval_of_restriction: Reals = field(default_factory=_no_reals)
    step_of_node: Indices
    bound_of_node: Reals
    discarded: float = -math.inf
    provisional: bool = False
    at_root: bool = False
    variable_of_cost: Indices = field(default_factory=_no_indices)
    count_of_cost: Indices = field(default_factory=_no_indices)
    rate_of_cost: Reals = field(default_factory=_no_reals)
    start_indices: Indices = field(default_factory=_no_indices)
    start_reals: Reals = field(default_factory=_no_reals)

    @classmethod
    def root(cls, bound: float) -> Parcel:
        """A search that has not begun."""
        whole_space = np.array([-1], np.int32)
        return cls(step_of_node=whole_space, bound_of_node=np.array([bound]), at_root=True)
