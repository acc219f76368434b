"""`solve`, for one seat or both."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from efgbnb.api.arguments import Locks, backend_of, client_of, locking_of, players_of
from efgbnb.common import checks
from efgbnb.errors import GameError, prefixed, type_name, warn
from efgbnb.model.backend import AnyStrategy, SolveRequest
from efgbnb.model.game import Game, require_two_sides
from efgbnb.model.job import stop_after
from efgbnb.model.result import ProgressCallback, Result, Status, with_final, without_result
from efgbnb.model.settings import (
    CHECKPOINT_INTERVAL,
    Method,
    Settings,
    checkpoint_config,
    settings_among,
)
from efgbnb.model.solution import Players, Solution, result_of_seat, solution_of
from efgbnb.model.strategy import Strategy
from efgbnb.runtime import run as runtime
from efgbnb.runtime.run import checked_progress

if TYPE_CHECKING:
    from efgbnb.cluster.connection import Scheduler
    from efgbnb.paper.relaxation import ReconstructStrategy, SelectAction

# A preparation that takes less is not counted against the time limit.
_NEGLIGIBLE_SECONDS = 0.02
# Of the time limit, for `_with_ceilings`. Exact passes are chosen only if a solve can make many.
_FRACTION_FOR_CEILINGS = 0.01


def solve(
    game: Game,
    player: Players = 1,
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
    initial: AnyStrategy | Solution | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_interval: float = CHECKPOINT_INTERVAL,
    scheduler: Scheduler | None = None,
    progress: ProgressCallback | None = None,
    reconstruct_strategy: ReconstructStrategy | None = None,
    select_action: SelectAction | None = None,
) -> Result | Any:  # noqa: ANN401
    """Find a maxmin behavioural strategy for `player`, with proved bounds on its value.

    Ctrl-C ends the solve with status `interrupted`, the best strategy so far and valid bounds.

    A card game with buckets is trained on sampled boards if exact passes do not fit the memory or
    the time limit. Its lower bound is then weak unless the time also allows a whole proof, which
    `evaluate` can give later.

    Args:
        game: A one-player game, a two-player zero-sum or constant-sum game, or a card game.
        player: The maximiser, 1 or 2. Values are this player's own payoffs. In a card game "both"
            returns a Solution: from one run in a large game without buckets or locks, and else by
            solving each seat in turn, in half of the time.
        epsilon: Stop once the bounds are at most this far apart.
        time_limit: In seconds.
        threads: With one, the same settings give the same answer unless the time limit cuts in.
        method: `auto` is the tuned search. `mdt` is the paper's Algorithm 1 and `milp` its
            iterative MILP; both use one thread, and refuse an absent-minded `player`.
        relative_gap: Also stop once the gap is at most this times the lower bound's size.
        node_limit: The most branch-and-bound nodes to solve, or boards to sample, for a seat.
        memory_limit: The most megabytes that the open nodes, or a card game's tables, may take.
        seed: Seeds annealing, local search and sampling.
        refine_opponent: Play against an opponent who remembers all that it saw and did. Both
            bounds then refer to that game; the lower one also holds against the real opponent.
        own_payoffs: Take a game that is not constant-sum, such as one with a rake. The opponent
            plays to lower the player's payoffs, whatever it is paid itself.
        locks: Play that is fixed: a Strategy or a Result, whose player is then locked everywhere,
            or a mapping from a player to its play at some sets, such as `{2: {"Q": "call"}}`. Both
            bounds then refer to the locked game. The strategy has the player's own locks in it.
        initial: A strategy or a Solution to start from. The result guarantees at least as much,
            unless it is trained on sampled boards with no time to prove both. A card game's may
            have other buckets, and is then projected onto this game's first.
        checkpoint: For `auto`, a file that keeps the search. If it exists the solve resumes from
            it, with any settings. Limits apply to each call; the result's nodes, seconds and
            history cover them all. A write that fails once the solve is under way gives a
            GameWarning, so that the result is not lost. With both seats, a.checkpoint stands for
            a-player1.checkpoint and a-player2.checkpoint.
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
    settings = settings_among(locals())  # each argument that is a field of Settings
    progress = checked_progress(progress)
    baseline = _baseline(method, reconstruct_strategy, select_action)
    for name, value in (("checkpoint", checkpoint), ("scheduler", scheduler)):
        if value is not None and method != "auto":
            raise GameError(f'{name} needs method="auto"')
    require_two_sides(game)
    config = checkpoint_config(checkpoint, checkpoint_interval)

    players = players_of(game, player)
    began = time.perf_counter()
    seats = [_Seat(game, seat, settings, locks, initial, len(players) == 2) for seat in players]
    spent = time.perf_counter() - began
    if spent <= _NEGLIGIBLE_SECONDS:
        spent = 0

    requests = [seat.request._replace(checkpoint=config, baseline=baseline) for seat in seats]
    left = settings.with_less_time(spent)
    clock = stop_after(left.time_limit)
    if len(players) == 2:
        requests = [r._replace(checkpoint=config and config.of_seat(r.player)) for r in requests]
        left = left.with_less_time(_FRACTION_FOR_CEILINGS * (left.time_limit or 0))
    with client_of(scheduler) as client:
        results = runtime.solve(backend_of(game), requests, left, progress, client)

    def finished() -> Result | Solution:
        found = [
            seat.restored(r, spent / len(seats)) for seat, r in zip(seats, results, strict=True)
        ]
        return found[0] if len(found) == 1 else solution_of(*found)

    try:
        if len(players) == 2:
            results = _with_ceilings(requests, results, clock.remaining)
        return finished()
    except KeyboardInterrupt:  # it asks for a stop, and the solve has stopped
        return finished()


