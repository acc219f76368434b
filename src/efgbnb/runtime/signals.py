"""Turns Ctrl-C, and the signal that pre-empts a process, into a clean stop."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field


@dataclass
class Termination:
    requested: bool = False
    _listeners: list[Callable[[], object]] = field(default_factory=list, repr=False)


_stopping: ContextVar[Termination | None] = ContextVar("efgbnb.stopping", default=None)


@contextmanager
def sigterm_as_interrupt() -> Iterator[Termination]:
    """Within the block, SIGTERM does what Ctrl-C does: a solve saves its work and returns.

    What it yields tells the two apart. Off the main thread, which alone gets signals, it does
    nothing. Only the first SIGTERM interrupts, since some systems send it again and again.
    """
    termination = Termination()

    def interrupt(number: int, frame: object) -> None:
        if not termination.requested:
            termination.requested = True
            raise KeyboardInterrupt

    with _handling(interrupt, signal.SIGTERM):
        yield termination


@contextmanager
def signals_stop_solves() -> Iterator[Termination]:
    """Within the block, SIGTERM and Ctrl-C raise nothing, and stop the solves that it starts.

    So a solve has a result even if the signal comes while the game is indexed, and nothing breaks
    into the writing of that result. Only a further Ctrl-C raises KeyboardInterrupt.
    """
    termination = Termination()

    def stop(number: int, frame: object) -> None:
        if termination.requested and number == signal.SIGINT:
            raise KeyboardInterrupt
        termination.requested = True
        for listener in termination._listeners:
            listener()

    with ExitStack() as stack:
        stack.callback(_stopping.reset, _stopping.set(termination))
        for number in (signal.SIGTERM, signal.SIGINT):
            stack.enter_context(_handling(stop, number))
        yield termination


def on_signal(listener: Callable[[], object]) -> None:
    """Inside `signals_stop_solves`, calls `listener` when the signal comes, or now if it has."""
    if (termination := _stopping.get()) is not None:
        termination._listeners.append(listener)
        if termination.requested:
            listener()


@contextmanager
def _handling(handler: Callable[[int, object], None], number: signal.Signals) -> Iterator[None]:
    # A handler that was not set from Python shows as None, and could not be put back. A signal
    # that is ignored, as Ctrl-C is in a background job, was not meant for this process.
    previous = signal.getsignal(number)
    on_main_thread = threading.current_thread() is threading.main_thread()
    if previous is None or previous == signal.SIG_IGN or not on_main_thread:
        yield
        return
    try:
        signal.signal(number, handler)
        yield
    finally:
        signal.signal(number, previous)
