"""A strategy's report, with a row for each information set: as arrays, as a table and as CSV."""

from __future__ import annotations

import csv
import io
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain, islice
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from efgbnb.common import checks
from efgbnb.common.arrays import Reals
from efgbnb.errors import GameError, printable
from efgbnb.io.atomic import FilePath, write_text
from efgbnb.io.cells import as_text
from efgbnb.model.infosets import Infoset

Summed: TypeAlias = Literal["hands", "cards"]

ROWS_SHOWN = 200

_CSV_COLUMNS = "infoset,label,reach,visits,value,unreached,position,action,probability,action_value"
_CSV_CARD_COLUMNS = ",equity,value_from_here"
_ROWS_AT_ONCE = 2048
# One long label should not push every other line off the screen.
_WIDEST_ALIGNED = 32
_DIGITS = 6


class Columns(NamedTuple):
    """A row for each set."""

    numbers: NDArray[np.int64]
    reach: Reals
    visits: Reals
    unreached: NDArray[np.bool_]
    probabilities: Reals
    action_values: Reals

    def values(self) -> Reals:
        played = self.probabilities > 0
        return np.asarray(np.sum(self.probabilities * self.action_values, axis=1, where=played))


class CardColumns(NamedTuple):
    equities: Reals
    paid: Reals
    """What the player has put into the pot by then."""


class Piece(NamedTuple):
    """Some consecutive rows."""

    columns: Columns
    of_cards: CardColumns | None


class Source(ABC):
    """The rows of a report. A card game's are found only when they are asked for."""

    @property
    @abstractmethod
    def size(self) -> int: ...

    @abstractmethod
    def infosets(self) -> Iterator[Infoset]: ...

    @abstractmethod
    def columns(self) -> Columns: ...

    def card_columns(self) -> CardColumns:
        raise GameError("only a card game has equities; a tree does not say what a hand is")

    def pieces(self, rows: int, with_cards: bool) -> Iterator[Piece]:
        """At least the first so many rows."""
        yield Piece(self.columns(), self.card_columns() if with_cards else None)

    def at(self, betting: str, board: str | None) -> Source:
        raise GameError("only the report of a card game has bettings; select rows by its numbers")

    def summed(self, over: Summed) -> Source:
        raise GameError("only a card game has hands and cards to sum over")


class Report:
    """What `report` returns. Its read-only arrays have a row for each set, by increasing number.

    Values are the player's payoffs for the whole game, given that play is in the set. A card game's
    rows are worked out when they are first read, so `at` costs only its own.
    """

    def __init__(self, player: int, source: Source) -> None:
        if not isinstance(source, Source):
            raise TypeError("make a Report with efgbnb.report")
        self._player, self._source = player, source

    @property
    def _columns(self) -> Columns:
        return Columns._make(map(_read_only, self._source.columns()))

    @property
    def player(self) -> int:
        return self._player

    @property
    def infosets(self) -> tuple[Infoset, ...]:
        return tuple(self._source.infosets())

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
        return _read_only(self._columns.values())

    @property
    def equities(self) -> Reals:
        """In a card game, the share of the pot that the hand wins if the betting ends here.

        It is against the hands with which the opponent comes here, and a tie counts half.
        """
        return _read_only(self._source.card_columns().equities)

    @cached_property
    def values_from_here(self) -> Reals:
        """In a card game, `values` without the chips that are paid already: a fold is worth 0."""
        return _read_only(self._source.card_columns().paid + self.values)

    def at(self, betting: str, board: str | None = None) -> Report:
        """In a card game, the rows of one betting: one for each bucket that the player can hold.

        With a `board`, or its first cards, there is a row for each hand there, in its own suits. A
        subgame's own board may be left out.
        """
        return Report(self._player, self._source.at(betting, board))

    def summed(self, over: Summed) -> Report:
        """The rows of one betting, merged by their reach. An action's value is that of its takers.

        Args:
            over: "hands" gives a row for each board, with the whole range's play on it. "cards"
                gives one for each hand of the round before, with its play over the cards that
                have come since.
        """
        checks.one_of("over", over, get_args(Summed))
        return Report(self._player, self._source.summed(over))

    def table(self, rows: int | None = ROWS_SHOWN, *, equities: bool = False) -> str:
        """As aligned text, with a line for each action of the first `rows` sets, or of all."""
        shown = len(self) if rows is None else checks.whole_number("rows", rows, 0, 2**63 - 1)
        lines = table_lines(list(self._listed(shown, checks.switch("equities", equities))))
        if shown < len(self):
            lines.append(f"... and {len(self) - shown:,} more information set(s)")
        return "\n".join(lines)

    def write_csv(self, path: FilePath, *, equities: bool = False) -> None:
        """A line for each action. It is compressed if the name ends in .gz.

        Rows that have not been read are written as they are found, and are not kept. `equities`
        adds the columns equity and value_from_here.
        """
        rows = self._listed(len(self), checks.switch("equities", equities))
        write_text(path, csv_lines(rows, equities))

    def __len__(self) -> int:
        return self._source.size

    def __str__(self) -> str:
        return self.table()

    def __repr__(self) -> str:
        return f"<Report on player {self._player}: {len(self)} information set(s)>"

    def _listed(self, rows: int, with_cards: bool) -> Iterator[Row]:
        pieces = self._source.pieces(rows := min(rows, len(self)), with_cards)
        figures = islice(chain.from_iterable(map(_figures_of, pieces)), rows)
        for infoset, (*some, probabilities, values) in zip(
            self._source.infosets(), figures, strict=False
        ):
            width = len(infoset.actions)
            yield Row._make((infoset, *some, probabilities[:width], values[:width]))


