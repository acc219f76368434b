"""What one round's buckets group."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.cards.abstraction import CardBuckets, buckets_from
from efgbnb.cards.buckets import require_cards
from efgbnb.cards.clustering import equities
from efgbnb.cards.game import CardGame
from efgbnb.cards.hand_chart import cells_of
from efgbnb.common.arrays import Indices, Reals
from efgbnb.errors import GameError
from efgbnb.plot._canvas import OTHER, PALETTE, TextFitter, picture, text_colour_on
from efgbnb.poker.learning import Learned

_MOST_ROWS, _MOST_LABELS = 250, 30
_GRID_INCHES, _ROW_INCHES = 4.3, 0.2
# A category keeps its colour in every game.
_COLOUR_OF_CATEGORY = {
    "high card": OTHER, "pair": 0, "two pair": 4, "three of a kind": 2, "straight": 1, "flush": 3,
    "full house": 6, "four of a kind": 7, "straight flush": 8,
}  # fmt: skip

_EQUITY_BINS = 50

# By the core's number. With three cards a flush ranks below three of a kind.
_FIVE_CARD = (
    "high card", "pair", "two pair", "three of a kind", "straight", "flush", "full house",
    "four of a kind", "straight flush",
)  # fmt: skip
_THREE_CARD = (*_FIVE_CARD[:3], "flush", "straight", "three of a kind", *_FIVE_CARD[6:])
_SHORT_DECK = (*_FIVE_CARD[:5], "full house", "flush", *_FIVE_CARD[7:])
_CATEGORIES = {"five-card": _FIVE_CARD, "short-deck": _SHORT_DECK}


def plot_buckets(
    game: CardGame, buckets: CardBuckets | Learned, round: int, *, title: str | None = None
) -> Figure:
    """Draw which hands share a bucket in one round.

    Each bucket has a row, with the highest mean equity on top: how its hands' equities are spread,
    how often it is dealt, and what its hands have made so far. Hands of two cards also get a chart
    of rank by rank. Of more than 250 buckets, those dealt most often are drawn.

    Args:
        game: A card game.
        buckets: For all rounds, as `efgbnb.abstract` takes them, or what `learn_buckets` returned.
        round: From 1.
        title: A line above the picture.
    """
    require_cards(game)
    round_ = game._round(round)
    given = buckets_from(game, buckets.buckets if isinstance(buckets, Learned) else buckets)[round_]
    if given is None:
        raise GameError(f"round {round} has no buckets: its hands are kept apart")
    table = _BucketRows(game, given, round_)
    grids = _grids_of(game, round_)
    rows = len(table.buckets)
    colours = colormaps["turbo"](np.linspace(0.04, 0.96, rows))

    heights = [_GRID_INCHES] * bool(grids) + [1.3 + _ROW_INCHES * min(max(rows, 4), _MOST_LABELS)]
    figure = picture(8.6, sum(heights) + 0.6)
    parts = figure.subfigures(len(heights), 1, False, height_ratios=heights)[:, 0]
    if grids:
        per_hand = np.where(table.row[:, None] < 0, 1.0, colours[table.row])
        charts = parts[0].subplots(1, len(grids), squeeze=False)[0]
        for axes, grid in zip(charts, grids, strict=True):
            _draw_grid(axes, grid, game._spec.deck.ranks, given, per_hand)
            axes.set_aspect("equal" if len(grids) == 1 else "auto")  # two fill the width
    panels = parts[-1].subplots(1, 3, sharey=True, width_ratios=(5, 2, 4))
    _draw_histograms(panels[0], table)
    _draw_chances(panels[1], table, colours)
    _draw_categories(panels[2], table)
    for axes in panels:
        axes.xaxis.set_major_formatter(lambda fraction, _: f"{100 * fraction:.3g}%")
        axes.xaxis.label.set_size(9)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=8)
    summary = f"Round {round}: {len(given):,} hands in {table.total:,} bucket"
    summary += "s" * (table.total != 1)
    summary += f", of which the {rows} dealt most often are drawn" * (rows < table.total)
    TextFitter().heading(figure, title, summary)
    return figure


def _draw_histograms(axes: Axes, table: _BucketRows) -> None:
    """Darkness goes by the square root, so that a bucket's few outliers stay visible."""
    rows = len(table.buckets)
    darkness = np.sqrt(table.histogram / table.histogram.max(axis=1, keepdims=True))
    axes.imshow(
        darkness, cmap="Greys", vmin=0, vmax=1.15, origin="lower", aspect="auto",
        extent=(0, 1, -0.5, rows - 0.5), interpolation="nearest",
    )  # fmt: skip
    size = 4 if rows <= _MOST_LABELS else 1.5
    axes.plot(table.mean_equity, range(rows), "o", color="#d55e00", markersize=size)
    labelled = range(0, rows, math.ceil(rows / _MOST_LABELS))
    axes.set_yticks(labelled, [str(table.buckets[row]) for row in labelled])
    axes.set_ylabel("Bucket", size=9)
    axes.set_xlabel("Equity against a random hand (dot: mean)")


