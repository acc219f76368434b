"""A game with some of one player's information sets merged, and the ways to and from it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType

import numpy as np

from efgbnb import _core
from efgbnb._arrays import Reals
from efgbnb.abstraction.exploitability import Exploitability, exploitability_of
from efgbnb.game.game import Game
from efgbnb.game.transforms import actions_of_infosets
from efgbnb.strategy.behaviour import Probabilities
from efgbnb.strategy.fitting import fitted_strategy
from efgbnb.strategy.result import Result
from efgbnb.strategy.strategy import Strategy


class Abstraction:
    """What `abstract` returns. Solve `game` for `player`, then ask for the `exploitability`."""

    def __init__(
        self, original: Game, game: Game, player: int, group_of_infoset: tuple[int, ...]
    ) -> None:
        self._original, self._game, self._player = original, game, player
        self._group_of_infoset = np.array(group_of_infoset, np.intp)
        first_action = np.array(game._table(player).first_action)
        self._merged_action = actions_of_infosets(first_action, self._group_of_infoset)

    @property
    def original(self) -> Game:
        return self._original

    @property
    def game(self) -> Game:
        """The abstract game. The player's sets are numbered from 1 and labelled by bucket."""
        return self._game

    @property
    def player(self) -> int:
        return self._player

    @property
    def merged_into(self) -> Mapping[int, int]:
        """For the number of each of the player's original sets, its number in `game`."""
        return MappingProxyType(self._new_number_of_old)

    def lift(self, strategy: Result | Probabilities) -> Strategy:
        """The strategy of the original game that plays just as this one of `game` does."""
        given = fitted_strategy(self._game, self._player, strategy, "abstract")._behaviour
        table = self._original._table(self._player)
        return Strategy(self._player, table, given[self._merged_action])

    def project(self, strategy: Result | Probabilities) -> Strategy:
        """A strategy of `game` that is close to this one of the original game.

        A merged set plays the mean of its members, each weighted by how likely the player's own
        moves are to lead there. So nothing is lost if the members agree, as they do in a strategy
        that was lifted from a coarser abstraction.
        """
        given = fitted_strategy(self._original, self._player, strategy, "original")._behaviour
        sequences = _core.Indexing(self._original._tree, self._player).sequences
        reach = sequences.realization_plan(given)[sequences.parent_of_point]
        by_infoset = np.bincount(sequences.infoset_of_point, reach, sequences.infosets)
        weights = self._shares(by_infoset.astype(np.float64))
        table = self._game._table(self._player)
        weighted = given * weights[sequences.infoset_of_action]
        mean = np.bincount(self._merged_action, weighted, table.first_action[-1])
        return Strategy(self._player, table, np.minimum(mean, 1))

    def exploitability(
        self, strategy: Result | Probabilities, *, original_result: Result | None = None
    ) -> Exploitability:
        """How far a strategy of `game` falls short of the player's value in the original game.

        Args:
            strategy: A Result of solving `game`, or any strategy of it. Only a Result can prove
                that some of the loss is the abstraction's own.
            original_result: A Result of solving the original game, which any number of
                abstractions can share. Without it that game is solved here, with the tolerances
                and limits of `strategy` if that is a Result.

        Raises:
            GameError: A result is for another game or player, or only one of the two was solved
                with `refine_opponent`.
        """
        solved = strategy if isinstance(strategy, Result) else None
        lifted = self.lift(strategy)
        return exploitability_of(self._original, lifted, self._game, solved, original_result)

    def __repr__(self) -> str:
        before, after = (len(game._table(self._player)) for game in (self._original, self._game))
        return f"<Abstraction of player {self._player}: {before} information set(s) into {after}>"

    @cached_property
    def _new_number_of_old(self) -> dict[int, int]:
        old, new = (game._table(self._player).numbers for game in (self._original, self._game))
        pairs = zip(old, self._group_of_infoset.tolist(), strict=True)
        return {number: new[group] for number, group in pairs}

    def _shares(self, reach: Reals) -> Reals:
        """Each set's part of its group's reach; equal parts in a group that is never reached."""
        group = self._group_of_infoset
        reach = np.where(np.bincount(group, reach)[group] > 0, reach, 1)
        return reach / np.bincount(group, reach)[group]
