"""What the card scripts share: their flags, their games, and exploitability."""

from __future__ import annotations

import argparse
import math
import sys
from collections.abc import Sequence

import numpy as np

from benchmarks.harness.survey import ContradictionError
from efgbnb import GameError, Interval, Result, _core, poker, solve
from efgbnb.abstraction.exploitability import shortfall
from efgbnb.cards.cost import cost_of, require_room
from efgbnb.poker import CardGame


def positive(text: str) -> float:
    if not 0 < (number := float(text)) < math.inf:
        raise argparse.ArgumentTypeError(f"must be finite and above 0, not {text}")
    return number


def count(text: str) -> int:
    if (number := int(text)) < 1:
        raise argparse.ArgumentTypeError(f"must be at least 1, not {text}")
    return number


def add_solving(parser: argparse.ArgumentParser, time_limit: float) -> None:
    add = parser.add_argument
    add("--player", type=int, choices=(1, 2), default=1, help="the seat measured (default: 1)")
    text = "seconds for each method (default: %(default)s)"
    add("--time-limit", type=positive, default=time_limit, metavar="S", help=text)
    text = "the gap at which a solve ends, in chips (default: %(default)s)"
    add("--epsilon", type=float, default=1e-3, help=text)
    text = "the most seconds for the solve of the real game (default: %(default)s)"
    add("--value-time-limit", type=positive, default=600, metavar="S", help=text)


def load(name: str) -> CardGame:
    """With its hands indexed and ranked, so that no method pays for that on behalf of the rest."""
    game = poker.game(name)
    require_room(game._spec, "a pass", cost_of(game._spec, 1, [1] * game.rounds).pass_bytes)
    game._spec.form(_core.Stop())
    return game


def counts_of(game: CardGame, buckets: int) -> list[int | None]:
    """Buckets in each round after the first, or in the only one."""
    return [None, *[buckets] * (game.rounds - 1)] if game.rounds > 1 else [buckets]


def finished(result: Result) -> Result:
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return result


def interval(ends: Sequence[str]) -> Interval:
    try:
        known = Interval(*map(float, ends))
    except ValueError:
        known = Interval(math.nan, math.nan)
    if not -math.inf < known.lower <= known.upper < math.inf:
        raise GameError(f"--value takes a low and a high end, not {' '.join(ends)}")
    return known


def real_value(game: CardGame, arguments: argparse.Namespace) -> Interval:
    """Solves the game with no buckets, and tells the ends in full, for `--value`."""
    limit = arguments.value_time_limit
    result = finished(solve(game, arguments.player, arguments.epsilon, limit))
    ends = (np.format_float_positional(end) for end in (result.lower_bound, result.upper_bound))
    print(f"the value of {game.title}, after {result.seconds:.1f} s:", *ends, file=sys.stderr)
    return Interval(result.lower_bound, result.upper_bound)


def exploitability(value: Interval, guarantee: float) -> Interval:
    if guarantee > value.upper:
        raise ContradictionError(
            f"a strategy guarantees {guarantee}, but the game's value is at most {value.upper}"
        )
    return shortfall(value, Interval(guarantee, guarantee))


def ratio(value: Interval, guarantee: float, other: float) -> Interval:
    """Of the first strategy's exploitability to the other's. One value of the game serves both."""
    if guarantee == other:
        return Interval(1.0, 1.0)
    least = max(value.lower, guarantee, other)
    ends = [(v - guarantee) / (v - other) if v > other else math.inf for v in (least, value.upper)]
    return Interval(min(ends), max(ends))


def text(chips: Interval) -> str:
    low, high = (f"{end:.4g}" for end in chips)
    return low if low == high else f"{low} to {high}"
