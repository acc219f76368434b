"""Behavioural strategies."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Literal, Self

from efgbnb.common import checks
from efgbnb.common.arrays import Reals
from efgbnb.model.game import Game, GameKind
from efgbnb.model.infosets import Infoset, InfosetTable, to_array


class Strategy(Mapping[int, tuple[float, ...]]):
    """An immutable map from an information set's number to its actions' probabilities.

    Only efgbnb makes these. For a strategy of your own, use a plain mapping or a NumPy array.
    """

    _kind: ClassVar[GameKind]
    _fingerprint_pattern: ClassVar[str]
    """A regular expression for the fingerprints that its results have."""
    _names_its_game: ClassVar[bool]
    """Whether it holds all the rules of its game, and not only the labels of its sets."""

    _player: int
    _table: InfosetTable
    _behaviour: Reals
    """A probability for each action of `_table`."""

    def __new__(cls, *arguments: object) -> Self:
        if cls is Strategy:
            raise TypeError("only efgbnb makes a Strategy; pass a plain mapping or a NumPy array")
        return super().__new__(cls)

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
        return to_array(self._table, self._behaviour, checks.switch("flat", flat))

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

    @abstractmethod
    def _as_data(self, document: Literal["result", "exploitability"]) -> dict[str, Any]:
        """Its members of such a JSON document. They may replace the format and the version."""

    @abstractmethod
    def _mismatch(self, game: Game, fingerprint: str) -> str:
        """What the game of a result with this strategy had that `game` has not, if anything."""

    @abstractmethod
    def _is_quick_to_list(self, most: int) -> bool:
        """False if listing its sets is work still to be done, and they are more than `most`."""

    def __getitem__(self, number: int) -> tuple[float, ...]:
        actions = self._table.actions(self._table.index_of_number[number])
        return tuple(self._behaviour[actions].tolist())

    def __iter__(self) -> Iterator[int]:
        return iter(self._table.numbers)

    def __len__(self) -> int:
        return len(self._table)

    def __hash__(self) -> int:
        return hash(frozenset(self.items()))
