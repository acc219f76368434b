"""The opponent's best response to a realisation plan, as a search that can be stopped."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Literal, TypeVar

from efgbnb import _core
from efgbnb._arrays import Reals
from efgbnb._memory import start_thread
from efgbnb._signals import on_signal

Answer = TypeVar("Answer")

_POLL_SECONDS = 0.1


def best_response(
    form: _core.SequenceForm, plan: Reals, stop: _core.Stop
) -> tuple[float, float, Reals]:
    """A proved floor, the value of the best response found, and that response's plan."""
    if form.refinement_is_exact:
        return form.best_response(plan, stop)
    return interruptibly(lambda: form.best_response(plan, stop), stop)


def interruptibly(work: Callable[[], Answer], stop: _core.Stop) -> Answer:
    """Runs on a thread, which leaves this one to turn Ctrl-C into a request to stop."""
    on_signal(stop.request)
    answer: Future[Answer] = Future()

    def run() -> None:
        if not answer.set_running_or_notify_cancel():
            return
        try:
            answer.set_result(work())
        except BaseException as error:
            answer.set_exception(error)

    try:
        start_thread(threading.Thread(target=run, name="efgbnb"))
        while not answer.done():
            wait([answer], _POLL_SECONDS)
    except KeyboardInterrupt:
        stop.request()
        if answer.cancel():  # the thread had not begun, and stopped work is soon over
            return work()
    except BaseException:
        stop.request()
        raise
    return answer.result()


def cause_of_stop(stop: _core.Stop) -> Literal["interrupted", "time_limit"]:
    return "interrupted" if stop.requested else "time_limit"
