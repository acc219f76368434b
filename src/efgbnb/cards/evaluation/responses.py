"""Passes that need every board's hands in memory: a response itself, and an expected value."""

from __future__ import annotations

from functools import partial

from efgbnb import _core
from efgbnb.cards.cost import require_room
from efgbnb.cards.layout import Layout
from efgbnb.cards.strategy import CardStrategy, Weights


def response_to(strategy: CardStrategy) -> CardStrategy:
    """A best response. It may be far larger than the strategy, so it is found when first read."""
    theirs = Layout(strategy._stored.spec, 3 - strategy.player)
    return CardStrategy(theirs, partial(_response_weights, strategy))


def _response_weights(strategy: CardStrategy) -> Weights:
    layout = strategy._stored
    theirs = Layout(layout.spec, 3 - layout.player)
    require_room(layout.spec, "its response", layout.cost().pass_bytes + 8 * theirs.size)
    found = layout.spec.passes(_core.Stop()).best_response(layout.view(), strategy._weights, 0)
    return CardStrategy(theirs, found, theirs.compact)._laid_out()


def value_between(own: CardStrategy, other: CardStrategy) -> float:
    mine, theirs = own._stored, other._stored
    require_room(mine.spec, "a pass", mine.cost().pass_bytes + theirs.cost().pass_bytes)
    passes = mine.spec.passes(_core.Stop())
    return passes.expected_value(mine.view(), own._weights, theirs.view(), other._weights)
