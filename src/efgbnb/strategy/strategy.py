"""Behavioural strategies."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from efgbnb import _checks
from efgbnb._arrays import Reals
from efgbnb.game.infosets import Infoset, InfosetTable
from efgbnb.strategy.array import to_array


class Strategy(Mapping[int, tuple[float, ...]]):
    """An immutable map from an information set's number to its actions' probabilities.

    Only efgbnb makes these. For a strategy of your own, use a plain mapping or a NumPy array.
    """

    def __init__(self, player: int, table: InfosetTable, behaviour: Reals) -> None:
        if not isinstance(table, InfosetTable):
            raise TypeError("only efgbnb makes a Strategy; pass a plain mapping or a NumPy array")
        self._player = player
        self._table = table
        self._behaviour = np.array(behaviour, dtype=np.float64)
        self._behaviour.setflags(write=False)

    @property
    def player(self) -> int:
        return self._player

    @property
    def infosets(self) -> tuple[Infoset, ...]:
        """The labels that go with the probabilities."""
        return tuple(self._table)

    def to_array(self, *, flat: bool = False) -> Reals:
        """A new array with a row for each information set, by increasing number.

        Short rows are padded with zeros; with `flat` the rows follow one another, unpadded.
        `evaluate`, `expected_value` and `solve(initial=...)` take either form.
        """
        return to_array(self._table, self._behaviour, _checks.switch("flat", flat))

    def to_list(self) -> list[dict[str, Any]]:
        """The `strategy` entries of a result file."""
        return [
            {
                "infoset": infoset.number,
                "label": infoset.label,
                "actions": list(infoset.actions),
                "probabilities": self._behaviour[self._table.actions(index)].tolist(),
            }
            for index, infoset in enumerate(self._table)
        ]

    def _as_data(self) -> dict[str, Any]:
        """Its part of a result as JSON data."""
        return {"strategy": self.to_list()}

    def __getitem__(self, number: int) -> tuple[float, ...]:
        actions = self._table.actions(self._table.index_of_number[number])
        return tuple(self._behaviour[actions].tolist())

    def __iter__(self) -> Iterator[int]:
        return iter(self._table.numbers)

    def __len__(self) -> int:
        return len(self._table)

    def __hash__(self) -> int:
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[type[Strategy], tuple[int, InfosetTable, Reals]]:
        return Strategy, (self._player, self._table, self._behaviour)

    def __repr__(self) -> str:
        return f"<Strategy of player {self._player}: {len(self)} information set(s)>"
