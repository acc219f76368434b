"""Ranges: a weight for each set of hole cards, in the order of itertools.combinations."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence, Set
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from efgbnb.cards.deck import masks_of
from efgbnb.cards.orders import Order, chance_variation, hole_indexer, unexplained
from efgbnb.cards.range_notation import (
    holes_named,
    holes_of,
    is_exception,
    names_holes,
    parse_range,
)
from efgbnb.cards.rules import Rules, entries_of
from efgbnb.common.arrays import Reals
from efgbnb.errors import GameError, prefixed, warn
from efgbnb.io.archive import arrays_in, holds_arrays
from efgbnb.io.atomic import FilePath
from efgbnb.io.encoding import lines_of
from efgbnb.io.frames import in_index_order, is_frame, text_index
from efgbnb.io.table import Row, check_width, table_in, word_of

Ranges: TypeAlias = ArrayLike | Sequence[FilePath | ArrayLike | Mapping[str, float]]

# The core divides by the total weight of the possible deals. Less would overflow single precision.
_LEAST_DEAL_WEIGHT = 2e-18
# Fewer holes than this may fall into one class by chance, in whichever order they are read.
_FEWEST_HOLES_JUDGED = 4
# Another order is suspected if it leaves less than this fraction of the variation within classes.
_CLEARLY_LESS = 0.5
_LIKE_A_PATH = re.compile(r"[^\[\n]*[/\\].*|.*\.[a-zA-Z]{2,4}")
_HOW_TO_NAME = 'range_order="{0}" (--range-order {0})'

_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)

_HAND = re.compile(r"(hand|combo|card|class|hole|holecard|holding)(e?s)?")
_WEIGHT = re.compile(r"(weight|percent|percentage|frequency|freq|probability|prob|reach)s?")


def given_ranges(rules: Rules, ranges: Ranges, board: Sequence[int], order: Order | None) -> Reals:
    """As `checked_ranges`, from any form that users give. `order` is that of lists of weights."""
    if isinstance(ranges, Set) or is_frame(ranges) or len(both := entries_of(ranges) or []) != 2:
        raise GameError("ranges must hold two ranges, player 1's and player 2's")
    rows = []
    for player, given in enumerate(both, 1):
        with prefixed(name := f"player {player}'s range"):
            rows.append(_range(rules, given, order, name))
    return checked_ranges(rules, np.array(rows), board)


def checked_ranges(rules: Rules, ranges: Reals, board: Sequence[int]) -> Reals:
    """A row for each player, with no weight on the board's cards."""
    holes = holes_of(rules)
    if ranges.shape != (2, len(holes)) or ranges.dtype.kind not in "iuf":
        raise GameError(f"the two ranges need {len(holes):,} weights each")
    rows = np.where(np.isin(holes, board).any(axis=1), 0.0, ranges.astype(np.float64))
    for player, row in enumerate(ranges, 1):
        if (wrong := ~(np.isfinite(row) & (row >= 0))).any():
            hole = rules.deck.text(holes[wrong.argmax()])
            raise GameError(f"player {player}'s range: the weight of {hole} is {row[wrong][0]}")
        if not rows[player - 1].any():
            raise GameError(f"player {player}'s range has no hand that the board leaves possible")
    one, two = (masks_of(holes[row > 0]) for row in rows)
    if (one[:, None] & two).all():
        raise GameError("every hand of one range shares a card with every hand of the other")
    first, second = (row[row > 0] / row.max() for row in rows)
    if first @ ((one[:, None] & two) == 0) @ second < _LEAST_DEAL_WEIGHT:
        raise GameError("the ranges share cards in all but a vanishing part of their deals")
    return rows


def _range(rules: Rules, given: Any, order: Order | None, name: str) -> Reals:  # noqa: ANN401
    if isinstance(given, os.PathLike):
        return _from_file(rules, given, order, name)
    if isinstance(given, str):
        try:
            return _from_text(rules, given, order, name)
        except GameError:
            if "\0" in given or not (os.path.exists(given) or _LIKE_A_PATH.fullmatch(given)):
                raise
        return _from_file(rules, given, order, name)
    if isinstance(given, Mapping):
        return _by_name(rules, list(given), _floats(list(given.values())))
    if (names := text_index(given)) is not None:
        return _by_name(rules, names, _floats(given).ravel())
    return _in_order(rules, _floats(in_index_order(given, name)), order, name)


def _from_file(rules: Rules, path: FilePath, order: Order | None, name: str) -> Reals:
    if holds_arrays(path):
        with arrays_in(path, None) as arrays:
            if len(arrays) != 1:
                raise GameError(f"a range is one array, but the file has {len(arrays)}")
            return _in_order(rules, _floats(*arrays.values()), order, name)
    with lines_of(path, None) as lines:
        return _from_text(rules, "\n".join(line for _, line in lines), order, name)


def _from_text(rules: Rules, text: str, order: Order | None, name: str) -> Reals:
    """A number for each hole or each class of holes, a table, or else range notation."""
    for separators in (r"[\s,;]+", r"[\s;]+"):  # the second leaves decimal commas
        words = [word.strip("\"'") for word in re.split(separators, text.strip("[] \n")) if word]
        if not all(map(_NUMBER.fullmatch, words)):
            continue
        sizes = len(holes_of(rules)), hole_indexer(rules.deck, rules.hole_cards, "waugh").size
        is_notation = all(len(word) == rules.hole_cards for word in words) and all(
            letter in rules.ranks for word in words for letter in word.replace("10", "T")
        )
        if len(words) in sizes and not is_notation:
            weights = np.array([word.replace(",", ".") for word in words], np.float64)
            return _in_order(rules, weights, order, name)
    if len(words := re.split(r"[\s,;]+", text.strip())) > 100 and words[0] in ("0", "1"):
        raise GameError(f"it needs {len(holes_of(rules)):,} weights, but has {len(words):,}")
    table = _range_table(rules, text, name)
    return parse_range(rules, text) if table is None else _by_name(rules, *table)


