"""The solves that give learned buckets their own bounds."""

from __future__ import annotations

import math
from dataclasses import replace

from efgbnb import _checks
from efgbnb.learning.run import Candidate, Learning
from efgbnb.solvers.finishing import Finishing
from efgbnb.solvers.search.method import tuned_search
from efgbnb.solvers.solve import solve_by
from efgbnb.solvers.supervision import NOISE, ProgressCallback, at_most, lasting
from efgbnb.strategy.cards import CardStrategy
from efgbnb.strategy.identity import fingerprint_of
from efgbnb.strategy.result import Progress, Result

# With no time limit, the solves get this share of the time that learning took, and a second.
_SHARE_WITHOUT_LIMIT = 0.2


def finished(run: Learning, progress: ProgressCallback | None) -> tuple[Result, ...]:
    """A result for each seat. The run's best candidate becomes theirs."""
    assert run.best is not None
    seats = len(run.players)
    end = run.stop.elapsed + (
        1 + _SHARE_WITHOUT_LIMIT * run.stop.elapsed
        if run.stop.remaining == math.inf
        else run.stop.remaining
    )
    results = []
    for seat in range(seats):
        result = run.result_of(seat)
        if run.stop.requested:
            stopped = replace(result, status="interrupted")
            result = Finishing(run.game, run.settings).of_cards(stopped, result.strategy)
        else:
            result = _solved(run, result, max(end - run.stop.elapsed, 0) / (seats - seat), progress)
        results.append(result)
    if run.stop.requested:
        results = [replace(result, status="interrupted") for result in results]
    strategies = tuple(r.strategy for r in results if isinstance(r.strategy, CardStrategy))
    run.best = Candidate(strategies, tuple(result.lower_bound for result in results))
    return tuple(
        replace(result, fingerprint=fingerprint_of(strategy.game, result.player))
        for result, strategy in zip(results, strategies, strict=True)
    )


def _solved(
    run: Learning, before: Result, seconds: float, progress: ProgressCallback | None
) -> Result:
    """With the better of each bound, since both are about the same buckets."""
    began = run.progress().seconds

    def joined(sample: Progress) -> Progress:
        return Progress(
            seconds=began + sample.seconds,
            nodes=sample.nodes,
            lower_bound=max(sample.lower_bound, before.lower_bound),
            upper_bound=min(sample.upper_bound, before.upper_bound),
        )

    def report(sample: Progress) -> bool:
        shown = joined(sample) if len(run.players) == 1 else run.progress()
        shown = lasting(shown, run.settings, run.unit)
        return progress is not None and _checks.asks_to_stop(progress(shown))

    assert isinstance(before.strategy, CardStrategy)
    game, settings = before.strategy.game, replace(run.settings, time_limit=seconds)
    try:
        result = solve_by(
            game,
            before.player,
            settings,
            lambda tree: tuned_search(tree, report),
            before,
            progress=report,
        )
    except KeyboardInterrupt:
        run.stop.request()
        return before
    if result.status == "interrupted":
        run.stop.request()
    final = joined(result.history[-1])
    # The solve has less only if it had no time to evaluate its start, or by rounding.
    kept = result.lower_bound >= before.lower_bound - NOISE
    if kept:
        final = replace(final, lower_bound=result.lower_bound)
    history = (*before.history, *map(joined, result.history[1:-1]), final)
    return replace(
        result,
        strategy=result.strategy if kept else before.strategy,
        lower_bound=final.lower_bound,
        upper_bound=final.upper_bound,
        seconds=final.seconds,
        settings=run.settings,
        history=at_most(history, final.lower_bound),
    )
