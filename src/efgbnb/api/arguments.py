"""What the arguments that several functions take stand for: a back end, seats, locks, a cluster."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np

from efgbnb.errors import GameError, prefixed, type_name
from efgbnb.io.archive import holds_arrays
from efgbnb.io.atomic import FilePath
from efgbnb.model.backend import AnyStrategy, Backend, Locking
from efgbnb.model.game import Game, GameKind, require_two_sides
from efgbnb.model.keys import number_in
from efgbnb.model.play import is_entries
from efgbnb.model.result import Result, check_result, without_result
from efgbnb.model.solution import Players, Solution, is_both, result_of_seat
from efgbnb.model.strategy import Strategy
from efgbnb.tree.backend import TreeBackend

if TYPE_CHECKING:
    from efgbnb.cluster.connection import Scheduler

Locks: TypeAlias = Result | Strategy | Mapping[int, Any]

_FORM_OF_LOCKS = (
    "a Strategy, a Result, or a mapping from a player to its play, such as {2: {1: [0, 1]}}"
)


def backend_named(kind: GameKind) -> Backend[Any]:
    """The card back end is imported on first use, so that a tree's solve never loads it."""
    if kind == "tree":
        return TreeBackend()
    from efgbnb.cards.backend import CardBackend

    return CardBackend()


def backend_of(subject: Game | Strategy) -> Backend[Any]:
    return backend_named(subject._kind)


def backend_of_file(path: FilePath) -> Backend[Any]:
    """The back end that wrote a saved result or strategy, told by the file's content."""
    return backend_named("cards" if holds_arrays(path) else "tree")


def players_of(game: Game, player: Players) -> tuple[int, ...]:
    if not is_both(player):
        return (game._player(cast(int, player)),)
    if game._kind != "cards":
        raise game._error('player="both" is for card games; take player 1 or 2')
    return 1, 2


def seat_of(
    game: Game, strategy: AnyStrategy | Solution, player: int | None
) -> tuple[Game, int, AnyStrategy]:
    """The game in which the strategy's player maximises, that player, and its strategy."""
    if isinstance(strategy, Solution):
        with prefixed("the Solution"):
            strategy = result_of_seat(
                strategy, None if player is None or is_both(player) else game._player(player)
            )
    if player is None:
        player = strategy.player if isinstance(strategy, Result | Strategy) else 1
    player = game._player(player)
    return game._for_player(player), player, strategy


def client_of(scheduler: Scheduler | None) -> AbstractContextManager[object]:
    if scheduler is None:
        return nullcontext()
    from efgbnb.cluster.connection import connected

    return connected(scheduler)


def locking_of(game: Game, locks: Locks | None, player: int, refines: bool) -> Locking | None:
    """The locked game in which `player` maximises; None if nothing is locked."""
    if locks is None:
        return None
    require_two_sides(game)
    if isinstance(locks, Result | Strategy):
        locks = {locks.player: locks}
    if not isinstance(locks, Mapping):
        raise TypeError(f"locks must be {_FORM_OF_LOCKS}, not {type_name(locks)}")
    with prefixed("locks"):
        locking = backend_of(game).lock(game, _by_player(game, locks), player, refines)
    return locking if locking.players else None


def _by_player(game: Game, locks: Mapping[Any, Any]) -> dict[int, Any]:
    plays = {}
    for key, given in locks.items():
        player = number_in(key)
        play = result_of_seat(given, player) if isinstance(given, Solution) and player else given
        is_play = isinstance(play, Result | Mapping | np.ndarray) or is_entries(play)
        if player is None or not 0 < player <= len(game.players):
            raise GameError(f"there is no player {key!r}; expected {_FORM_OF_LOCKS}")
        if not is_play:
            raise GameError(
                f"player {player}'s play is {repr(play)[:60]}; expected {_FORM_OF_LOCKS}"
            )
        if player in plays:
            raise GameError(f"player {player} comes twice")
        check_result(game, play)
        plays[player] = without_result(play)
    return dict(sorted(plays.items()))
