"""Builds a game in Python, node by node."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from efgbnb import _core
from efgbnb.common.checks import is_whole
from efgbnb.errors import GameError, warn
from efgbnb.model.game import Game
from efgbnb.model.numbers import Number, parse, rounding_explains, spell
from efgbnb.tree.game import TreeGame

Payoffs: TypeAlias = Number | Iterable[Number]

_CHANCE = 0
_MOVES_SHOWN = 8


@dataclass(frozen=True, slots=True)
class Node:
    """A place in the tree of one `GameBuilder`."""

    _builder: GameBuilder
    _index: int

    def __repr__(self) -> str:
        return f"<Node: {self._builder._describe(self._index)}>"


@dataclass(frozen=True, slots=True, eq=False)
class _Infoset:
    player: int
    key: str | int | None
    actions: tuple[str, ...]
    probabilities: tuple[str, ...] = ()

    def for_core(self, double_of_text: Mapping[str, float]) -> tuple[object, ...]:
        """An InfosetSpec of cpp/tree/game/assembly.h."""
        number = self.key if isinstance(self.key, int) else -1
        label = self.key if isinstance(self.key, str) else ""
        doubles = [double_of_text[text] for text in self.probabilities]
        return self.player, number, label, self.actions, doubles, self.probabilities


@dataclass(frozen=True, slots=True)
class _Content:
    infoset: _Infoset | None
    children: range
    payoffs: tuple[str, ...]


class GameBuilder:
    """Grows a game from `root`. Give each node, in any order, to `chance`, `decision` or `leaf`.

    Numbers are exact: an int, a Fraction, a Decimal, a string such as "1/3", or a float, which
    means its shortest decimal spelling. Payoffs are one number for each player, and add up along
    a path. With one or two players a single number will do: player 1 wins it, player 2 loses it.

    A call that raises GameError changes nothing.

    Args:
        players: How many there are, or their names.
    """

    Node: TypeAlias = Node
    """The type of `root` and of the children returned, for annotations."""

    def __init__(
        self, players: int | Iterable[str] = 2, *, title: str = "", comment: str = ""
    ) -> None:
        if is_whole(players):
            players = [f"Player {number + 1}" for number in range(players)]
        self._players = _labels(players, "players")
        self._title, self._comment = _text(title, "the title"), _text(comment, "the comment")
        self._parent_of_node = [-1]
        self._content_of_node: dict[int, _Content] = {}
        self._infosets: dict[tuple[int, str | int], _Infoset] = {}
        self._values: dict[str, Fraction] = {}
        self._checked_chances: set[tuple[str, ...]] = set()

    @property
    def root(self) -> Node:
        return Node(self, 0)

    def chance(
        self,
        node: Node,
        probabilities: Mapping[str, Number] | Iterable[Number],
        *,
        payoffs: Payoffs | None = None,
    ) -> tuple[Node, ...]:
        """Let chance move at `node`, and return the children. A mapping's keys name the moves.

        Probabilities that miss 1 only by rounding are renormalised, with a GameWarning.
        """
        index = self._undefined_index(node)
        try:
            if isinstance(probabilities, Mapping):
                actions = _labels(list(probabilities), "probabilities")
                spelled = self._numbers(probabilities.values())
            else:
                spelled = self._numbers(_items(probabilities, "probabilities"))
                actions = tuple(str(move + 1) for move in range(len(spelled)))
            paid = () if payoffs is None else self._payoffs(payoffs)
            rounded = spelled not in self._checked_chances and self._is_rounded(spelled)
        except GameError as error:
            raise self._error(index, error) from None
        if rounded:
            cause = "the chance probabilities miss 1 by rounding and were renormalised"
            warn(f"{self._describe(index)}: {cause}")
        self._checked_chances.add(spelled)
        return self._define(index, _Infoset(_CHANCE, None, actions, spelled), paid)

    def decision(
        self,
        node: Node,
        player: int,
        actions: Iterable[str],
        infoset: str | int | None = None,
        *,
        payoffs: Payoffs | None = None,
    ) -> tuple[Node, ...]:
        """Let `player`, counted from 1, move at `node`, and return the children.

        The player cannot tell apart nodes that have the same `infoset`: a string is the set's
        label, an integer its number. Without one the node is a set of its own. Sets that have no
        number take the lowest free ones, in depth-first order.
        """
        index = self._undefined_index(node)
        try:
            chosen = self._infoset(player, infoset, _labels(actions, "actions"))
            paid = () if payoffs is None else self._payoffs(payoffs)
        except GameError as error:
            raise self._error(index, error) from None
        if chosen.key is not None:
            self._infosets[chosen.player, chosen.key] = chosen
        return self._define(index, chosen, paid)

    def leaf(self, node: Node, payoffs: Payoffs) -> None:
        """End the game at `node`."""
        index = self._undefined_index(node)
        try:
            self._define(index, None, self._payoffs(payoffs))
        except GameError as error:
            raise self._error(index, error) from None

    def build(self) -> Game:
        """The finished game."""
        contents = list(self._preorder())
        infosets = _indexed(content.infoset for content in contents)
        outcomes = _indexed(content.payoffs for content in contents)
        spellings = [text for outcome in outcomes for text in outcome]
        doubles = {text: float(value) for text, value in self._values.items()}
        fields = {
            "title": self._title,
            "comment": self._comment,
            "player_names": self._players,
            "infoset_of_node": [infosets.get(content.infoset, -1) for content in contents],
            "outcome_of_node": [outcomes.get(content.payoffs, -1) for content in contents],
            "infosets": (infoset.for_core(doubles) for infoset in infosets),
            "payoffs": [doubles[text] for text in spellings],
            "spellings": spellings,
        }
        return TreeGame(_core.tree_from_parts(fields))

    def _undefined_index(self, node: Node) -> int:
        if not isinstance(node, Node) or node._builder is not self:
            raise GameError(f"expected one node of this builder, not {node!r}")
        if node._index in self._content_of_node:
            raise self._error(node._index, "it is already defined")
        return node._index

    def _define(
        self, index: int, infoset: _Infoset | None, payoffs: tuple[str, ...]
    ) -> tuple[Node, ...]:
        first = len(self._parent_of_node)
        children = range(first, first + (len(infoset.actions) if infoset else 0))
        self._parent_of_node += [index] * len(children)
        self._content_of_node[index] = _Content(infoset, children, payoffs)
        return tuple(Node(self, child) for child in children)

    def _infoset(self, player: int, key: str | int | None, actions: tuple[str, ...]) -> _Infoset:
        players = len(self._players)
        if not is_whole(player) or not 0 < player <= players:
            raise GameError(f"there is no player {player!r}; the players are 1 to {players}")
        if key is None:
            return _Infoset(int(player), None, actions)
        if isinstance(key, str):
            key = _text(key, "infoset")
        elif is_whole(key) and 0 <= key < 2**63:
            key = int(key)
        else:
            raise GameError(f"infoset must be a label or a whole number from 0, not {key!r}")
        known = self._infosets.get((player, key))
        if known and known.actions != actions:
            raise GameError(
                f"information set {key!r} of player {player} has the actions {list(actions)} "
                f"here but {list(known.actions)} elsewhere"
            )
        return known or _Infoset(int(player), key, actions)

    def _numbers(self, numbers: Iterable[object]) -> tuple[str, ...]:
        spelled = tuple(map(spell, numbers))
        for text in spelled:
            if text not in self._values:
                self._values[text] = parse(text)
        return spelled

    def _payoffs(self, payoffs: Payoffs) -> tuple[str, ...]:
        players = len(self._players)
        single = isinstance(payoffs, str) or not isinstance(payoffs, Iterable)
        spelled = self._numbers([payoffs] if single else _items(payoffs, "payoffs"))
        if single and players == 2:
            return spelled + self._numbers([negated(spelled[0], self._values[spelled[0]])])
        if len(spelled) != players:
            raise GameError(f"there are {len(spelled)} payoff(s) for {players} player(s)")
        return spelled

    def _is_rounded(self, spelled: tuple[str, ...]) -> bool:
        """Whether probabilities miss 1 by more than the noise of arithmetic on floats."""
        values = [self._values[text] for text in spelled]
        for text, value in zip(spelled, values, strict=True):
            if value < 0:
                raise GameError(f"the chance probability {text} is negative")
        if abs(sum(values, Fraction(-1))) <= 2 * (len(spelled) + 2) * sys.float_info.epsilon:
            return False
        if not rounding_explains(spelled):
            total = sum(map(float, values))
            raise GameError(f"the chance probabilities sum to {total:.15g}, not 1")
        return True

    def _preorder(self) -> Iterator[_Content]:
        waiting = [0]
        while waiting:
            index = waiting.pop()
            if index not in self._content_of_node:
                raise self._error(index, "it is not defined; pass it to chance, decision or leaf")
            yield self._content_of_node[index]
            waiting += reversed(self._content_of_node[index].children)

    def _describe(self, index: int) -> str:
        """A node by the last few moves that lead to it."""
        moves: list[str] = []
        while index > 0 and len(moves) < _MOVES_SHOWN:
            parent = self._content_of_node[self._parent_of_node[index]]
            assert parent.infoset is not None
            moves.append(repr(parent.infoset.actions[parent.children.index(index)]))
            index = self._parent_of_node[index]
        if index > 0:
            moves.append("...")
        return f"the node after {', '.join(reversed(moves))}" if moves else "the root"

    def _error(self, index: int, cause: object) -> GameError:
        return GameError(f"{self._describe(index)}: {cause}")


def _items(items: object, name: str) -> list[object]:
    is_no_list = isinstance(items, str | bytes | set | frozenset | Mapping)
    if is_no_list or not isinstance(items, Iterable):
        raise GameError(f"{name} must be a list, not {items!r}")
    if listed := list(items):
        return listed
    raise GameError(f"the list of {name} is empty")


def _labels(labels: object, name: str) -> tuple[str, ...]:
    return tuple(_text(label, f"each name in {name}") for label in _items(labels, name))


def _text(text: object, name: str) -> str:
    if not isinstance(text, str):
        raise GameError(f"{name} must be a string, not {text!r}")
    try:
        text.encode()
    except UnicodeEncodeError:
        raise GameError(f"{name} must be valid Unicode, not {text!r}") from None
    return str(text)


def negated(text: str, value: float | Fraction) -> str:
    """The spelling of a number's negative."""
    return "-" * (value > 0) + text.lstrip("+-")


def _indexed(items: Iterable[Any]) -> dict[Any, int]:
    """Numbers the distinct items that are not empty, in the order in which they come."""
    return {item: index for index, item in enumerate(dict.fromkeys(filter(None, items)))}
