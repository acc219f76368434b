"""Several players as one, who forgets all that its other members saw and did."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from efgbnb import _core
from efgbnb.abstraction.team_payoffs import summed_payoffs
from efgbnb.game.game import Game, require_game
from efgbnb.game.transforms import added_texts
from efgbnb.strategy.behaviour import Probabilities
from efgbnb.strategy.fitting import fitted_strategy
from efgbnb.strategy.result import Result
from efgbnb.strategy.strategy import Strategy


def merge_team(game: Game, players: Iterable[int]) -> Team:
    """Merge `players` into player 1, whose maxmin strategy is then their team-maxmin strategy.

    Each member keeps its own information sets, so members randomise independently and share
    nothing that they see. The team is paid the exact sum of its members' payoffs. All other players
    become player 2, who is paid the negative of that, whatever their own payoffs were.

    Raises:
        GameError: `players` is empty, repeats a player or has one that the game lacks.
    """
    require_game(game)
    members = _members(game, players)
    others = tuple(p for p in range(1, len(game.players) + 1) if p not in members)
    sides = [members, others] if others else [members]

    tree = game._tree
    fields = tree.fields()
    names = [name or f"Player {number}" for number, name in enumerate(game.players, 1)]
    owners, numbers = tree.player_of_infoset.copy(), tree.number_of_infoset.copy()
    labels = tree.label_of_infoset.copy()
    for side, merged in enumerate(sides, 1):
        owned = np.flatnonzero(np.isin(tree.player_of_infoset, merged))
        if len(merged) > 1:
            pairs = zip(owners[owned].tolist(), tree.lookup(labels[owned]), strict=True)
            named = (f"{names[p - 1]}: {label}" if label else names[p - 1] for p, label in pairs)
            labels[owned] = added_texts(fields, named)
        # Without gaps, so that a strategy also fits the file that `write_game` makes of the game.
        numbers[owned] = np.argsort(np.lexsort((numbers[owned], owners[owned]))) + 1
        owners[owned] = side

    payoffs, texts = summed_payoffs(game, members, negated_too=bool(others))
    fields.update(
        player_names=[" + ".join(names[p - 1] for p in merged) for merged in sides],
        player_of_infoset=owners,
        number_of_infoset=numbers,
        label_of_infoset=labels,
        payoffs=payoffs,
        text_of_payoff=added_texts(fields, texts.spellings)[texts.index_of_payoff],
    )
    return Team(game, Game(_core.Tree(fields), game._source), members, others)


class Team:
    """What `merge_team` returns. Solve `game` for player 1, then `split` the strategy."""

    def __init__(
        self, original: Game, game: Game, members: tuple[int, ...], opponents: tuple[int, ...]
    ) -> None:
        self._original, self._game = original, game
        self._members, self._opponents = members, opponents

    @property
    def original(self) -> Game:
        return self._original

    @property
    def game(self) -> Game:
        """The zero-sum game of the team, player 1, against the rest, if there are any."""
        return self._game

    @property
    def members(self) -> tuple[int, ...]:
        return self._members

    @property
    def opponents(self) -> tuple[int, ...]:
        return self._opponents

    def split(self, strategy: Result | Probabilities) -> dict[int, Strategy]:
        """Each member's own strategy in the original game, under the member's number.

        A Strategy or a Result of player 2, such as a best response, is split among the opponents.
        """
        side = self._game._player(getattr(strategy, "player", 1))
        players = self._members if side == 1 else self._opponents
        behaviour = fitted_strategy(self._game, side, strategy, "team's")._behaviour
        tree = self._original._tree
        owner_of_action = np.repeat(tree.player_of_infoset, np.diff(tree.first_action))
        owners = owner_of_action[np.isin(owner_of_action, players)]
        return {p: Strategy(p, self._original._table(p), behaviour[owners == p]) for p in players}

    def __repr__(self) -> str:
        return f"<Team of players {list(self._members)} against {list(self._opponents)}>"


def _members(game: Game, players: Iterable[int]) -> tuple[int, ...]:
    if isinstance(players, str | bytes) or not isinstance(players, Iterable):
        raise TypeError(f"players must be a list of the members' numbers, not {players!r}")
    members = sorted(map(game._player, players))
    if not members:
        raise game._error("a team needs at least one player")
    if repeated := [p for p, after in pairwise(members) if p == after]:
        raise game._error(f"player {repeated[0]} is in the team twice")
    return tuple(members)
