"""A strategy's report, with a row for each information set: as arrays, as a table and as CSV."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from efgbnb.common import checks
from efgbnb.common.arrays import Reals
from efgbnb.errors import printable
from efgbnb.io.atomic import FilePath, write_text
from efgbnb.io.cells import as_text
from efgbnb.model.infosets import Infoset

ROWS_SHOWN = 200

_CSV_COLUMNS = "infoset,label,reach,visits,value,unreached,position,action,probability,action_value"
# One long label should not push every other line off the screen.
_WIDEST_ALIGNED = 32
_DIGITS = 6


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
        shown = len(self) if rows is None else checks.whole_number("rows", rows, 0, 2**63 - 1)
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


class Row(NamedTuple):
    infoset: Infoset
    reach: float
    visits: float
    value: float
    unreached: bool
    probabilities: list[float]
    action_values: list[float]


def table_lines(rows: Sequence[Row]) -> list[str]:
    """The column of visits is there only if a set is absent-minded."""
    table = [["set", "label", "reach", "visits", "value", "action", "probability", "value", ""]]
    for row in rows:
        label, actions = printable(row.infoset.label), row.infoset.actions
        # Digits far below those of the set's other values are rounding.
        size = max((abs(value) for value in row.action_values if math.isfinite(value)), default=0)
        lead = [str(row.infoset.number), label, f"{row.reach:.4g}", f"{row.visits:.4g}"]
        lead.append(_figure(row.value, size))
        note = "never reached" if row.unreached else "" if row.reach else "opponent avoids"
        note = "impossible" if math.isnan(row.value) else note
        for position, action in enumerate(actions):
            name = printable(action) or f"#{position + 1}"
            value = _figure(row.action_values[position], size)
            table.append([*lead, name, f"{row.probabilities[position]:.4g}", value, note])
            lead, note = [""] * len(lead), ""
    shown = list(range(len(table[0])))
    if all(row.visits == row.reach for row in rows):
        shown.remove(table[0].index("visits"))
    return aligned([[line[at] for at in shown] for line in table], ("label", "action", ""))


def aligned(table: Sequence[Sequence[str]], texts: Sequence[str]) -> list[str]:
    """Its first line has the headings. Columns that are not among `texts` go to the right."""
    widths = [min(max(map(len, column)), _WIDEST_ALIGNED) for column in zip(*table, strict=True)]
    pads = [str.ljust if heading in texts else str.rjust for heading in table[0]]
    return [
        "  ".join(pad(cell, n) for pad, cell, n in zip(pads, line, widths, strict=True)).rstrip()
        for line in table
    ]


def csv_lines(rows: Iterable[Row]) -> Iterator[str]:
    yield _CSV_COLUMNS + "\n"
    for row in rows:
        lines = io.StringIO()
        lead = [row.infoset.number, as_text(row.infoset.label), row.reach, row.visits]
        lead += [_cell(row.value), int(row.unreached)]
        actions = zip(row.infoset.actions, row.probabilities, row.action_values, strict=True)
        csv.writer(lines, lineterminator="\n").writerows(
            [*lead, position, as_text(action), probability, _cell(value)]
            for position, (action, probability, value) in enumerate(actions)
        )
        yield lines.getvalue()


def _figure(value: float, size: float) -> str:
    if math.isnan(value):
        return "-"
    return "0" if abs(value) <= 1e-13 * size else f"{value:.{_DIGITS}g}"


def _cell(value: float) -> float | str:
    return "" if math.isnan(value) else value
