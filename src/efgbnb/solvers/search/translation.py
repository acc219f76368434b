"""Between the core's columns and scaled values, and a checkpoint's variables and payoffs."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from efgbnb import _core
from efgbnb._arrays import Indices, Reals
from efgbnb.formats import checkpoint_file as stored
from efgbnb.formats.checkpoint_file import Checkpoint, Table
from efgbnb.game.fingerprint import in_order_met
from efgbnb.solvers.search.parcel import Parcel

# A pseudo-cost only guides branching, so one that is absurd may be cut down.
_HIGHEST_RATE = 1e100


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

    def store(self, parcel: Parcel, behaviour: Reals, upper: float) -> dict[str, Any]:
        """The members of a Checkpoint that come from the core."""
        steps = np.empty(len(parcel.parent_of_step), stored.STEP)
        steps["parent"] = parcel.parent_of_step
        steps["restrictions"] = np.diff(parcel.first_restriction)
        restrictions = self._variables(parcel.variable_of_restriction, stored.RESTRICTION)
        restrictions["interval"] = parcel.interval_of_restriction.reshape(-1, 2)
        regions = np.empty(len(parcel.step_of_node), stored.REGION)
        regions["step"], regions["bound"] = parcel.step_of_node, self._payoffs(parcel.bound_of_node)
        costs = self._variables(parcel.variable_of_cost, stored.COST)
        with np.errstate(all="ignore"):
            costs["rate"] = np.nan_to_num(parcel.rate_of_cost.reshape(-1, 2) * self._form.unit)
        costs["count"] = parcel.count_of_cost.reshape(-1, 2)
        return {
            "sequences": self._sequences,
            "offset": self._form.offset,
            "upper": float(self._payoffs(upper)),
            "discarded": float(self._payoffs(parcel.discarded)),
            "provisional": parcel.provisional,
            "at_root": parcel.at_root,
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

    def parcel(self, checkpoint: Checkpoint) -> Parcel:
        steps, regions, costs = checkpoint.steps, checkpoint.regions, checkpoint.costs
        discarded = checkpoint.discarded
        if discarded > -np.inf:
            discarded = float(self._values(discarded, checkpoint.offset))
        with np.errstate(all="ignore"):
            rates = np.minimum(costs["rate"] / self._form.unit, _HIGHEST_RATE)
        return Parcel(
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
        table["kind"] = np.where(second < 0, stored.SEQUENCE, stored.SHARE)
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
