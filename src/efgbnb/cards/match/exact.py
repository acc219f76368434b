"""A match as the sum over all deals: one pass for each seating."""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from efgbnb import _core
from efgbnb.cards.bucket_maps import BucketMap
from efgbnb.cards.cost import memory_within, require_room
from efgbnb.cards.match.result import Match, without_figure
from efgbnb.cards.match.sides import Side, stored_layouts
from efgbnb.errors import GameError
from efgbnb.runtime.signals import on_signal
from efgbnb.runtime.threads import watch

# The longest estimate, on one thread, for which a match is exact unless its user says otherwise.
_MOST_SECONDS = 10.0
# To list and rank a hand, and to find its bucket in a map.
_SECONDS_PER_HAND, _SECONDS_PER_MAPPED_HAND = 0.15e-6, 1e-6


def is_affordable(sides: tuple[Side, Side], time_limit: float | None) -> bool:
    """It goes by estimates and not by the clock or the threads, so that a seed's figure repeats."""
    layouts = stored_layouts(sides)
    spec = layouts[0].spec
    if not spec.is_listable or _bytes_needed(sides) > memory_within(None):
        return False
    seconds = layouts[0].cost().seconds * 2 + _SECONDS_PER_HAND * sum(spec.num_hands)
    for layout in layouts:
        for hands, some in zip(spec.num_hands, layout.maps, strict=True):
            is_mapped = isinstance(some, BucketMap) and not layout.is_compact
            seconds += _SECONDS_PER_MAPPED_HAND * hands * is_mapped
    return seconds <= min(_MOST_SECONDS, math.inf if time_limit is None else time_limit / 2)


def require_exact(sides: tuple[Side, Side]) -> None:
    spec = sides[0][0]._stored.spec
    if not spec.is_listable:
        raise GameError(
            f"an exact match needs a list of the hands, and the last round of {spec.title} has "
            f"{spec.num_hands[-1]:,}; sample the match, or take a subgame"
        )
    require_room(spec, "an exact match", _bytes_needed(sides))


def exact_match(sides: tuple[Side, Side], threads: int, stop: _core.Stop) -> Match:
    """A pass that is cut short leaves no figure.

    Each pass has one thread, since the order of its sums, and so their last bit, depends on that.
    """
    spec, lock = sides[0][0]._stored.spec, threading.Lock()
    value_of_seating: dict[int, float] = {}

    def work(seatings: Sequence[int]) -> None:
        with suppress(_core.OutOfTimeError):
            for seating in seatings:
                one, two = sides[seating][0], sides[1 - seating][1]
                with lock:  # the first to come lists the hands for both
                    passes = spec.passes(stop)
                    first, second = one._stored.view(), two._stored.view()
                value = passes.expected_value(first, one._weights, second, two._weights)
                value_of_seating[seating] = value

    on_signal(stop.request)
    watch([partial(work, some) for some in ([(0,), (1,)] if threads > 1 else [(0, 1)])], stop)
    if len(value_of_seating) < 2:
        return without_figure(stop, spec.rules.big_blind)
    return Match(
        status="optimal",
        mean=(value_of_seating[0] - value_of_seating[1]) / 2,
        error=0.0,
        exact=True,
        hands=0,
        seconds=stop.elapsed,
        big_blind=spec.rules.big_blind,
    )


def _bytes_needed(sides: tuple[Side, Side]) -> float:
    """For both passes at once. They share the list of hands, which is most of a pass's bytes."""
    layouts = stored_layouts(sides)
    copies = sum(play._bytes_in_pass for side in sides for play in side)
    return 2 * max(layout.cost().pass_bytes for layout in layouts) + copies
