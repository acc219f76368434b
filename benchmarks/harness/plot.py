"""Draws games solved, or exploitability, against time."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from benchmarks.harness.survey import Group
from efgbnb import GameError
from efgbnb.errors import printable
from efgbnb.io.atomic import check_writable, replacing

_MOST_COLUMNS, _LONGEST_TITLE = 4, 32
_STYLES = (("#0072b2", "solid"), ("#d55e00", "dashed"), ("#009e73", "dashdot"))


def check_path(path: Path) -> None:
    endings = FigureCanvasBase.get_supported_filetypes()
    if _format(path) not in endings:
        raise GameError(f"{path}: a picture's name must end in one of {', '.join(endings)}")
    check_writable(path)


def save(figure: Figure, path: Path) -> None:
    with replacing(path) as file:
        figure.savefig(file, format=_format(path), dpi=150)


def solved_against_time(
    groups: Sequence[Group], solvers: tuple[str, str], time_limit: float
) -> Figure:
    """A panel for each group, all on one logarithmic scale of time."""
    columns, rows = min(len(groups), _MOST_COLUMNS), math.ceil(len(groups) / _MOST_COLUMNS)
    figure = Figure(figsize=(0.6 + 3.4 * columns, 0.3 + 3 * rows), layout="constrained")
    fastest = min(o.charged(time_limit) for g in groups for s in solvers for o in g.of(s))
    start = fastest / 2
    for place, group in enumerate(groups, 1):
        axes = figure.add_subplot(rows, columns, place)
        for solver, (colour, dashes) in zip(solvers, _STYLES, strict=False):
            seconds = sorted(o.charged(time_limit) for o in group.of(solver) if o.solved)
            counts = [*range(len(seconds) + 1), len(seconds)]
            times = [start, *seconds, time_limit]
            axes.step(times, counts, where="post", label=solver, color=colour, linestyle=dashes)
        games = len(group.records)
        axes.set_title(f"{_short(group.title)} ({games})", parse_math=False, fontsize="medium")
        axes.set(xscale="log", xlim=(start, time_limit), ylim=(-0.03 * games, 1.05 * games))
        axes.set(xlabel="Seconds", ylabel="Games solved")
        axes.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: f"{seconds:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
    figure.legend(handles=figure.axes[0].lines, loc="outside upper center", ncols=2, frameon=False)
    return figure


def exploitability_against_time(
    title: str, curves: Mapping[str, Sequence[tuple[float, float]]], time_limit: float
) -> Figure:
    """Each curve is pairs of seconds and chips. The first hundredth of the time is left out."""
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes, start, shown = figure.add_subplot(), time_limit / 100, list[float]()
    for (name, curve), (colour, dashes) in zip(curves.items(), _STYLES, strict=False):
        first = max(sum(seconds <= start for seconds, _ in curve) - 1, 0)
        seconds, chips = zip(
            *curve[first:], (max(time_limit, curve[-1][0]), curve[-1][1]), strict=True
        )
        axes.step(seconds, chips, where="post", label=name, color=colour, linestyle=dashes)
        shown += chips
    axes.set_title(printable(title), parse_math=False, fontsize="medium")
    axes.set(xscale="log", xlim=(start, time_limit), xlabel="Seconds")
    axes.set_ylabel("Exploitability in the real game (chips)")
    if min(shown) > 0:
        axes.set_yscale("log")
        narrow = max(shown) < 1000 * min(shown)
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if narrow else (1,)))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda number, _: f"{number:g}"))
        axis.set_minor_formatter(NullFormatter())
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)
    return figure


def estimates_against_time(
    title: str, curves: Mapping[str, Sequence[tuple[float, float, float]]]
) -> Figure:
    """Each point is seconds, mbb/g and one standard error."""
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.add_subplot()
    for (name, curve), (colour, dashes) in zip(curves.items(), _STYLES, strict=False):
        seconds, values, errors = zip(*curve, strict=True)
        minutes = [some / 60 for some in seconds]
        axes.errorbar(
            minutes, values, errors, label=name, color=colour, linestyle=dashes, marker="o"
        )
    axes.set_title(printable(title), parse_math=False, fontsize="medium")
    axes.set(xlabel="Minutes on one thread, for both seats", xlim=(0, None), ylim=(0, None))
    axes.set_ylabel("Estimated exploitability (mbb/g)")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)
    return figure


def _format(path: Path) -> str:
    return path.suffix.removeprefix(".").lower()


def _short(title: str) -> str:
    title = printable(title)
    return title if len(title) <= _LONGEST_TITLE else title[: _LONGEST_TITLE - 1] + "…"