class Row(NamedTuple):
    infoset: Infoset
    reach: float
    visits: float
    value: float
    unreached: bool
    equity: float | None
    value_from_here: float | None
    probabilities: list[float]
    action_values: list[float]


def _figures_of(piece: Piece) -> Iterator[tuple[Any, ...]]:
    """Each row's members of Row after the first, with their padding."""
    for first in range(0, len(piece.columns.numbers), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        some = Columns._make(column[rows] for column in piece.columns)
        values = some.values()
        of_cards: list[NDArray[Any]] = [np.full(len(values), None)] * 2
        if piece.of_cards is not None:
            of_cards = [piece.of_cards.equities[rows], piece.of_cards.paid[rows] + values]
        arrays = some.reach, some.visits, values, some.unreached, *of_cards, *some[-2:]
        yield from zip(*(array.tolist() for array in arrays), strict=True)


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.setflags(write=False)
    return array


def table_lines(rows: Sequence[Row]) -> list[str]:
    """The column of visits is there only if a set is absent-minded."""
    headings = ["set", "label", "reach", "visits", "equity", "value", "from here"]
    table = [[*headings, "action", "probability", "value", ""]]
    for row in rows:
        label, actions = printable(row.infoset.label), row.infoset.actions
        # Digits far below those of the set's other values are rounding.
        size = max((abs(value) for value in row.action_values if math.isfinite(value)), default=0)
        lead = [str(row.infoset.number), label, f"{row.reach:.4g}", f"{row.visits:.4g}"]
        lead.append("-" if row.equity is None or math.isnan(row.equity) else f"{row.equity:.4f}")
        lead += [_figure(row.value, size), _figure(row.value_from_here or 0, size)]
        note = "never reached" if row.unreached else "" if row.reach else "opponent avoids"
        note = "impossible" if math.isnan(row.value) else note
        for position, action in enumerate(actions):
            name = printable(action) or f"#{position + 1}"
            value = _figure(row.action_values[position], size)
            table.append([*lead, name, f"{row.probabilities[position]:.4g}", value, note])
            lead, note = [""] * len(lead), ""
    hidden = {"visits"} if all(row.visits == row.reach for row in rows) else set()
    hidden |= {"equity", "from here"} if all(row.equity is None for row in rows) else set()
    shown = [at for at, heading in enumerate(table[0]) if heading not in hidden]
    return aligned([[line[at] for at in shown] for line in table], ("label", "action", ""))


def aligned(table: Sequence[Sequence[str]], texts: Sequence[str]) -> list[str]:
    """Its first line has the headings. Columns that are not among `texts` go to the right."""
    widths = [min(max(map(len, column)), _WIDEST_ALIGNED) for column in zip(*table, strict=True)]
    pads = [str.ljust if heading in texts else str.rjust for heading in table[0]]
    return [
        "  ".join(pad(cell, n) for pad, cell, n in zip(pads, line, widths, strict=True)).rstrip()
        for line in table
    ]


def csv_lines(rows: Iterator[Row], with_cards: bool) -> Iterator[str]:
    """Many lines at a time."""
    yield _CSV_COLUMNS + _CSV_CARD_COLUMNS * with_cards + "\n"
    while some := list(islice(rows, _ROWS_AT_ONCE)):
        lines = io.StringIO()
        csv.writer(lines, lineterminator="\n").writerows(chain.from_iterable(map(_cells_of, some)))
        yield lines.getvalue()


def _cells_of(row: Row) -> Iterator[list[object]]:
    lead = [row.infoset.number, as_text(row.infoset.label), repr(row.reach), repr(row.visits)]
    lead += [_cell(row.value), int(row.unreached)]
    last = [_cell(figure) for figure in (row.equity, row.value_from_here) if figure is not None]
    actions = zip(row.infoset.actions, row.probabilities, row.action_values, strict=True)
    for position, (action, probability, value) in enumerate(actions):
        yield [*lead, position, as_text(action), probability, _cell(value), *last]


def _figure(value: float, size: float) -> str:
    if math.isnan(value):
        return "-"
    return "0" if abs(value) <= 1e-13 * size else f"{value:.{_DIGITS}g}"


def _cell(value: float) -> str:
    return "" if math.isnan(value) else repr(value)