class _Seat:
    """One player's part of a solve, on its way to the back end and back."""

    def __init__(
        self,
        game: Game,
        player: int,
        settings: Settings,
        locks: Locks | None,
        initial: AnyStrategy | Solution | None,
        is_one_of_two: bool,
    ) -> None:
        whole, game = game, game._for_player(player)
        self._settings, self._fingerprint = settings, backend_of(game).fingerprint(game, player)
        if isinstance(initial, Solution):
            initial = result_of_seat(initial, player)
        if is_one_of_two and initial is not None:
            if not isinstance(initial, Result | Strategy):
                raise TypeError(
                    "with both seats, initial must be a Solution, such as Learned.solution, or one "
                    f"seat's Result or Strategy, not {type_name(initial)}"
                )
            if initial.player != player:
                warn(f"initial is player {initial.player}'s alone, so player {player} has no start")
                initial = None
        nodes = initial.nodes if isinstance(initial, Result) else 0
        start = without_result(initial)  # it is welcome from any game that it fits
        self._locking = locking = locking_of(whole, locks, player, settings.refine_opponent)
        if locking:
            game = locking.game
            with prefixed("initial"):
                start = None if start is None else locking.narrowed(player, start, is_start=True)
        self.request = SolveRequest(game, player, start, initial_nodes=nodes)
        if is_one_of_two:  # the second seat must not be refused after the first one's work
            backend_of(game).check_request(self.request, settings)

    def restored(self, result: Result, more_seconds: float) -> Result:
        locking = self._locking
        return replace(
            with_final(result, seconds=result.seconds + more_seconds),
            strategy=locking.restored(result.strategy) if locking else result.strategy,
            settings=self._settings,
            locked=locking.players if locking else (),
            fingerprint=self._fingerprint,
        )


def _with_ceilings(
    requests: Sequence[SolveRequest[Any]], results: Sequence[Result], seconds: float
) -> list[Result]:
    """A solve bounds its strategy's guarantee only from below. One more pass does so from above."""
    clock, found = stop_after(max(seconds, 0)), []
    for request, result in zip(requests, results, strict=True):
        if result._ceiling == math.inf and result.status not in ("optimal", "interrupted"):
            settings = replace(result.settings, time_limit=max(clock.remaining, 0))
            backend, game = backend_of(request.game), request.game
            job = backend.evaluation_job(game, result.player, result.strategy, settings, False)
            with suppress(MemoryError):
                if runtime.run(job) == "interrupted":
                    clock = stop_after(0)
            result = replace(result, _ceiling=job.payoff_bounds()[1])
        found.append(result)
    return found


def _baseline(
    method: Method, reconstruct: ReconstructStrategy | None, select: SelectAction | None
) -> Callable[[Any], Status | None] | None:
    """The paper's method, if one is asked for."""
    for name, heuristic in (("reconstruct_strategy", reconstruct), ("select_action", select)):
        checks.optional_function(name, heuristic)
        if heuristic is not None and method == "auto":
            raise GameError(
                f'{name} needs method="mdt" or method="milp"; auto has its own heuristics'
            )
    if method == "auto":
        return None
    from efgbnb.paper import mdt, milp, relaxation

    search = mdt.DigitSearch if method == "mdt" else milp.IterativeMilp
    return lambda job: search(job, relaxation.Heuristics(reconstruct, select)).search()
