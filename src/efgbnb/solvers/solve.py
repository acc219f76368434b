"""What every solve goes through, whatever its method."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from efgbnb import _core
from efgbnb._log import INFO, log
from efgbnb.cards.game import CardGame
from efgbnb.game.game import Game
from efgbnb.settings import Settings
from efgbnb.solvers.finishing import Finishing
from efgbnb.solvers.initial import Initial, Start
from efgbnb.solvers.run import Run
from efgbnb.solvers.saving import Keeping
from efgbnb.solvers.search.method import tuned_search
from efgbnb.solvers.supervision import ProgressCallback
from efgbnb.solvers.unindexed import indexing_deadline, unindexed_result
from efgbnb.strategy.result import Result

if TYPE_CHECKING:
    from efgbnb.solvers.cards.method import Share


def solve_by(
    game: Game,
    player: int,
    settings: Settings,
    method: Callable[[Run], Result] = tuned_search,
    initial: Initial | None = None,
    *,
    keeping: Keeping | None = None,
    progress: ProgressCallback | None = None,
    share: Share | None = None,
) -> Result:
    """`method` searches a tree, with its own progress, checkpoints and help; passes take these."""
    log(INFO, "solving %r for player %r with %r", game, player, settings)
    finishing = Finishing(game, settings, keeping is not None)
    if isinstance(game, CardGame):
        from efgbnb.solvers.cards.method import solve_cards
        from efgbnb.strategy.card_fitting import card_strategy

        def search(run: Run) -> Result:
            # What the passes have proved is no less than `initial` guarantees.
            promised = -math.inf if initial is None else run.ledger.lower
            return finishing.of_tree(run, method(run), promised)

        result = solve_cards(
            game,
            player,
            finishing.settings,
            search,
            initial=initial,
            progress=progress,
            keeping=keeping,
            share=share,
        )
        if finishing.is_done:
            result = finishing.as_it_is(result)
        else:
            start = None if initial is None else card_strategy(game, player, initial)
            result = finishing.of_cards(result, start)
    else:
        result = _solve_tree(game, player, finishing, method, initial, keeping is not None)
    ending = (result.status, result.seconds, result.nodes, result.lower_bound, result.upper_bound)
    log(INFO, "%s after %.2f s and %d nodes: bounds [%r, %r]", *ending)
    return result


def _solve_tree(
    game: Game,
    player: int,
    finishing: Finishing,
    method: Callable[[Run], Result],
    initial: Initial | None,
    resumes: bool,
) -> Result:
    settings = finishing.settings
    deadline = indexing_deadline(settings)
    try:
        # An earlier strategy or search must not be answered with less than it already has.
        run = Run(game, player, settings, None if resumes or initial is not None else deadline)
    except _core.OutOfTimeError:
        log(INFO, "time_limit before the game was indexed")
        return finishing.as_it_is(unindexed_result(game, int(player), settings, deadline))
    if initial is None:
        return finishing.of_tree(run, method(run))
    start = Start(run, initial)
    result = method(run)
    if start.is_in_doubt(result):
        return finishing.as_it_is(start.kept_in(result))
    return finishing.of_tree(run, result, start.floor)
