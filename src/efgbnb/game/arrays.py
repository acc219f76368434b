"""A game from arrays with one entry for each node."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from efgbnb import _core
from efgbnb.errors import GameError, warn
from efgbnb.game.builder import GameBuilder
from efgbnb.game.columns import Column, Texts, as_array, holds_strings, whole_numbers
from efgbnb.game.game import Game

ByNode: TypeAlias = ArrayLike | Sequence[object]

_MOST_NODES = 2**31 - 2


def game_from_arrays(
    *,
    parent: ByNode,
    player: ByNode,
    payoffs: ByNode,
    infoset: ByNode | None = None,
    probability: ByNode | None = None,
    action: ByNode | None = None,
    infoset_label: ByNode | None = None,
    action_label: ByNode | None = None,
    node_label: ByNode | None = None,
    players: int | Iterable[str] | None = None,
    title: str = "",
    comment: str = "",
) -> Game:
    """Make a game from arrays that have one entry for each node. The nodes come in any order.

    A node without children is a leaf. Entries that do not apply, such as a leaf's player, are
    ignored. Numbers are floats or integers; an array of strings or objects holds exact ones, as
    for `GameBuilder`. The game keeps no reference to the arrays.

    Args:
        parent: The index of each node's parent; -1 at the root.
        player: Who moves at the node: 0 is chance, and players count from 1.
        payoffs: What the node pays, with a column for each player; payoffs add up along a path.
            With one or two players a flat array will do: player 1 wins it, player 2 loses it.
        infoset: A player cannot tell apart its nodes with the same entry: an integer from 0 is
            the set's number, and a string its label. Without it each node is a set of its own.
        probability: The probability that the node's parent, if that is chance, moves to it.
        action: An integer from 0 for the move that leads to the node. It orders siblings, which
            otherwise keep the order of their indices.
        infoset_label: The label of the node's information set.
        action_label: The label of the move that leads to the node. Without it a move is named by
            `action`, or else by its position from 1.
        node_label: The node's own label.
        players: How many there are, or their names. Unless given, as many as `payoffs` has
            columns, or two if it is flat.

    Raises:
        GameError: An array is invalid. The message names it and the entry at fault.
    """
    parents = as_array("parent", parent)
    if parents.ndim != 1 or not 0 < len(parents) <= _MOST_NODES:
        raise GameError(
            f"parent must be a flat array of 1 to {_MOST_NODES} nodes, but its shape is "
            f"{parents.shape}"
        )
    fields = _Fields(len(parents))
    fields.add_payoffs(payoffs, players, title, comment)
    fields.add_integers("parent", parents)
    fields.add_integers("player", player)
    if action is not None:
        fields.add_integers("action", action)
    if probability is not None:
        fields.add_probability(probability)
    labels = {
        "infoset_label": infoset_label,
        "action_label": action_label,
        "node_label": node_label,
    }
    for name, given in labels.items():
        if given is not None:
            fields.add_labels(name, given)
    if infoset is not None:
        fields.add_infoset(infoset)

    tree, guesses = _core.tree_from_nodes(fields.finished())
    for guess in guesses:
        warn(guess)
    return Game(tree)


class _Fields:
    """The arguments of `game_from_arrays` as the core takes them."""

    def __init__(self, nodes: int) -> None:
        self._nodes, self._texts = nodes, Texts()
        self._fields: dict[str, Any] = {"infoset_is_number": False, "probability_epsilon": 0.0}

    def finished(self) -> dict[str, Any]:
        given = {name: value for name, value in self._fields.items() if value is not None}
        return given | {"texts": self._texts.to_list()}

    def add_payoffs(
        self, given: object, players: int | Iterable[str] | None, title: str, comment: str
    ) -> None:
        """And the header, since the payoffs say how many players there are."""
        array = as_array("payoffs", given)
        if array.ndim not in (1, 2) or len(array) != self._nodes or array.size == 0:
            raise GameError(
                f"payoffs must have the shape ({self._nodes},) or ({self._nodes}, players), with "
                f"a row for each node of parent, but its shape is {array.shape}"
            )
        flat = array.ndim == 1
        if players is None:
            players = 2 if flat else array.shape[1]
        header = GameBuilder(players, title=title, comment=comment)
        names = header._players
        if len(names) > 2 if flat else len(names) != array.shape[1]:
            raise GameError(
                f"payoffs must have a column for each of {len(names)} player(s), but its shape "
                f"is {array.shape}"
            )
        numbers = self._texts.numbers("payoffs", array, with_negation=flat and len(names) == 2)
        self._fields.update(title=header._title, comment=header._comment, player_names=names)
        self._fields.update(payoffs=numbers.values, text_of_payoff=numbers.texts)

    def add_integers(self, name: str, given: object) -> None:
        self._fields[name] = whole_numbers(name, self._column(name, given), np.int32)

    def add_labels(self, name: str, given: object) -> None:
        self._fields[name] = self._texts.labels(name, self._column(name, given, object))

    def add_probability(self, given: object) -> None:
        numbers = self._texts.numbers("probability", self._column("probability", given))
        self._fields.update(
            probability=numbers.values,
            text_of_probability=numbers.texts,
            probability_epsilon=numbers.epsilon,
        )

    def add_infoset(self, given: object) -> None:
        array = self._column("infoset", given, object)
        if not holds_strings(array):
            numbers = whole_numbers("infoset", array, np.int64)
            self._fields.update(infoset=numbers, infoset_is_number=True)
            return
        if "infoset_label" in self._fields:
            raise GameError("infoset holds labels, so infoset_label cannot be given too")
        labels = self._texts.labels("infoset", array)
        self._fields.update(infoset_label=labels, infoset=labels - np.int64(1))

    def _column(self, name: str, given: object, dtype: type | None = None) -> Column:
        array = as_array(name, given, dtype)
        if array.shape != (self._nodes,):
            raise GameError(
                f"{name} must have the shape ({self._nodes},), with an entry for each node of "
                f"parent, but its shape is {array.shape}"
            )
        return array
