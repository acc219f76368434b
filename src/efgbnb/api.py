"""The functions that take any game: each checks its arguments, picks the back end and calls it."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np

from efgbnb.common import checks
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError, prefixed, type_name
from efgbnb.io.archive import holds_arrays
from efgbnb.io.atomic import FilePath
from efgbnb.model.backend import AnyStrategy, Backend, Locking, SolveRequest
from efgbnb.model.game import Game, GameKind, require_game, require_two_sides
from efgbnb.model.job import EvaluationJob, stop_after
from efgbnb.model.keys import number_in
from efgbnb.model.play import is_entries
from efgbnb.model.report import Report
from efgbnb.model.result import (
    Estimate,
    Evaluation,
    EvaluationCallback,
    Interval,
    ProgressCallback,
    Result,
    Status,
    check_result,
    with_final,
    without_result,
)
from efgbnb.model.settings import (
    CHECKPOINT_INTERVAL,
    DEFAULT_FLOPS,
    CheckpointConfig,
    Method,
    Settings,
    checkpoint_config,
    settings_among,
)
from efgbnb.model.solution import (
    Players,
    Solution,
    first_cause,
    is_both,
    result_of_seat,
    solution_of,
)
from efgbnb.model.strategy import Strategy
from efgbnb.runtime import run as runtime
from efgbnb.runtime.run import checked_progress
from efgbnb.tree.backend import TreeBackend

if TYPE_CHECKING:
    from efgbnb.cluster.connection import Scheduler
    from efgbnb.paper.relaxation import ReconstructStrategy, SelectAction

# A preparation that takes less is not counted against the time limit.
_NEGLIGIBLE_SECONDS = 0.02
# Of the time limit, for `_with_ceilings`. Exact passes are chosen only if a solve can make many.
_FRACTION_FOR_CEILINGS = 0.01

Locks: TypeAlias = Result | Strategy | Mapping[int, Any]

_FORM_OF_LOCKS = (
    "a Strategy, a Result, or a mapping from a player to its play, such as {2: {1: [0, 1]}}"
)


def backend_named(kind: GameKind) -> Backend[Any]:
    """The card back end is imported on first use, so that a tree's solve never loads it."""
    if kind == "tree":
        return TreeBackend()
    from efgbnb.cards.backend import CardBackend

    return CardBackend()


def backend_of(subject: Game | Strategy) -> Backend[Any]:
    return backend_named(subject._kind)


def backend_of_file(path: FilePath) -> Backend[Any]:
    """The back end that wrote a saved result or strategy, told by the file's content."""
    return backend_named("cards" if holds_arrays(path) else "tree")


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
            solves each seat in turn, in half of the time, and returns a Solution.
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
    with _client_of(scheduler) as client:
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


