"""The sequence form as SciPy's sparse arrays, for programs of the user's own."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from efgbnb import _core
from efgbnb.api import backend_of
from efgbnb.common.arrays import Indices, Reals
from efgbnb.errors import GameError
from efgbnb.model.game import Game, require_two_sides
from efgbnb.model.play import Probabilities
from efgbnb.model.result import Result, check_result, without_result
from efgbnb.model.strategy import Strategy
from efgbnb.tree.behaviour import checked_behaviour
from efgbnb.tree.game import explicit
from efgbnb.tree.nodes import along_paths, arrays_of
from efgbnb.tree.strategy import TreeStrategy

if TYPE_CHECKING:
    from scipy.sparse import csr_array


# An LP solver's answer may lie this far below a bound of 0.
_FEASIBILITY = 1e-6


class Sequences:
    """One player's sequences. Number 0 is the empty one, and each comes after its parent.

    A realization plan `x` has `constraints @ x == rhs` and `x >= 0`. If the player forgets, those
    are the plans of its refinement, and `same_action` gives what else a strategy's plan obeys.
    """

    def __init__(self, game: Game, player: int, sequences: _core.SequenceTree) -> None:
        if not isinstance(sequences, _core.SequenceTree):
            raise TypeError("only efgbnb.sequence_form makes Sequences")
        self._game, self._player, self._table = game, player, explicit(game)._table(player)
        self._sequences = sequences
        # By sequence after the empty one.
        self._point = sequences.point_of_sequence[1:]
        self._move = sequences.action_of_sequence[1:]
        self._set = sequences.infoset_of_point[self._point]

    def __len__(self) -> int:
        return self._sequences.sequences

    @cached_property
    def constraints(self) -> csr_array:
        """A column for each sequence. Row 0 is for the empty one.

        Each further row is for an information set and one sequence that leads to it, which has -1
        there. Its continuations in that set have 1.
        """
        from scipy.sparse import csr_array

        points = self._sequences.points
        rows = np.concatenate([[0], self._point + 1, np.arange(1, points + 1)])
        columns = np.concatenate([np.arange(len(self)), self._sequences.parent_of_point])
        signs = np.repeat([1.0, -1.0], [len(self), points])
        return csr_array((signs, (rows, columns)), shape=(points + 1, len(self)))

    @cached_property
    def rhs(self) -> Reals:
        """1, and then zeros."""
        return np.eye(1, self._sequences.points + 1).ravel()

    @cached_property
    def parent(self) -> NDArray[np.int64]:
        """By sequence, the one that it extends; -1 for the empty one."""
        return _after_empty(self._sequences.parent_of_point[self._point])

    @cached_property
    def infoset(self) -> NDArray[np.int64]:
        """By sequence, the number of the set of its last action; -1 for the empty one."""
        return _after_empty(np.array(self._table.numbers, np.int64)[self._set])

    @cached_property
    def action(self) -> NDArray[np.int64]:
        """By sequence, the position of its last action, from 0; -1 for the empty one."""
        return _after_empty(self._move - self._table.starts[self._set])

    @cached_property
    def same_action(self) -> tuple[NDArray[np.int64], ...]:
        """For each action that ends several sequences, those. With perfect recall there is none.

        A strategy plays it with one probability p, so `x[s] == p * x[parent[s]]` for each.
        """
        order = np.argsort(self._move, kind="stable") + 1
        sizes = np.bincount(self._move)
        ends = np.cumsum(sizes)
        return tuple(order[ends[a] - sizes[a] : ends[a]] for a in np.flatnonzero(sizes > 1))

    @cached_property
    def row_labels(self) -> tuple[str, ...]:
        """The set's label, or "set 3". A set with several rows adds " after 5", the sequence."""
        table, sets = self._table, self._sequences.infoset_of_point
        is_repeated = np.bincount(sets)[sets] > 1
        facts = sets.tolist(), self._sequences.parent_of_point.tolist(), is_repeated.tolist()
        return "", *(
            (table.labels[index] or f"set {table.numbers[index]}") + f" after {parent}" * repeated
            for index, parent, repeated in zip(*facts, strict=True)
        )

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """By sequence, its row's label and its last action, as in "J: bet". The first is empty."""
        rows, names = self.row_labels, self._table.action_labels
        facts = self._point.tolist(), self._move.tolist(), self.action[1:].tolist()
        return "", *(
            f"{rows[point + 1]}: {names[move] or f'#{position + 1}'}"
            for point, move, position in zip(*facts, strict=True)
        )

    def plan(self, strategy: Result | Probabilities) -> Reals:
        """The realization plan of a strategy of this player."""
        check_result(self._game, strategy)
        given = backend_of(self._game).strategy(self._game, self._player, without_result(strategy))
        behaviour = checked_behaviour(explicit(self._game), self._player, given).doubles()
        return self._sequences.realization_plan(behaviour)

    def strategy(self, plan: ArrayLike) -> Strategy:
        """The strategy that plays each action in proportion to the sequences that end in it.

        It has this plan if any strategy does. Where the plan never goes, it plays evenly.
        """
        weights, table = np.asarray(plan), self._table
        if weights.shape != (len(self),) or weights.dtype.kind not in "iuf":
            raise GameError(
                f"a plan of player {self._player} is {len(self):,} numbers, one for each sequence, "
                f"not an array of {weights.dtype} in the shape {weights.shape}"
            )
        if not (sound := (weights >= -_FEASIBILITY) & (weights <= 1 + _FEASIBILITY)).all():
            place = int(sound.argmin())
            raise GameError(f"plan[{place}] is {weights[place]}, which is not between 0 and 1")
        by_action = np.bincount(self._move, np.maximum(weights[1:], 0), table.first_action[-1])
        set_of_action = self._sequences.infoset_of_action
        played = by_action + (np.bincount(set_of_action, by_action) == 0)[set_of_action]
        behaviour = played / np.bincount(set_of_action, played)[set_of_action]
        found = TreeStrategy(self._player, table, behaviour)
        return backend_of(self._game).strategy(self._game, self._player, found)

    def __reduce__(self) -> tuple[Any, ...]:
        return _sequences_of, (self._game, self._player)

    def __repr__(self) -> str:
        return f"<Sequences of player {self._player}: {len(self):,}>"


