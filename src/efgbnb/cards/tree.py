"""A card game written out as a tree, with exact chances and with no use of symmetry."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb._arrays import Indices
from efgbnb.cards.betting import FOLD, SHOWDOWN
from efgbnb.cards.deck import masks_of
from efgbnb.cards.layout import Layout
from efgbnb.cards.setting import Setting
from efgbnb.game.arrays import game_from_arrays
from efgbnb.game.game import Game


class _Deals(NamedTuple):
    """The ways to deal the cards up to some round. Each array is by deal."""

    holes: list[Indices]
    board: Indices
    earlier: Indices
    """The deal of the round before."""
    chance: NDArray[np.object_] | str
    """Given that one."""
    label: NDArray[np.object_]

    def hands(self, seat: int) -> Indices:
        return np.hstack([self.holes[seat], self.board])


def count_nodes(setting: Setting) -> int:
    """As `expand` makes them. The board of a first round is dealt with the hole cards."""
    total, rounds = 1, setting.counts.rounds
    for round_, (deals, counts) in enumerate(zip(setting.num_deals, rounds, strict=True)):
        dealing = counts.lines if any(setting.dealt[round_ + 1 : round_ + 2]) else 0
        total += deals * (sum(counts.decisions) + counts.endings + dealing)
    return total


def expand(layouts: Sequence[Layout]) -> Game:
    """`layouts` are the two players'. Their sets keep their numbers and labels."""
    setting = layouts[0].setting
    tree, deals = setting.betting, _all_deals(setting)
    buckets = [
        [layout.bucket_of(r, setting.hands(r).find(d.hands(seat))) for r, d in enumerate(deals)]
        for seat, layout in enumerate(layouts)
    ]
    shape = len(setting.deck.ranks), len(setting.deck.suits), setting.rules.ranking
    winner = np.sign(np.subtract(*(_core.strengths(*shape, deals[-1].hands(s)) for s in (0, 1))))
    nodes, first_of_node = _Nodes(), list[int]()
    nodes.add(parent=np.array([-1]))
    for node, (parent, round_, mover) in enumerate(
        zip(tree.parent, tree.round, tree.mover, strict=True)
    ):
        if parent < 0:
            edge = _dealing(0, deals[0])
        else:
            move = tree.texts[node][len(tree.texts[parent]) :].rstrip("/")
            before = first_of_node[parent] + np.arange(len(deals[tree.round[parent]].earlier))
            edge = {"parent": before, "action_label": move}
            for later in range(tree.round[parent] + 1, round_ + 1):
                if setting.dealt[later]:
                    edge = _dealing(nodes.add(**edge), deals[later])
        if mover >= 0:
            layout, held = layouts[mover], buckets[mover][round_]
            distinct, which = np.unique(held, return_inverse=True)
            labels = np.array(layout.labels(node, distinct), object)[which]
            edge.update(
                player=mover + 1, infoset=layout.first_set[node] + held + 1, infoset_label=labels
            )
        elif mover in (FOLD, SHOWDOWN):
            edge.update(payoffs=tree.stake[node] * (1 if mover == FOLD else winner))
        first_of_node.append(nodes.add(**edge))
    return game_from_arrays(**nodes.arrays(), title=setting.title)


def _dealing(first_parent: int, deals: _Deals) -> dict[str, Any]:
    parent = first_parent + deals.earlier
    return {"parent": parent, "probability": deals.chance, "action_label": deals.label}


class _Nodes:
    """The arguments of `game_from_arrays`, in runs of nodes."""

    def __init__(self) -> None:
        self._size, self._parts = 0, defaultdict[str, list[NDArray[Any]]](list)

    def add(self, **given: Any) -> int:  # noqa: ANN401
        """Returns the index of the first. A run with no player is chance's, or of leaves."""
        first, size = self._size, len(given["parent"])
        fields = {"player": 0, "infoset": self._size + np.arange(size), "payoffs": 0.0}
        texts = {"probability": "1", "action_label": "", "infoset_label": ""}
        for name, value in (fields | texts | given).items():
            array = np.asarray(value, object if name in texts else None)
            self._parts[name].append(np.broadcast_to(array, size))
        self._size += size
        return first

    def arrays(self) -> dict[str, Any]:
        return {name: np.concatenate(parts) for name, parts in self._parts.items()}


def _all_deals(setting: Setting) -> list[_Deals]:
    one, two = (np.flatnonzero(weights) for weights in setting.weights)
    first, second = np.nonzero((setting.masks[one, None] & setting.masks[two]) == 0)
    one, two = one[first], two[second]
    holes, text = [setting.holes[one], setting.holes[two]], setting.deck.text
    labels = [f"{text(a)} {text(b)}" for a, b in zip(*(h.tolist() for h in holes), strict=True)]
    board = np.tile(np.array(setting.board, np.int32), (len(one), 1))
    deals = [_Deals(holes, board, np.zeros(len(one), np.int32), "", np.array(labels, object))]
    for cards in setting.dealt:
        deals.append(_dealt(setting, deals[-1], cards))
    start, opening = deals[:2]
    weights = [[Fraction(w) for w in row.tolist()] for row in setting.weights]
    products = [
        weights[0][a] * weights[1][b] for a, b in zip(one.tolist(), two.tolist(), strict=True)
    ]
    total = sum(products) * (len(opening.earlier) // len(one))
    chance = np.array([str(product / total) for product in products], object)[opening.earlier]
    label = start.label[opening.earlier] + (" " + opening.label if setting.dealt[0] else "")
    return [
        opening._replace(earlier=start.earlier[opening.earlier], chance=chance, label=label),
        *deals[2:],
    ]


def _dealt(setting: Setting, before: _Deals, cards: int) -> _Deals:
    boards = list(combinations(range(setting.deck.size), cards))
    added = np.array(boards, np.int32).reshape(len(boards), cards)
    taken = np.hstack([*before.holes, before.board])
    masks = [masks_of(some) for some in (taken, added)]
    earlier, new = np.nonzero((masks[0][:, None] & masks[1]) == 0)
    return _Deals(
        [holes[earlier] for holes in before.holes],
        np.hstack([before.board[earlier], added[new]]),
        earlier.astype(np.int32),
        f"1/{len(earlier) // len(taken)}",
        np.array(list(map(setting.deck.text, boards)), object)[new],
    )
