"""The linear part of the bilinear sequence form, which all methods share.

Columns, in order:
    r(s)    the realization probability of each of the player's sequences;
    x(a)    the probability of each of the player's actions;
    v       the value, which is maximised;
    v(p)    the value of each decision point of the opponent.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from efgbnb import _core
from efgbnb.common.arrays import Indices, Reals
from efgbnb.tree.rows import Kernel, Rows


class SequenceLp(NamedTuple):
    """Everything but the products r(s a) = r(s) x(a). All columns have finite intervals."""

    first_action_column: int
    value_column: int
    lower: Reals
    upper: Reals
    flow: Rows
    """One for each decision point of the player."""
    simplex: Rows
    """One for each information set of the player. Only forgetful sets need theirs."""
    response: Rows
    """One for each sequence of the opponent: the best response in its refinement."""


def raised_payoffs(form: _core.SequenceForm) -> Reals:
    """By entry, with the rounding allowance, so that a row holds for every real strategy.

    An allowance for the whole row would let a huge payoff blur the bound even where it is unplayed.
    """
    return form.payoff_of_entry + form.error_of_entry


def assemble(
    form: _core.SequenceForm, stop: _core.Stop | None = None, payoffs: Reals | None = None
) -> SequenceLp:
    """`payoffs` takes the place of the raised ones."""
    own, payoffs = form.own, raised_payoffs(form) if payoffs is None else payoffs
    value_column = own.sequences + own.actions
    least_utility, most_utility = form.utility_bounds()
    lower = np.concatenate([[1.0], np.zeros(value_column - 1), [form.lowest], least_utility])
    upper = np.concatenate([np.ones(value_column), [form.highest], most_utility])
    flow = _flow_entries.sized(own.sequences, stop)(
        own.first_sequence, own.parent_of_point, own.point_of_sequence
    )
    simplex = Rows(
        own.first_action,
        np.arange(own.sequences, value_column, dtype=np.int32),
        np.ones(own.actions),
        np.ones(own.infosets),
        np.ones(own.infosets),
        np.zeros(own.infosets),
    )
    zeros = np.zeros(own.points)
    return SequenceLp(
        own.sequences,
        value_column,
        lower,
        upper,
        Rows(*flow, zeros, zeros, zeros),
        simplex,
        _response_rows(form, payoffs, value_column, stop),
    )


def _response_rows(
    form: _core.SequenceForm, payoffs: Reals, value_column: int, stop: _core.Stop | None
) -> Rows:
    opponent = form.opponent
    size = len(form.payoff_of_entry) + opponent.sequences
    starts, columns, values = _response_entries.sized(size, stop)(
        form.first_entry,
        form.own_sequence_of_entry,
        payoffs,
        opponent.point_of_sequence,
        opponent.parent_of_point,
        value_column,
    )
    zeros = np.zeros(opponent.sequences)
    return Rows(starts, columns, values, zeros, zeros + np.inf, zeros)


@Kernel
def _flow_entries(
    first_sequence: Indices, parent_of_point: Indices, point_of_sequence: Indices
) -> tuple[Indices, Indices, Reals]:
    """Rows `sum over a of r(s a) - r(s) = 0`, with r(s) as the first entry."""
    starts = (first_sequence - 1 + np.arange(len(first_sequence))).astype(np.int32)
    columns = np.empty(starts[-1], np.int32)
    values = np.ones(starts[-1])
    columns[starts[:-1]] = parent_of_point
    values[starts[:-1]] = -1.0
    sequences = np.arange(1, len(point_of_sequence)).astype(np.int32)
    columns[sequences + point_of_sequence[1:]] = sequences
    return starts, columns, values


@Kernel
def _response_entries(
    first_entry: Indices,
    own_sequence_of_entry: Indices,
    payoff_of_entry: Reals,
    point_of_sequence: Indices,
    parent_of_point: Indices,
    value_column: int,
) -> tuple[Indices, Indices, Reals]:
    """Rows `-v(point of t) + payoffs of t . r + sum of v(points after t) >= 0`, in that order.

    The empty sequence has point -1, which makes its row bound the value itself.
    """
    rows = len(point_of_sequence)
    payoffs_in_row = first_entry[1:] - first_entry[:-1]
    first_child = np.zeros(rows + 1, np.int64)
    first_child[1:] = np.cumsum(np.bincount(parent_of_point, minlength=rows))
    starts = (np.arange(rows + 1) + first_entry + first_child).astype(np.int32)
    columns = np.empty(starts[-1], np.int32)
    values = np.ones(starts[-1])

    columns[starts[:-1]] = value_column + 1 + point_of_sequence
    values[starts[:-1]] = -1.0

    row_of_entry = np.repeat(np.arange(rows), payoffs_in_row)
    places = np.arange(len(row_of_entry)) + 1 + row_of_entry + first_child[row_of_entry]
    columns[places] = own_sequence_of_entry
    values[places] = payoff_of_entry

    points = np.argsort(parent_of_point, kind="mergesort")
    row_of_point = parent_of_point[points]
    places = np.arange(len(points)) + 1 + row_of_point + first_entry[row_of_point + 1]
    columns[places] = value_column + 1 + points

    return starts, columns, values
