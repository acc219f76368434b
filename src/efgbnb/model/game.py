"""What trees and card games have in common."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Self, TypeAlias

from efgbnb.common import checks
from efgbnb.errors import GameError, type_name
from efgbnb.model.infosets import Infoset

GameKind: TypeAlias = Literal["tree", "cards"]
"""Names the back end of a game and of its strategies."""
RecallKind: TypeAlias = Literal["perfect", "a-loss", "general", "absent-minded"]


@dataclass(frozen=True)
class Recall:
    """How much a player forgets, and the numbers of the information sets that show it.

    `perfect`: nothing. `a-loss`: only what traces back to the player's own actions. `general`:
    things that the player saw, too. `absent-minded`: one play can meet the same set twice.
    """

    kind: RecallKind
    infosets: tuple[int, ...]


class Game(ABC):
    """An immutable extensive-form game: an explicit tree, or a card game from `efgbnb.poker`.

    `read_game`, `GameBuilder` and `game_from_arrays` make trees.
    """

    _kind: ClassVar[GameKind]
    _source = ""
    """The file that errors name, if there is one."""

    def __new__(cls, *arguments: object, **options: object) -> Self:
        if cls is Game:
            raise TypeError("make a Game with efgbnb.read_game, GameBuilder or game_from_arrays")
        return super().__new__(cls)

    @property
    @abstractmethod
    def title(self) -> str: ...

    @property
    @abstractmethod
    def comment(self) -> str: ...

    @property
    @abstractmethod
    def players(self) -> tuple[str, ...]:
        """The players' names. Player 1 comes first."""

    @property
    @abstractmethod
    def num_nodes(self) -> int: ...

    @property
    @abstractmethod
    def num_leaves(self) -> int: ...

    @property
    @abstractmethod
    def depth(self) -> int:
        """The most moves, chance's included, in one play."""

    @property
    @abstractmethod
    def is_constant_sum(self) -> bool:
        """Whether the payoffs have the same sum in every play, but for rounding."""

    @abstractmethod
    def infosets(self, player: int) -> tuple[Infoset, ...]:
        """A player's information sets, in the order in which the tree first meets them."""

    @abstractmethod
    def num_sequences(self, player: int) -> int:
        """The number of the player's action sequences, the empty one included."""

    @abstractmethod
    def recall(self, player: int) -> Recall: ...

    @abstractmethod
    def to_arrays(self, *, exact: bool = False, labels: bool = True) -> dict[str, Any]:
        """The arguments that make this game in `game_from_arrays`, as new arrays in preorder.

        Where an entry does not apply, an integer is -1, a probability 1 and a label empty.

        Args:
            exact: Give payoffs and probabilities as Fractions instead of floats.
            labels: Include the three arrays of labels.
        """

    @property
    @abstractmethod
    def _largest_payoff(self) -> float: ...

    @property
    @abstractmethod
    def _written_out(self) -> Game:
        """The same game as an explicit tree. Raises GameError if that is too large."""

    def _for_player(self, player: int) -> Game:
        """The game in which this player maximises."""
        return self

    def _error(self, cause: str) -> GameError:
        return GameError(f"{self._source}: {cause}" if self._source else cause)

    def _player(self, player: int) -> int:
        players = len(self.players)
        if not checks.is_whole(player) or not 0 < player <= players:
            raise self._error(f"there is no player {player!r}; the players are 1 to {players}")
        return int(player)


def require_game(game: object) -> None:
    """Catch the mistake of passing a path, or anything else, where a game belongs."""
    if not isinstance(game, Game):
        raise TypeError(f"expected a Game, not {_mistaken(game)}")


def _mistaken(given: object) -> str:
    """What was given in place of a game, and the way from there to one."""
    name = type_name(given)
    libraries = {kind.__module__.partition(".")[0] for kind in type(given).__mro__}
    if "pyspiel" in libraries:
        return f"OpenSpiel's {name}; see efgbnb.openspiel.import_game"
    if "pygambit" in libraries:
        return f"Gambit's {name}; see efgbnb.gambit.import_game"
    if name in ("Abstraction", "Team"):
        return f"{name}; pass its .game"
    if name == "GameBuilder":
        return f"{name}; call its .build()"
    return f"{name}; see efgbnb.read_game" if isinstance(given, str | os.PathLike) else name


def require_two_sides(game: Game) -> None:
    require_game(game)
    if len(game.players) > 2:
        raise game._error(
            f"the game has {len(game.players)} players, but at most 2 are supported. To set one "
            "or more of them against all the rest, use merge_team (efgbnb team)"
        )
