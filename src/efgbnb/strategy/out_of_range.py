"""Play for the hands that a subgame's player never holds, about which a solve says nothing."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.cards.cost import require_room
from efgbnb.cards.layout import Layout
from efgbnb.cards.range_notation import holes_of
from efgbnb.cards.setting import Setting

# A soft response mixes where the opponent hardly cares, as an equilibrium would. With a little more
# weight on every action it leads everywhere, so that each decision has a best answer.
_TEMPERATURE, _TREMBLE = 0.003, 1e-3


def response_with_every_hand(
    layout: Layout, weights: NDArray[np.float32] | NDArray[np.float64]
) -> tuple[Layout, NDArray[np.float32]]:
    """For every hand of the player, a best response to the opponent's response to these weights.

    Raises GameError if there is no room for it.
    """
    setting, player, stop = layout.setting, layout.player, _core.Stop()
    assert setting.ranges is not None
    # Holes have equal weights here just where they had before, so the game keeps its symmetries,
    # and with them its list of hands.
    level = np.unique(setting.ranges[player - 1], return_inverse=True)[1]
    is_blocked = np.isin(holes_of(setting.rules), setting.board).any(axis=1)
    ranges = setting.ranges.copy()
    ranges[player - 1] = np.where(is_blocked, 0, 1 + level / (level.max() + 1))
    wider = Setting(setting.rules, setting.title, setting.board, ranges)
    own, theirs = Layout(wider, player), Layout(wider, 3 - player)
    needed = own.cost().of_pass + theirs.cost().of_pass + 32 * max(own.size, theirs.size)
    require_room(wider, "a best response with every hand", needed)

    form = setting.form(stop)
    passes = _core.Passes(form, 1, stop)
    response = passes.best_response(layout.seating(form), weights, _TEMPERATURE)
    response += np.float32(_TREMBLE)
    form = wider.form(stop)
    return own, _core.Passes(form, 1, stop).best_response(theirs.seating(form), response, 0)
