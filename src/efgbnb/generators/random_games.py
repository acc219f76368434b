"""The paper's random games: a full tree with observations, and then a random abstraction."""

from __future__ import annotations

import random
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.common import checks
from efgbnb.common.arrays import Reals
from efgbnb.errors import GameError
from efgbnb.model.game import Game
from efgbnb.tree.game import TreeGame

OpponentRecall: TypeAlias = Literal["perfect", "a-loss", "general"]
_Integers: TypeAlias = NDArray[np.int64]

_MOST_NODES = 10_000_000
_TURN_PASSES = 0.75
_LARGEST_STEP = 3
_LARGEST_CHANCE_WEIGHT = 4

# A set that is to be merged tries this many random groups, and stays alone if none will have it.
_ATTEMPTS = 64


class _Nodes(NamedTuple):
    """By node, in preorder. A leaf has -1 for its mover and its information set."""

    mover: _Integers
    infoset: _Integers
    """Any numbers that tell one mover's sets apart."""
    payoff: _Integers


def random_game(
    branching: int = 3,
    depth: int = 6,
    seed: int = 0,
    *,
    observations: int = 2,
    merge: float = 0.6,
    chance: float = 0.0,
    opponent: OpponentRecall = "a-loss",
) -> Game:
    """A random two-player zero-sum game with imperfect recall and no absent-mindedness.

    Player 1 starts, and the turn passes after three moves in four. A player knows its own moves,
    and one observation of every other move. Every move adds -3 to 3 to player 1's payoff.

    Args:
        branching: The number of actions at every inner node.
        depth: The number of moves in every play.
        seed: Picks the game.
        observations: How many different observations there are; with 1, moves reveal nothing.
        merge: The probability that an information set joins another, at any level, if it can.
        chance: The probability that an inner node belongs to chance.
        opponent: The worst recall that merging may leave player 2 with.

    Raises:
        GameError: An argument is out of range, or the game would have over ten million nodes.
    """
    branching = checks.whole_number("branching", branching, 2, 1000)
    depth = checks.whole_number("depth", depth, 1, 30)
    seed = checks.whole_number("seed", seed, 0, 2**64 - 1)
    observations = checks.whole_number("observations", observations, 1, 1000)
    merge, chance = checks.probability("merge", merge), checks.probability("chance", chance)
    checks.one_of("opponent", opponent, get_args(OpponentRecall))
    if (size := _size(branching, depth)) > _MOST_NODES:
        raise GameError(
            f"branching {branching} and depth {depth} make {size:,} nodes; "
            f"at most {_MOST_NODES:,} are supported"
        )
    draws = Draws(seed)
    nodes = _grow(branching, depth, observations, chance, draws)
    weights = 1 + draws.table_below(
        _LARGEST_CHANCE_WEIGHT, int(np.sum(nodes.mover == 0)), branching
    )
    title = (
        f"random_game(branching={branching}, depth={depth}, seed={seed}, observations="
        f"{observations}, merge={merge}, chance={chance}, opponent='{opponent}')"
    )
    remembered = _tree(title, nodes, weights)
    for player in (1,) if opponent == "perfect" else (1, 2):
        indexing = _core.Indexing(remembered, player)
        keep_a_loss = player == 2 and opponent == "a-loss"
        groups = merge_at_random(indexing.sequences, merge, draws, keep_a_loss=keep_a_loss)
        moves = nodes.mover == player
        nodes.infoset[moves] = np.array(groups, np.int64)[indexing.point_of_node[moves]]
    return TreeGame(_tree(title, nodes, weights))


def _size(branching: int, depth: int) -> int:
    return sum(branching**level for level in range(depth + 1))


def _grow(branching: int, depth: int, observations: int, chance: float, draws: Draws) -> _Nodes:
    """The perfect-recall game, a level at a time. A view is all that a player has done and seen."""
    size, actions = _size(branching, depth), np.arange(branching, dtype=np.int64)
    nodes = _Nodes(*np.full((3, size), -1, np.int64))
    place, turn, payoff = np.zeros(1, np.int64), np.ones(1, np.int64), np.zeros(1, np.int64)
    views = np.zeros((2, 1), np.int64)
    for level in range(depth):
        count = len(place)
        mover = np.where(draws.fractions(count) < chance, 0, turn)
        known = np.where(mover == 0, np.arange(count), views[turn - 1, np.arange(count)])
        infoset = _ranks(3 * known + mover)
        nodes.mover[place], nodes.infoset[place] = mover, level * size + infoset
        following = []
        for player, view in enumerate(views, 1):
            seen = draws.table_below(observations, int(infoset.max()) + 1, branching)[infoset]
            news = np.where((mover == player)[:, None], actions, branching + seen)
            following.append(_ranks((view[:, None] * (branching + observations) + news).ravel()))
        views, turn = np.array(following), turn.repeat(branching)
        passes = (draws.fractions(len(turn)) < _TURN_PASSES) & (mover != 0).repeat(branching)
        turn = np.where(passes, 3 - turn, turn)
        steps = draws.table_below(2 * _LARGEST_STEP + 1, count, branching) - _LARGEST_STEP
        payoff = (payoff[:, None] + steps).ravel()
        place = (place[:, None] + 1 + actions * _size(branching, depth - level - 1)).ravel()
    nodes.payoff[place] = payoff
    return nodes


