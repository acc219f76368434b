"""The bounds of a solve over time."""

from __future__ import annotations

import math
from dataclasses import fields
from decimal import Decimal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from efgbnb.common.arrays import Reals
from efgbnb.common.figures import Figures
from efgbnb.errors import GameError, type_name
from efgbnb.model.result import Progress, Result
from efgbnb.plot._canvas import MUTED, TextFitter, picture

_UPPER, _LOWER, _GAP = "#d55e00", "#0072b2", "#333333"
# The first bounds are the extreme payoffs, and would flatten the rest. So in this first fraction of
# the run, the upper panel leaves out bounds whose gap is over this many times the median.
_EARLY_FRACTION, _WIDEST_SHOWN = 0.15, 8
# Time is logarithmic if the run lasted this many times longer than its first step.
_LOGARITHMIC_FROM = 30
_MOST_MARKERS = 25
# Beyond this power of ten, up or down, matplotlib's own arithmetic overflows or merges the ticks.
_PLAIN_EXPONENT = 30


def plot_bounds(result: Result, *, title: str | None = None) -> Figure:
    """Draw both bounds against time, and below them the gap on a logarithmic scale.

    A bound is drawn level until the next sample, so the value lies in the band at every moment.
    """
    if not isinstance(result, Result):
        raise TypeError(f"expected a Result, not {type_name(result)}; see efgbnb.read_result")
    samples = _samples(result)
    exponent = _unit_exponent(samples)
    if samples[-1].seconds > 10.0**_PLAIN_EXPONENT:
        raise GameError(f"the result is damaged: no solve takes {samples[-1].seconds:g} seconds")
    seconds = np.array([round(sample.seconds, _PLAIN_EXPONENT) for sample in samples])
    lower = np.array([_in_units(sample.lower_bound, exponent) for sample in samples])
    upper = np.array([_in_units(sample.upper_bound, exponent) for sample in samples])
    tolerance = result.settings.allowed_gap(result.lower_bound)

    figure = picture(7, 4.6)
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(5, 3))
    resolution = max(result.gap, tolerance)
    size = max(abs(result.lower_bound), abs(result.upper_bound), min(resolution, 1))
    figures = Figures(size, resolution or math.inf)
    _draw_bounds(top, seconds, lower, upper)
    _draw_gap(bottom, seconds, upper - lower, _in_units(tolerance, exponent))
    _scale_time(bottom, seconds)
    unit = f" / 1e{exponent}" if exponent else ""
    top.set_ylabel(f"Payoff to player {result.player}{unit}")
    bottom.set(xlabel="Seconds", ylabel=f"Gap{unit}")
    names = [
        f"Upper bound: {figures.above(result.upper_bound)}",
        f"Lower bound: {figures.below(result.lower_bound)}",
    ]
    top.legend(
        top.lines, names, loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0.2, ncols=2,
        frameon=False, fontsize=9,
    )  # fmt: skip
    for axes in (top, bottom):
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
        axes.tick_params(labelsize=9)
    figure.align_ylabels()
    TextFitter().heading(figure, title, _summary(result))
    return figure


def _samples(result: Result) -> list[Progress]:
    final = Progress(**{field.name: getattr(result, field.name) for field in fields(Progress)})
    earlier = (sample for sample in result.history if sample != final)
    return sorted([*earlier, final], key=lambda sample: sample.seconds)


def _unit_exponent(samples: list[Progress]) -> int:
    largest = max(max(abs(sample.lower_bound), abs(sample.upper_bound)) for sample in samples)
    exponent = Decimal(largest or 1).adjusted()
    return exponent if abs(exponent) > _PLAIN_EXPONENT else 0


def _in_units(value: float, exponent: int) -> float:
    return float(Decimal(value).scaleb(-exponent)) if exponent else value


def _summary(result: Result) -> str:
    ending = {"optimal": "Optimal", "interrupted": "Interrupted"}.get(
        result.status, f"Stopped at the {result.status.replace('_', ' ')}"
    )
    seconds = f"{result.seconds:,.0f}" if result.seconds >= 100 else f"{result.seconds:.3g}"
    nodes = f"{result.nodes:,} node{'s' * (result.nodes != 1)}"
    return f"{ending} after {seconds} s and {nodes}" + ", under locks" * bool(result.locked)


def _steps(axes: Axes, seconds: Reals, values: Reals, colour: str) -> None:
    marked = None if len(seconds) <= _MOST_MARKERS else [len(seconds) - 1]
    axes.step(seconds, values, "o-", where="post", color=colour, markersize=4, markevery=marked)


def _draw_bounds(axes: Axes, seconds: Reals, lower: Reals, upper: Reals) -> None:
    _steps(axes, seconds, upper, _UPPER)
    _steps(axes, seconds, lower, _LOWER)
    axes.fill_between(seconds, lower, upper, step="post", color=MUTED, alpha=0.12, linewidth=0)
    axes.ticklabel_format(axis="y", useOffset=False)
    gaps = upper - lower
    if len(gaps) > 2:
        shown = gaps <= _WIDEST_SHOWN * np.median(gaps[1:-1])
        shown[max(1, np.searchsorted(seconds, _EARLY_FRACTION * seconds[-1], "right") - 1) :] = True
        least, most = lower[shown].min(), upper[shown].max()
        if least < most:
            axes.set_ylim(least - 0.15 * (most - least), most + 0.15 * (most - least))


def _draw_gap(axes: Axes, seconds: Reals, gaps: Reals, tolerance: float) -> None:
    """A gap of zero has no logarithm, and a tiny one would take the whole scale."""
    positive = gaps[gaps > 0]
    most = positive.max() if len(positive) else 1.0
    with_tolerance = most * 1e-17 < tolerance < most * 1e17
    least = max(positive.min(initial=most), most * 1e-17)
    if with_tolerance:
        least, most = min(max(least, tolerance / 100), tolerance), max(most, tolerance)
        axes.axhline(tolerance, color=MUTED, linestyle="dashed", linewidth=1)
        axes.annotate(
            "tolerance", (0, tolerance), (4, 3), xycoords=axes.get_yaxis_transform(),
            textcoords="offset points", color=MUTED, fontsize=9,
        )  # fmt: skip
    floor = least / 10 if gaps[-1] < least else least
    axes.set(yscale="log", ylim=(floor / 4, most * 4))
    axes.yaxis.set_minor_formatter(NullFormatter())
    _steps(axes, seconds, np.maximum(gaps, floor), _GAP)
    if gaps[-1] < floor:
        axes.annotate(
            "0" if gaps[-1] == 0 else "or less", (seconds[-1], floor), (-6, 0),
            textcoords="offset points", ha="right", va="center", fontsize=9,
        )  # fmt: skip


def _scale_time(axes: Axes, seconds: Reals) -> None:
    end = seconds[-1] or 1.0
    if len(seconds) > 2 and 0 < _LOGARITHMIC_FROM * seconds[1] <= end:
        start = seconds[1] / 1.5
        axes.set(xscale="log", xlim=(start, end * (end / start) ** 0.02))
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if end < 1e3 * start else (1,)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_xlim(-0.02 * end, 1.02 * end)
