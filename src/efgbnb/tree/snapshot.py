"""The state of a search: as the core hands it out, and as a checkpoint stores it.

The core has columns of the LP and scaled values, and the file has variables and payoffs.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from efgbnb import _core
from efgbnb.common.arrays import Indices, Reals, in_order_met
from efgbnb.tree.files import checkpoint as stored
from efgbnb.tree.files.checkpoint import Checkpoint, Table

# A pseudo-cost only guides branching, so one that is absurd may be cut down.
_HIGHEST_RATE = 1e100
_NO_INDICES, _NO_REALS = np.empty(0, np.int32), np.empty(0)


@dataclass(frozen=True, kw_only=True)
class NodeBatch:
    """Open nodes, as cpp/tree/leasing/node_batch.h describes them."""

    parent_of_step: Indices = field(default_factory=_NO_INDICES.copy)
    first_restriction: Indices = field(default_factory=lambda: np.zeros(1, np.int32))
    variable_of_restriction: Indices = field(default_factory=_NO_INDICES.copy)
    interval_of_restriction: Reals = field(default_factory=_NO_REALS.copy)
    step_of_node: Indices
    bound_of_node: Reals
    discarded: float = -math.inf
    provisional: bool = False
    at_root: bool = False
    variable_of_cost: Indices = field(default_factory=_NO_INDICES.copy)
    count_of_cost: Indices = field(default_factory=_NO_INDICES.copy)
    rate_of_cost: Reals = field(default_factory=_NO_REALS.copy)
    start_indices: Indices = field(default_factory=_NO_INDICES.copy)
    start_reals: Reals = field(default_factory=_NO_REALS.copy)

    @classmethod
    def root(cls, bound: float) -> NodeBatch:
        """A search that has not begun."""
        whole_space = np.array([-1], np.int32)
        return cls(step_of_node=whole_space, bound_of_node=np.array([bound]), at_root=True)


class Translation:
    """The file numbers sequences as the core does. Every bound is rounded upward, if at all."""

    def __init__(self, form: _core.SequenceForm) -> None:
        self._form, self._sequences = form, form.own.sequences
        self._action_of_number = in_order_met(form.own.action_of_sequence[1:], form.own.actions)
        self._number_of_action = np.zeros(form.own.actions, np.int32)
        self._number_of_action[self._action_of_number] = np.arange(len(self._action_of_number))

    def fits(self, checkpoint: Checkpoint) -> bool:
        actions = len(self._action_of_number)
        return (checkpoint.sequences, len(checkpoint.strategy)) == (self._sequences, actions)

    def store(self, batch: NodeBatch, behaviour: Reals, upper: float) -> dict[str, Any]:
        """The members of a Checkpoint that come from the core."""
        steps = np.empty(len(batch.parent_of_step), stored.STEP)
        steps["parent"] = batch.parent_of_step
        steps["restrictions"] = np.diff(batch.first_restriction)
        restrictions = self._variables(batch.variable_of_restriction, stored.RESTRICTION)
        restrictions["interval"] = batch.interval_of_restriction.reshape(-1, 2)
        regions = np.empty(len(batch.step_of_node), stored.REGION)
        regions["step"], regions["bound"] = batch.step_of_node, self._payoffs(batch.bound_of_node)
        costs = self._variables(batch.variable_of_cost, stored.COST)
        with np.errstate(all="ignore"):
            costs["rate"] = np.nan_to_num(batch.rate_of_cost.reshape(-1, 2) * self._form.unit)
        costs["count"] = batch.count_of_cost.reshape(-1, 2)
        return {
            "sequences": self._sequences,
            "offset": self._form.offset,
            "upper": float(self._payoffs(upper)),
            "discarded": float(self._payoffs(batch.discarded)),
            "provisional": batch.provisional,
            "at_root": batch.at_root,
            "strategy": np.minimum(behaviour[self._action_of_number], 1),
            "steps": steps,
            "restrictions": restrictions,
            "regions": regions,
            "costs": costs,
        }

    def behaviour(self, checkpoint: Checkpoint) -> Reals:
        behaviour = np.zeros(self._form.own.actions)
        behaviour[self._action_of_number] = checkpoint.strategy
        return behaviour

    def upper(self, checkpoint: Checkpoint) -> float:
        return float(self._values(checkpoint.upper, checkpoint.offset))

    def batch(self, checkpoint: Checkpoint) -> NodeBatch:
        steps, regions, costs = checkpoint.steps, checkpoint.regions, checkpoint.costs
        discarded = checkpoint.discarded
        if discarded > -np.inf:
            discarded = float(self._values(discarded, checkpoint.offset))
        with np.errstate(all="ignore"):
            rates = np.minimum(costs["rate"] / self._form.unit, _HIGHEST_RATE)
        return NodeBatch(
            parent_of_step=steps["parent"].astype(np.int32),
            first_restriction=np.append(0, np.cumsum(steps["restrictions"])).astype(np.int32),
            variable_of_restriction=self._columns(checkpoint.restrictions),
            interval_of_restriction=checkpoint.restrictions["interval"].flatten(),
            step_of_node=regions["step"].astype(np.int32),
            bound_of_node=self._values(regions["bound"], checkpoint.offset),
            discarded=discarded,
            provisional=checkpoint.provisional,
            at_root=checkpoint.at_root,
            variable_of_cost=self._columns(costs),
            count_of_cost=costs["count"].flatten(),
            rate_of_cost=rates.flatten(),
        )

    def _variables(self, columns: Indices, dtype: np.dtype[np.void]) -> Table:
        first, second = columns[0::2], columns[1::2]
        is_action = first >= self._sequences
        table = np.zeros(len(first), dtype)
        table["kind"] = np.where(second < 0, stored.SEQUENCE, stored.RATIO)
        table["first"], table["second"] = first, second
        table["kind"][is_action] = stored.ACTION
        table["first"][is_action] = self._number_of_action[first[is_action] - self._sequences]
        return table

    def _columns(self, table: Table) -> Indices:
        first, is_action = table["first"].copy(), table["kind"] == stored.ACTION
        first[is_action] = self._sequences + self._action_of_number[first[is_action]]
        return np.column_stack([first, table["second"]]).astype(np.int32).flatten()

    def _payoffs(self, values: Reals | float) -> Reals:
        """Less the offset. The unit is a power of two, so only underflow rounds."""
        with np.errstate(all="ignore"):
            payoffs = np.multiply(values, self._form.unit)
            return _raised(payoffs, payoffs / self._form.unit < values)

    def _values(self, payoffs: Reals | float, offset: float) -> Reals:
        """Exact while the offset stays the same, so that bounds do not creep with each resume."""
        form = self._form
        with np.errstate(all="ignore"):
            if offset != form.offset:
                shift = np.nextafter(offset - form.offset, np.inf)
                payoffs = np.nextafter(np.add(payoffs, shift), np.inf)
            values = np.divide(payoffs, form.unit)
            values = _raised(values, values * form.unit < payoffs)
        return np.clip(values, form.lowest, form.highest)


def _raised(numbers: Reals, where: ArrayLike) -> Reals:
    return np.where(where, np.nextafter(numbers, np.inf), numbers)
