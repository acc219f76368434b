"""The rows of a card game's report: one for each betting and bucket."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb.cards.bucket_maps import own_unindex
from efgbnb.cards.cost import require_room
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Layout
from efgbnb.cards.play import card_strategy
from efgbnb.cards.reports.hands import HandRows, NoRows
from efgbnb.cards.reports.passes import NodeFigures, ReportPasses, rows_in
from efgbnb.cards.strategy import CardStrategy, normalised
from efgbnb.errors import GameError, prefixed
from efgbnb.model.infosets import Infoset
from efgbnb.model.report import CardColumns, Columns, Piece, Report, Source, Summed

# Nodes are worked out together until they have this many actions, or this fraction of all.
_LEAST_ACTIONS_AT_ONCE, _FRACTION_AT_ONCE = 2**17, 0.02
_NAMES_AT_ONCE = 2**12
# What a row keeps for each of its actions and besides, and what it takes while it is found.
_BYTES_PER_ACTION, _BYTES_PER_SET = 16, 40


def card_report(game: CardGame, player: int, profile: Sequence[Any]) -> Report:
    """A lifted strategy has a row for each hand, as the sets of its own game are."""
    if profile[1] is None:
        game._maximiser(player)
    strategy = card_strategy(game, player, profile[0])
    with prefixed("opponent"):
        opponent = None if profile[1] is None else card_strategy(game, 3 - player, profile[1])
    passes, layout = _checked_passes(strategy, opponent), strategy._layout
    width = int(layout.spec.betting.width[layout.nodes].max(initial=0))
    return Report(player, LineRows(passes, layout.nodes, width))


def _checked_passes(strategy: CardStrategy, opponent: CardStrategy | None) -> ReportPasses:
    given = [play for play in (strategy, opponent) if play is not None]
    needed = max(play._stored.cost().pass_bytes for play in given)
    require_room(strategy._layout.spec, "a report", needed)  # before any weights are made
    needed += sum(play._bytes_in_pass for play in given)
    require_room(strategy._layout.spec, "a report", needed)
    return ReportPasses(strategy, opponent)


class LineRows(Source):
    """The rows of these betting nodes."""

    def __init__(self, passes: ReportPasses, nodes: Sequence[int], width: int) -> None:
        """`width` is the number of columns for actions."""
        self._passes, self._nodes, self._width = passes, nodes, width
        self._layout = passes.layout
        self._columns: Columns | None = None
        self._card_columns: CardColumns | None = None

    @cached_property
    def _sizes(self) -> list[int]:
        return [len(self._layout.held(self._layout.round_of(node))) for node in self._nodes]

    @property
    def size(self) -> int:
        return sum(self._sizes)

    def infosets(self) -> Iterator[Infoset]:
        layout = self._layout
        for node in self._nodes:
            held, actions = layout.held(layout.round_of(node)), layout.spec.betting.actions[node]
            for first in range(0, len(held), _NAMES_AT_ONCE):
                buckets = held[first : first + _NAMES_AT_ONCE]
                numbers = layout.numbers(node, buckets).tolist()
                for number, label in zip(numbers, layout.labels(node, buckets), strict=True):
                    yield Infoset(number, label, actions)

    def columns(self) -> Columns:
        if self._columns is None:
            needed = self.size * (_BYTES_PER_ACTION * self._width + _BYTES_PER_SET)
            require_room(self._layout.spec, "a report of all these lines at once", needed)
            if len(self._nodes) == 1:  # the same passes give its equities for little more
                [piece] = self.pieces(max(self.size, 1), True)
                self._columns, self._card_columns = piece
                return piece.columns
            parts = (self._columns_at(*found) for found in self._found(self.size, True, False))
            self._columns = Columns._make(_joined(parts, self.size, _empty_columns(self._width)))
        return self._columns

    def card_columns(self) -> CardColumns:
        if len(self._nodes) == 1:
            self.columns()
        if self._card_columns is None:
            parts = (self._card_columns_at(*found) for found in self._found(self.size, False, True))
            self._card_columns = CardColumns._make(_joined(parts, self.size, [np.zeros(0)] * 2))
        return self._card_columns

    def pieces(self, rows: int, with_cards: bool) -> Iterator[Piece]:
        if self._columns is not None:
            yield from super().pieces(rows, with_cards)
            return
        for node, figures in self._found(rows, True, with_cards):
            of_cards = self._card_columns_at(node, figures) if with_cards else None
            yield Piece(self._columns_at(node, figures), of_cards)

    def at(self, betting: str, board: str | None) -> Source:
        node = self._layout.spec.betting.decision(betting, self._layout.player)
        if node not in self._nodes:
            return NoRows(_empty_columns(self._width))
        line = LineRows(self._passes, [node], self._width)
        if (
            board is None
            and not self._layout.per_hand
            and self._layout.size <= _LEAST_ACTIONS_AT_ONCE
        ):
            self.columns()  # few buckets: the passes for all lines cost little more than for one
        if self._columns is not None:
            first = sum(self._sizes[: self._nodes.index(node)])
            line._columns = Columns._make(c[first : first + line.size] for c in self._columns)
        return line if board is None else line._by_hand().at(betting, board)

    def summed(self, over: Summed) -> Source:
        if len(self._nodes) != 1:
            raise GameError("only the rows of one betting can be summed; give one (--betting)")
        return self._by_hand().summed(over)

    def _by_hand(self) -> HandRows:
        [node], layout = self._nodes, self._layout
        spec, round_ = layout.spec, layout.round_of(node)
        if layout.counts[round_]:
            own = self._passes.strategy
            lifted = CardStrategy(Layout(spec, layout.player), own._weights, own._stored)
            passes = _checked_passes(lifted, self._passes.opponent)
            return LineRows(passes, [node], self._width)._by_hand()
        hands = own_unindex(spec, round_, layout.held(round_).astype(np.int64))
        return HandRows.of_canonical(spec, node, hands, self)

    def _found(self, rows: int, values: bool, equities: bool) -> Iterator[tuple[int, NodeFigures]]:
        """The nodes that have the first so many rows."""
        layout, nodes, actions = self._layout, [], 0
        most = max(_LEAST_ACTIONS_AT_ONCE, _FRACTION_AT_ONCE * layout.compact.size)
        for place, (node, size) in enumerate(zip(self._nodes, self._sizes, strict=True)):
            if rows <= 0:
                return
            nodes.append(node)
            rows, actions = rows - size, actions + size * layout.shape(node)[1]
            if rows <= 0 or actions >= most or place + 1 == len(self._nodes):
                yield from zip(nodes, self._passes.figures(nodes, values, equities), strict=True)
                nodes, actions = [], 0

    def _columns_at(self, node: int, figures: NodeFigures) -> Columns:
        layout, strategy = self._layout, self._passes.strategy
        round_, stored = layout.round_of(node), strategy._stored
        play = normalised(stored.rows(strategy._weights, node)[rows_in(stored, layout, round_)])
        padding = (0, 0), (0, self._width - play.shape[1])
        # No set is met twice in a play, so its visits are its reach.
        return Columns(
            layout.numbers(node, layout.held(round_)),
            figures.reach,
            figures.reach,
            figures.unreached,
            np.pad(play, padding),
            np.pad(figures.action_values, padding, constant_values=np.nan),
        )

    def _card_columns_at(self, node: int, figures: NodeFigures) -> CardColumns:
        tree = self._layout.spec.betting
        folded = tree.children[node][0] if tree.actions[node][0] == "f" else node
        paid = np.broadcast_to(abs(tree.stake[folded]), len(figures.equities))
        return CardColumns(figures.equities, paid)


def _empty_columns(width: int) -> Columns:
    figures, by_action = np.zeros(0), np.zeros((0, width))
    return Columns(np.zeros(0, np.int64), figures, figures, np.zeros(0, bool), by_action, by_action)


def _joined(
    parts: Iterator[Sequence[NDArray[Any]]], size: int, like: Sequence[NDArray[Any]]
) -> Sequence[NDArray[Any]]:
    """The columns of all parts. Each part is let go once it is copied."""
    whole = [np.empty((size, *column.shape[1:]), column.dtype) for column in like]
    first = 0
    for part in parts:
        if len(part[0]) == size:
            return part
        for target, column in zip(whole, part, strict=True):
            target[first : first + len(column)] = column
        first += len(part[0])
    return whole
