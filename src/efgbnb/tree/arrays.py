"""A game from arrays with one entry for each node.

Each array is checked on its own here, and the core checks what they say together. Python runs per
entry only to find the one at fault.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, count, islice
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from efgbnb import _core
from efgbnb.common.arrays import Column, Indices, Reals
from efgbnb.errors import GameError, warn
from efgbnb.model.game import Game
from efgbnb.model.numbers import parse
from efgbnb.tree.builder import GameBuilder, negated
from efgbnb.tree.game import TreeGame

ByNode: TypeAlias = ArrayLike | Sequence[object]

_MOST_NODES = 2**31 - 2

_PIECE = 1 << 16
# Object, fixed-width string and variable-width string.
_TEXT_KINDS = "OUT"
_LARGEST_EXACT_INTEGER = 2**53
# How `str` spells an entry that stands for no number.
_MISSING = frozenset({"", "None", "nan"})


def game_from_arrays(
    *,
    parent: ByNode,
    player: ByNode,
    payoffs: ByNode,
    infoset: ByNode | None = None,
    probability: ByNode | None = None,
    action: ByNode | None = None,
    infoset_label: ByNode | None = None,
    action_label: ByNode | None = None,
    node_label: ByNode | None = None,
    players: int | Iterable[str] | None = None,
    title: str = "",
    comment: str = "",
) -> Game:
    """Make a game from arrays that have one entry for each node. The nodes come in any order.

    A node without children is a leaf. Entries that do not apply, such as a leaf's player, are
    ignored. Numbers are floats or integers; an array of strings or objects holds exact ones, as
    for `GameBuilder`. The game keeps no reference to the arrays.

    Args:
        parent: The index of each node's parent; -1 at the root.
        player: Who moves at the node: 0 is chance, and players count from 1.
        payoffs: What the node pays, with a column for each player; payoffs add up along a path.
            With one or two players a flat array will do: player 1 wins it, player 2 loses it.
        infoset: A player cannot tell apart its nodes with the same entry: an integer from 0 is
            the set's number, and a string its label. Without it each node is a set of its own.
        probability: The probability that the node's parent, if that is chance, moves to it.
        action: An integer from 0 for the move that leads to the node. It orders siblings, which
            otherwise keep the order of their indices.
        infoset_label: The label of the node's information set.
        action_label: The label of the move that leads to the node. Without it a move is named by
            `action`, or else by its position from 1.
        node_label: The node's own label.
        players: How many there are, or their names. Unless given, as many as `payoffs` has
            columns, or two if it is flat.

    Raises:
        GameError: An array is invalid. The message names it and the entry at fault.
    """
    parents = as_array("parent", parent)
    if parents.ndim != 1 or not 0 < len(parents) <= _MOST_NODES:
        raise GameError(
            f"parent must be a flat array of 1 to {_MOST_NODES} nodes, but its shape is "
            f"{parents.shape}"
        )
    fields = _Fields(len(parents))
    fields.add_payoffs(payoffs, players, title, comment)
    fields.add_integers("parent", parents)
    fields.add_integers("player", player)
    if action is not None:
        fields.add_integers("action", action)
    if probability is not None:
        fields.add_probability(probability)
    labels = {
        "infoset_label": infoset_label,
        "action_label": action_label,
        "node_label": node_label,
    }
    for name, given in labels.items():
        if given is not None:
            fields.add_labels(name, given)
    if infoset is not None:
        fields.add_infoset(infoset)

    tree, warnings = _core.tree_from_nodes(fields.finished())
    for warning in warnings:
        warn(warning)
    return TreeGame(tree)


class _Fields:
    """The arguments of `game_from_arrays` as the core takes them."""

    def __init__(self, nodes: int) -> None:
        self._nodes, self._texts = nodes, TextPool()
        self._fields: dict[str, Any] = {"infoset_is_number": False, "probability_epsilon": 0.0}

    def finished(self) -> dict[str, Any]:
        given = {name: value for name, value in self._fields.items() if value is not None}
        return given | {"texts": self._texts.to_list()}

    def add_payoffs(
        self, given: object, players: int | Iterable[str] | None, title: str, comment: str
    ) -> None:
        """Adds the title, comment and players too, since the payoffs may say how many play."""
        array = as_array("payoffs", given)
        if array.ndim not in (1, 2) or len(array) != self._nodes or array.size == 0:
            raise GameError(
                f"payoffs must have the shape ({self._nodes},) or ({self._nodes}, players), with "
                f"a row for each node of parent, but its shape is {array.shape}"
            )
        flat = array.ndim == 1
        if players is None:
            players = 2 if flat else array.shape[1]
        header = GameBuilder(players, title=title, comment=comment)
        names = header._players
        if len(names) > 2 if flat else len(names) != array.shape[1]:
            raise GameError(
                f"payoffs must have a column for each of {len(names)} player(s), but its shape "
                f"is {array.shape}"
            )
        numbers = self._texts.numbers("payoffs", array, with_negation=flat and len(names) == 2)
        self._fields.update(title=header._title, comment=header._comment, player_names=names)
        self._fields.update(payoffs=numbers.values, text_of_payoff=numbers.texts)

    def add_integers(self, name: str, given: object) -> None:
        self._fields[name] = whole_numbers(name, self._column(name, given), np.int32)

    def add_labels(self, name: str, given: object) -> None:
        self._fields[name] = self._texts.labels(name, self._column(name, given, object))

    def add_probability(self, given: object) -> None:
        numbers = self._texts.numbers("probability", self._column("probability", given))
        self._fields.update(
            probability=numbers.values,
            text_of_probability=numbers.texts,
            probability_epsilon=numbers.epsilon,
        )

    def add_infoset(self, given: object) -> None:
        array = self._column("infoset", given, object)
        if not holds_strings(array):
            numbers = whole_numbers("infoset", array, np.int64)
            self._fields.update(infoset=numbers, infoset_is_number=True)
            return
        if "infoset_label" in self._fields:
            raise GameError("infoset holds labels, so infoset_label cannot be given too")
        labels = self._texts.labels("infoset", array)
        self._fields.update(infoset_label=labels, infoset=labels - np.int64(1))

    def _column(self, name: str, given: object, dtype: type | None = None) -> Column:
        array = as_array(name, given, dtype)
        if array.shape != (self._nodes,):
            raise GameError(
                f"{name} must have the shape ({self._nodes},), with an entry for each node of "
                f"parent, but its shape is {array.shape}"
            )
        return array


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
    """The entries in `dtype`, with -1 for None.

    Those of 32 bits are indices, and are copied so that no thread changes them under the core.
    """
    if array.dtype.kind == "O":
        kinds = set(map(type, _items(array)))
        if not all(map(_is_whole_or_none, kinds)):
            raise _entry_error(
                name, array, lambda i: not _is_whole_or_none(type(i)), "not an integer"
            )
        array = np.where(array == None, -1, array)  # noqa: E711
    elif array.dtype.kind not in "iu":
        wrong = np.argmax(array != np.floor(array)) if array.dtype.kind == "f" else 0
        raise GameError(
            f"{name} must hold integers, but its dtype is {array.dtype} and {name}[{wrong}] is "
            f"{_shown(array[wrong])}"
        )
    limits = np.iinfo(dtype)
    for place in (np.argmax(array), np.argmin(array)):
        if not limits.min <= int(array[place]) <= limits.max:
            shown = _shown(array[place])
            raise GameError(f"{name}[{place}] is {shown}, which overflows {limits.bits} bits")
    return array.astype(dtype, copy=dtype is np.int32)


class TextPool:
    """The labels and exact numbers of one game. The empty text, or None, has the index 0."""

    def __init__(self) -> None:
        self._index: dict[Any, int] = defaultdict(count(1).__next__, {None: 0, "": 0})

    def to_list(self) -> list[str]:
        return list(islice(self._index, 1, None))

    def labels(self, name: str, array: Column) -> Indices:
        known = len(self._index)
        array = _nan_as_none(array)
        try:
            indices = _indices(self._index, _items(array), array.size)
            "".join(islice(self._index, known, None)).encode()  # raises if a new one is no text
        except TypeError:
            cause = "not a string"
            raise _entry_error(
                name, array, lambda i: not isinstance(i, str | None), cause
            ) from None
        except UnicodeEncodeError:
            raise _entry_error(name, array, _is_broken_text, "not valid Unicode") from None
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
            raise _entry_error(name, array, _is_unspellable, "too long for a number") from None
        values, texts = [], []
        for index, text in enumerate(map(str.strip, distinct)):
            try:
                value = math.nan if text in _MISSING else float(parse(text))
            except GameError as error:
                place = entry(name, array, np.argmax(which == index))
                raise GameError(f"{place}: {error}") from None
            values.append([value, -value] if with_negation else [value])
            spelled = [text, negated(text, value)] if with_negation else [text]
            texts.append([0 if text in _MISSING else self._index[item] for item in spelled])
        return Numbers(np.array(values)[which], np.array(texts, dtype=np.int32)[which])


def _items(array: Column) -> Iterator[Any]:
    """The entries as Python objects, of which only a few are alive at a time."""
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


def _entry_error(
    name: str, array: Column, is_wrong: Callable[[Any], bool], cause: str
) -> GameError:
    place, item = next(pair for pair in enumerate(_items(array)) if is_wrong(pair[1]))
    return GameError(f"{entry(name, array, place)} is {_shown(item)}, which is {cause}")
