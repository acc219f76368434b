"""The postprocessing of a card game's strategy, and the time that a solve leaves for it."""

from __future__ import annotations

import math
from typing import cast

from efgbnb import _core
from efgbnb.cards.cost import cost_of
from efgbnb.cards.game import CardGame
from efgbnb.cards.strategy import CardStrategy
from efgbnb.model.job import Postprocessor
from efgbnb.model.result import Result
from efgbnb.model.strategy import Strategy
from efgbnb.runtime.postprocessing import MOST_TIME_FRACTION, allowed_loss
from efgbnb.tree.solve import postprocessing_seconds

# Postprocessing takes the time of this many best responses: at the least, to remove dominated
# actions, threshold and prove the result; and in full, to improve the play after mistakes too.
_LEAST_PASSES, _FULL_PASSES = 2, 10


def card_postprocessor(result: Result, start: CardStrategy | None) -> Postprocessor:
    """The guarantee stays at that of `start` or more."""
    strategy = cast(CardStrategy, result.strategy)
    threads = result.settings.threads
    layout = strategy._layout

    def improve(stop: _core.Stop) -> tuple[Strategy, float] | None:
        try:
            passes = layout.spec.passes(stop, threads)
            room = math.inf
            if start is not None:
                of_start = passes.guarantee(start._stored.view(), start._weights)[0]
                room = result.lower_bound - of_start
        except _core.OutOfTimeError:
            return None
        # By the chip, and not by the largest payoff: a start must come back as good as it was.
        least = result.lower_bound - allowed_loss(result, room, unit=1)
        found = _core.postprocess_cards(passes, layout.compact.view(), strategy._compacted(), least)
        return found and (CardStrategy(layout, found[0], layout.compact), found[1])

    seconds = layout.cost().seconds / threads
    return Postprocessor(improve, _FULL_PASSES * seconds, _LEAST_PASSES * seconds)


def seconds_for_postprocessing(
    game: CardGame, nodes_searched: int, threads: int, time_limit: float
) -> float:
    """For one seat. `nodes_searched` are those of the tree, if the solve may end in that."""
    seconds = cost_of(game._spec, 1, [None] * game.rounds).seconds / threads
    # Time that would not even pay for the first proof is better left to the solve.
    if _LEAST_PASSES * seconds > MOST_TIME_FRACTION * time_limit:
        return 0
    return max(postprocessing_seconds(nodes_searched, time_limit), _FULL_PASSES * seconds)
