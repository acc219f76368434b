"""Results as text."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from efgbnb._figures import Figures
from efgbnb._text import printable
from efgbnb.cli import console

if TYPE_CHECKING:
    from efgbnb.abstraction import Exploitability
    from efgbnb.game.game import Game
    from efgbnb.strategy.result import Result
    from efgbnb.strategy.strategy import Strategy

# One long label should not push every other line off the screen.
_WIDEST_ALIGNED_LABEL = 32


def figures_for(game: Game, resolution: float = math.inf) -> Figures:
    return Figures(game._largest_payoff, resolution)


def show_row(name: str, value: object) -> None:
    console.show(f"{name:<20}{printable(str(value))}".rstrip())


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


def show_aligned(cells: Sequence[str], widths: Sequence[int]) -> None:
    """A row of a table that is printed as it grows. Only the first cell is text."""
    rest = (cell.rjust(width) for cell, width in zip(cells[1:], widths[1:], strict=True))
    console.show("  ".join([cells[0].ljust(widths[0]), *rest]))


def work(result: Result) -> str:
    ending = f"{result.status} after {result.nodes:,} node(s) and {result.seconds:.2f} s"
    return ending if result.reason is None else f"{ending}: {result.reason}"


def intervals(loss: Exploitability) -> list[tuple[str, tuple[float, float]]]:
    return [
        ("original value", loss.value),
        ("guarantee", loss.guarantee),
        ("exploitability", loss.achieved),
        ("least possible", loss.least),
    ]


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
        moves = "  ".join(
            f"{_action_name(infoset.actions, position)} {probability:.6g}"
            for position, probability in enumerate(strategy[infoset.number])
            if probability > 0
        )
        named = f"{label:<{label_width}}  " if label_width else ""
        console.show(f"  {infoset.number:>{number_width}}  {named}{moves}")
    console.show()


def _action_name(actions: tuple[str, ...], position: int) -> str:
    label = actions[position]
    clear = label.strip() and actions.count(label) == 1
    return printable(label if clear else f"{label}#{position + 1}")
