"""Hands of two cards as charts of rank by rank, coloured by bucket."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from efgbnb.cards.game import CardGame
from efgbnb.strategy.hand_chart import cells_of


class Grid(NamedTuple):
    title: str
    down: str
    across: str
    hands: NDArray[np.int64]
    """By rank and rank, from the highest; -1 where there is no such hand."""


def grids_of(game: CardGame, round_: int) -> list[Grid]:
    """None unless ranks and suitedness tell the hands apart, as they do not in a subgame."""
    setting = game._setting
    if setting.cards_in_hand(round_) != 2 or setting.board or setting.ranges is not None:
        return []
    ranks, cards = len(setting.deck.ranks), game.hands(round_ + 1)
    rank, suit = np.divmod(cards, len(setting.deck.suits))
    first, second = ranks - 1 - rank.T
    suited = suit[:, 0] == suit[:, 1]

    def cells(down: NDArray[Any], across: NDArray[Any], chosen: NDArray[Any]) -> NDArray[np.int64]:
        hands = np.full((ranks, ranks), -1, np.int64)
        hands[down[chosen], across[chosen]] = np.flatnonzero(chosen)
        return hands

    if setting.rules.hole_cards == 2:
        hands = cells(*cells_of(ranks, len(setting.deck.suits), cards), np.ones_like(suited))
        return [Grid("Suited above the diagonal, offsuit below", "Hole card", "Hole card", hands)]
    return [
        Grid(title, "Hole card", "Board card", cells(first, second, chosen))
        for title, chosen in (("Offsuit", ~suited), ("Suited", suited))
        if chosen.any()
    ]


def draw_grid(
    axes: Axes, grid: Grid, ranks: str, buckets: NDArray[Any], colours: NDArray[Any]
) -> None:
    """`buckets` and `colours` are by hand."""
    axes.imshow(np.where(grid.hands[..., None] < 0, 1.0, colours[grid.hands]))
    for down, across in np.argwhere(grid.hands >= 0).tolist():
        hand = grid.hands[down, across]
        ink = "white" if colours[hand, :3] @ (0.3, 0.59, 0.11) < 0.5 else "black"
        axes.text(
            across, down, str(buckets[hand]), ha="center", va="center", size=7, color=ink,
            in_layout=False,
        )  # fmt: skip
    for axis, label in ((axes.xaxis, grid.across), (axes.yaxis, grid.down)):
        axis.set_ticks(range(len(ranks)), list(reversed(ranks)))
        axis.set_ticks(np.arange(len(ranks) + 1) - 0.5, minor=True)
        axis.set_label_text(label, size=9)
    axes.grid(which="minor", color="white", linewidth=0.8)
    axes.tick_params(which="both", length=0, labelsize=9)
    axes.spines[:].set_visible(False)
    axes.set_title(grid.title, size=10)
