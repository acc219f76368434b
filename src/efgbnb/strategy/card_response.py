"""Passes that evaluate given strategies of a card game."""

from __future__ import annotations

import math
from typing import NamedTuple

from efgbnb import _core
from efgbnb.cards.cost import require_room
from efgbnb.cards.layout import Layout
from efgbnb.strategy.cards import CardStrategy, Weights
from efgbnb.strategy.response import interruptibly


class Worth(NamedTuple):
    """Of a strategy against a best response. The value is NaN if the pass was cut short."""

    lower: float
    value: float
    upper: float


def worth_of(strategy: CardStrategy, stop: _core.Stop, threads: int = 1) -> Worth:
    layout = strategy._stored
    require_room(layout.setting, "a pass", layout.cost().of_pass)

    def work() -> Worth:
        try:
            form = layout.setting.form(stop)
            passes = _core.Passes(form, threads, stop)
            return Worth(*passes.guarantee(layout.seating(form), strategy._weights))
        except _core.OutOfTimeError:
            return Worth(-layout.setting.counts.stake, math.nan, layout.setting.counts.stake)

    return interruptibly(work, stop)


def response_to(strategy: CardStrategy) -> CardStrategy:
    """A best one. It may be far larger than the strategy, so it is found when it is first read."""
    layout = strategy._stored
    theirs = Layout(layout.setting, 3 - layout.player)

    def find() -> Weights:
        require_room(layout.setting, "its response", layout.cost().of_pass + 8 * theirs.size)
        form = layout.setting.form(_core.Stop())
        return _core.Passes(form, 1, _core.Stop()).best_response(
            layout.seating(form), strategy._weights, 0
        )

    return CardStrategy(theirs, find)


def value_between(own: CardStrategy, other: CardStrategy) -> float:
    mine, theirs = own._stored, other._stored
    require_room(mine.setting, "a pass", mine.cost().of_pass + theirs.cost().of_pass)
    form = mine.setting.form(_core.Stop())
    passes = _core.Passes(form, 1, _core.Stop())
    return passes.expected_value(
        mine.seating(form), own._weights, theirs.seating(form), other._weights
    )