def _floats(given: object) -> Reals:
    try:
        row = np.asarray(given)
        return row.astype(np.float64, casting="unsafe" if row.dtype == object else "same_kind")
    except (TypeError, ValueError, OverflowError):
        raise GameError('it must be an array of weights, or text such as "QQ+,AKs:0.5"') from None


def _by_name(rules: Rules, names: Sequence[object], weights: Reals) -> Reals:
    if weights.shape != (len(names),):
        raise GameError("it needs one weight for each hand that it names")
    row = np.full(len(holes_of(rules)), -np.inf)
    warnings = list[str]()
    named = list[NDArray[np.bool_]]()
    for hands, weight in zip(map(str, names), weights.tolist(), strict=True):
        with prefixed(repr(hands[:40])):
            chosen = holes_named(rules, hands, warnings)
        if not np.isin(row[chosen], (-np.inf, weight)).all() and not all(
            is_exception(chosen, holes) for holes in named if holes[chosen].any()
        ):
            raise GameError(f"{hands[:40]!r} names a hand that has another weight already")
        row[chosen] = weight
        named.append(chosen)
    for warning in warnings:
        warn(f"in a range, {warning}")
    return np.where(row == -np.inf, 0, row)


def _in_order(rules: Rules, weights: Reals, order: Order | None, name: str) -> Reals:
    holes = holes_of(rules)
    classes, pio = (hole_indexer(rules.deck, rules.hole_cards, o) for o in ("waugh", "pio"))
    indexer = classes if order in ("waugh", "waugh-rounds") else pio
    if weights.shape != (indexer.size,):
        fits_classes = weights.shape == (classes.size,)
        advice = f". For Waugh's order, give {_HOW_TO_NAME.format('waugh')}" if fits_classes else ""
        raise GameError(
            f"it needs {indexer.size:,} weights, but its shape is {weights.shape}{advice}"
        )
    reordered: Reals = weights[indexer.index(holes)]
    if indexer is classes:
        return reordered
    taken, other = (weights, reordered) if order is None else (reordered, weights)
    if _is_more_symmetric(other, taken, classes.index(holes)):
        fitting = "the order of itertools.combinations, for which no order is named"
        if order is None:
            fitting = f"PioSOLVER's order, for which give {_HOW_TO_NAME.format('pio')}"
        warn(
            f"{name} looks shuffled: hands that differ only in suits have unlike weights, as they "
            f"would not in {fitting}"
        )
    return taken


def _is_more_symmetric(one: Reals, other: Reals, class_of_hole: Any) -> bool:  # noqa: ANN401
    """Whether the first has far less of its variation within the classes of holes."""
    if not np.isfinite(one).all() or one.min() < 0:
        return False
    if min(np.count_nonzero(one), np.count_nonzero(one != one.max())) < _FEWEST_HOLES_JUDGED:
        return False
    first, second = (unexplained(class_of_hole, row / row.max()) for row in (one, other))
    return first < min(_CLEARLY_LESS * second, second - chance_variation(class_of_hole))


class _Holes:
    """The keys of a range's table, as io.table asks for them."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules

    def knows(self, cell: str) -> bool:
        return names_holes(self._rules, cell)

    def labelled(self, cell: str) -> bool:
        return False

    def is_header(self, cells: Sequence[str]) -> bool:
        return all(_column(cells, heading) is not None for heading in (_HAND, _WEIGHT))


def _range_table(rules: Rules, text: str, name: str) -> tuple[list[str], Reals] | None:
    """The hands and their weights, or None if the text is no table.

    If one weight without a percent sign is over 1, all are percentages.
    """
    if "\n" not in text.strip():
        return None
    holes = _Holes(rules)
    header, rows = table_in(text, holes)
    if header is not None:
        entries = [_entry(row, header) for row in rows]
    elif len(rows) > 1 and all(len(row.cells) == 2 and _is_weight(row.cells[1]) for row in rows):
        entries = [(row.cells[0], row.cells[1]) for row in rows]
        if not all(holes.knows(hand) for hand, _ in entries):
            return None
        if all(holes.knows(number) for _, number in entries):
            warn(f"{name}: {entries[0][1]} was read as a hand; if it is a weight, add a header")
            return None
    else:
        return None
    numbers = [number.removesuffix("%").replace(",", ".") for _, number in entries]
    weights = np.array(numbers, np.float64)
    in_percent = np.array([number.endswith("%") for _, number in entries], bool)
    in_percent |= (weights[~in_percent] > 1).any()
    return [hand for hand, _ in entries], np.where(in_percent, weights / 100, weights)


def _entry(row: Row, header: Row) -> tuple[str, str]:
    check_width(row, header)
    cells = row.cells + [""] * len(header.cells)
    hand, weight = (cells[_column(header.cells, kind) or 0] for kind in (_HAND, _WEIGHT))
    if not _is_weight(weight):
        raise GameError(f"{row} has the weight {weight[:40]!r}, which is no number")
    return hand, weight


def _column(headings: Sequence[str], kind: re.Pattern[str]) -> int | None:
    return next((at for at, text in enumerate(headings) if kind.fullmatch(word_of(text))), None)


def _is_weight(cell: str) -> bool:
    return _NUMBER.fullmatch(cell.removesuffix("%").strip()) is not None
