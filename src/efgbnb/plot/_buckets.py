"""What one round's buckets group."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from efgbnb.abstraction.cards import CardBuckets, buckets_from
from efgbnb.cards.buckets import require_cards
from efgbnb.cards.game import CardGame
from efgbnb.errors import GameError
from efgbnb.plot._bucket_grid import draw_grid, grids_of
from efgbnb.plot._bucket_profile import Profile
from efgbnb.plot._canvas import Lettering, picture
from efgbnb.plot._colours import OTHER, PALETTE
from efgbnb.poker.learning import Learned

_MOST_ROWS, _MOST_LABELS = 250, 30
_GRID_INCHES, _ROW_INCHES = 4.3, 0.2
# A category keeps its colour in every game.
_COLOUR_OF_CATEGORY = {
    "high card": OTHER, "pair": 0, "two pair": 4, "three of a kind": 2, "straight": 1, "flush": 3,
    "full house": 6, "four of a kind": 7, "straight flush": 8,
}  # fmt: skip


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
    profile, grids = Profile(game, given, round_, _MOST_ROWS), grids_of(game, round_)
    rows = len(profile.buckets)
    colours = colormaps["turbo"](np.linspace(0.04, 0.96, rows))

    heights = [_GRID_INCHES] * bool(grids) + [1.3 + _ROW_INCHES * min(max(rows, 4), _MOST_LABELS)]
    figure = picture(8.6, sum(heights) + 0.6)
    parts = figure.subfigures(len(heights), 1, False, height_ratios=heights)[:, 0]
    if grids:
        by_hand = np.where(profile.row[:, None] < 0, 1.0, colours[profile.row])
        for axes, grid in zip(
            parts[0].subplots(1, len(grids), squeeze=False)[0], grids, strict=True
        ):
            draw_grid(axes, grid, game._setting.deck.ranks, given, by_hand)
            axes.set_aspect("equal" if len(grids) == 1 else "auto")  # two fill the width
    panels = parts[-1].subplots(1, 3, sharey=True, width_ratios=(5, 2, 4))
    _draw_spread(panels[0], profile)
    _draw_share(panels[1], profile, colours)
    _draw_make_up(panels[2], profile)
    for axes in panels:
        axes.xaxis.set_major_formatter(lambda share, _: f"{100 * share:.3g}%")
        axes.xaxis.label.set_size(9)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=8)
    summary = (
        f"Round {round}: {len(given):,} hands in {profile.total:,} "
        f"bucket{'s' * (profile.total != 1)}"
    )
    summary += f", of which the {rows} dealt most often are drawn" * (rows < profile.total)
    Lettering().heading(figure, title, summary)
    return figure


def _draw_spread(axes: Axes, profile: Profile) -> None:
    """The root keeps a bucket's few stray hands in sight."""
    rows = len(profile.buckets)
    darkness = np.sqrt(profile.spread / profile.spread.max(axis=1, keepdims=True))
    axes.imshow(
        darkness, cmap="Greys", vmin=0, vmax=1.15, origin="lower", aspect="auto",
        extent=(0, 1, -0.5, rows - 0.5), interpolation="nearest",
    )  # fmt: skip
    size = 4 if rows <= _MOST_LABELS else 1.5
    axes.plot(profile.mean_equity, range(rows), "o", color="#d55e00", markersize=size)
    labelled = range(0, rows, math.ceil(rows / _MOST_LABELS))
    axes.set_yticks(labelled, [str(profile.buckets[row]) for row in labelled])
    axes.set_ylabel("Bucket", size=9)
    axes.set_xlabel("Equity against a random hand (dot: mean)")


def _draw_share(axes: Axes, profile: Profile, colours: NDArray[Any]) -> None:
    """These bars are also the key to the charts' colours."""
    axes.barh(range(len(colours)), profile.share, _thickness(profile), color=colours)
    axes.xaxis.set_major_locator(MaxNLocator(2))
    axes.set_xlabel("Share of deals")


def _draw_make_up(axes: Axes, profile: Profile) -> None:
    left = np.zeros(len(profile.buckets))
    for name, shares in profile.make_up.items():
        if len(rows := np.flatnonzero(shares)):
            colour = PALETTE[_COLOUR_OF_CATEGORY[name]]
            axes.barh(rows, shares[rows], _thickness(profile), left[rows], color=colour, label=name)
        left += shares
    axes.set(xlim=(0, 1), ylim=(-0.5, len(left) - 0.5), xlabel="Made hands")
    axes.xaxis.set_major_locator(MaxNLocator(2))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8, reverse=True)


def _thickness(profile: Profile) -> float:
    return 0.8 if len(profile.buckets) <= 2 * _MOST_LABELS else 1
