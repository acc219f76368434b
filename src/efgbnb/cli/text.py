"""Results and progress as text."""

from __future__ import annotations

import argparse
import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from efgbnb import api
from efgbnb.cli import console
from efgbnb.common.figures import Figures
from efgbnb.errors import printable
from efgbnb.model.game import Game
from efgbnb.model.infosets import action_names
from efgbnb.model.result import Progress, Result, SeatProgress
from efgbnb.model.settings import Settings
from efgbnb.model.solution import Players, Solution
from efgbnb.model.strategy import Strategy

# One long label should not push every other line off the screen.
_WIDEST_ALIGNED_LABEL = 32

# The wait between rows grows with the run, so that a day's log still fits on a few screens.
_SHORTEST_WAIT = 0.25
_LONGEST_WAIT = 300.0
_WAIT_FRACTION = 0.1
# Bounds that stand still get a row this many times more rarely, as a sign of life.
_IDLE_FACTOR = 8


def show_row(name: str, value: object) -> None:
    console.show(f"{name:<20}{printable(str(value))}".rstrip())


def chips_and_mbb(big_blind: float, *chips: float, finer: int = 0) -> str:
    """A figure, and any error, to a tenth of an mbb/g or to so many `finer` places."""
    places = max(4 - math.floor(math.log10(big_blind)), 0) + finer
    mbb = (f"{1000 * some / big_blind:.{1 + finer}f}" for some in chips)
    shown = (f"{some:.{places}f}" for some in chips)
    return f"{' +- '.join(shown)} chips  ({' +- '.join(mbb)} mbb/g)"


def show_status(result: Result) -> None:
    show_row("status", result.status)
    if result.reason is not None:
        show_row("reason", result.reason)


def show_bounds(result: Result, figures: Figures) -> None:
    show_row("lower bound", figures.below(result.lower_bound))
    show_row("upper bound", figures.above(result.upper_bound))
    show_row("gap", figures.gap(result.lower_bound, result.upper_bound))
    show_row("nodes", f"{result.nodes:,}")
    show_row("seconds", f"{result.seconds:.2f}")


def show_locks(players: Sequence[int]) -> None:
    if players:
        whose = "both players'" if len(players) > 1 else f"player {players[0]}'s"
        show_row("locks", f"{whose}; the values are not those of the free game")


def player_name(game: Game, player: int) -> str:
    name = game.players[player - 1]
    return f"{player}" if name in ("", f"Player {player}") else f"{player} ({name})"


def show_strategy(heading: str, strategy: Strategy) -> None:
    """A line for each information set: its number, its label and the actions that it plays."""
    if not strategy:
        return
    infosets = strategy.infosets
    labels = [printable(infoset.label) for infoset in infosets]
    number_width = len(str(max(strategy)))
    label_width = min(max(map(len, labels)), _WIDEST_ALIGNED_LABEL)
    console.show(printable(heading))
    for infoset, label in zip(infosets, labels, strict=True):
        play = zip(action_names(infoset), strategy[infoset.number], strict=True)
        moves = "  ".join(f"{printable(name)} {p:.6g}" for name, p in play if p > 0)
        named = f"{label:<{label_width}}  " if label_width else ""
        console.show(f"  {infoset.number:>{number_width}}  {named}{moves}")
    console.show()


class ProgressTable:
    """The table of bounds that a solve prints to standard error."""

    _headings: tuple[str, ...] = ("seconds", "nodes", "lower bound", "upper bound", "gap")

    def __init__(self, figures: Figures) -> None:
        self._figures = figures
        self._width = max(figures.width, len("lower bound"))
        self._last: Progress | None = None

    def update(self, progress: Progress) -> None:
        """Print a row if it is time for one."""
        if self._last is not None:
            wait = max(_SHORTEST_WAIT, _WAIT_FRACTION * progress.seconds)
            if self._is_idle(progress):
                wait *= _IDLE_FACTOR
            if progress.seconds < self._last.seconds + min(wait, _LONGEST_WAIT):
                return
        self.add(progress)

    def add(self, progress: Progress) -> None:
        if self._last is None:
            self._row(*self._headings)
        self._last = progress
        values = *self._bounds(progress), *self._last_columns(progress)
        self._row(f"{progress.seconds:.2f}", f"{progress.nodes:,}", *values)

    def _is_idle(self, progress: Progress) -> bool:
        return self._last is not None and self._bounds(progress) == self._bounds(self._last)

    def _last_columns(self, progress: Progress) -> list[str]:
        return [self._figures.gap(progress.lower_bound, progress.upper_bound)]

    def _bounds(self, progress: Progress) -> tuple[str, str]:
        return self._figures.below(progress.lower_bound), self._figures.above(progress.upper_bound)

    def _row(self, seconds: str, nodes: str, *values: str) -> None:
        columns = "".join(f"  {value:>{self._width}}" for value in values)
        console.note(f"{seconds:>9}  {nodes:>11}{columns}")


class SolveTable(ProgressTable):
    """It starts anew for each seat. In training on sampled boards it ends with the estimate."""

    _seat: int | None = None
    _has_estimates = False

    def begin_seat(self, player: int) -> None:
        if player != self._seat:
            console.note(f"player {player}")
            self._seat, self._last, self._has_estimates = player, None, False
            self._headings = ProgressTable._headings

    def update(self, progress: Progress) -> None:
        if isinstance(progress, SeatProgress):
            self.begin_seat(progress.player)
            if progress.estimate is not None and not self._has_estimates:
                console.note(
                    "the estimate is against the opponent of the training, and is no bound"
                )
                self._last, self._has_estimates = None, True
                self._headings = ("seconds", "boards", "lower bound", "upper bound", "estimate")
        super().update(progress)

    def _is_idle(self, progress: Progress) -> bool:
        return getattr(progress, "estimate", None) is None and super()._is_idle(progress)

    def _last_columns(self, progress: Progress) -> list[str]:
        if not self._has_estimates:
            return super()._last_columns(progress)
        estimate = getattr(progress, "estimate", None)
        return ["" if estimate is None else f"{estimate:.3g}"]


def solve_showing_progress(
    arguments: argparse.Namespace,
    game: Game,
    player: Players,
    settings: Settings,
    heading: str = "",
    **more: Any,  # noqa: ANN401
) -> Result | Any:  # noqa: ANN401
    """`more` has further arguments of `solve`."""
    if arguments.quiet:
        return api.solve(game, player, **asdict(settings), **more)
    if heading:
        console.note(heading)
    table = SolveTable(Figures(game._largest_payoff, settings.epsilon))
    result = api.solve(game, player, progress=table.update, **asdict(settings), **more)
    if isinstance(result, Solution):
        table.begin_seat(2)
    table.add((result.results[-1] if isinstance(result, Solution) else result).history[-1])
    return result
