"""From what a user gives as `merge` to one bucket for each information set.

Its keys name whole sets or, with `by_part`, parts of their labels, such as the card in "J check".
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from efgbnb.common.checks import is_whole
from efgbnb.errors import GameError, type_name, warn
from efgbnb.model.infosets import Infoset, some_numbers

Merge: TypeAlias = Mapping[Any, Hashable] | Callable[[Infoset], Hashable]

Pattern: TypeAlias = re.Pattern[str]

# In the order in which they are offered.
_USUAL_PATTERNS = (r"^\w+", r"^\S+", r"\w+", r"\S+", r"^\d+")


def buckets_of(infosets: Sequence[Infoset], merge: Merge, player: int) -> list[Hashable]:
    """None stands for a set that stays alone."""
    if isinstance(merge, Mapping):
        return _looked_up(_Finder(infosets, player), merge)
    if callable(merge):
        return [checked_bucket(infoset, _called(merge, infoset)) for infoset in infosets]
    raise TypeError(f"merge must be a mapping or a function, not {type_name(merge)}")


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
            hint += by_part_hint(label, self.infosets)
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
    if warning := partial_match_warning(by_label, left_out):
        warn(warning)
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
    if not _compares_by_value(bucket):
        raise GameError(
            f"the bucket of {owner} is {bucket!r}, which can equal no other; use None to leave "
            "a set alone"
        )
    return bucket


def _compares_by_value(bucket: object) -> bool:
    """False for NaN and for generators, which would be grouped by identity, and so by accident."""
    if bucket is None or isinstance(bucket, str | int):
        return True
    if isinstance(bucket, tuple | frozenset):
        return all(map(_compares_by_value, bucket))
    try:
        return bool(bucket == bucket) and not isinstance(bucket, Iterator)
    except TypeError:  # the missing value of pandas is neither equal nor unequal
        return False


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
        raise TypeError(f"with by_part, merge must be a mapping, not {type_name(merge)}")
    parts = parts_of(infosets, pattern)
    known, bucket_of_part = set(parts), dict[str, Hashable]()
    for key, bucket in merge.items():
        if not isinstance(key, str) and not is_whole(key):
            raise GameError(f"with by_part, a key of merge is a part of a label, not {key!r}")
        if (part := str(key)) not in known:
            raise GameError(unknown_part_message(player, part, parts, pattern))
        earlier = bucket_of_part.setdefault(part, checked_bucket(f"the part {part!r}", bucket))
        if earlier != bucket:
            raise GameError(f"the part {part!r} is given two buckets, {earlier!r} and {bucket!r}")
    name_of_bucket = {b: bucket_label(b) for b in bucket_of_part.values() if b is not None}
    if len(set(name_of_bucket.values())) < len(name_of_bucket):
        raise GameError("two different buckets are written alike, as 1 and '1' are; rename one")
    return {part: name_of_bucket[b] for part, b in bucket_of_part.items() if b is not None}


def part_pattern(given: object) -> Pattern:
    if not isinstance(getattr(given, "pattern", given), str):
        raise TypeError(rf"by_part must be a regular expression such as r'^\w+', not {given!r}")
    try:
        return re.compile(given)  # type: ignore[call-overload, no-any-return]
    except (re.error, OverflowError, RecursionError) as error:
        raise GameError(f"'{given}' is not a regular expression: {error}") from None


def split(label: str, pattern: Pattern) -> list[str]:
    """The label in pieces, with its parts at the odd places: each match, or its first group."""
    pieces, place = [], 0
    for match in pattern.finditer(label):
        start, end = match.span(min(pattern.groups, 1))
        if place <= start < end:
            pieces += [label[place:start], label[start:end]]
            place = end
    return [*pieces, label[place:]]


def parts_of(infosets: Iterable[Infoset], pattern: Pattern) -> list[str]:
    """Each once, as first met."""
    found = (part for infoset in infosets for part in split(infoset.label, pattern)[1::2])
    return list(dict.fromkeys(found))


def unknown_part_message(player: int, key: str, parts: Sequence[str], pattern: Pattern) -> str:
    shown = ", ".join(map(repr, parts[:8])) + ", ..." * (len(parts) > 8)
    return (
        f"no label of player {player} has the part {key!r}; '{pattern.pattern}' finds "
        f"{shown or 'nothing in them'}"
    )


def partial_match_warning(
    bucket_of_key: Mapping[str, Hashable], left_out: Sequence[Infoset]
) -> str:
    """A warning if keys that merge sets are also parts of the labels of sets that are left out."""
    uses = Counter(bucket for bucket in bucket_of_key.values() if bucket is not None)
    keys = {key for key, bucket in bucket_of_key.items() if uses[bucket] > 1}
    if (found := _found_as_parts(keys, left_out)) is None:
        return ""
    key, infosets, way = found
    more = f" and {len(infosets) - 1} more" if len(infosets) > 1 else ""
    return (
        f"the mapping matches only in part: each key names one information set, but {key!r} is "
        f"also in the label of {infosets[0]}, and that set{more} will not be merged. {way}; to "
        "leave those sets alone, list them with no bucket"
    )


def by_part_hint(key: str, infosets: Sequence[Infoset]) -> str:
    """The end of an error about a key that is no label; empty unless it is a part of one."""
    found = _found_as_parts({key}, infosets)
    return "" if found is None else f". {found[2]}"


def _found_as_parts(
    keys: Collection[str], infosets: Sequence[Infoset]
) -> tuple[str, list[Infoset], str] | None:
    """The first key in a label, the sets that have any, and how to map by them."""
    lengths = set(map(len, keys))
    # Cards often run into the betting, as in "Kcr". But "s1" is no part of "s10".
    joined = len(lengths) == 1 and not any(key[-1:].isdigit() for key in keys)
    patterns = [*_USUAL_PATTERNS, *(f"^.{{{length}}}" for length in lengths if joined and length)]
    for pattern in patterns if keys else ():
        find = re.compile(pattern).findall
        if having := [i for i in infosets if any(part in keys for part in find(i.label))]:
            key = next(part for part in find(having[0].label) if part in keys)
            option = f"by_part=r'{pattern}' (--by-part '{pattern}')"
            return key, having, f"To map by that part of the labels, use {option}"
    return None