def players_of(game: Game, player: Players) -> tuple[int, ...]:
    if not is_both(player):
        return (game._player(cast(int, player)),)
    if game._kind != "cards":
        raise game._error('player="both" is for card games; take player 1 or 2')
    return 1, 2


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
        game = game._for_player(player)
        self._settings, self._fingerprint = settings, backend_of(game).fingerprint(game, player)
        if isinstance(initial, Solution):
            initial = result_of_seat(initial, player)
        if is_one_of_two and initial is not None:
            if not isinstance(initial, Result | Strategy):
                raise TypeError(
                    "with both seats, initial must be a Solution, or one seat's Result or "
                    f"Strategy, not {type_name(initial)}"
                )
            initial = initial if initial.player == player else None
        nodes = initial.nodes if isinstance(initial, Result) else 0
        start = without_result(initial)  # it is welcome from any game that it fits
        self._locking = locking = _locking(game, locks, player, settings.refine_opponent)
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
            with the new bounds. `checkpoint` then stands for two files, as in `solve`.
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
        if exact or locks is not None or any(result.locked for result in strategy.results):
            raise GameError("with exact or under locks, evaluate one player at a time")
        return _proved(game, strategy, settings, config, scheduler, progress)
    began = time.perf_counter()
    game, player, strategy = _seat_of(game, strategy, player)
    check_result(game, strategy)
    strategy = without_result(strategy)
    if locking := _locking(game, locks, player, settings.refine_opponent):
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
    game, player, strategy = _seat_of(game, strategy, player)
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
    with a vanishing probability, and so came there by the fewest mistakes.

    Args:
        game: A game of one or two players.
        strategy: As for `evaluate`.
        player: Whose strategy a mapping or an array is; 1 unless given. The others know.
        opponent: The other player's strategy. Without it the opponent plays a best response, which
            against general recall is a search that only Ctrl-C cuts short.
        refine_opponent: The best response remembers all that it saw and did.
        own_payoffs: Take a best response in a game that is not constant-sum, as `solve` does.

    Raises:
        GameError: The game is out of scope or too large, or a strategy does not fit it.
    """
    require_two_sides(game)
    settings = Settings(refine_opponent=refine_opponent, own_payoffs=own_payoffs)
    game, player, strategy = _seat_of(game, strategy, player)
    check_result(game, strategy)
    with prefixed("opponent"):
        check_result(game, opponent)
    if opponent is not None and len(game.players) == 1:
        raise GameError("the game has one player, so there is no opponent to give")
    return backend_of(game).report(game, player, (strategy, opponent), settings)


def write_result(result: Result | Solution, path: str | os.PathLike[str]) -> None:
    """Save `result.to_dict()` as JSON, compressed if the file's name ends in .gz.

    The result of a card game is saved with its game and its strategy, as an .npz file. A Solution
    makes one such file with both strategies.

    Raises GameError if the file cannot be written; an earlier file then stays whole.
    """
    if not isinstance(result, Result | Solution):
        raise TypeError(f"expected a Result, not {type_name(result)}")
    first = result.results[0] if isinstance(result, Solution) else result
    backend_of(first.strategy).write_result(result, path)


def read_result(
    path: str | os.PathLike[str], *, game: Game | None = None, limits: Limits | None = None
) -> Result | Any:  # noqa: ANN401
    """Load what `write_result` or `efgbnb solve` saved; with a `game`, only if it is that game's.

    That is a Result, or a Solution if the file has both seats.

    Raises GameError for a file that is damaged, is not a result, is in a newer format, or is
    larger than `limits.max_data_size`; for a card game, than `limits.max_game_size`.
    """
    if game is not None:
        require_game(game)

    def check(result: Result) -> None:
        if game is None:
            return
        with prefixed(os.fspath(path)):
            check_result(game, result, "read it without the game, and pass the result's .strategy")
            backend_of(game).check_fit(game, result)

    return backend_of_file(path).read_result(path, limits, check)


def _seat_of(
    game: Game, strategy: AnyStrategy | Solution, player: int | None
) -> tuple[Game, int, AnyStrategy]:
    """The game in which the strategy's player maximises, that player, and its strategy."""
    if isinstance(strategy, Solution):
        with prefixed("the Solution"):
            strategy = result_of_seat(strategy, None if player is None else game._player(player))
    if player is None:
        player = strategy.player if isinstance(strategy, Result | Strategy) else 1
    player = game._player(player)
    return game._for_player(player), player, strategy


def _run_evaluation(
    game: Game,
    job: EvaluationJob,
    checkpoint: CheckpointConfig | None,
    scheduler: Scheduler | None,
    progress: EvaluationCallback | None,
) -> None:
    with (
        _client_of(scheduler) as client,
        nullcontext() if client is None else backend_of(game).distribute(job, client),
    ):
        runtime.run(job, checkpoint, cast(ProgressCallback | None, progress))


def _client_of(scheduler: Scheduler | None) -> AbstractContextManager[object]:
    if scheduler is None:
        return nullcontext()
    from efgbnb.cluster.connection import connected

    return connected(scheduler)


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


def _locking(game: Game, locks: Locks | None, player: int, refines: bool) -> Locking | None:
    """The locked game in which `player` maximises; None if nothing is locked."""
    if locks is None:
        return None
    require_two_sides(game)
    if isinstance(locks, Result | Strategy):
        locks = {locks.player: locks}
    if not isinstance(locks, Mapping):
        raise TypeError(f"locks must be {_FORM_OF_LOCKS}, not {type_name(locks)}")
    with prefixed("locks"):
        locking = backend_of(game).lock(game, _by_player(game, locks), player, refines)
    return locking if locking.players else None


def _by_player(game: Game, locks: Mapping[Any, Any]) -> dict[int, Any]:
    plays = {}
    for key, play in locks.items():
        player = number_in(key)
        is_play = isinstance(play, Result | Mapping | np.ndarray) or is_entries(play)
        if player is None or not 0 < player <= len(game.players):
            raise GameError(f"there is no player {key!r}; expected {_FORM_OF_LOCKS}")
        if not is_play:
            raise GameError(
                f"player {player}'s play is {repr(play)[:60]}; expected {_FORM_OF_LOCKS}"
            )
        if player in plays:
            raise GameError(f"player {player} comes twice")
        check_result(game, play)
        plays[player] = without_result(play)
    return dict(sorted(plays.items()))
