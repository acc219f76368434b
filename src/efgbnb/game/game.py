"""The immutable game."""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any, Literal, TypeAlias

import numpy as np

from efgbnb import _checks, _core
from efgbnb.errors import GameError
from efgbnb.game.infosets import Infoset, InfosetTable

RecallKind: TypeAlias = Literal["perfect", "a-loss", "general", "absent-minded"]


@dataclass(frozen=True)
class Recall:
    """How much a player forgets, and the numbers of the information sets that show it.

    `perfect`: nothing. `a-loss`: only what traces back to the player's own actions. `general`:
    things that the player saw, too. `absent-minded`: one play can meet the same set twice.
    """

    kind: RecallKind
    infosets: tuple[int, ...]


class Game:
    """An immutable extensive-form game, from `read_game`, `GameBuilder` or `game_from_arrays`."""

    def __init__(self, tree: _core.Tree, source: str = "") -> None:
        if not isinstance(tree, _core.Tree):
            raise TypeError("make a Game with efgbnb.read_game, GameBuilder or game_from_arrays")
        self._tree = tree
        self._source = source
        self._tables: dict[int, InfosetTable] = {}

    @property
    def title(self) -> str:
        return self._tree.title

    @property
    def comment(self) -> str:
        return self._tree.comment

    @property
    def players(self) -> tuple[str, ...]:
        """The players' names. Player 1 comes first."""
        return tuple(self._tree.player_names)

    @property
    def num_nodes(self) -> int:
        return len(self._tree.infoset_of_node)

    @property
    def num_leaves(self) -> int:
        return int(np.count_nonzero(self._tree.infoset_of_node < 0))

    @property
    def depth(self) -> int:
        """The most moves, chance's included, in one play."""
        return self._tree.depth()

    @property
    def is_constant_sum(self) -> bool:
        """Whether the payoffs have the same sum in every play, but for rounding."""
        return not self._sum_violation

    def infosets(self, player: int) -> tuple[Infoset, ...]:
        """A player's information sets, in the order in which the tree first meets them."""
        return tuple(self._table(self._player(player)))

    def num_sequences(self, player: int) -> int:
        """The number of the player's action sequences, the empty one included."""
        return _core.Indexing(self._tree, self._player(player)).sequences.sequences

    def recall(self, player: int) -> Recall:
        kind, witnesses = _core.Indexing(self._tree, self._player(player)).sequences.recall()
        numbers = self._table(player).numbers
        return Recall(kind, tuple(numbers[index] for index in witnesses))

    def to_arrays(self, *, exact: bool = False, labels: bool = True) -> dict[str, Any]:
        """The arguments that make this game in `game_from_arrays`, as new arrays in preorder.

        Where an entry does not apply, an integer is -1, a probability 1 and a label empty.

        Args:
            exact: Give payoffs and probabilities as Fractions instead of floats.
            labels: Include the three arrays of labels.
        """
        from efgbnb.game.to_arrays import arrays_of

        exact, labels = _checks.switch("exact", exact), _checks.switch("labels", labels)
        return arrays_of(self._tree, exact, labels)

    def __repr__(self) -> str:
        return f"<Game {self.title!r}: {len(self.players)} player(s), {self.num_nodes} nodes>"

    @property
    def _largest_payoff(self) -> float:
        return float(abs(self._tree.payoffs).max(initial=0))

    @cached_property
    def _sum_violation(self) -> str:
        return self._unequal_sums and self._tree.unequal_sums(True)

    @cached_property
    def _unequal_sums(self) -> str:
        return self._tree.unequal_sums(False)

    def _table(self, player: int) -> InfosetTable:
        if player not in self._tables:
            self._tables[player] = InfosetTable.of(self._tree, player)
        return self._tables[player]

    def _error(self, cause: str) -> GameError:
        return GameError(f"{self._source}: {cause}" if self._source else cause)

    def _player(self, player: int) -> int:
        players = len(self.players)
        if (
            isinstance(player, bool)
            or not isinstance(player, Integral)
            or not 0 < player <= players
        ):
            raise self._error(f"there is no player {player!r}; the players are 1 to {players}")
        return int(player)


def require_game(game: object) -> None:
    """Catch the slip of passing a path, or anything else, where a game belongs."""
    if not isinstance(game, Game):
        raise TypeError(f"expected a Game, not {_mistaken(game)}")


def _mistaken(given: object) -> str:
    """What was given in place of a game, and the way from there to one."""
    name = type(given).__name__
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
