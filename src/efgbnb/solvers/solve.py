"""The entry point to all methods."""

from __future__ import annotations

import os
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING

from efgbnb import _checks, _core
from efgbnb._log import INFO, log
from efgbnb.errors import GameError
from efgbnb.game.game import Game, require_game
from efgbnb.result import Result
from efgbnb.solvers import auto
from efgbnb.solvers.initial import Initial, Start
from efgbnb.solvers.run import ProgressCallback, Run
from efgbnb.solvers.settings import CHECKPOINT_INTERVAL, Method, Settings
from efgbnb.solvers.unindexed import indexing_deadline, unindexed_result

if TYPE_CHECKING:
    from efgbnb.cluster.connection import Scheduler
    from efgbnb.solvers.heuristics import ReconstructStrategy, SelectAction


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
        game: A one-player game, or a two-player zero-sum or constant-sum game.
        player: The maximiser, 1 or 2. Values are this player's own payoffs.
        epsilon: Stop once the bounds are at most this far apart.
        time_limit: In seconds.
        threads: With one, the same settings give the same answer unless the time limit cuts in.
        method: `auto` is the tuned search. `mdt` is the paper's Algorithm 1 and `milp` its
            iterative MILP; both use one thread, and refuse an absent-minded `player`.
        relative_gap: Also stop once the gap is at most this times the lower bound's size.
        node_limit: The most branch-and-bound nodes to solve.
        memory_limit: The most megabytes that the open nodes may take.
        seed: Seeds the local search.
        refine_opponent: Play against an opponent who remembers all that it saw and did. Both
            bounds then refer to that game; the lower one also holds against the real opponent.
        own_payoffs: Take a game that is not constant-sum, such as one with a rake. The opponent
            plays to lower the player's payoffs, whatever it is paid itself.
        initial: A strategy to start from. The result guarantees at least as much.
        checkpoint: For `auto`, a file that keeps the search. If it exists the solve resumes from
            it, with any settings. Limits apply to each call; the result's nodes, seconds and
            history cover them all. A write that fails once the solve is under way gives a
            GameWarning, so that the result is not lost.
        checkpoint_interval: Seconds between checkpoints. One is also written as the solve ends.
        scheduler: For `auto`, the address of a Dask scheduler, or a `distributed.Client`. Its
            workers share the search. The `threads` here solve the root, and go on by themselves
            whenever no worker is ready.
        progress: Called on this thread about ten times a second. Returning True stops the solve.
        reconstruct_strategy: For `mdt` and `milp`, replaces `efgbnb.paper.reconstruct_strategy`.
        select_action: For `mdt` and `milp`, replaces `efgbnb.paper.select_action`. Both are called
            on the search's own thread, and an error in either is raised from here.

    Raises:
        GameError: The game is out of scope, a setting is out of range, the checkpoint cannot be
            used, or the scheduler does not answer.
    """
    settings = Settings(
        method=method,
        epsilon=epsilon,
        relative_gap=relative_gap,
        time_limit=time_limit,
        node_limit=node_limit,
        memory_limit=memory_limit,
        threads=threads,
        seed=seed,
        refine_opponent=refine_opponent,
        own_payoffs=own_payoffs,
    )
    _checks.optional_function("progress", progress)
    _check_heuristic("reconstruct_strategy", reconstruct_strategy, method)
    _check_heuristic("select_action", select_action, method)
    checkpoint_interval = _checks.interval("checkpoint_interval", checkpoint_interval)
    for name, value in (("checkpoint", checkpoint), ("scheduler", scheduler)):
        if value is not None and method != "auto":
            raise GameError(f'{name} needs method="auto"')
    require_game(game)
    if checkpoint is not None:
        _check_checkpoint(checkpoint)

    with _client_of(scheduler) as client:
        log(INFO, "solving %r for player %r with %r", game, player, settings)
        deadline = indexing_deadline(settings)
        # An earlier strategy or search must not be answered with less than it already has.
        continues = initial is not None or checkpoint is not None
        try:
            run = Run(game, player, settings, None if continues else deadline)
        except _core.OutOfTimeError:
            log(INFO, "time_limit before the game was indexed")
            return unindexed_result(game, int(player), settings, deadline)
        start = None if initial is None else Start(run, initial)
        if method == "auto":
            result = auto.solve(
                run, progress, checkpoint=checkpoint, interval=checkpoint_interval, client=client
            )
        else:
            result = _solve_as_in_paper(run, reconstruct_strategy, select_action, progress)
    if start is not None:
        result = start.kept_in(result)
    ending = (result.status, result.seconds, result.nodes, result.lower_bound, result.upper_bound)
    log(INFO, "%s after %.2f s and %d nodes: bounds [%r, %r]", *ending)
    return result


def _check_checkpoint(path: str | os.PathLike[str]) -> None:
    from efgbnb.formats.atomic import check_writable

    if not isinstance(path, str | os.PathLike) or not isinstance(os.fspath(path), str):
        raise GameError(f"checkpoint must be a path, not {path!r}")
    check_writable(path, streams=False)


def _client_of(scheduler: Scheduler | None) -> AbstractContextManager[object]:
    if scheduler is None:
        return nullcontext()
    from efgbnb.cluster.connection import connected

    return connected(scheduler)


def _check_heuristic(name: str, heuristic: object, method: Method) -> None:
    _checks.optional_function(name, heuristic)
    if heuristic is not None and method == "auto":
        raise GameError(f'{name} needs method="mdt" or method="milp"; auto has its own heuristics')


def _solve_as_in_paper(
    run: Run,
    reconstruct: ReconstructStrategy | None,
    select: SelectAction | None,
    progress: ProgressCallback | None,
) -> Result:
    from efgbnb.solvers import mdt, milp
    from efgbnb.solvers.heuristics import Heuristics

    heuristics = Heuristics(reconstruct, select)
    method = mdt.DigitSearch if run.settings.method == "mdt" else milp.IterativeMilp
    return run.supervise([lambda: method(run, heuristics).search()], progress)
