"""What given strategies are worth."""

from __future__ import annotations

import os
import time
from contextlib import nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from efgbnb.api.arguments import Locks, backend_of, client_of, locking_of, players_of, seat_of
from efgbnb.common import checks
from efgbnb.errors import GameError, prefixed
from efgbnb.model.backend import AnyStrategy
from efgbnb.model.game import Game, require_game, require_two_sides
from efgbnb.model.job import EvaluationJob, stop_after
from efgbnb.model.report import Report
from efgbnb.model.result import (
    Estimate,
    Evaluation,
    EvaluationCallback,
    Interval,
    ProgressCallback,
    check_result,
    with_final,
    without_result,
)
from efgbnb.model.settings import (
    CHECKPOINT_INTERVAL,
    DEFAULT_FLOPS,
    CheckpointConfig,
    Settings,
    checkpoint_config,
    settings_among,
)
from efgbnb.model.solution import Solution, first_cause, is_both, solution_of
from efgbnb.runtime import run as runtime

if TYPE_CHECKING:
    from efgbnb.cluster.connection import Scheduler


def evaluate(
    game: Game,
    strategy: AnyStrategy | Solution,
    player: int | None = None,
    *,
    exact: bool = False,
    time_limit: float | None = None,
    refine_opponent: bool = False,
    own_payoffs: bool = False,
    locks: Locks | None = None,
    threads: int = 1,
    memory_limit: float | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_interval: float = CHECKPOINT_INTERVAL,
    scheduler: Scheduler | None = None,
    progress: EvaluationCallback | None = None,
) -> Evaluation | Any:  # noqa: ANN401
    """Find what a behavioural strategy guarantees, and the response that holds it there.

    Against an opponent with general recall this is a search, which can take exponential time.
    In a card game it goes flop by flop, which in hold'em takes about an hour. The time limit or
    Ctrl-C ends it with a guarantee that is still valid.

    Args:
        game: A one-player game, or a two-player zero-sum or constant-sum game.
        strategy: A Strategy, a Result, a mapping from the number of each of the player's
            information sets to its actions' probabilities, or an array as `Strategy.to_array`
            gives. In a card game, also a mapping from each betting to what `at` would give.
            Given a Solution and no `player`, it proves each seat in turn, and returns the Solution
            with the new bounds. The upper ones are still for the Solution's own buckets, and
            `checkpoint` stands for two files, as in `solve`.
        player: Whose strategy a mapping or an array is; 1 unless given. The others know.
        exact: Use rational arithmetic on the game's own numbers. A probability may be a Fraction
            or a string such as "1/3"; a float means its shortest decimal spelling.
        time_limit: In seconds.
        refine_opponent: Play against an opponent who remembers all that it saw and did. The
            response is then a strategy in `refine(game, opponent)`.
        own_payoffs: Take a game that is not constant-sum, as `solve` does.
        locks: Play that is fixed, as in `solve`. The response has the opponent's locks in it, and
            the player's own take the place of what `strategy` has at those sets.
        threads: They share a card game's flops.
        memory_limit: In megabytes. A card game that would need more is refused at once.
        checkpoint: For a card game, a file that keeps the flops that are done. If it exists, the
            evaluation goes on from it. The time limit applies to each call.
        checkpoint_interval: Seconds between checkpoints. One is also written at the end.
        scheduler: For a card game, the address of a Dask scheduler, or a `distributed.Client`.
            Its workers take flops beside the `threads` here.
        progress: Called on this thread about ten times a second. Returning True stops the work.

    Raises:
        GameError: The game is out of scope, the strategy does not fit it, it is a saved result of
            another game, or the checkpoint is of another strategy.
    """
    require_game(game)
    exact = checks.switch("exact", exact)
    settings = settings_among(locals())
    config = checkpoint_config(checkpoint, checkpoint_interval)
    checks.optional_function("progress", progress)
    if isinstance(strategy, Solution) and (player is None or is_both(player)):
        if any(result.locked for result in strategy.results):
            raise GameError(
                "it was solved under locks, so evaluate one player at a time (--player)"
            )
        if exact or locks is not None:
            raise GameError("with exact or locks, evaluate one player at a time")
        return _proved(game, strategy, settings, config, scheduler, progress)
    began = time.perf_counter()
    whole = game
    game, player, strategy = seat_of(whole, strategy, player)
    check_result(game, strategy)
    strategy = without_result(strategy)
    if locking := locking_of(whole, locks, player, settings.refine_opponent):
        game, strategy = locking.game, locking.narrowed(player, strategy, is_start=False)
        settings = replace(settings, refine_opponent=False)  # the locking has refined it
        settings = settings.with_less_time(time.perf_counter() - began)
    job = backend_of(game).evaluation_job(game, player, strategy, settings, exact)
    for name, value in (("checkpoint", checkpoint), ("scheduler", scheduler)):
        if value is not None and not job.has_parts:
            raise GameError(f"{name} is for evaluating a card game, without exact")
    _run_evaluation(game, job, config, scheduler, progress)
    found = job.evaluation()
    if locking is None:
        return found
    return replace(found, response=locking.restored(found.response), locked=locking.players)


