"""The result of a solve whose time ran out before the game was indexed."""

from __future__ import annotations

import math

import numpy as np

from efgbnb import _core
from efgbnb.game.game import Game
from efgbnb.settings import Settings
from efgbnb.strategy.result import Progress, Result
from efgbnb.strategy.strategy import Strategy

# A solve may overrun its limit by a tenth and a second. Indexing gets part of that second, which
# leaves the rest for the work that cannot be cut short.
_OVERRUN_SHARE, _OVERRUN_SECONDS = 0.1, 0.3


def indexing_deadline(settings: Settings) -> _core.Stop:
    limit = math.inf if settings.time_limit is None else settings.time_limit
    return _core.Stop((1 + _OVERRUN_SHARE) * limit + _OVERRUN_SECONDS)


def unindexed_result(game: Game, player: int, settings: Settings, deadline: _core.Stop) -> Result:
    """Uniform play, with the least and the greatest payoff as its bounds."""
    lower, upper = _core.payoff_range(game._tree, player)
    table = game._table(player)
    widths = np.diff(table.first_action)
    final = Progress(seconds=deadline.elapsed, nodes=0, lower_bound=lower, upper_bound=upper)
    return Result(
        status="time_limit",
        player=player,
        lower_bound=lower,
        upper_bound=upper,
        strategy=Strategy(player, table, np.repeat(1 / widths, widths)),
        nodes=0,
        seconds=final.seconds,
        settings=settings,
        history=(final,),
    )