@dataclass(frozen=True, kw_only=True, eq=False)
class SequenceForm:
    """With plans `x` of `first` and `y` of `second`, player 1 expects `x @ payoffs[0] @ y`."""

    payoffs: tuple[csr_array, ...]
    """By player, in the game's own payoffs, with a row for each sequence of player 1.

    An entry sums, over the leaves with that pair of sequences, the payoff times chance's part.
    """
    first: Sequences
    second: Sequences
    """In a one-player game, only the empty sequence."""


def sequence_form(game: Game) -> SequenceForm:
    """The game as sparse matrices. It has one or two players, and need not be constant-sum.

    Raises GameError if it has more, or if it is a card game whose tree is too large to write out.
    """
    from scipy.sparse import csr_array

    require_two_sides(game)
    tree = explicit(game)._tree
    one, two = (_core.Indexing(tree, player) for player in (1, 2))
    nodes = arrays_of(tree, exact=False, labels=False)
    parents, leaves, paid = nodes["parent"], nodes["player"] < 0, nodes["payoffs"]
    with np.errstate(over="ignore", under="ignore"):
        chance = along_paths(parents, nodes["probability"], np.multiply)[leaves]
        paid = (along_paths(parents, paid, np.add) if paid[~leaves].any() else paid)[leaves]
        if not np.isfinite(paid).all():
            raise game._error("the payoffs along a path add up to more than floating point holds")
        entries = chance * paid.T
    places = one.sequence_of_node[leaves], two.sequence_of_node[leaves]
    shape = one.sequences.sequences, two.sequences.sequences
    payoffs = tuple(csr_array((values, places), shape=shape) for values in entries)
    for matrix in payoffs:
        matrix.eliminate_zeros()
    first, second = Sequences(game, 1, one.sequences), Sequences(game, 2, two.sequences)
    return SequenceForm(payoffs=payoffs, first=first, second=second)


def _sequences_of(game: Game, player: int) -> Sequences:
    return Sequences(game, player, _core.Indexing(explicit(game)._tree, player).sequences)


def _after_empty(values: Indices | NDArray[np.int64]) -> NDArray[np.int64]:
    return np.concatenate([[-1], values], dtype=np.int64)
