"""Buckets for a part of the labels, such as the card in "J check bet"."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import TypeAlias

from efgbnb.errors import GameError
from efgbnb.game.infosets import Infoset

Pattern: TypeAlias = re.Pattern[str]

# In the order in which they are offered.
_USUAL_PATTERNS = (r"^\w+", r"^\S+", r"\w+", r"\S+", r"^\d+")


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


def lacks_part(player: int, key: str, parts: Sequence[str], pattern: Pattern) -> str:
    shown = ", ".join(map(repr, parts[:8])) + ", ..." * (len(parts) > 8)
    return (
        f"no label of player {player} has the part {key!r}; '{pattern.pattern}' finds "
        f"{shown or 'nothing in them'}"
    )


def half_matched(bucket_of_key: Mapping[str, Hashable], left_out: Sequence[Infoset]) -> str:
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


def way_to_part(key: str, infosets: Sequence[Infoset]) -> str:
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
