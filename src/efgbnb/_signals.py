"""Turns the signal that pre-empts a process into a clean stop."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass
class Termination:
    requested: bool = False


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
def _handling(handler: signal._HANDLER, number: signal.Signals) -> Iterator[None]:
    # A handler that was not set from Python shows as None, and could not be put back.
    previous = signal.getsignal(number)
    if previous is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    try:
        signal.signal(number, handler)
        yield
    finally:
        signal.signal(number, previous)