def _ranks(keys: _Integers) -> _Integers:
    """The keys renumbered from 0, in the order in which they first appear."""
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    ranks: _Integers = np.argsort(np.argsort(first)).astype(np.int64)[inverse]
    return ranks


def _tree(title: str, nodes: _Nodes, chance_weights: _Integers) -> _core.Tree:
    inner, branching = nodes.mover >= 0, chance_weights.shape[1]
    infoset_of_node, outcome_of_node = np.full((2, len(inner)), -1)
    infoset_of_node[inner] = _ranks((3 * nodes.infoset + nodes.mover)[inner])
    payoffs, outcome_of_node[~inner] = np.unique(nodes.payoff[~inner], return_inverse=True)
    infosets = int(infoset_of_node.max()) + 1
    movers, numbers = np.zeros((2, infosets), np.int64)
    movers[infoset_of_node[inner]] = nodes.mover[inner]
    for mover in range(3):
        numbers[movers == mover] = 1 + np.arange(np.sum(movers == mover))

    # Probabilities are spelled as fractions, so that they sum to exactly 1.
    totals = chance_weights.sum(axis=1, keepdims=True)
    radix = _LARGEST_CHANCE_WEIGHT + 1
    fractions, spelling = np.unique((totals * radix + chance_weights).ravel(), return_inverse=True)
    probabilities, spellings = np.zeros((infosets, branching)), np.zeros((infosets, branching), int)
    probabilities[movers == 0] = chance_weights / totals
    spellings[movers == 0] = 1 + branching + spelling.reshape(-1, branching)
    texts = ["", *(f"a{action}" for action in range(branching))]
    texts += [f"{code % radix}/{code // radix}" for code in fractions.tolist()]

    indices = {
        "infoset_of_node": infoset_of_node,
        "outcome_of_node": outcome_of_node,
        "label_of_node": np.zeros(len(inner)),
        "line_of_node": np.zeros(len(inner)),
        "player_of_infoset": movers,
        "label_of_infoset": np.zeros(infosets),
        "first_action": branching * np.arange(infosets + 1),
        "label_of_action": np.tile(1 + np.arange(branching), infosets),
        "text_of_probability": spellings.ravel(),
        "label_of_outcome": np.zeros(len(payoffs)),
        "text_of_payoff": np.zeros(2 * len(payoffs)),
    }
    return _core.Tree(
        {name: array.astype(np.int32) for name, array in indices.items()}
        | {
            "title": title,
            "comment": "",
            "player_names": ["Player 1", "Player 2"],
            "texts": texts,
            "number_of_infoset": numbers,
            "probability_of_action": probabilities.ravel(),
            "payoffs": np.stack([payoffs, -payoffs], axis=1).ravel().astype(np.float64),
        }
    )


class Draws:
    def __init__(self, seed: int) -> None:
        self.fraction = random.Random(seed).random

    def fractions(self, count: int) -> Reals:
        return np.fromiter(iter(self.fraction, None), np.float64, count)

    def below(self, end: int) -> int:
        return int(self.fraction() * end)

    def table_below(self, end: int, rows: int, columns: int) -> NDArray[np.int64]:
        return (self.fractions(rows * columns) * end).astype(np.int64).reshape(rows, columns)

    def shuffled(self, count: int) -> list[int]:
        return [int(item) for item in np.argsort(self.fractions(count), kind="stable")]


@dataclass
class _Group:
    """Decision points that will be one information set. A path runs from a point up to the root."""

    members: set[int] = field(default_factory=set)
    passed: set[int] = field(default_factory=set)
    """The points on the members' paths."""
    point_after: dict[int, int] = field(default_factory=dict)
    """By sequence on those paths: the point that follows it."""

    def is_on_one_play_with(self, path: dict[int, int], point: int) -> bool:
        return point in self.passed or not self.members.isdisjoint(path.values())

    def parts_by_observation_from(self, path: dict[int, int]) -> bool:
        """Whether some member shares a sequence with the path, and then meets another point."""
        return any(self.point_after.get(s, point) != point for s, point in path.items())

    def add(self, path: dict[int, int], point: int) -> None:
        self.members.add(point)
        self.passed.update(path.values())
        self.point_after.update(path)


def merge_at_random(
    tree: _core.SequenceTree, share: float, draws: Draws, *, keep_a_loss: bool
) -> list[int]:
    """For each decision point, its group. No play meets a group twice.

    The player must have perfect recall, and the same number of actions everywhere.
    """
    parent_of_point, point_of_sequence = (
        tree.parent_of_point.tolist(),
        tree.point_of_sequence.tolist(),
    )
    groups: list[_Group] = []
    group_of_point = [0] * tree.points
    for point in draws.shuffled(tree.points):
        path, earlier = {}, point
        while earlier >= 0:
            path[parent_of_point[earlier]] = earlier
            earlier = point_of_sequence[parent_of_point[earlier]]
        for _ in range(_ATTEMPTS if groups and draws.fraction() < share else 0):
            group = groups[index := draws.below(len(groups))]
            if not group.is_on_one_play_with(path, point) and not (
                keep_a_loss and group.parts_by_observation_from(path)
            ):
                break
        else:
            index = len(groups)
            groups.append(_Group())
        groups[index].add(path, point)
        group_of_point[point] = index
    return group_of_point
