"""Exploitability against the number of buckets."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from matplotlib.figure import Figure

from efgbnb.errors import GameError
from efgbnb.plot._canvas import TextFitter, picture
from efgbnb.poker.sizes import Size

_COLOUR = "#0072b2"
_MOST_LEVEL_LABELS = 8


def plot_sizes(sizes: Iterable[Size], *, title: str | None = None) -> Figure:
    """Draw what `efgbnb.poker.compare_sizes` returned.

    Each size's exploitability is proved to lie on its bar, and the line joins the upper ends. A
    size with different numbers of buckets in its rounds stands at their mean.
    """
    listed: list[object] = list(sizes) if isinstance(sizes, Iterable) else [sizes]
    found = [size for size in listed if isinstance(size, Size)]
    if len(found) < len(listed):
        raise TypeError("expected the list that efgbnb.poker.compare_sizes returns")
    if not found:
        raise GameError("there is no size to draw")
    found.sort(key=_place)
    places = [_place(size) for size in found]
    least, most = np.array([tuple(size.exploitability) for size in found]).T
    strategies = found[0].learned._strategies

    figure = picture(7, 4.2)
    axes = figure.subplots()
    axes.plot(places, most, "o-", color=_COLOUR, markersize=5)
    axes.errorbar(places, most, (most - least, 0 * most), fmt="none", color=_COLOUR, capsize=4)
    for place, value, size in zip(places, most, found, strict=True):
        cut_short = any(result.status == "interrupted" for result in size.learned.results)
        axes.annotate(
            f"{value:.3g}" + "\n(interrupted)" * cut_short, (place, value), (5, 5),
            textcoords="offset points", fontsize=9,
        )  # fmt: skip
    axes.set(xscale="log", xlim=(places[0] / 1.25, places[-1] * 1.35))
    axes.set(ylim=(0, 1.15 * most.max() or 1), xlabel="Buckets a round")
    slant = 45 * (len(found) > _MOST_LEVEL_LABELS)
    axes.set_xticks(places, [_label(size) for size in found], rotation=slant)
    axes.set_xticks([], minor=True)
    axes.set_ylabel("Exploitability in chips")
    mbb = axes.twinx()
    mbb.set_ylim(0, strategies[0].game.mbb(axes.get_ylim()[1]))
    mbb.set_ylabel("mbb/g")
    axes.grid(alpha=0.25)
    for some in (axes, mbb):
        some.spines["top"].set_visible(False)
        some.tick_params(labelsize=9)
    seats = "mean of both seats" if len(strategies) == 2 else f"player {strategies[0].player}"
    TextFitter().heading(figure, title, f"Learned buckets, {seats}; each bar is a proved interval")
    return figure


def _place(size: Size) -> float:
    return float(np.mean([count for count in size.counts if count]))


def _label(size: Size) -> str:
    counts = [str(count) for count in size.counts if count]
    return counts[0] if len(set(counts)) == 1 else ",".join(counts)
