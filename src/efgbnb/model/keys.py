"""What the keys of a user's mapping mean: things by number or by name, perhaps through JSON."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from efgbnb.common.checks import is_whole
from efgbnb.errors import GameError

_WHOLE_NUMBER = re.compile(r"-?\d{1,18}", re.ASCII)
# Looking for a likely misspelling compares the key with every name.
_MOST_NAMES_COMPARED = 5_000


class Wording(NamedTuple):
    """How errors speak of the things."""

    thing: Callable[[int], str]
    """Names the thing with this index."""
    unknown: Callable[[object], str]
    """The whole message for a key that means nothing."""
    advice: str
    """The way round a key that means several things."""


def number_in(key: object) -> int | None:
    """JSON turns the key 3 into "3"."""
    if is_whole(key) or (isinstance(key, str) and _WHOLE_NUMBER.fullmatch(key)):
        return int(key)
    return None


def indices_by_name(names: Iterable[str]) -> dict[str, list[int]]:
    indices: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        indices.setdefault(name, []).append(index)
    return indices


def meanings(
    keys: Sequence[object],
    by_number: Mapping[int | None, int],
    by_name: Mapping[str, Sequence[int]],
    wording: Wording,
) -> list[int]:
    """The index that each key means. Raises GameError unless each has one, and its own.

    Text such as "2" may be one thing's name and another's number. The other keys settle that if
    only one of the two readings fits them all.
    """
    texts = [key for key in keys if isinstance(key, str)]
    all_named = all(text in by_name for text in texts)
    all_numbered = all(number_in(text) in by_number for text in texts)
    options: list[list[int]] = []
    for key in keys:
        numbered = by_number.get(number_in(key))
        found = [] if numbered is None else [numbered]
        if isinstance(key, str) and (all_named or not all_numbered):
            named = by_name.get(key, ())
            found = [*named, *(i for i in found if i not in named and all_numbered >= all_named)]
        if not found:
            raise GameError(wording.unknown(key))
        options.append(found)
    key_of: dict[int, object] = {}
    for key, (index, *others) in zip(keys, options, strict=True):
        if others:
            more = f" or {len(others) - 1} more" if len(others) > 1 else ""
            raise GameError(
                f"{key!r} may mean {wording.thing(index)} or {wording.thing(others[0])}{more}; "
                + wording.advice
            )
        if index in key_of:
            ways = f", as {key_of[index]!r} and as {key!r}" if key_of[index] != key else ""
            raise GameError(f"{wording.thing(index)} comes twice{ways}")
        key_of[index] = key
    return list(key_of)


def spelling_hint(key: str, names: Sequence[str]) -> str:
    """The end of a message about an unknown name; empty if no name is near it."""
    near = get_close_matches(key[:200], names, 1) if len(names) <= _MOST_NAMES_COMPARED else []
    return f"; did you mean {near[0]!r}?" if near else ""
