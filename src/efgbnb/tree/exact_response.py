"""The opponent's best response in rational arithmetic."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from efgbnb import _core
from efgbnb.tree.nodes import exact_payoffs, exact_probabilities

Value = int | Fraction


def exact_response(
    tree: _core.Tree, player: int, behaviour: list[Fraction], start: list[int], stop: _core.Stop
) -> tuple[Fraction, list[int]]:
    """What `behaviour` guarantees, and the action by information set that holds it there.

    `start` is a good response, and the first incumbent. The opponent must not be absent-minded.
    Raises TimeoutError once `stop` is due.
    """
    opponent = _core.Indexing(tree, 3 - player)
    payoff: Sequence[Value] = _sequence_payoffs(tree, player, behaviour, opponent, stop)
    scale = 1
    if opponent.sequences.recall()[0] == "general":
        # A search adds the same numbers many times over, which is far quicker in integers.
        scale = math.lcm(*(value.denominator for value in payoff))
        payoff = [value.numerator * (scale // value.denominator) for value in payoff]
    value, actions = _Search(opponent.sequences, payoff, stop).run(start)
    return Fraction(value, scale), actions


def _sequence_payoffs(
    tree: _core.Tree,
    player: int,
    behaviour: list[Fraction],
    opponent: _core.Indexing,
    stop: _core.Stop,
) -> list[Value]:
    """What each of the opponent's sequences pays at once, weighted by chance and the player."""
    own = _core.Indexing(tree, player).sequences
    first_action = own.first_action.tolist()
    weights = {infoset: _as_ints(row) for infoset, row in exact_probabilities(tree).items()}
    moves = _as_ints(behaviour)
    for index, infoset in enumerate(own.tree_infoset.tolist()):
        weights[infoset] = moves[first_action[index] : first_action[index + 1]]
    payoffs = _as_ints([outcome[player - 1] for outcome in exact_payoffs(tree)])
    first_move = tree.first_action.tolist()

    payoff: list[Value] = [0] * opponent.sequences.sequences
    waiting: list[Value] = [1]  # the reach of the nodes to come, the next one last
    columns = tree.infoset_of_node, tree.outcome_of_node, opponent.sequence_of_node
    for infoset, outcome, sequence in zip(*(column.tolist() for column in columns), strict=True):
        _check(stop)
        reach = waiting.pop()
        if reach and outcome >= 0:
            payoff[sequence] += reach * payoffs[outcome]
        if reach and infoset in weights:
            waiting += [reach * weight for weight in reversed(weights[infoset])]
        elif infoset >= 0:
            waiting += [reach] * (first_move[infoset + 1] - first_move[infoset])
    return payoff


def _as_ints(values: list[Fraction]) -> list[Value]:
    """Whole numbers as ints, which are many times quicker than fractions."""
    return [value.numerator if value.denominator == 1 else value for value in values]


def _check(stop: _core.Stop) -> None:
    if stop.due:
        raise TimeoutError


class _Option(NamedTuple):
    bound: Value
    action: int


class _Branch(NamedTuple):
    infoset: int
    options: list[_Option]
    """Those not yet tried, with the lowest bound last."""


class _Search:
    """Depth-first branch and bound over the opponent's pure strategies.

    The best response in the perfect-recall refinement, with some sets' actions fixed, is a lower
    bound. Where it plays two actions in one set, each is tried in turn. With A-loss recall it
    never does. Actions are counted within their set.
    """

    def __init__(self, tree: _core.SequenceTree, payoff: Sequence[Value], stop: _core.Stop) -> None:
        self._payoff, self._stop = payoff, stop
        self._infoset_of_point: list[int] = tree.infoset_of_point.tolist()
        self._parent_of_point: list[int] = tree.parent_of_point.tolist()
        self._first_sequence: list[int] = tree.first_sequence.tolist()
        self._point_of_sequence: list[int] = tree.point_of_sequence.tolist()
        self._points_of_infoset: list[list[int]] = [[] for _ in range(tree.infosets)]
        self._points_after: list[list[int]] = [[] for _ in range(tree.sequences)]
        for point in range(tree.points):
            self._points_of_infoset[self._infoset_of_point[point]].append(point)
            self._points_after[self._parent_of_point[point]].append(point)
        self._fixed: list[int | None] = []
        self._utility: list[Value] = []
        """By sequence: its payoff plus that of the best play after it."""
        self._point_utility: list[Value] = [0] * tree.points

    def run(self, start: list[int]) -> tuple[Value, list[int]]:
        self._backward_induction(list(start))
        value, actions = self._utility[0], start
        self._backward_induction([None] * len(start))
        path: list[_Branch] = []
        while True:
            _check(self._stop)
            if self._utility[0] < value:
                played, conflict = self._follow()
                if conflict is None:
                    value = self._utility[0]
                    actions = [played.get(infoset, 0) for infoset in range(len(start))]
                else:
                    path.append(_Branch(conflict, self._options(conflict)))
            while path and not any(option.bound < value for option in path[-1].options):
                self._fix(path.pop().infoset, None)
            if not path:
                return value, actions
            self._fix(path[-1].infoset, path[-1].options.pop().action)

    def _backward_induction(self, fixed: list[int | None]) -> None:
        self._fixed, self._utility = fixed, list(self._payoff)
        for point in reversed(range(len(self._point_utility))):
            _check(self._stop)
            self._point_utility[point] = self._utility[self._choice(point)]
            self._utility[self._parent_of_point[point]] += self._point_utility[point]

    def _sequences(self, point: int) -> range:
        return range(self._first_sequence[point], self._first_sequence[point + 1])

    def _choice(self, point: int) -> int:
        action = self._fixed[self._infoset_of_point[point]]
        if action is None:
            return min(self._sequences(point), key=self._utility.__getitem__)
        return self._first_sequence[point] + action

    def _fix(self, infoset: int, action: int | None) -> None:
        self._fixed[infoset] = action
        for point in self._points_of_infoset[infoset]:
            while point >= 0:
                change = self._utility[self._choice(point)] - self._point_utility[point]
                if not change:
                    break
                self._point_utility[point] += change
                self._utility[self._parent_of_point[point]] += change
                point = self._point_of_sequence[self._parent_of_point[point]]

    def _options(self, infoset: int) -> list[_Option]:
        options = []
        for action in range(len(self._sequences(self._points_of_infoset[infoset][0]))):
            self._fix(infoset, action)
            options.append(_Option(self._utility[0], action))
        return sorted(options, reverse=True)

    def _follow(self) -> tuple[dict[int, int], int | None]:
        """The actions that the response plays, and the set where contradicting itself pays most."""
        played: dict[int, int] = {}
        reached_of_infoset: dict[int, list[int]] = {}
        conflicts = []
        reached = list(self._points_after[0])
        for point in reached:
            infoset, choice = self._infoset_of_point[point], self._choice(point)
            reached += self._points_after[choice]
            reached_of_infoset.setdefault(infoset, []).append(point)
            action = choice - self._first_sequence[point]
            if played.setdefault(infoset, action) != action:
                conflicts.append(infoset)

        def loss(infoset: int) -> Value:
            points = reached_of_infoset[infoset]
            by_action = zip(*map(self._sequences, points), strict=True)
            best = min(sum(self._utility[s] for s in sequences) for sequences in by_action)
            return best - sum(self._point_utility[point] for point in points)

        return played, max(dict.fromkeys(conflicts), key=loss, default=None)
