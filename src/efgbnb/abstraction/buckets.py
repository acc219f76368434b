"""From what a user gives as `merge` to one bucket for each information set."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from efgbnb.errors import GameError, warn
from efgbnb.game.infosets import Infoset, some_numbers
from efgbnb.game.label_parts import half_matched, way_to_part

Merge: TypeAlias = Mapping[Any, Hashable] | Callable[[Infoset], Hashable]


def buckets_of(infosets: Sequence[Infoset], merge: Merge, player: int) -> list[Hashable]:
    """None stands for a set that stays alone."""
    if isinstance(merge, Mapping):
        return _looked_up(_Finder(infosets, player), merge)
    if callable(merge):
        return [checked_bucket(infoset, _called(merge, infoset)) for infoset in infosets]
    raise TypeError(f"merge must be a mapping or a function, not {type(merge).__name__}")


def bucket_label(bucket: object) -> str:
    if isinstance(bucket, tuple):
        return " ".join(filter(None, map(bucket_label, bucket)))
    if isinstance(bucket, frozenset):  # whose order changes from one run to the next
        return " ".join(sorted(map(bucket_label, bucket)))
    return str(bucket).encode(errors="backslashreplace").decode()


class _Finder:
    """Finds the one information set that a mapping's key names."""

    def __init__(self, infosets: Sequence[Infoset], player: int) -> None:
        self.infosets, self._player = infosets, player
        self._by_number = {infoset.number: infoset for infoset in infosets}
        self._by_label: dict[str, list[Infoset]] = {}
        for infoset in infosets:
            self._by_label.setdefault(infoset.label, []).append(infoset)

    def find(self, key: object) -> Infoset:
        if isinstance(key, str):
            return self._labelled(str(key))
        if isinstance(key, Infoset):
            if self._by_number.get(key.number) != key:
                raise GameError(f"player {self._player} has no {key} with its actions")
            return key
        # A table with a gap in it turns its whole numbers into floats.
        whole = isinstance(key, float | np.floating) and float(key).is_integer()
        if isinstance(key, bool) or not (whole or isinstance(key, Integral)):
            raise GameError(f"a key of merge is a set's number or label, not {key!r}")
        if key not in self._by_number:
            raise GameError(f"player {self._player} has no information set {key}")
        return self._by_number[key]

    def _labelled(self, label: str) -> Infoset:
        found = self._by_label.get(label, [])
        if len(found) > 1:
            raise GameError(
                f"{len(found)} information sets of player {self._player} have the label {label!r} "
                f"(numbers {some_numbers(found)}); name them by number, or use a function"
            )
        if not found:
            hint = "; a set's number must be given as an int" if label.isdecimal() else ""
            hint += way_to_part(label, self.infosets)
            raise GameError(
                f"player {self._player} has no information set with the label {label!r}{hint}"
            )
        return found[0]


def _looked_up(finder: _Finder, merge: Mapping[Any, Hashable]) -> list[Hashable]:
    bucket_of_number: dict[int, Hashable] = {}
    for key, bucket in merge.items():
        infoset = finder.find(key)
        earlier = bucket_of_number.setdefault(infoset.number, checked_bucket(infoset, bucket))
        if earlier != bucket:
            raise GameError(f"{infoset} is given two buckets, {earlier!r} and {bucket!r}")
    by_label = {key: bucket for key, bucket in merge.items() if isinstance(key, str)}
    left_out = [infoset for infoset in finder.infosets if infoset.number not in bucket_of_number]
    if doubt := half_matched(by_label, left_out):
        warn(doubt)
    return [bucket_of_number.get(infoset.number) for infoset in finder.infosets]


def _called(key: Callable[[Infoset], Hashable], infoset: Infoset) -> Hashable:
    try:
        return key(infoset)
    except Exception as error:
        error.add_note(f"while finding the bucket of {infoset}")
        raise


def checked_bucket(owner: object, bucket: Hashable) -> Hashable:
    try:
        hash(bucket)
    except TypeError:
        raise GameError(
            f"the bucket of {owner} is {bucket!r}, which is not hashable; use a string, a number "
            "or a tuple of them"
        ) from None
    if not _equals_its_like(bucket):
        raise GameError(
            f"the bucket of {owner} is {bucket!r}, which can equal no other; use None to leave "
            "a set alone"
        )
    return bucket


def _equals_its_like(bucket: object) -> bool:
    """False for NaN and for generators, which would be grouped by identity, and so by accident."""
    if bucket is None or isinstance(bucket, str | int):
        return True
    if isinstance(bucket, tuple | frozenset):
        return all(map(_equals_its_like, bucket))
    try:
        return bool(bucket == bucket) and not isinstance(bucket, Iterator)
    except TypeError:  # the missing value of pandas is neither equal nor unequal
        return False
