"""Rows that hold the value to what a pure strategy of the opponent concedes.

They take the place of the best-response rows when the opponent lacks A-loss recall.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from efgbnb import _core
from efgbnb._arrays import Reals
from efgbnb.solvers.rows import Rows


def pure_response_row(
    form: _core.SequenceForm, payoffs: Reals, plan: Reals, value_column: int
) -> Rows:
    """The row `-v + (payoffs against the plan) . r >= 0`, for a plan of zeros and ones."""
    played = np.repeat(plan > 0, np.diff(form.first_entry))
    gain = np.bincount(form.own_sequence_of_entry[played], payoffs[played])
    sequences = np.flatnonzero(gain)
    return Rows(
        np.array([0, 1 + len(sequences)], np.int32),
        np.append(value_column, sequences).astype(np.int32),
        np.append(-1.0, gain[sequences]),
        np.zeros(1),
        np.full(1, np.inf),
        np.zeros(1),
    )


def pure_plans(tree: _core.SequenceTree) -> Iterator[Reals]:
    """The realization plan of every pure strategy, each once. Only a written program needs all."""
    infoset_of_point, parent_of_point = (
        tree.infoset_of_point.tolist(),
        tree.parent_of_point.tolist(),
    )
    first_sequence = tree.first_sequence.tolist()
    # Each entry has played the points before `start`, with these choices by information set.
    pending: list[tuple[int, dict[int, int], set[int]]] = [(0, {}, {0})]
    while pending:
        start, choices, played = pending.pop()
        for point in range(start, tree.points):
            if parent_of_point[point] not in played:
                continue
            infoset = infoset_of_point[point]
            if infoset not in choices:
                for choice in range(1, first_sequence[point + 1] - first_sequence[point]):
                    pending.append((point, {**choices, infoset: choice}, set(played)))
                choices[infoset] = 0
            played.add(first_sequence[point] + choices[infoset])
        plan = np.zeros(tree.sequences)
        plan[list(played)] = 1
        yield plan
