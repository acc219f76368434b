"""An explicit game in which the information sets that share a bucket are merged.

Sets are known by their index among the player's. A group's leader is the set that the tree meets
first, so keeping the leaders keeps all sets in depth-first order.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from efgbnb import _core
from efgbnb.common.arrays import actions_of_infosets
from efgbnb.errors import GameError
from efgbnb.io.frames import is_labelled
from efgbnb.model.backend import AbstractionOptions, AnyStrategy, SplitCandidate
from efgbnb.model.infosets import Infoset
from efgbnb.runtime.threads import run_to_completion
from efgbnb.tree.buckets import bucket_label, buckets_by_part, buckets_of, part_pattern
from efgbnb.tree.files.mapping import read_mapping
from efgbnb.tree.game import TreeGame, sequence_form_of
from efgbnb.tree.strategy import TreeStrategy, fitted_strategy


def merged(game: TreeGame, merge: Any, player: int, options: AbstractionOptions) -> TreePartition:  # noqa: ANN401
    if options.order is not None or options.commonest:
        raise GameError("order and commonest are for card games; a tree's buckets go by its sets")
    infosets = game.infosets(player)
    pattern = None if options.by_part is None else part_pattern(options.by_part)
    if is_labelled(merge):
        merge = read_mapping(merge, game, player, pattern=pattern)
    if pattern is None:
        buckets = buckets_of(infosets, merge, player)
    else:
        buckets = buckets_by_part(infosets, merge, player, pattern)
    leaders = _leaders_of(buckets)
    _check_actions(infosets, buckets, leaders, options.by_position)
    labels = {
        index: bucket_label(bucket)
        for index, bucket in enumerate(buckets)
        if bucket is not None and leaders[index] == index
    }
    return TreePartition(game, player, leaders, labels)


class TreePartition:
    """A `Partition`, from each set's leader and the leaders' new labels."""

    def __init__(
        self, original: TreeGame, player: int, leaders: Sequence[int], labels: Mapping[int, str]
    ) -> None:
        self.original, self.player = original, player
        tree = original._tree.merged(player, leaders, list(labels.items()))
        self.game = TreeGame(tree, original._source)
        self._old, self._new = original._table(player), self.game._table(player)
        self._group = np.unique(np.array(leaders, np.intp), return_inverse=True)[1]
        """By original set, the index of its set in `game`."""
        self._merged_action = actions_of_infosets(np.array(self._new.first_action), self._group)

    def merged_into(self) -> dict[int, int]:
        pairs = zip(self._old.numbers, self._group.tolist(), strict=True)
        return {number: self._new.numbers[group] for number, group in pairs}

    def lift(self, strategy: AnyStrategy) -> TreeStrategy:
        given = fitted_strategy(self.game, self.player, strategy, "abstract")._behaviour
        return TreeStrategy(self.player, self._old, given[self._merged_action])

    def project(self, strategy: AnyStrategy) -> TreeStrategy:
        given = fitted_strategy(self.original, self.player, strategy, "original")._behaviour
        sequences, group = _core.Indexing(self.original._tree, self.player).sequences, self._group
        by_point = sequences.realization_plan(given)[sequences.parent_of_point]
        reach = np.bincount(sequences.infoset_of_point, by_point, sequences.infosets)
        # The members of a group that is never reached count equally.
        reach = np.where(np.bincount(group, reach)[group] > 0, reach, 1)
        weights = reach / np.bincount(group, reach)[group]
        weighted = given * weights[sequences.infoset_of_action]
        mean = np.bincount(self._merged_action, weighted, self._new.first_action[-1])
        return TreeStrategy(self.player, self._new, np.minimum(mean, 1))

    def splits(self, strategy: AnyStrategy, own_payoffs: bool) -> list[SplitCandidate]:
        table, group, merged = self._new, self._group, self._merged_action
        behaviour = fitted_strategy(self.game, self.player, strategy, "abstract")._behaviour
        coarse = sequence_form_of(self.game, self.player, True, own_payoffs)
        fine = sequence_form_of(self.original, self.player, True, True)
        if len(group) == len(table):
            return []
        stop = _core.Stop()
        work = partial(_core.split_advantages, coarse, fine, merged, behaviour, stop)
        advantages = run_to_completion(work, stop)
        apart = np.maximum.reduceat(advantages, self._old.starts)
        together = np.maximum.reduceat(np.bincount(merged, advantages), table.starts)
        gains = np.bincount(group, apart) - together
        members = np.bincount(group)
        return [
            SplitCandidate(
                label=table.labels[index],
                infosets=(table.numbers[index],),
                members=int(members[index]),
                estimate=max(float(gains[index]), 0.0),
                finer=partial(self._with_group_apart, index),
            )
            for index in np.flatnonzero(members > 1).tolist()
        ]

    def __str__(self) -> str:
        return f"{len(self._old)} information set(s) into {len(self._new)}"

    def _with_group_apart(self, split: int) -> TreePartition:
        group, names = self._group, self._new.labels
        leaders = np.unique(group, return_index=True)[1][group]
        leaders = np.where(group == split, np.arange(len(group)), leaders)
        labels = {int(leader): names[group[leader]] for leader in leaders[group != split]}
        return TreePartition(self.original, self.player, leaders.tolist(), labels)


def _leaders_of(buckets: Sequence[Hashable]) -> list[int]:
    first: dict[Hashable, int] = {}
    return [
        index if bucket is None else first.setdefault(bucket, index)
        for index, bucket in enumerate(buckets)
    ]


def _check_actions(
    infosets: Sequence[Infoset],
    buckets: Sequence[Hashable],
    leaders: Sequence[int],
    by_position: bool,
) -> None:
    """Raise a GameError that names the first two sets that cannot be merged."""

    def shape(index: int) -> object:
        return len(infosets[index].actions) if by_position else infosets[index].actions

    mismatched = [index for index, leader in enumerate(leaders) if shape(index) != shape(leader)]
    if not mismatched:
        return
    first, second = infosets[leaders[mismatched[0]]], infosets[mismatched[0]]
    others = len({leaders[index] for index in mismatched}) - 1
    more = f" ({others} more bucket(s) have sets that do not match)" if others else ""
    raise GameError(
        f"the bucket {buckets[mismatched[0]]!r} merges {first}, with the actions "
        f"{list(first.actions)}, and {second}, with {list(second.actions)}: "
        f"{_difference(first.actions, second.actions)}{more}"
    )


def _difference(first: tuple[str, ...], second: tuple[str, ...]) -> str:
    if len(first) != len(second):
        return "merged sets need the same number of actions"
    if sorted(first) == sorted(second):
        return (
            "the order differs, and an action is known by its position. Give them one order in the "
            "game, or pair them as they stand with by_position=True (--by-position)"
        )
    return "the labels differ. To pair the actions in order, use by_position=True (--by-position)"
