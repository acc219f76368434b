"""A side of a match: a strategy for each seat."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from efgbnb import _core
from efgbnb.cards.bucket_maps import BucketMap
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Layout, RoundMap
from efgbnb.cards.play import NAMED_PLAYS, card_strategy, named_play
from efgbnb.cards.strategy import CardStrategy
from efgbnb.errors import GameError, prefixed, type_name
from efgbnb.model.result import Result, without_result
from efgbnb.model.strategy import Strategy

Side: TypeAlias = tuple[CardStrategy, CardStrategy]
"""Player 1's strategy and player 2's."""

CoreMaps: TypeAlias = tuple[_core.BucketMap | None, ...]

FLOPS_KEPT = 2048
"""The boards whose features a `_core.FeatureCache` may keep. Hold'em has 1,755, of 42 kB each."""


def side_of(game: CardGame, given: object, name: str) -> Side:
    """Checks a Solution, a Learned, a named play or a pair of strategies. Errors have the name."""
    seats = (given, given) if isinstance(given, str) else getattr(given, "results", given)
    is_list = isinstance(seats, tuple | list)
    if isinstance(seats, Result | Strategy) or (is_list and len(seats) == 1):  # type: ignore[arg-type]
        raise GameError(
            f'{name}: it has only one seat, and a side plays both; solve with player="both", or '
            "give a pair of strategies"
        )
    if not isinstance(seats, tuple | list):
        raise TypeError(
            f"{name}: expected a Solution or a pair of strategies, not {type_name(given)}"
        )
    if len(seats) != 2:
        raise GameError(f"{name}: a side has a strategy for each of 2 seats, not {len(seats)}")
    with prefixed(name):
        return seat_strategy(game, 1, seats[0]), seat_strategy(game, 2, seats[1])


def seat_strategy(game: CardGame, player: int, given: Any) -> CardStrategy:  # noqa: ANN401
    """A CardStrategy brings its own buckets. Any other form is read by those of the game."""
    if isinstance(given, str):
        if given not in NAMED_PLAYS:
            raise GameError(
                f"there is no play named {given[:60]!r}; the names are {' and '.join(NAMED_PLAYS)}"
            )
        return named_play(CardGame(game._spec), player, given)
    has_buckets = isinstance(without_result(given), CardStrategy)
    return card_strategy(CardGame(game._spec) if has_buckets else game, player, given)


def core_maps(layouts: Iterable[Layout], kind: type = object) -> tuple[CoreMaps, ...]:
    """By layout and round, or None for a map of another `kind`.

    Equal maps become one object, so that the core finds their buckets only once.
    """
    made: list[tuple[int, RoundMap, _core.BucketMap | None]] = []

    def shared(layout: Layout, round_: int) -> _core.BucketMap | None:
        if not isinstance(wanted := layout.maps[round_], kind):
            return None
        for known_round, known, core in made:
            if known_round == round_ and _are_same(known, wanted):
                return core
        made.append((round_, wanted, layout.core_map(round_)))
        return made[-1][2]

    return tuple(
        tuple(shared(layout, round_) for round_ in range(len(layout.maps))) for layout in layouts
    )


def stored_layouts(sides: Sequence[Side]) -> list[Layout]:
    """The first side's two seats, and then the second's."""
    return [strategy._stored for side in sides for strategy in side]


def _are_same(one: RoundMap, two: RoundMap) -> bool:
    are_maps = isinstance(one, BucketMap) and isinstance(two, BucketMap)
    return one is two or (are_maps and one._is_like(two))  # type: ignore[union-attr, arg-type]
