"""A match as the sum over all deals: one pass for each seating."""

from __future__ import annotations

import math
from contextlib import suppress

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
# A pass takes each weight as a probability in double precision, by way of a copy.
_BYTES_PER_WEIGHT = 24


def is_affordable(sides: tuple[Side, Side], time_limit: float | None) -> bool:
    """It goes by estimates and not by the clock or the threads, so that a seed's figure repeats."""
    layouts = stored_layouts(sides)
    spec = layouts[0].spec
    if not spec.is_listable or _bytes_needed(sides) > memory_within(None):
        return False
    seconds = layouts[0].cost().seconds * 2 + _SECONDS_PER_HAND * sum(spec.num_hands)
    for layout in layouts:
        for hands, some in zip(spec.num_hands, layout.maps, strict=True):
            seconds += _SECONDS_PER_MAPPED_HAND * hands * isinstance(some, BucketMap)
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
    """A pass that is cut short leaves no figure."""
    spec = sides[0][0]._stored.spec

    def work() -> float | None:
        with suppress(_core.OutOfTimeError):
            passes, values = spec.passes(stop, threads), []
            for (one, _), (_, two) in (sides, sides[::-1]):
                if stop.due:
                    return None
                first, second = one._stored.view(), two._stored.view()
                values.append(passes.expected_value(first, one._weights, second, two._weights))
            return (values[0] - values[1]) / 2
        return None

    on_signal(stop.request)
    if not (found := watch([work], stop)):
        return without_figure(stop, spec.rules.big_blind)
    return Match(
        status="optimal",
        mean=found[0],
        error=0.0,
        exact=True,
        hands=0,
        seconds=stop.elapsed,
        big_blind=spec.rules.big_blind,
    )


def _bytes_needed(sides: tuple[Side, Side]) -> float:
    return max(
        sum(s._stored.cost().pass_bytes + _BYTES_PER_WEIGHT * s._stored.size for s in (one, two))
        for (one, _), (_, two) in (sides, sides[::-1])
    )
