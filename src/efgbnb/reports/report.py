"""A strategy's report, with a row for each information set."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from efgbnb import _checks
from efgbnb._arrays import Reals
from efgbnb.game.infosets import Infoset
from efgbnb.io.atomic import FilePath, write_text
from efgbnb.reports.text import Row, csv_lines, table_lines

ROWS_SHOWN = 200


class Sets(Protocol):
    """The information sets of a report's rows. A card game's are named only when asked for."""

    def named(self, rows: range) -> Iterator[Infoset]: ...
    def rows_at(self, betting: str) -> range: ...


class Columns(NamedTuple):
    numbers: NDArray[np.int64]
    reach: Reals
    visits: Reals
    unreached: NDArray[np.bool_]
    probabilities: Reals
    action_values: Reals


class Report:
    """What `report` returns. Its read-only arrays have a row for each set, by increasing number.

    Values are the player's payoffs for the whole game, given that play is in the set.
    """

    def __init__(self, player: int, sets: Sets, columns: Columns, first_row: int = 0) -> None:
        if not isinstance(columns, Columns):
            raise TypeError("make a Report with efgbnb.report")
        self._player, self._sets, self._columns = player, sets, columns
        self._rows = range(first_row, first_row + len(columns.numbers))
        for column in columns:
            column.setflags(write=False)

    @property
    def player(self) -> int:
        return self._player

    @property
    def infosets(self) -> tuple[Infoset, ...]:
        return tuple(self._sets.named(self._rows))

    @property
    def numbers(self) -> NDArray[np.int64]:
        return self._columns.numbers

    @property
    def reach(self) -> Reals:
        """The probability that play meets the set at least once."""
        return self._columns.reach

    @property
    def visits(self) -> Reals:
        """How many times play meets it on average. Only an absent-minded set's exceed its reach."""
        return self._columns.visits

    @property
    def unreached(self) -> NDArray[np.bool_]:
        """Whether the player's own moves never lead there, whatever the opponent does."""
        return self._columns.unreached

    @property
    def probabilities(self) -> Reals:
        """A column for each action. Short rows are padded with zeros."""
        return self._columns.probabilities

    @property
    def action_values(self) -> Reals:
        """The value if one visit takes the action. Short rows are padded with NaN."""
        return self._columns.action_values

    @cached_property
    def values(self) -> Reals:
        """The mean of the action values, by the strategy's probabilities."""
        played = self.probabilities > 0
        values: Reals = np.sum(self.probabilities * self.action_values, axis=1, where=played)
        values.setflags(write=False)
        return values

    def at(self, betting: str) -> Report:
        """In a card game, the rows of one betting: one for each bucket that the player can hold."""
        rows = self._sets.rows_at(betting)
        start, stop = (max(row - self._rows.start, 0) for row in (rows.start, rows.stop))
        part = Columns(*(column[start:stop] for column in self._columns))  # type: ignore[arg-type]
        return Report(self._player, self._sets, part, rows.start)

    def table(self, rows: int | None = ROWS_SHOWN) -> str:
        """As aligned text, with a line for each action of the first `rows` sets, or of all."""
        shown = len(self) if rows is None else _checks.whole_number("rows", rows, 0, 2**63 - 1)
        lines = table_lines(list(self._listed(shown)))
        if shown < len(self):
            lines.append(f"... and {len(self) - shown:,} more information set(s)")
        return "\n".join(lines)

    def write_csv(self, path: FilePath) -> None:
        """A line for each action. It is compressed if the name ends in .gz."""
        write_text(path, csv_lines(self._listed(len(self))))

    def __len__(self) -> int:
        return len(self._rows)

    def __str__(self) -> str:
        return self.table()

    def __repr__(self) -> str:
        return f"<Report on player {self._player}: {len(self)} information set(s)>"

    def _listed(self, rows: int) -> Iterator[Row]:
        for row, infoset in enumerate(self._sets.named(self._rows[:rows])):
            width = len(infoset.actions)
            yield Row(
                infoset,
                float(self.reach[row]),
                float(self.visits[row]),
                float(self.values[row]),
                bool(self.unreached[row]),
                self.probabilities[row, :width].tolist(),
                self.action_values[row, :width].tolist(),
            )
