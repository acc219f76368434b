"""One player's information sets and actions: their names, and their places in flat arrays."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.common.arrays import Reals

_NUMBERS_SHOWN = 5


class Infoset(NamedTuple):
    """An information set: its number in the file, its label and its actions' labels."""

    number: int
    label: str
    actions: tuple[str, ...]

    def __str__(self) -> str:
        return f"information set {self.number}" + (f" ({self.label!r})" if self.label else "")


def action_names(infoset: Infoset) -> list[str]:
    """For display: a blank or repeated label gets its position."""
    uses = Counter(infoset.actions)
    return [
        label if label.strip() and uses[label] == 1 else f"{label}#{position}"
        for position, label in enumerate(infoset.actions, 1)
    ]


def some_numbers(infosets: Sequence[Infoset]) -> str:
    shown = ", ".join(str(infoset.number) for infoset in infosets[:_NUMBERS_SHOWN])
    return shown + (", ..." if len(infosets) > _NUMBERS_SHOWN else "")


@dataclass(frozen=True)
class InfosetTable:
    """A player's information sets in the core's order, stored flat so that it is quick to make."""

    numbers: tuple[int, ...]
    labels: tuple[str, ...]
    first_action: tuple[int, ...]
    action_labels: tuple[str, ...]

    @classmethod
    def of(cls, tree: _core.Tree, player: int) -> InfosetTable:
        owned = tree.player_of_infoset == player
        widths = np.diff(tree.first_action)
        return cls(
            tuple(tree.number_of_infoset[owned].tolist()),
            tree.lookup(tree.label_of_infoset[owned]),
            (0, *np.cumsum(widths[owned]).tolist()),
            tree.lookup(tree.label_of_action[np.repeat(owned, widths)]),
        )

    @cached_property
    def index_of_number(self) -> dict[int, int]:
        return {number: index for index, number in enumerate(self.numbers)}

    @cached_property
    def by_number(self) -> NDArray[np.intp]:
        """The sets' indices, by increasing number."""
        return np.argsort(self.numbers)

    @cached_property
    def starts(self) -> NDArray[np.int64]:
        """By set, the index of its first action."""
        return np.array(self.first_action[:-1], dtype=np.int64)

    @cached_property
    def widths(self) -> NDArray[np.int64]:
        return np.diff(self.starts, append=self.first_action[-1])

    def __reduce__(self) -> tuple[type[InfosetTable], tuple[object, ...]]:
        """Leaves out what is cached."""
        return InfosetTable, (self.numbers, self.labels, self.first_action, self.action_labels)

    def actions(self, index: int) -> slice:
        """Where a set's actions lie in a flat array."""
        return slice(self.first_action[index], self.first_action[index + 1])

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, index: int) -> Infoset:
        labels = self.action_labels[self.actions(index)]
        return Infoset(self.numbers[index], self.labels[index], labels)

    def __iter__(self) -> Iterator[Infoset]:
        return (self[index] for index in range(len(self)))


def places(table: InfosetTable, columns: int | None) -> NDArray[np.int64]:
    """By action in the core's order, where it lies in rows padded to `columns`, or not padded."""
    widths, order = table.widths, table.by_number
    lengths = widths[order] if columns is None else np.full(len(order), columns)
    start = np.empty(len(order), dtype=np.int64)
    start[order] = np.cumsum(lengths) - lengths
    return np.arange(table.first_action[-1]) + np.repeat(start - table.starts, widths)


def to_array(table: InfosetTable, behaviour: Reals, flat: bool) -> Reals:
    columns = int(table.widths.max(initial=0))
    array = np.zeros(len(behaviour) if flat else (len(table), columns))
    array.reshape(-1)[places(table, None if flat else columns)] = behaviour
    return array
