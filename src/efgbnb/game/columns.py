"""Checks and converts the arrays that describe a game, each on its own.

The core checks what they say together. Python runs per entry only to find the one at fault.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, count, islice
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from efgbnb._arrays import Indices, Reals
from efgbnb.errors import GameError
from efgbnb.game.numbers import parse

Column: TypeAlias = NDArray[Any]

_PIECE = 1 << 16
# Object, fixed-width string and variable-width string.
_TEXT_KINDS = "OUT"
_LARGEST_EXACT_INTEGER = 2**53
# How `str` spells an entry that stands for no number.
_MISSING = frozenset({"", "None", "nan"})


class Numbers(NamedTuple):
    values: Reals
    texts: Indices | None
    """Where the numbers are exact, their spellings."""
    epsilon: float = math.ulp(1.0)
    """The precision of the type that they came in."""


def as_array(name: str, given: object, dtype: type | None = None) -> Column:
    if np.ma.is_masked(given):
        mask = np.ma.getmaskarray(given)  # type: ignore[call-overload]
        raise GameError(f"{entry(name, mask, np.argmax(mask))} is masked")
    try:
        return np.asarray(given, dtype=None if isinstance(given, np.ndarray) else dtype)
    except (ValueError, TypeError) as error:
        raise GameError(f"{name} is not an array with rows of one length: {error}") from None


def entry(name: str, array: Column, flat_index: int | np.integer[Any]) -> str:
    return f"{name}[{', '.join(map(str, np.unravel_index(flat_index, array.shape)))}]"


def holds_strings(array: Column) -> bool:
    if array.dtype.kind != "O":
        return array.dtype.kind in _TEXT_KINDS
    return any(issubclass(kind, str) for kind in set(map(type, _items(array))))


def whole_numbers(name: str, array: Column, dtype: type[np.int32 | np.int64]) -> Column:
    """In `dtype`, with -1 for None. The core indexes by those of 32 bits, so they are copied."""
    if array.dtype.kind == "O":
        kinds = set(map(type, _items(array)))
        if not all(map(_is_whole_or_none, kinds)):
            raise _fault(name, array, lambda i: not _is_whole_or_none(type(i)), "not an integer")
        array = np.where(array == None, -1, array)  # noqa: E711
    elif array.dtype.kind not in "iu":
        odd = np.argmax(array != np.floor(array)) if array.dtype.kind == "f" else 0
        raise GameError(
            f"{name} must hold integers, but its dtype is {array.dtype} and {name}[{odd}] is "
            f"{_shown(array[odd])}"
        )
    limits = np.iinfo(dtype)
    for place in (np.argmax(array), np.argmin(array)):
        if not limits.min <= int(array[place]) <= limits.max:
            shown = _shown(array[place])
            raise GameError(f"{name}[{place}] is {shown}, which overflows {limits.bits} bits")
    return array.astype(dtype, copy=dtype is np.int32)


class Texts:
    """The labels and exact numbers of one game. The empty text, or None, has the index 0."""

    def __init__(self) -> None:
        self._index: dict[Any, int] = defaultdict(count(1).__next__, {None: 0, "": 0})

    def to_list(self) -> list[str]:
        return list(islice(self._index, 1, None))

    def labels(self, name: str, array: Column) -> Indices:
        known, array = len(self._index), _nan_as_none(array)
        try:
            indices = _indices(self._index, _items(array), array.size)
            "".join(islice(self._index, known, None)).encode()
        except TypeError:
            cause = "not a string"
            raise _fault(name, array, lambda i: not isinstance(i, str | None), cause) from None
        except UnicodeEncodeError:
            raise _fault(name, array, _is_broken_text, "not valid Unicode") from None
        return indices

    def numbers(self, name: str, array: Column, *, with_negation: bool = False) -> Numbers:
        """Missing ones become NaN. `with_negation` gives exact numbers a second column."""
        kind = array.dtype.kind
        if kind not in "iuf" + _TEXT_KINDS:
            raise GameError(
                f"{name} must hold numbers, but its dtype is {array.dtype} and "
                f"{entry(name, array, 0)} is {_shown(array.flat[0])}"
            )
        if kind == "f":
            with np.errstate(over="ignore", under="ignore"):
                values = np.ascontiguousarray(array, dtype=np.float64)
            if array.itemsize > 8 and (lost := (values == 0) & (array != 0)).any():
                place = entry(name, array, np.argmax(lost))
                raise GameError(f"{place} is outside the range of floating point")
            return Numbers(values, None, max(float(np.finfo(array.dtype).eps), math.ulp(1.0)))
        if kind in "iu" and max(int(array.max()), -int(array.min())) <= _LARGEST_EXACT_INTEGER:
            return Numbers(np.ascontiguousarray(array, dtype=np.float64), None)
        return self._exact(name, array, with_negation)

    def _exact(self, name: str, array: Column, with_negation: bool) -> Numbers:
        distinct: dict[str, int] = defaultdict(count().__next__)
        try:
            which = _indices(distinct, map(str, _items(array)), array.size)
        except ValueError:  # Python refuses to spell an integer of thousands of digits
            raise _fault(name, array, _is_unspellable, "too long for a number") from None
        values, texts = [], []
        for index, text in enumerate(map(str.strip, distinct)):
            try:
                value = math.nan if text in _MISSING else float(parse(text))
            except GameError as error:
                place = entry(name, array, np.argmax(which == index))
                raise GameError(f"{place}: {error}") from None
            values.append([value, -value] if with_negation else [value])
            spelled = [text, "-" * (value > 0) + text.lstrip("+-")][: 1 + with_negation]
            texts.append([0 if text in _MISSING else self._index[item] for item in spelled])
        return Numbers(np.array(values)[which], np.array(texts, dtype=np.int32)[which])


def _items(array: Column) -> Iterator[Any]:
    """As Python objects, of which only a few are alive at a time."""
    flat = array.reshape(-1)
    return chain.from_iterable(flat[i : i + _PIECE].tolist() for i in range(0, flat.size, _PIECE))


def _nan_as_none(array: Column) -> Column:
    """Data frames mark a missing string with NaN."""
    if array.dtype.kind == "O":
        with suppress(TypeError, ValueError):  # an entry that is no label, which is reported later
            if (missing := array != array).any():
                array = array.copy()
                array[missing] = None
    return array


def _indices(index: dict[Any, int], items: Iterator[Any], size: int) -> Indices:
    return np.fromiter(map(index.__getitem__, items), np.int32, size)


def _is_whole_or_none(kind: type) -> bool:
    return kind is not bool and issubclass(kind, Integral | None)


def _is_broken_text(item: object) -> bool:
    return isinstance(item, str) and item.encode(errors="replace").decode() != item


def _is_unspellable(item: object) -> bool:
    try:
        str(item)
    except ValueError:
        return True
    return False


def _shown(item: object) -> str:
    if _is_unspellable(item):
        return "huge"
    text = repr(item.item() if isinstance(item, np.generic) else item)
    return text if len(text) <= 40 else text[:40] + "..."


def _fault(name: str, array: Column, is_wrong: Callable[[Any], bool], cause: str) -> GameError:
    place, item = next(pair for pair in enumerate(_items(array)) if is_wrong(pair[1]))
    return GameError(f"{entry(name, array, place)} is {_shown(item)}, which is {cause}")
