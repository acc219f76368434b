"""An explicit game, and its sequence form."""

from __future__ import annotations

from functools import cached_property
from typing import Any, cast

import numpy as np

from efgbnb import _core
from efgbnb.common import checks
from efgbnb.errors import GameError, warn
from efgbnb.model.game import Game, Recall, require_game, require_two_sides
from efgbnb.model.infosets import Infoset, InfosetTable
from efgbnb.tree.nodes import arrays_of


class TreeGame(Game):
    """A game that is given node by node. `Game` describes the public members."""

    _kind = "tree"

    def __init__(self, tree: _core.Tree, source: str = "") -> None:
        self._tree, self._source = tree, source
        self._tables: dict[int, InfosetTable] = {}

    @property
    def title(self) -> str:
        return self._tree.title

    @property
    def comment(self) -> str:
        return self._tree.comment

    @property
    def players(self) -> tuple[str, ...]:
        return tuple(self._tree.player_names)

    @property
    def num_nodes(self) -> int:
        return len(self._tree.infoset_of_node)

    @property
    def num_leaves(self) -> int:
        return int(np.count_nonzero(self._tree.infoset_of_node < 0))

    @property
    def depth(self) -> int:
        return self._tree.depth()

    @property
    def is_constant_sum(self) -> bool:
        return not self._sum_violation

    def infosets(self, player: int) -> tuple[Infoset, ...]:
        return tuple(self._table(self._player(player)))

    def num_sequences(self, player: int) -> int:
        return _core.Indexing(self._tree, self._player(player)).sequences.sequences

    def recall(self, player: int) -> Recall:
        kind, witnesses = _core.Indexing(self._tree, self._player(player)).sequences.recall()
        numbers = self._table(player).numbers
        return Recall(kind, tuple(numbers[index] for index in witnesses))

    def to_arrays(self, *, exact: bool = False, labels: bool = True) -> dict[str, Any]:
        exact, labels = checks.switch("exact", exact), checks.switch("labels", labels)
        return arrays_of(self._tree, exact, labels)

    def __repr__(self) -> str:
        return f"<Game {self.title!r}: {len(self.players)} player(s), {self.num_nodes} nodes>"

    @property
    def _largest_payoff(self) -> float:
        return float(abs(self._tree.payoffs).max(initial=0))

    @property
    def _written_out(self) -> TreeGame:
        return self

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


def explicit(game: Game) -> TreeGame:
    """Any game as a tree. Raises GameError if it is a card game that is too large for that."""
    require_game(game)
    return cast(TreeGame, game._written_out)


def sequence_form_of(
    game: Game,
    player: int,
    refine_opponent: bool = False,
    own_payoffs: bool = False,
    deadline: _core.Stop | None = None,
) -> _core.SequenceForm:
    """The game as `player` sees it; raises GameError, with the reason, if it is out of scope.

    Raises _core.OutOfTimeError if the game is large and the deadline passes.
    """
    require_two_sides(game)
    player, game = game._player(player), explicit(game)
    if not own_payoffs:
        _check_sums(game, player)
    try:
        form = _core.SequenceForm(game._tree, player, refine_opponent, deadline or _core.Stop())
    except GameError as error:
        raise game._error(str(error)) from None
    if form.opponent_recall == "absent-minded":
        infoset = game._table(3 - player)[form.opponent.recall()[1][0]]
        raise game._error(
            f"the opponent, player {3 - player}, is absent-minded: one play can meet its {infoset} "
            "twice, so it may have no pure best response. To play against an opponent who "
            "remembers everything instead, use refine_opponent=True (--refine-opponent)"
        )
    return form


def _check_sums(game: TreeGame, player: int) -> None:
    if not game.is_constant_sum:
        raise game._error(
            f"the game is not zero-sum or constant-sum: {game._sum_violation}. For what player "
            f"{player} can guarantee of its own payoffs, whatever the other is paid, use "
            "own_payoffs=True (--own-payoffs)"
        )
    if game._unequal_sums:
        cause = f"{game._unequal_sums}, which was taken for rounding; player {player}'s are used"
        warn(str(game._error(cause)))