def _draw_chances(axes: Axes, table: _BucketRows, colours: NDArray[Any]) -> None:
    """These bars are also the key to the charts' colours."""
    axes.barh(range(len(colours)), table.chance, _thickness(table), color=colours)
    axes.xaxis.set_major_locator(MaxNLocator(2))
    axes.set_xlabel("Share of deals")


def _draw_categories(axes: Axes, table: _BucketRows) -> None:
    left = np.zeros(len(table.buckets))
    for name, fractions in table.categories.items():
        if len(rows := np.flatnonzero(fractions)):
            colour = PALETTE[_COLOUR_OF_CATEGORY[name]]
            axes.barh(
                rows, fractions[rows], _thickness(table), left[rows], color=colour, label=name
            )
        left += fractions
    axes.set(xlim=(0, 1), ylim=(-0.5, len(left) - 0.5), xlabel="Made hands")
    axes.xaxis.set_major_locator(MaxNLocator(2))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8, reverse=True)


def _thickness(table: _BucketRows) -> float:
    return 0.8 if len(table.buckets) <= 2 * _MOST_LABELS else 1


class _BucketRows:
    """A row for each bucket that can be dealt, from the lowest mean equity. Rounds count from 0.

    Past _MOST_ROWS, only the buckets that are dealt most often get one.
    """

    def __init__(self, game: CardGame, buckets: Indices, round_: int) -> None:
        equity = equities(game)[round_]
        self._chances = game._spec.chances(round_)
        mass = np.bincount(buckets, self._chances)
        self.total = int(np.count_nonzero(mass))
        likeliest = np.argsort(-mass, kind="stable")[: min(self.total, _MOST_ROWS)]
        means = np.bincount(buckets, self._chances * equity)[likeliest] / mass[likeliest]
        self.buckets = likeliest[np.argsort(means, kind="stable")]
        self.mean_equity = np.sort(means)
        self.chance = mass[self.buckets]
        row_of_bucket = np.full(len(mass), -1)
        row_of_bucket[self.buckets] = np.arange(len(self.buckets))
        self.row = row_of_bucket[buckets]
        """By hand; -1 if its bucket has none."""
        bins = np.minimum((equity * _EQUITY_BINS).astype(np.int32), _EQUITY_BINS - 1)
        self.histogram = self._distributions(bins, _EQUITY_BINS)
        names = _CATEGORIES.get(game._spec.rules.ranking, _THREE_CARD)
        category = game.strength(game.hands(round_ + 1)) >> _core.CATEGORY_SHIFT
        self.categories = dict(zip(names, self._distributions(category, len(names)).T, strict=True))
        """By category, from the weakest: its probability in each bucket."""

    def _distributions(self, kind: Indices, kinds: int) -> Reals:
        cells = (self.row + 1) * kinds + kind
        table = np.bincount(cells, self._chances, (len(self.buckets) + 1) * kinds)
        fractions: Reals = table.reshape(-1, kinds)[1:] / self.chance[:, None]
        return fractions


class _Grid(NamedTuple):
    title: str
    down: str
    across: str
    hands: NDArray[np.int64]
    """By rank and rank, from the highest; -1 where there is no such hand."""


def _grids_of(game: CardGame, round_: int) -> list[_Grid]:
    """Empty unless ranks and suitedness tell the hands apart, as they do not in a subgame."""
    spec = game._spec
    if spec.cards_in_hand(round_) != 2 or spec.board or spec.ranges is not None:
        return []
    ranks = len(spec.deck.ranks)
    cards = game.hands(round_ + 1)
    rank, suit = np.divmod(cards, len(spec.deck.suits))
    first, second = ranks - 1 - rank.T
    suited = suit[:, 0] == suit[:, 1]

    def cells(down: NDArray[Any], across: NDArray[Any], chosen: NDArray[Any]) -> NDArray[np.int64]:
        hands = np.full((ranks, ranks), -1, np.int64)
        hands[down[chosen], across[chosen]] = np.flatnonzero(chosen)
        return hands

    if spec.rules.hole_cards == 2:
        hands = cells(*cells_of(ranks, len(spec.deck.suits), cards), np.ones_like(suited))
        return [_Grid("Suited above the diagonal, offsuit below", "Hole card", "Hole card", hands)]
    return [
        _Grid(title, "Hole card", "Board card", cells(first, second, chosen))
        for title, chosen in (("Offsuit", ~suited), ("Suited", suited))
        if chosen.any()
    ]


def _draw_grid(
    axes: Axes, grid: _Grid, ranks: str, buckets: NDArray[Any], colours: NDArray[Any]
) -> None:
    """`buckets` and `colours` are by hand."""
    axes.imshow(np.where(grid.hands[..., None] < 0, 1.0, colours[grid.hands]))
    for down, across in np.argwhere(grid.hands >= 0).tolist():
        hand = grid.hands[down, across]
        ink = text_colour_on(colours[hand])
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
