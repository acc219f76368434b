"""Matches between strategies of a card game, and their hand histories."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import Any, TypeAlias

from efgbnb import _core
from efgbnb.cards.acpc.history import HandHistory
from efgbnb.cards.buckets import require_cards
from efgbnb.cards.game import CardGame
from efgbnb.cards.match.exact import exact_match, is_affordable, require_exact
from efgbnb.cards.match.result import CrossTable, Match, MatchCallback, without_figure
from efgbnb.cards.match.sampled import SampledMatch
from efgbnb.cards.match.sides import Side, side_of
from efgbnb.common import checks
from efgbnb.errors import GameError, type_name
from efgbnb.io.atomic import FilePath, check_writable, write_text
from efgbnb.model.job import stop_after
from efgbnb.model.settings import Settings
from efgbnb.model.solution import Solution
from efgbnb.poker.learning import Learned
from efgbnb.runtime.signals import on_signal
from efgbnb.runtime.threads import watch

AnySide: TypeAlias = Solution | Learned | str | Sequence[Any]

DEFAULT_HANDS, MOST_HANDS = 100_000, 10**15
DEFAULT_LOGGED_HANDS, MOST_LOGGED_HANDS = 1000, 2**32 - 1


def match(
    game: CardGame,
    first: AnySide,
    second: AnySide,
    hands: int = DEFAULT_HANDS,
    seed: int = 0,
    *,
    exact: bool | None = None,
    time_limit: float | None = None,
    threads: int = 1,
    progress: MatchCallback | None = None,
) -> Match:
    """What the first side wins from the second, in chips a hand, with each in both seats.

    Ctrl-C ends it with the estimate from the hands that are done.

    Args:
        game: A card game.
        first: A Solution, a Learned for both seats, "call" or "uniform", or player 1's and player
            2's strategies in any form that `evaluate` takes. It may have any buckets.
        second: The same.
        hands: To sample, rounded up to whole samples. Each is a board in one seating, on which all
            pairs of hole cards play at once.
        seed: Draws the boards. The figure does not depend on the threads.
        exact: True sums over all deals, and False samples. By default it is exact if that should
            take up to ten seconds, and up to half of the time limit.
        time_limit: In seconds.
        threads: They share the boards. An exact match uses up to two.
        progress: Called with the estimate so far. It ends the match by returning True.

    Raises:
        GameError: A strategy is not for this game, or an exact match would not fit.
    """
    require_cards(game)
    settings = Settings(time_limit=time_limit, threads=threads, seed=seed)
    hands = _checked_options(hands, exact, progress)
    sides = side_of(game, first, "first"), side_of(game, second, "second")
    exact = _is_exact(sides, exact, settings.time_limit)
    return _play(sides, hands, exact, settings, stop_after(settings.time_limit), progress)


def cross_table(
    game: CardGame,
    sides: Mapping[str, AnySide],
    hands: int = DEFAULT_HANDS,
    seed: int = 0,
    *,
    exact: bool | None = None,
    time_limit: float | None = None,
    threads: int = 1,
    progress: Callable[[str, str, Match], object] | None = None,
) -> CrossTable:
    """A `match` for every pair of these named sides, each of `hands` hands and with the same seed.

    The matches share the time limit evenly, and what one leaves goes to the rest. After Ctrl-C the
    rest have no figure. `progress` gets the two names, and then the estimate so far.
    """
    require_cards(game)
    settings = Settings(time_limit=time_limit, threads=threads, seed=seed)
    hands = _checked_options(hands, exact, progress)
    if not isinstance(sides, Mapping) or not all(isinstance(name, str) for name in sides):
        raise TypeError(f"expected a mapping from names to sides, not {type_name(sides)}")
    if len(sides) < 2:
        raise GameError(f"a table needs at least 2 sides, not {len(sides)}")
    checked = {name: side_of(game, side, name) for name, side in sides.items()}
    pairs = {(a, b): (checked[a], checked[b]) for a, b in combinations(checked, 2)}
    share = settings.time_limit and settings.time_limit / len(pairs)
    is_exact = {names: _is_exact(pair, exact, share) for names, pair in pairs.items()}

    clock, matches = stop_after(settings.time_limit), dict[tuple[str, str], Match]()
    for names, pair in pairs.items():
        stop = _core.Stop(max(clock.remaining, 0) / (len(pairs) - len(matches)))
        if any(played.status == "interrupted" for played in matches.values()):
            stop.request()
        report = progress and partial(progress, *names)
        matches[names] = _play(pair, hands, is_exact[names], settings, stop, report)
    return CrossTable(names=tuple(checked), matches=matches)


def write_hands(
    game: CardGame,
    first: AnySide,
    second: AnySide,
    path: FilePath,
    hands: int = DEFAULT_LOGGED_HANDS,
    seed: int = 0,
    *,
    names: Sequence[str] = ("first", "second"),
    time_limit: float | None = None,
) -> int:
    """Deal and play hands one by one, and write them as the ACPC dealer's log.

    The sides are those of `match`, and change seats after each hand. In their `names`, anything but
    letters, digits, dots and hyphens becomes an underscore. A path that ends in .gz is compressed.

    Returns:
        The number of hands. After Ctrl-C or the time limit it is lower, and the log is still whole.
    """
    require_cards(game)
    settings = Settings(time_limit=time_limit, seed=seed)
    hands = checks.whole_number("hands", hands, 1, MOST_LOGGED_HANDS)
    if not isinstance(names, tuple | list) or [isinstance(n, str) for n in names] != [True] * 2:
        raise GameError(f"names must be two texts, not {names!r}")
    check_writable(path)
    sides = side_of(game, first, "first"), side_of(game, second, "second")
    stop = stop_after(settings.time_limit)
    history = HandHistory(sides, names, settings.seed)
    on_signal(stop.request)
    watch([partial(write_text, path, history.lines(hands, stop))], stop)
    return history.hands


def _checked_options(hands: object, exact: object, progress: object) -> int:
    if exact is not None:
        checks.switch("exact", exact)
    checks.optional_function("progress", progress)
    return checks.whole_number("hands", hands, 1, MOST_HANDS)


def _is_exact(sides: tuple[Side, Side], wanted: bool | None, time_limit: float | None) -> bool:
    """A game that deals no board has nothing to sample."""
    if wanted or not any(sides[0][0]._stored.spec.dealt):
        require_exact(sides)
        return True
    return wanted is None and is_affordable(sides, time_limit)


def _play(
    sides: tuple[Side, Side],
    hands: int,
    exact: bool,
    settings: Settings,
    stop: _core.Stop,
    progress: MatchCallback | None,
) -> Match:
    try:
        if exact and not stop.due:
            return exact_match(sides, settings.threads, stop)
        if not stop.due:
            return SampledMatch(sides, hands, settings, stop).run(progress)
    except KeyboardInterrupt:  # in the set-up; a table keeps its earlier matches
        stop.request()
    return without_figure(stop, sides[0][0]._stored.spec.rules.big_blind)
