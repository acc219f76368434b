"""Makes an abstraction from what a user says about buckets."""

from __future__ import annotations

from typing import cast

import numpy as np

from efgbnb import _checks
from efgbnb.abstraction.abstraction import Abstraction
from efgbnb.abstraction.buckets import Merge, bucket_label, buckets_of
from efgbnb.abstraction.by_part import buckets_by_part
from efgbnb.abstraction.cards import CardAbstraction, CardBuckets
from efgbnb.abstraction.partition import check_actions, leaders_of, merged_tree
from efgbnb.cards.game import CardGame
from efgbnb.errors import GameError
from efgbnb.game.game import Game, require_game
from efgbnb.game.label_parts import Pattern, part_pattern


def abstract(
    game: Game,
    merge: Merge | CardBuckets,
    player: int = 1,
    *,
    by_position: bool = False,
    by_part: str | Pattern | None = None,
) -> Abstraction:
    """Merge information sets of `player`. The other players keep theirs.

    Args:
        game: Any game.
        merge: Gives each information set a bucket, which is any hashable value; sets with equal
            buckets become one. Either a function of an Infoset, or a mapping whose keys are
            numbers, labels or Infosets. A set that is left out, or gets None, stays alone.
            For a card game it is a file of buckets, or a list by round. Each entry is an array
            over `game.hands(round)`, a function of that array, a file, a number of equity
            buckets, or None to keep the round's hands apart.
        player: Whose sets are merged.
        by_position: Pair the actions of merged sets by position, whatever their labels. Otherwise
            the sets need the same action labels in the same order.
        by_part: A regular expression, such as r"^\\w+" for the first word. The mapping's keys are
            then parts of labels: what it matches, or its first group. Sets become one if their
            labels are equal once each key is replaced by its bucket.

    Raises:
        GameError: A key does not name exactly one set, a bucket cannot be compared with others,
            or the actions in a bucket do not match.
    """
    require_game(game)
    player = game._player(player)
    by_position = _checks.switch("by_position", by_position)
    if isinstance(game, CardGame):
        if by_part is not None:
            raise GameError("by_part is for explicit games; a card game's buckets go by hands")
        return CardAbstraction(game, merge, player)
    infosets = game.infosets(player)
    if by_part is None:
        buckets = buckets_of(infosets, cast(Merge, merge), player)
    else:
        buckets = buckets_by_part(infosets, merge, player, part_pattern(by_part))
    leaders = leaders_of(buckets)
    check_actions(infosets, buckets, leaders, by_position)
    labels = {
        index: bucket_label(bucket)
        for index, bucket in enumerate(buckets)
        if bucket is not None and leaders[index] == index
    }
    tree = merged_tree(game._tree, player, leaders, labels)
    group_of_infoset = np.unique(leaders, return_inverse=True)[1]
    return Abstraction(game, Game(tree, game._source), player, tuple(group_of_infoset.tolist()))
