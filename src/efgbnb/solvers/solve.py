"""The entry point to all methods."""

from __future__ import annotations

from efgbnb.game.game import Game
from efgbnb.result import Result
from efgbnb.solvers import auto
from efgbnb.solvers.run import ProgressCallback, Run
from efgbnb.solvers.settings import Method, Settings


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
    progress: ProgressCallback | None = None,
) -> Result:
    """Find a maxmin behavioural strategy for `player`, with proved bounds on its value.

    Ctrl-C ends the solve with status `interrupted`, the best strategy so far and valid bounds.

    Args:
        game: A one-player game, or a two-player zero-sum or constant-sum game.
        player: The maximiser, 1 or 2. Values are this player's own payoffs.
        epsilon: Stop once the bounds are at most this far apart.
        time_limit: In seconds.
        threads: With one, the same settings give the same answer unless the time limit cuts in.
        method: `auto` is the tuned search.
        relative_gap: Also stop once the gap is at most this times the lower bound's size.
        node_limit: The most branch-and-bound nodes to solve.
        memory_limit: The most megabytes that the open nodes may take.
        seed: Seeds the local search.
        refine_opponent: Play against an opponent who remembers all that it saw and did. Both
            bounds then refer to that game; the lower one also holds against the real opponent.
        progress: Called on this thread about ten times a second. Returning True stops the solve.

    Raises:
        GameError: The game is out of scope, or a setting is out of range.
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
    )
    run = Run(game, player, settings)
    return run.supervise(auto.workers(run), progress)
