"""Ranges as tables, with a row for each hand or class of hands and its weight."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from efgbnb._arrays import Reals
from efgbnb.cards.range_notation import names_holes
from efgbnb.cards.rules import Rules
from efgbnb.errors import GameError, warn
from efgbnb.io.table import Row, check_width, table_in, word_of

NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)

_HAND = re.compile(r"(hand|combo|card|class|hole|holecard|holding)(e?s)?")
_WEIGHT = re.compile(r"(weight|percent|percentage|frequency|freq|probability|prob|reach)s?")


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


def range_table(rules: Rules, text: str, name: str) -> tuple[list[str], Reals] | None:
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
    return NUMBER.fullmatch(cell.removesuffix("%").strip()) is not None
