"""Exploitability against the number of buckets."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf, nextafter
from numbers import Integral
from typing import Any

from efgbnb.abstraction.exploitability import guarantee_of, shortfall, verified_original
from efgbnb.api import players_of, solve
from efgbnb.cards.buckets import checked_counts, require_cards
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import fits
from efgbnb.cards.learning.job import require_room_to_learn
from efgbnb.common import checks
from efgbnb.errors import GameError
from efgbnb.model.result import Interval, ProgressCallback, Result
from efgbnb.model.settings import Settings, settings_among
from efgbnb.model.solution import Players
from efgbnb.poker.learning import Learned, Start, learn_buckets

_LIMITS = ("epsilon", "time_limit", "threads", "memory_limit")


@dataclass(frozen=True, kw_only=True, eq=False)
class Size:
    """One entry of what `compare_sizes` returns."""

    counts: list[int | None]
    exploitability: Interval
    """The learned strategy's loss in the real game, in chips; with both seats, their mean."""
    learned: Learned = field(repr=False)


def compare_sizes(
    game: CardGame,
    sizes: Sequence[int | Sequence[int | None]],
    player: Players = 1,
    epsilon: float = 1e-3,
    time_limit: float | None = None,
    threads: int = 1,
    *,
    start: Start = "equity",
    original_result: Result | None = None,
    memory_limit: float | None = None,
    seed: int = 0,
    progress: ProgressCallback | None = None,
    on_size: Callable[[Size], object] | None = None,
) -> list[Size]:
    """Learn buckets of several sizes, each from the last. `efgbnb.plot.plot_sizes` draws them.

    Ctrl-C returns the sizes so far. The other arguments are those of `learn_buckets`.

    Args:
        sizes: Increasing. Each is a list of counts by round, or one number for every round after
            the first.
        time_limit: For each size, and for the solve of the real game.
        original_result: A solve of `game`, for its value. One seat needs that, so without it the
            game is solved first. The two seats' values cancel.
        on_size: Called with each Size as it is done.
    """
    settings = settings_among(locals())
    checks.optional_function("on_size", on_size)
    all_counts = checked_sizes(game, sizes, player, settings)
    value = Interval(0.0, 0.0)
    found = list[Size]()
    limits: dict[str, Any] = {name: getattr(settings, name) for name in _LIMITS}
    players = players_of(game, player)
    if len(players) == 1:
        player = players[0]
        if original_result is None:
            original_result = solve(game, player, progress=progress, **limits)
            if original_result.status == "interrupted":
                return found
        original = verified_original(game, player, original_result, original_result.settings)
        value = Interval(original.lower_bound, original.upper_bound)
    with suppress(KeyboardInterrupt):
        for counts in all_counts:
            start = learn_buckets(
                game, counts, player, start=start, seed=seed, progress=progress, **limits
            )
            loss, interrupted = _exploitability(game, start, value, settings)
            found.append(Size(counts=counts, exploitability=loss, learned=start))
            if on_size is not None:
                on_size(found[-1])
            if interrupted or start.result.status == "interrupted":
                break
    return found


def checked_sizes(
    game: CardGame, sizes: Sequence[int | Sequence[int | None]], player: Players, settings: Settings
) -> list[list[int | None]]:
    """Each size's counts. The largest comes last, and is refused now if it has no room."""
    require_cards(game)
    if isinstance(sizes, str | Integral) or not len(sizes):
        raise GameError("sizes must list numbers of buckets, such as [5, 10, 20]")
    first = [None] if game.rounds > 1 else []  # one number leaves the first round's hands apart
    later = game.rounds - len(first)
    by_round = ([*first, *[size] * later] if isinstance(size, Integral) else size for size in sizes)
    found = [checked_counts(game, counts) for counts in by_round]
    for smaller, larger in pairwise(found):
        if not fits(smaller, larger):
            raise GameError(
                f"the sizes must grow in the same rounds, but {larger} follows {smaller}"
            )
    require_room_to_learn(game, found[-1], players_of(game, player), settings)
    return found


def _exploitability(
    game: CardGame, learned: Learned, value: Interval, settings: Settings
) -> tuple[Interval, bool]:
    """The exploitability, on the mean of the seats, and whether Ctrl-C cut its proof short."""
    found = [guarantee_of(game, result.strategy, settings) for result in learned.results]
    pairs = zip(found, learned.results, strict=True)
    lower = sum(max(guarantee.bounds.lower, result.lower_bound) for guarantee, result in pairs)
    upper = sum(guarantee.bounds.upper for guarantee in found)
    mean = Interval(nextafter(lower / len(found), -inf), nextafter(upper / len(found), inf))
    return shortfall(value, mean), any(guarantee.status == "interrupted" for guarantee in found)
