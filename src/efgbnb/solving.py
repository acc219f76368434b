"""The entry point to all methods."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from efgbnb import _checks
from efgbnb.errors import GameError
from efgbnb.game.form import require_two_sides
from efgbnb.game.game import Game
from efgbnb.settings import CHECKPOINT_INTERVAL, Method, Settings, settings_among
from efgbnb.solvers.cards.method import Share
from efgbnb.solvers.initial import Initial
from efgbnb.solvers.run import Run
from efgbnb.solvers.saving import keeping_of
from efgbnb.solvers.search.method import tuned_search
from efgbnb.solvers.search.tuned import TunedSearch
from efgbnb.solvers.solve import solve_by
from efgbnb.solvers.supervision import ProgressCallback, never_worse
from efgbnb.strategy.identity import fingerprint_of
from efgbnb.strategy.result import Result

if TYPE_CHECKING:
    from efgbnb.cluster.connection import Scheduler
    from efgbnb.paper.heuristics import ReconstructStrategy, SelectAction
    from efgbnb.strategy.locks import Locks

# A preparation that takes less is not counted against the time limit.
_NEGLIGIBLE_SECONDS = 0.02


def solve(
    game: Game,
    player: int = 1,
    epsilon: float = 1e-3,
    time_limit: float | None = None,
    threads: int = 1,
    method: Method = "auto",
    *,
    relative_gap: float = 0.0,
    node_limit: int | None = None,
    memory_limit: float | None = None,
    seed: int = 0,
    refine_opponent: bool = False,
    own_payoffs: bool = False,
    locks: Locks | None = None,
    initial: Initial | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_interval: float = CHECKPOINT_INTERVAL,
    scheduler: Scheduler | None = None,
    progress: ProgressCallback | None = None,
    reconstruct_strategy: ReconstructStrategy | None = None,
    select_action: SelectAction | None = None,
) -> Result:
    """Find a maxmin behavioural strategy for `player`, with proved bounds on its value.

    Ctrl-C ends the solve with status `interrupted`, the best strategy so far and valid bounds.

    Args:
        game: A one-player game, a two-player zero-sum or constant-sum game, or a card game.
        player: The maximiser, 1 or 2. Values are this player's own payoffs.
        epsilon: Stop once the bounds are at most this far apart.
        time_limit: In seconds.
        threads: With one, the same settings give the same answer unless the time limit cuts in.
        method: `auto` is the tuned search. `mdt` is the paper's Algorithm 1 and `milp` its
            iterative MILP; both use one thread, and refuse an absent-minded `player`.
        relative_gap: Also stop once the gap is at most this times the lower bound's size.
        node_limit: The most branch-and-bound nodes to solve.
        memory_limit: The most megabytes that the open nodes, or a card game's tables, may take.
        seed: Seeds the local search.
        refine_opponent: Play against an opponent who remembers all that it saw and did. Both
            bounds then refer to that game; the lower one also holds against the real opponent.
        own_payoffs: Take a game that is not constant-sum, such as one with a rake. The opponent
            plays to lower the player's payoffs, whatever it is paid itself.
        locks: Play that is fixed: a Strategy or a Result, whose player is then locked everywhere,
            or a mapping from a player to its play at some sets, such as `{2: {"Q": "call"}}`. Both
            bounds then refer to the locked game. The strategy has the player's own locks in it.
        initial: A strategy to start from. The result guarantees at least as much.
        checkpoint: For `auto`, a file that keeps the search. If it exists the solve resumes from
            it, with any settings. Limits apply to each call; the result's nodes, seconds and
            history cover them all. A write that fails once the solve is under way gives a
            GameWarning, so that the result is not lost.
        checkpoint_interval: Seconds between checkpoints. One is also written as the solve ends.
        scheduler: For `auto`, the address of a Dask scheduler, or a `distributed.Client`. Its
            workers share the search. The `threads` here solve the root, and go on by themselves
            whenever no worker is ready. In a large card game they share each pass by boards.
        progress: Called on this thread about ten times a second. Returning True stops the solve.
        reconstruct_strategy: For `mdt` and `milp`, replaces `efgbnb.paper.reconstruct_strategy`.
        select_action: For `mdt` and `milp`, replaces `efgbnb.paper.select_action`. Both are called
            on the search's own thread, and an error in either is raised from here.

    Raises:
        GameError: The game is out of scope, a setting is out of range, the checkpoint cannot be
            used, or the scheduler does not answer.
    """
    settings = settings_among(locals())
    _checks.optional_function("progress", progress)
    progress = never_worse(progress)
    _check_heuristic("reconstruct_strategy", reconstruct_strategy, method)
    _check_heuristic("select_action", select_action, method)
    for name, value in (("checkpoint", checkpoint), ("scheduler", scheduler)):
        if value is not None and method != "auto":
            raise GameError(f'{name} needs method="auto"')
    require_two_sides(game)
    keeping = keeping_of(checkpoint, checkpoint_interval)

    began, player = time.perf_counter(), game._player(player)
    fingerprint, locking = fingerprint_of(game, player), None
    if isinstance(initial, Result):
        initial = initial.strategy  # a start is welcome from any game that it fits
    if locks is not None:
        from efgbnb.strategy.locks import locking_of, narrowed_start

        locking = locking_of(game, locks, player, settings.refine_opponent)
        if locking is not None:
            game, initial = locking.game, narrowed_start(locking, game, player, initial)
    spent = time.perf_counter() - began
    spent *= spent > _NEGLIGIBLE_SECONDS
    left = _less(settings, spent)

    with _helpers_on(scheduler) as (helper, share):
        if method == "auto":
            search = partial(tuned_search, progress=progress, helper=helper)
            if keeping is not None:
                search = partial(search, checkpoint=keeping.path, interval=keeping.interval)
        else:
            search = partial(_as_in_paper, reconstruct_strategy, select_action, progress)
        result = solve_by(
            game, player, left, search, initial, keeping=keeping, progress=progress, share=share
        )

    def finished() -> Result:
        seconds = result.seconds + spent
        return replace(
            result,
            strategy=result.strategy if locking is None else locking.restored(result.strategy),
            seconds=seconds,
            settings=settings,
            history=(*result.history[:-1], replace(result.history[-1], seconds=seconds)),
            locked=() if locking is None else locking.players,
            fingerprint=fingerprint,
        )

    try:
        return finished()
    except KeyboardInterrupt:  # it asks for a stop, and the solve has stopped
        return finished()


def _less(settings: Settings, seconds: float) -> Settings:
    if settings.time_limit is None or not seconds:
        return settings
    return replace(settings, time_limit=max(settings.time_limit - seconds, 0))


@contextmanager
def _helpers_on(
    scheduler: Scheduler | None,
) -> Iterator[tuple[Callable[[TunedSearch], None] | None, Share | None]]:
    """For the search of a tree, and for passes over a card game."""
    if scheduler is None:
        yield None, None
        return
    from efgbnb.cluster.connection import connected

    with connected(scheduler) as client:
        from efgbnb.cluster.coordinator import coordinate
        from efgbnb.cluster.passes import shared_passes

        yield partial(coordinate, client), partial(shared_passes, client)


def _check_heuristic(name: str, heuristic: object, method: Method) -> None:
    _checks.optional_function(name, heuristic)
    if heuristic is not None and method == "auto":
        raise GameError(f'{name} needs method="mdt" or method="milp"; auto has its own heuristics')


def _as_in_paper(
    reconstruct: ReconstructStrategy | None,
    select: SelectAction | None,
    progress: ProgressCallback | None,
    run: Run,
) -> Result:
    from efgbnb.paper import mdt, milp
    from efgbnb.paper.heuristics import Heuristics

    heuristics = Heuristics(reconstruct, select)
    method = mdt.DigitSearch if run.settings.method == "mdt" else milp.IterativeMilp
    return run.supervise([lambda: method(run, heuristics).search()], progress)
