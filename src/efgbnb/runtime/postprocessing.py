"""The last step of every solve: how much time it gets, and how much guarantee it may give up.

It removes dominated actions, improves play after mistakes, and thresholds tiny probabilities.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from dataclasses import replace

from efgbnb import _core
from efgbnb.common.log import DEBUG, INFO, log
from efgbnb.model.job import Postprocessor, SolveJob
from efgbnb.model.result import Progress, ProgressCallback, Result, with_final
from efgbnb.model.settings import Settings
from efgbnb.runtime.signals import on_signal
from efgbnb.runtime.threads import watch

NOISE = 1e-12
"""Two proofs of one guarantee differ by less than this fraction of the payoffs' unit."""
MOST_TIME_FRACTION = 0.1
"""The most of a solve's time that is kept back for postprocessing, or is spent after Ctrl-C."""
_LEAST_GRACE_SECONDS, _MOST_GRACE_SECONDS = 0.02, 0.3
# Thresholding may cost this fraction of the gap asked for, or of the value if that is more.
_FRACTION_OF_GAP, _FRACTION_OF_VALUE = 0.01, 1e-6
# Quicker work is over before a thread could take Ctrl-C for it.
_BRIEF_SECONDS = 0.05


def reserving(settings: Settings, seconds_wanted: Callable[[float], float]) -> Settings:
    """The settings of a solve that leaves time to postprocess. The function gets the time limit."""
    if (limit := settings.time_limit) is None:
        return settings
    return settings.with_less_time(min(seconds_wanted(limit), MOST_TIME_FRACTION * limit))


def allowed_loss(result: Result, room: float, unit: float) -> float:
    """No more than `room` but for rounding, and never so much that a closed gap opens."""
    loss = min(_most_loss(result.settings, result.lower_bound, result.upper_bound), room)
    loss = max(loss, NOISE * unit)
    if result.status == "optimal":
        # A relative gap shrinks with the bound, and turning it into a payoff rounds.
        spare = result.settings.allowed_gap(result.lower_bound) - result.gap
        loss = min(loss, spare / 2 - 4 * math.ulp(result.lower_bound))
    return max(loss, 0)


def allowing_for_loss(callback: ProgressCallback | None, job: SolveJob) -> ProgressCallback | None:
    """Tells the callback lower bounds that the final one cannot fall below, once postprocessed."""
    if callback is None:
        return None

    def report(now: Progress) -> object:
        lower, loss = now.lower_bound, _most_loss(job.settings, now.lower_bound, now.upper_bound)
        margin = loss + 4 * NOISE * job.unit + 8 * math.ulp(lower)
        return callback(replace(now, lower_bound=max(lower - margin, -sys.float_info.max)))

    return report


def seconds_to_postprocess(
    result: Result, limit: float | None, spent: float, reserve: float = 0, resumes: bool = False
) -> float:
    """The time that postprocessing gets. The solve was to leave it `reserve` of the `limit`."""
    # A method that ran late has not taken all of the reserve with it. And a checkpoint has the raw
    # strategy, which a resumed solve with no time would otherwise hand back.
    least = max(reserve / 2, _MOST_GRACE_SECONDS * resumes)
    left = math.inf if limit is None else max(limit - spent, least)
    if result.status != "interrupted":
        return left
    return min(left, max(MOST_TIME_FRACTION * spent, _LEAST_GRACE_SECONDS), _MOST_GRACE_SECONDS)


def postprocess(result: Result, postprocessor: Postprocessor | None, seconds: float) -> Result:
    """Whatever cuts it short, the result is at worst as it was."""
    if postprocessor is None or seconds < postprocessor.least_seconds:
        return result
    stop, found = _core.Stop(seconds), [(result.strategy, result.lower_bound)]

    def work() -> None:
        if not stop.due and (improved := postprocessor.improve(stop)):
            found.append(improved)

    ran_out = False
    try:
        if postprocessor.seconds < _BRIEF_SECONDS or result.status == "interrupted":
            work()
        else:
            on_signal(stop.request)
            watch([work], stop)
    except KeyboardInterrupt:
        stop.request()
    except MemoryError:  # which has also requested the stop, though no signal came
        log(INFO, "no memory to postprocess the strategy")
        ran_out = True
    strategy, lower = found[-1]
    status = "interrupted" if stop.requested and not ran_out else result.status
    is_closed = result.settings._is_closed(lower, result.upper_bound)
    log(DEBUG, "postprocessing took %.3f s: the guarantee is %r", stop.elapsed, lower)
    return replace(
        with_final(result, lower_bound=lower, seconds=result.seconds + stop.elapsed),
        status="optimal" if result.status == "optimal" or is_closed else status,
        strategy=strategy,
    )


def _most_loss(settings: Settings, lower: float, upper: float) -> float:
    of_value = _FRACTION_OF_VALUE * min(abs(lower), upper - lower)
    return max(_FRACTION_OF_GAP * settings.allowed_gap(lower), of_value)
