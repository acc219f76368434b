"""Results of card games as text."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING

from efgbnb._figures import Figures
from efgbnb.cli import report
from efgbnb.cli.card_progress import is_beyond_search

if TYPE_CHECKING:
    from efgbnb.cards.game import CardGame
    from efgbnb.strategy.result import Result
    from efgbnb.strategy.strategy import Strategy

_MOST_SETS_SHOWN = 300


class Units:
    """Prints a bound both in chips and in mbb/g, each rounded outward from the exact number."""

    def __init__(self, game: CardGame, resolution: float = math.inf) -> None:
        self._per_chip = Fraction(1000, game._setting.rules.big_blind)
        self._chips = report.figures_for(game, resolution)
        self._mbb = Figures(game.mbb(game._largest_payoff), game.mbb(resolution))

    def below(self, value: float | Fraction) -> str:
        return _both(self._chips.below(value), self._mbb.below(self._in_mbb(value)))

    def above(self, value: float | Fraction) -> str:
        return _both(self._chips.above(value), self._mbb.above(self._in_mbb(value)))

    def between(self, lower: float, upper: float) -> str:
        return _both(*self.ranges(lower, upper))

    def ranges(self, lower: float, upper: float) -> tuple[str, str]:
        """In chips and in mbb/g, without the units."""
        mbb = self._mbb.below(self._in_mbb(lower)), self._mbb.above(self._in_mbb(upper))
        chips = self._chips.below(lower), self._chips.above(upper)
        return " to ".join(chips), " to ".join(mbb)

    def _in_mbb(self, chips: float | Fraction) -> Fraction:
        return Fraction(chips) * self._per_chip


def show_result(game: CardGame, result: Result, saved: bool) -> None:
    """`game` is the one that was solved, with its buckets."""
    listed = saved or show_if_small("strategy", result.strategy)
    report.show_status(result)
    report.show_row("player", result.player)
    show_buckets(game)
    report.show_locks(result.locked)
    show_bounds(game, result)
    show_notes(game, result, listed)


def show_bounds(game: CardGame, result: Result) -> None:
    units = Units(game, result.settings.epsilon)
    report.show_row("lower bound", units.below(result.lower_bound))
    report.show_row("upper bound", units.above(result.upper_bound))
    report.show_row("gap", units.above(Fraction(result.upper_bound) - Fraction(result.lower_bound)))
    report.show_row("nodes", f"{result.nodes:,}")
    report.show_row("seconds", f"{result.seconds:.2f}")


def show_buckets(game: CardGame) -> None:
    if (layout := game._abstracted) is not None:
        report.show_row("buckets", buckets_text(layout.counts))


def buckets_text(counts: list[int | None]) -> str:
    return ",".join("all" if count is None else str(count) for count in counts)


def show_notes(game: CardGame, result: Result, listed: bool) -> None:
    """`listed` says whether the strategy was printed or saved."""
    if result.status != "optimal" and is_beyond_search(game, result.settings) and _forgets(game):
        report.show_row(
            "note",
            "the upper bound is the refinement's (a player who recalls its buckets), "
            "so the gap stays open",
        )
    if not listed:
        report.show_row("strategy", "too large to print; -o FILE saves it")


def show_if_small(heading: str, strategy: Strategy) -> bool:
    if small := has_at_most(strategy, _MOST_SETS_SHOWN):
        report.show_strategy(heading, strategy)
    return small


def has_at_most(strategy: Strategy, infosets: int) -> bool:
    """Reads no probabilities, and does not list the hands of a large game to count its sets."""
    from efgbnb.strategy.cards import CardStrategy

    # Narrow ranges leave out most of the sets that there is room for.
    if isinstance(strategy, CardStrategy) and strategy._layout.first_set[-1] > 1000 * infosets:
        return False
    return len(strategy) <= infosets


def _forgets(game: CardGame) -> bool:
    """Whether some bucket can follow two different ones of the round before."""
    import numpy as np

    if (layout := game._abstracted) is None:
        return False
    for round_, buckets in enumerate(layout.buckets):
        if round_ and buckets is not None:
            before = layout.bucket_of(round_ - 1, game._hands(round_).parents())
            one_of_them = np.zeros(layout.sizes[round_], before.dtype)
            one_of_them[buckets] = before
            if (one_of_them[buckets] != before).any():
                return True
    return False


def _both(chips: str, mbb: str) -> str:
    return f"{chips} chips  ({mbb} mbb/g)"