def _proved(
    game: Game,
    solution: Solution,
    settings: Settings,
    checkpoint: CheckpointConfig | None,
    scheduler: Scheduler | None,
    progress: EvaluationCallback | None,
) -> Solution:
    """The second seat gets the time that the first one leaves."""
    clock, seats = stop_after(settings.time_limit), []
    for player, result in zip(players_of(game, "both"), solution.results, strict=True):
        own = game._for_player(player)
        check_result(own, result)
        strategy = backend_of(own).strategy(own, player, result.strategy)
        seats.append((own, result, strategy, checkpoint and checkpoint.of_seat(player)))
    results, evaluations = [], list[Evaluation]()
    for own, result, strategy, config in seats:
        is_interrupted = any(found.status == "interrupted" for found in evaluations)
        left = replace(settings, time_limit=0 if is_interrupted else max(clock.remaining, 0))
        job = backend_of(own).evaluation_job(own, result.player, strategy, left, False)
        _run_evaluation(own, job, config, scheduler, progress)
        evaluations.append(job.evaluation())
        lower, ceiling = job.payoff_bounds()
        if evaluations[-1].status != "optimal":
            lower, ceiling = max(lower, result.lower_bound), min(ceiling, result._ceiling)
        bounds = {"lower_bound": lower, "upper_bound": max(result.upper_bound, lower)}
        results.append(replace(with_final(result, **bounds), _ceiling=ceiling))
    proved = replace(solution_of(*results), evaluations=tuple(evaluations))
    if first_cause([found.status for found in evaluations]) == "optimal":
        return proved
    least, most = proved.exploitability
    least = min(max(least, solution.exploitability.lower), most)
    return replace(proved, exploitability=Interval(least, most))


def estimate(
    game: Game,
    strategy: AnyStrategy | Solution,
    player: int | None = None,
    *,
    flops: int = DEFAULT_FLOPS,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int = 1,
    memory_limit: float | None = None,
    scheduler: Scheduler | None = None,
    progress: EvaluationCallback | None = None,
) -> Estimate:
    """Estimate what a strategy of a card game guarantees, from a random sample of flops.

    The result has a standard error, and is never a bound; `evaluate` gives the proof. The time
    limit or Ctrl-C ends it with the estimate from the flops that are done.

    Args:
        game: A card game. Its flops are the boards of the first round that has several.
        strategy: As for `evaluate`. A Solution needs a `player`.
        player: As there.
        flops: How many to sample. The error falls with the root of this, and to 0 with them all.
        seed: The same one draws the same flops, whatever the strategy and the threads.
        time_limit: In seconds.
        threads: As for `evaluate`.
        memory_limit: As there.
        scheduler: As there.
        progress: As there.

    Raises:
        GameError: The game is no card game or is too large, or the strategy does not fit it.
    """
    require_game(game)
    settings = settings_among(locals())
    flops = checks.whole_number("flops", flops, 2, 2**31 - 1)
    checks.optional_function("progress", progress)
    game, player, strategy = seat_of(game, strategy, player)
    check_result(game, strategy)
    job = backend_of(game).estimate_job(game, player, without_result(strategy), settings, flops)
    _run_evaluation(game, job, None, scheduler, progress)
    return job.estimate()


def expected_value(
    game: Game,
    strategy1: AnyStrategy,
    strategy2: AnyStrategy | None = None,
    *,
    player: int = 1,
) -> float:
    """The expected payoff of `player` when players 1 and 2 play these behavioural strategies.

    The game need not be constant-sum. A one-player game needs no `strategy2`.
    """
    require_two_sides(game)
    player = game._player(player)
    for given in (strategy1, strategy2):
        check_result(game, given)
    return backend_of(game).expected_value(game, (strategy1, strategy2), player)


def report(
    game: Game,
    strategy: AnyStrategy | Solution,
    player: int | None = None,
    *,
    opponent: AnyStrategy | None = None,
    refine_opponent: bool = False,
    own_payoffs: bool = False,
) -> Report:
    """For each information set: how often it is reached, its value, and each action's value.

    A set that is never reached has the values that it would have if each player took every action
    with a vanishing probability, and so came there by the fewest mistakes. A card game's rows are
    worked out when they are read, so a report on one line, by `Report.at`, is quick.

    Args:
        game: A game of one or two players.
        strategy: As for `evaluate`.
        player: Whose strategy a mapping or an array is; 1 unless given. The others know.
        opponent: The other player's strategy. Without it, a Solution's other seat plays, or else a
            best response, which against general recall is a search that only Ctrl-C cuts short.
        refine_opponent: The best response remembers all that it saw and did.
        own_payoffs: Take a best response in a game that is not constant-sum, as `solve` does.

    Raises:
        GameError: The game is out of scope or too large, or a strategy does not fit it.
    """
    require_two_sides(game)
    settings = Settings(refine_opponent=refine_opponent, own_payoffs=own_payoffs)
    given = strategy
    game, player, strategy = seat_of(game, strategy, player)
    if isinstance(given, Solution) and opponent is None:
        opponent = given.results[2 - player].strategy
    check_result(game, strategy)
    with prefixed("opponent"):
        check_result(game, opponent)
    if opponent is not None and len(game.players) == 1:
        raise GameError("the game has one player, so there is no opponent to give")
    return backend_of(game).report(game, player, (strategy, opponent), settings)


def _run_evaluation(
    game: Game,
    job: EvaluationJob,
    checkpoint: CheckpointConfig | None,
    scheduler: Scheduler | None,
    progress: EvaluationCallback | None,
) -> None:
    with (
        client_of(scheduler) as client,
        nullcontext() if client is None else backend_of(game).distribute(job, client),
    ):
        runtime.run(job, checkpoint, cast(ProgressCallback | None, progress))
