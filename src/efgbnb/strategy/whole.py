"""Work in the core that has nothing to show unless it is complete."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from efgbnb import _core
from efgbnb.strategy.response import Answer, interruptibly


def to_the_end(work: Callable[[], Answer], stop: _core.Stop) -> Answer:
    """Ctrl-C asks `stop` to end the work, and then raises KeyboardInterrupt."""
    with suppress(_core.OutOfTimeError):
        answer = interruptibly(work, stop)
        if not stop.requested:
            return answer
    raise KeyboardInterrupt
