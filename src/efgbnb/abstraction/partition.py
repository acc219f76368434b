"""Merges the information sets that share a bucket.

Sets are known by their index among the player's. A group's leader is the set that the tree meets
first, so keeping the leaders keeps all sets in depth-first order.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from efgbnb import _core
from efgbnb.errors import GameError
from efgbnb.game.infosets import Infoset
from efgbnb.game.transforms import added_texts, select_infosets


def leaders_of(buckets: Sequence[Hashable]) -> list[int]:
    first: dict[Hashable, int] = {}
    return [
        index if bucket is None else first.setdefault(bucket, index)
        for index, bucket in enumerate(buckets)
    ]


def check_actions(
    infosets: Sequence[Infoset],
    buckets: Sequence[Hashable],
    leaders: Sequence[int],
    by_position: bool,
) -> None:
    """Raise a GameError that names the first two sets that cannot be merged."""

    def shape(index: int) -> object:
        return len(infosets[index].actions) if by_position else infosets[index].actions

    misfits = [index for index, leader in enumerate(leaders) if shape(index) != shape(leader)]
    if not misfits:
        return
    first, second = infosets[leaders[misfits[0]]], infosets[misfits[0]]
    others = len({leaders[index] for index in misfits}) - 1
    more = f" ({others} more bucket(s) have sets that do not match)" if others else ""
    raise GameError(
        f"the bucket {buckets[misfits[0]]!r} merges {first}, with the actions "
        f"{list(first.actions)}, and {second}, with {list(second.actions)}: "
        f"{_difference(first.actions, second.actions)}{more}"
    )


def merged_tree(
    tree: _core.Tree, player: int, leaders: Sequence[int], labels: Mapping[int, str]
) -> _core.Tree:
    """`labels` has the leaders' new labels."""
    owned = np.flatnonzero(tree.player_of_infoset == player)
    leader_of_infoset = np.arange(len(tree.player_of_infoset))
    leader_of_infoset[owned] = owned[np.array(leaders, np.intp)]
    kept, new_of_old = np.unique(leader_of_infoset, return_inverse=True)

    fields = select_infosets(tree, kept)
    # A leaf has the index -1, and so the last entry.
    fields["infoset_of_node"] = np.append(new_of_old, -1).astype(np.int32)[tree.infoset_of_node]
    relabelled = new_of_old[owned[np.array(list(labels), np.intp)]]
    fields["label_of_infoset"][relabelled] = added_texts(fields, labels.values())
    # OpenSpiel reads only numbers without gaps.
    own, numbers = fields["player_of_infoset"] == player, fields["number_of_infoset"]
    numbers[own] = np.argsort(np.argsort(numbers[own])) + 1
    return _core.Tree(fields)


def _difference(first: tuple[str, ...], second: tuple[str, ...]) -> str:
    if len(first) != len(second):
        return "merged sets need the same number of actions"
    if sorted(first) == sorted(second):
        return (
            "the order differs, and an action is known by its position. Give them one order in the "
            "game, or pair them as they stand with by_position=True (--by-position)"
        )
    return "the labels differ. To pair the actions in order, use by_position=True (--by-position)"
