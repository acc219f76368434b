"""The opponent's best response to a realisation plan, as a search that can be stopped."""

from __future__ import annotations

import threading
from concurrent.futures import Future, wait
from typing import Literal

from efgbnb import _core
from efgbnb._arrays import Reals
from efgbnb._signals import on_signal

_POLL_SECONDS = 0.1


def best_response(
    form: _core.SequenceForm, plan: Reals, stop: _core.Stop
) -> tuple[float, float, Reals]:
    """A proved floor, the value of the best response found, and that response's plan.

    A search runs on a thread, which leaves this one to take Ctrl-C.
    """
    if form.refinement_is_exact:
        return form.best_response(plan, stop)
    on_signal(stop.request)
    answer: Future[tuple[float, float, Reals]] = Future()

    def work() -> None:
        if not answer.set_running_or_notify_cancel():
            return
        try:
            answer.set_result(form.best_response(plan, stop))
        except BaseException as error:
            answer.set_exception(error)

    try:
        threading.Thread(target=work, name="efgbnb").start()
        while not answer.done():
            wait([answer], _POLL_SECONDS)
    except KeyboardInterrupt:
        stop.request()
        if answer.cancel():  # the thread had not begun; a stopped search takes only one pass
            return form.best_response(plan, stop)
    except BaseException:
        stop.request()
        raise
    return answer.result()


def cause_of_stop(stop: _core.Stop) -> Literal["interrupted", "time_limit"]:
    return "interrupted" if stop.requested else "time_limit"
