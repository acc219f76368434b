"""A card game's strategy after one betting and on one board, by the ranks of the hole cards."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from efgbnb.cards.deck import with_board
from efgbnb.cards.game import CardGame, Cards
from efgbnb.cards.spec import CardSpec
from efgbnb.cards.strategy import CardStrategy
from efgbnb.common.arrays import Reals
from efgbnb.errors import GameError
from efgbnb.model.game import Game
from efgbnb.model.strategy import Strategy


class HandChart(NamedTuple):
    """Its arrays are by row and column, from the highest rank. With one hole card there is one row.

    A combination is one way to hold a cell's hand. Its weight is that in the player's range,
    scaled so that the largest is 1, times the probability of the player's own moves so far.
    """

    spec: CardSpec
    node: int
    board: list[int]
    dealt: Reals
    """The number of combinations in the deck."""
    possible: Reals
    """The holdings that the board does not block."""
    in_range: Reals
    played: Reals
    """By action too, the weight that plays it."""


def cells_of(ranks: int, suits: int, holes: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each row's place in the chart: suited hands above the diagonal, and offsuit ones below."""
    rank, suit = np.divmod(holes, suits)
    high, low = ranks - 1 - rank.max(axis=1), ranks - 1 - rank.min(axis=1)
    if holes.shape[1] == 1:
        return np.zeros_like(high), high
    suited = suit[:, 0] == suit[:, 1]
    return np.where(suited, high, low), np.where(suited, low, high)


def player_after(game: Game | None, betting: str) -> int | None:
    """Who acts there; None unless it is a card game."""
    if not isinstance(game, CardGame):
        return None
    tree = game._layout(1).spec.betting
    return int(tree.mover[tree.decision(betting)]) + 1


def hand_chart(strategy: Strategy, betting: str, board: Cards | None) -> HandChart:
    if not isinstance(strategy, CardStrategy):
        raise GameError("the grid of hands is for the strategy of a card game, not of a tree")
    game, spec = strategy.game, strategy._layout.spec
    tree, deck = spec.betting, spec.deck
    node = tree.decision(betting, strategy.player)
    shown = _whole_board(spec, node, [] if board is None else game.cards(board).ravel().tolist())
    free = (spec.masks & sum(1 << card for card in shown)) == 0
    holes, ranges = spec.holes[free], spec.weights[strategy.player - 1]
    hands = with_board(holes, shown)

    def play(at: int) -> Reals:
        dealt = hands[:, : spec.cards_in_hand(int(tree.round[at]))]
        return strategy._of_hands(at, np.ascontiguousarray(dealt, np.int32))

    weight, child = ranges[free] / ranges.max(), node
    while (parent := int(tree.parent[child])) >= 0:
        if tree.mover[parent] == strategy.player - 1:
            weight = weight * play(parent)[:, tree.children[parent].index(child)]
        child = parent

    rows, columns = cells_of(len(deck.ranks), len(deck.suits), spec.holes)
    shape = len(deck.ranks) ** (spec.rules.hole_cards - 1), len(deck.ranks)

    def total(chosen: NDArray[np.bool_], values: Reals | float = 1.0) -> Reals:
        sums = np.zeros((*shape, *np.shape(values)[1:]))
        np.add.at(sums, (rows[chosen], columns[chosen]), values)
        return sums

    return HandChart(
        spec=spec,
        node=node,
        board=shown,
        dealt=total(np.ones_like(free)),
        possible=total(free),
        in_range=total(free & (ranges > 0)),
        played=total(free, weight[:, None] * play(node)),
    )


def _whole_board(spec: CardSpec, node: int, given: list[int]) -> list[int]:
    """A subgame's own cards come first, and need not be given."""
    tree, text = spec.betting, spec.deck.text
    if len(set(given)) < len(given):
        raise GameError(f"the board {text(given)} has a card twice")
    later = [card for card in given if card not in spec.board]
    size = spec.cards_in_hand(int(tree.round[node])) - spec.rules.hole_cards
    fixed = len(spec.board)
    if len(later) != size - fixed or len(given) - len(later) not in (0, fixed):
        wanted = f"{size} card(s)" if size else "no cards"
        if fixed:
            wanted = f"{text(spec.board)} and {size - fixed} more card(s)"
        found = f"not {text(given)}" if given else "so give them as board (--board)"
        raise GameError(f"after the betting {tree.texts[node]!r} the board has {wanted}, {found}")
    return [*spec.board, *later]
