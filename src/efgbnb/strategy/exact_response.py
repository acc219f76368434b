"""The opponent's best response in rational arithmetic."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from efgbnb import _core
from efgbnb.game.numbers import exact_payoffs, exact_probabilities

Value = int | Fraction


def exact_response(
    tree: _core.Tree, player: int, behaviour: list[Fraction], guess: list[int], stop: _core.Stop
) -> tuple[Fraction, list[int]]:
    """What `behaviour` guarantees, and the action by information set that holds it there.

    `guess` is a good response to start from. The opponent must not be absent-minded. Raises
    TimeoutError once `stop` is due.
    """
    opponent = _core.Indexing(tree, 3 - player)
    gain: Sequence[Value] = _gains(tree, player, behaviour, opponent, stop)
    scale = 1
    if opponent.sequences.recall()[0] == "general":
        # A search adds the same numbers many times over, which is far quicker in integers.
        scale = math.lcm(*(value.denominator for value in gain))
        gain = [value.numerator * (scale // value.denominator) for value in gain]
    value, actions = _Search(opponent.sequences, gain, stop).run(guess)
    return Fraction(value, scale), actions


def _gains(
    tree: _core.Tree,
    player: int,
    behaviour: list[Fraction],
    opponent: _core.Indexing,
    stop: _core.Stop,
) -> list[Value]:
    """What each of the opponent's sequences pays at once, weighted by chance and the player."""
    own = _core.Indexing(tree, player).sequences
    first_action = own.first_action.tolist()
    weights = {infoset: _quick(row) for infoset, row in exact_probabilities(tree).items()}
    moves = _quick(behaviour)
    for index, infoset in enumerate(own.tree_infoset.tolist()):
        weights[infoset] = moves[first_action[index] : first_action[index + 1]]
    payoffs = _quick([outcome[player - 1] for outcome in exact_payoffs(tree)])
    first_move = tree.first_action.tolist()

    gain: list[Value] = [0] * opponent.sequences.sequences
    waiting: list[Value] = [1]  # the reach of the nodes to come, the next one last
    columns = tree.infoset_of_node, tree.outcome_of_node, opponent.sequence_of_node
    for infoset, outcome, sequence in zip(*(column.tolist() for column in columns), strict=True):
        _check(stop)
        reach = waiting.pop()
        if reach and outcome >= 0:
            gain[sequence] += reach * payoffs[outcome]
        if reach and infoset in weights:
            waiting += [reach * weight for weight in reversed(weights[infoset])]
        elif infoset >= 0:
            waiting += [reach] * (first_move[infoset + 1] - first_move[infoset])
    return gain


def _quick(values: list[Fraction]) -> list[Value]:
    """Whole numbers as ints, which are many times quicker than fractions."""
    return [value.numerator if value.denominator == 1 else value for value in values]


def _check(stop: _core.Stop) -> None:
    if stop.due:
        raise TimeoutError


class _Search:
    """Depth-first branch and bound over the opponent's pure strategies.

    The best response in the perfect-recall refinement, with some sets' actions fixed, is a lower
    bound. Where it plays two actions in one set, each is tried in turn. With A-loss recall it
    never does. Actions are counted within their set.
    """

    def __init__(self, tree: _core.SequenceTree, gain: Sequence[Value], stop: _core.Stop) -> None:
        self._gain, self._stop = gain, stop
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
        self._worth: list[Value] = []  # by sequence: its gain plus that of the best play after it
        self._point_worth: list[Value] = [0] * tree.points

    def run(self, guess: list[int]) -> tuple[Value, list[int]]:
        self._induce(list(guess))
        value, actions = self._worth[0], guess
        self._induce([None] * len(guess))
        path: list[tuple[int, list[tuple[Value, int]]]] = []  # each with its options, best last
        while True:
            _check(self._stop)
            if self._worth[0] < value:
                played, clash = self._follow()
                if clash is None:
                    value = self._worth[0]
                    actions = [played.get(infoset, 0) for infoset in range(len(guess))]
                else:
                    path.append((clash, self._options(clash)))
            while path and not (path[-1][1] and path[-1][1][-1][0] < value):
                self._fix(path.pop()[0], None)
            if not path:
                return value, actions
            self._fix(path[-1][0], path[-1][1].pop()[1])

    def _induce(self, fixed: list[int | None]) -> None:
        self._fixed, self._worth = fixed, list(self._gain)
        for point in reversed(range(len(self._point_worth))):
            _check(self._stop)
            self._point_worth[point] = self._worth[self._choice(point)]
            self._worth[self._parent_of_point[point]] += self._point_worth[point]

    def _sequences(self, point: int) -> range:
        return range(self._first_sequence[point], self._first_sequence[point + 1])

    def _choice(self, point: int) -> int:
        action = self._fixed[self._infoset_of_point[point]]
        if action is None:
            return min(self._sequences(point), key=self._worth.__getitem__)
        return self._first_sequence[point] + action

    def _fix(self, infoset: int, action: int | None) -> None:
        self._fixed[infoset] = action
        for point in self._points_of_infoset[infoset]:
            while point >= 0:
                change = self._worth[self._choice(point)] - self._point_worth[point]
                if not change:
                    break
                self._point_worth[point] += change
                self._worth[self._parent_of_point[point]] += change
                point = self._point_of_sequence[self._parent_of_point[point]]

    def _options(self, infoset: int) -> list[tuple[Value, int]]:
        options = []
        for action in range(len(self._sequences(self._points_of_infoset[infoset][0]))):
            self._fix(infoset, action)
            options.append((self._worth[0], action))
        return sorted(options, reverse=True)

    def _follow(self) -> tuple[dict[int, int], int | None]:
        """The actions that the response plays, and the set where contradicting itself pays most."""
        played: dict[int, int] = {}
        reached_of_infoset: dict[int, list[int]] = {}
        clashes = []
        reached = list(self._points_after[0])
        for point in reached:
            infoset, choice = self._infoset_of_point[point], self._choice(point)
            reached += self._points_after[choice]
            reached_of_infoset.setdefault(infoset, []).append(point)
            action = choice - self._first_sequence[point]
            if played.setdefault(infoset, action) != action:
                clashes.append(infoset)

        def loss(infoset: int) -> Value:
            points = reached_of_infoset[infoset]
            by_action = zip(*map(self._sequences, points), strict=True)
            best = min(sum(self._worth[s] for s in sequences) for sequences in by_action)
            return best - sum(self._point_worth[point] for point in points)

        return played, max(dict.fromkeys(clashes), key=loss, default=None)
