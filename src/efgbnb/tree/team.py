"""Several players as one, who forgets all that its other members saw and did."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from efgbnb import _core
from efgbnb.errors import GameError
from efgbnb.model.game import Game, require_game
from efgbnb.model.numbers import LONGEST_SPELLING, parse, spell
from efgbnb.model.play import Probabilities
from efgbnb.model.result import Result
from efgbnb.model.strategy import Strategy
from efgbnb.tree.game import TreeGame, explicit
from efgbnb.tree.nodes import spellings
from efgbnb.tree.strategy import TreeStrategy, fitted_strategy
from efgbnb.tree.transforms import added_texts

# Whole numbers add exactly as doubles while the sum of their sizes stays below this.
_EXACT_INTEGERS = 2.0**53
# Leaves room for a sign, a point and an exponent.
_ALL_DIGITS = Context(prec=LONGEST_SPELLING - 20)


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

    tree = explicit(game)._tree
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

    _sum_payoffs(explicit(game), fields, members, signs=(1, -1) if others else (1,))
    fields.update(
        player_names=[" + ".join(names[p - 1] for p in merged) for merged in sides],
        player_of_infoset=owners,
        number_of_infoset=numbers,
        label_of_infoset=labels,
    )
    return Team(game, TreeGame(_core.Tree(fields), game._source), members, others)


class Team:
    """What `merge_team` returns. Solve `game` for player 1, then `split` the strategy."""

    def __init__(
        self, original: Game, game: TreeGame, members: tuple[int, ...], opponents: tuple[int, ...]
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
        original = explicit(self._original)
        tree = original._tree
        owner_of_action = np.repeat(tree.player_of_infoset, np.diff(tree.first_action))
        owners = owner_of_action[np.isin(owner_of_action, players)]
        return {p: TreeStrategy(p, original._table(p), behaviour[owners == p]) for p in players}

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


def _sum_payoffs(
    game: TreeGame, fields: dict[str, Any], members: Sequence[int], signs: Sequence[int]
) -> None:
    """Puts in `fields`, for each outcome, the members' total times each of the signs."""
    tree, columns = game._tree, np.array(members) - 1
    values = tree.payoffs.reshape(-1, len(game.players))[:, columns]
    texts = tree.text_of_payoff.reshape(-1, len(game.players))[:, columns]
    small = np.abs(values) < _EXACT_INTEGERS / len(members)
    plain = (small & (values == np.round(values)) & (texts == 0)).all(axis=1)
    sums = np.where(small, values, 0).sum(axis=1)

    # Games repeat their payoffs, so the slow exact sum is taken once for each different row.
    keys = np.hstack([values[~plain], texts[~plain]])
    rows, row_of_outcome = np.unique(keys, axis=0, return_inverse=True)
    row_of_outcome = row_of_outcome.ravel()
    row_values, row_texts = (half.ravel() for half in np.hsplit(rows, 2))
    written = spellings(tree, row_values, row_texts.astype(np.int32))
    exact = {text: Fraction(text) for text in set(written)}
    totals = [
        sum((exact[text] for text in written[first : first + len(members)]), Fraction())
        for first in range(0, len(written), len(members))
    ]
    try:
        spelled = ["", *(_spelled(sign * total) for total in totals for sign in signs)]
    except GameError as error:
        raise game._error(f"the team's payoffs cannot be added up: {error}") from None
    sums[~plain] = np.array([float(total) for total in totals])[row_of_outcome]

    index = np.zeros((len(sums), len(signs)), np.int32)
    index[~plain] = 1 + len(signs) * row_of_outcome[:, None] + np.arange(len(signs))
    fields["payoffs"] = (np.outer(sums, signs) + 0.0).ravel()  # -0.0 + 0.0 is 0.0
    fields["text_of_payoff"] = added_texts(fields, spelled)[index.ravel()]


def _spelled(value: Fraction) -> str:
    """Prefers a decimal spelling, since the digits may be too many for a fraction's parts."""
    decimal = _ALL_DIGITS.divide(Decimal(value.numerator), Decimal(value.denominator))
    text = str(decimal) if Fraction(decimal) == value else spell(value)
    parse(text)
    return text
