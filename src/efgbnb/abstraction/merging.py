"""Makes an abstraction from what a user says about buckets."""

from __future__ import annotations

from typing import cast

import numpy as np

from efgbnb import _checks
from efgbnb.abstraction.abstraction import Abstraction
from efgbnb.abstraction.buckets import Merge, bucket_label, buckets_of
from efgbnb.abstraction.by_part import buckets_by_part
from efgbnb.abstraction.cards import CardAbstraction, CardBuckets, buckets_from, require_original
from efgbnb.abstraction.partition import check_actions, leaders_of, merged_tree
from efgbnb.cards.game import CardGame
from efgbnb.cards.orders import Order
from efgbnb.errors import GameError
from efgbnb.formats.cards.bucket_file import BucketOptions
from efgbnb.formats.mapping.reader import frame_mapping
from efgbnb.game.game import Game, require_game
from efgbnb.game.label_parts import Pattern, part_pattern
from efgbnb.io.frames import is_labelled


def abstract(
    game: Game,
    merge: Merge | CardBuckets,
    player: int = 1,
    *,
    by_position: bool = False,
    by_part: str | Pattern | None = None,
    order: Order | None = None,
    commonest: bool = False,
) -> Abstraction:
    """Merge information sets of `player`. The other players keep theirs.

    Args:
        game: Any game.
        merge: Gives each information set a bucket, which is any hashable value; sets with equal
            buckets become one. Either a function of an Infoset, or a mapping whose keys are
            numbers, labels or Infosets. A set that is left out, or gets None, stays alone.
            A data frame or a pandas Series is read as a mapping file is.
            For a card game it is a file or a data frame of buckets, or a list by round. Each entry
            is an array over `game.hands(round)`, a function of that array, a file, buckets by hand,
            a number of equity buckets, or None to keep the round's hands apart.
        player: Whose sets are merged.
        by_position: Pair the actions of merged sets by position, whatever their labels. Otherwise
            the sets need the same action labels in the same order.
        by_part: A regular expression, such as r"^\\w+" for the first word. The mapping's keys are
            then parts of labels: what it matches, or its first group. Sets become one if their
            labels are equal once each key is replaced by its bucket.
        order: Of a card game's arrays and files, as in `poker.read_buckets`.
        commonest: As there.

    Raises:
        GameError: A key does not name exactly one set, a bucket cannot be compared with others,
            or the actions in a bucket do not match.
    """
    require_game(game)
    player = game._player(player)
    by_position = _checks.switch("by_position", by_position)
    options = BucketOptions(order, commonest)
    if isinstance(game, CardGame):
        if by_part is not None:
            raise GameError("by_part is for explicit games; a card game's buckets go by hands")
        require_original(game)
        return CardAbstraction(game, buckets_from(game, merge, options), player)
    if options != BucketOptions():
        raise GameError("order and commonest are for card games; a tree's buckets go by its sets")
    infosets, pattern = game.infosets(player), None if by_part is None else part_pattern(by_part)
    if is_labelled(merge):
        merge = frame_mapping(merge, game, player, pattern)
    if pattern is None:
        buckets = buckets_of(infosets, cast(Merge, merge), player)
    else:
        buckets = buckets_by_part(infosets, merge, player, pattern)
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
