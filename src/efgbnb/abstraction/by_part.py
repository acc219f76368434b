"""From buckets for parts of the labels to one bucket for each information set."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

from efgbnb.abstraction.buckets import bucket_label, checked_bucket
from efgbnb.errors import GameError, warn
from efgbnb.game.infosets import Infoset
from efgbnb.game.label_parts import Pattern, lacks_part, parts_of, split
from efgbnb.strategy.keys import is_whole


@dataclass(frozen=True)
class _Rewritten:
    """A label in pieces, so that "1" before "12" is not "11" before "2"."""

    pieces: tuple[str, ...]

    def __str__(self) -> str:
        return "".join(self.pieces)

    def __repr__(self) -> str:
        return repr(str(self))


def buckets_by_part(
    infosets: Sequence[Infoset], merge: object, player: int, pattern: Pattern
) -> list[Hashable]:
    """Sets merge if their labels are equal once each part in `merge` is replaced by its bucket."""
    names = _bucket_names(infosets, merge, player, pattern)
    buckets, changed = [], set()
    for infoset in infosets:
        pieces = split(infoset.label, pattern)
        mapped = any(part in names for part in pieces[1::2])
        pieces[1::2] = [names.get(part, part) for part in pieces[1::2]]
        buckets.append(_Rewritten(tuple(pieces)))
        if mapped:
            changed.add(buckets[-1])
    first: dict[str, Infoset] = {}
    for infoset, bucket in zip(infosets, buckets, strict=True):
        if bucket in changed and (other := first.setdefault(infoset.label, infoset)) != infoset:
            raise GameError(
                f"{other} and {infoset} have the same label, so its parts cannot say what each "
                "is to be merged with; name the sets by number, or use a function"
            )
    if len(first) == len(changed):
        warn("no two labels are equal once their parts are replaced, so nothing is merged")
    return [bucket if bucket in changed else None for bucket in buckets]


def _bucket_names(
    infosets: Sequence[Infoset], merge: object, player: int, pattern: Pattern
) -> dict[str, str]:
    if not isinstance(merge, Mapping):
        raise TypeError(f"with by_part, merge must be a mapping, not {type(merge).__name__}")
    parts = parts_of(infosets, pattern)
    known, bucket_of_part = set(parts), dict[str, Hashable]()
    for key, bucket in merge.items():
        if not isinstance(key, str) and not is_whole(key):
            raise GameError(f"with by_part, a key of merge is a part of a label, not {key!r}")
        if (part := str(key)) not in known:
            raise GameError(lacks_part(player, part, parts, pattern))
        earlier = bucket_of_part.setdefault(part, checked_bucket(f"the part {part!r}", bucket))
        if earlier != bucket:
            raise GameError(f"the part {part!r} is given two buckets, {earlier!r} and {bucket!r}")
    name_of_bucket = {b: bucket_label(b) for b in bucket_of_part.values() if b is not None}
    if len(set(name_of_bucket.values())) < len(name_of_bucket):
        raise GameError("two different buckets are written alike, as 1 and '1' are; rename one")
    return {part: name_of_bucket[b] for part, b in bucket_of_part.items() if b is not None}
