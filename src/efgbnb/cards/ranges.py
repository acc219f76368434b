"""Ranges: a weight for each set of hole cards, in the order of itertools.combinations."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence, Set
from itertools import combinations
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from efgbnb._arrays import Indices, Reals
from efgbnb.cards.deck import Deck, masks_of
from efgbnb.cards.rules import Rules, entries_of
from efgbnb.errors import GameError

Ranges: TypeAlias = ArrayLike | Sequence[str | ArrayLike]

_CLASS = re.compile(r"([^SO+-]{1,2})([SO]?)(\+|-([^SO+-]{1,2})\2)?")
_EVERY_HAND = ("ANY", "RANDOM", "XX")
# Ranges that meet less often would overflow the core's single precision.
_LEAST_MEETING = 2e-18


def holes_of(rules: Rules) -> Indices:
    return np.array(list(combinations(range(rules.deck.size), rules.hole_cards)), np.int32)


def checked_ranges(rules: Rules, ranges: Ranges, board: Sequence[int]) -> Reals:
    """A row for each player, with no weight on the board's cards."""
    if isinstance(ranges, Set) or len(both := entries_of(ranges) or []) != 2:
        raise GameError("ranges must hold two ranges, player 1's and player 2's")
    holes, rows = holes_of(rules), []
    for player, given in enumerate(both, 1):
        try:
            row = parse_range(rules, given) if isinstance(given, str) else _weights(rules, given)
        except GameError as error:
            raise GameError(f"player {player}'s range: {error}") from None
        rows.append(np.where(np.isin(holes, board).any(axis=1), 0.0, row))
        if not rows[-1].any():
            raise GameError(f"player {player}'s range has no hand that the board leaves possible")
    one, two = (masks_of(holes[row > 0]) for row in rows)
    if (one[:, None] & two).all():
        raise GameError("every hand of one range shares a card with every hand of the other")
    first, second = (row[row > 0] / row.max() for row in rows)
    if first @ ((one[:, None] & two) == 0) @ second < _LEAST_MEETING:
        raise GameError("the ranges share cards in all but a vanishing part of their deals")
    return np.array(rows)


def parse_range(rules: Rules, text: str) -> Reals:
    """Entries are parted by commas or spaces. A later one overrides an earlier one."""
    holes = holes_of(rules)
    weights = np.zeros(len(holes))
    for entry in re.sub(r"\s*([-:])\s*", r"\1", text).replace(",", " ").split():
        hands, colon, weight = entry.partition(":")
        try:
            weights[_matching(rules.deck, holes, hands)] = _weight(weight) if colon else 1
        except GameError as error:
            raise GameError(f"{entry[:40]!r}: {error}") from None
    return weights


def _weights(rules: Rules, given: object) -> Reals:
    holes = holes_of(rules)
    try:
        row = np.asarray(given)
        row = row.astype(np.float64, casting="unsafe" if row.dtype == object else "same_kind")
    except (TypeError, ValueError, OverflowError):
        raise GameError('it must be an array of weights, or text such as "QQ+,AKs:0.5"') from None
    if row.shape != (len(holes),):
        raise GameError(f"it needs {len(holes):,} weights, but its shape is {row.shape}")
    if (wrong := ~(np.isfinite(row) & (row >= 0))).any():
        place = int(wrong.argmax())
        raise GameError(f"the weight of {rules.deck.text(holes[place])} is {row[place]}")
    return row


def _weight(text: str) -> float:
    try:
        weight = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        weight = -1
    if not 0 <= weight <= 1:
        raise GameError("a weight must be from 0 to 1, or a percentage")
    return weight


def _matching(deck: Deck, holes: Indices, text: str) -> Indices:
    letters = text.upper().replace("10", "T")
    if letters in _EVERY_HAND:
        return np.arange(len(holes), dtype=np.int32)
    ranks, suits = np.divmod(holes[:, ::-1], len(deck.suits))
    found = _CLASS.fullmatch(letters)
    spelled = found[1] + (found[4] or "") if found else "?"
    if found and len(found[1]) == holes.shape[1] and set(spelled) <= set(deck.ranks):
        chosen = np.zeros(len(holes), bool)
        for kind in _classes(deck, found):
            chosen |= (ranks == kind).all(axis=1)
        if found[2] and holes.shape[1] == 2:
            chosen &= (suits[:, 0] == suits[:, 1]) == (found[2] == "S")
        elif found[2]:
            chosen &= suits[:, 0] == deck.suits.find(found[2].lower())
    else:
        cards = sorted(deck.parse(text))
        chosen = (holes == cards).all(axis=1) if len(cards) == holes.shape[1] else np.zeros(0, bool)
    if not chosen.any():
        raise GameError(f"no {holes.shape[1]} hole card(s) of this deck are like that")
    return np.flatnonzero(chosen).astype(np.int32)


def _classes(deck: Deck, found: re.Match[str]) -> Iterator[list[int]]:
    """The ranks, highest first, of each kind of hand in QQ, QQ+, A2s+, 76s+, A5s-A2s or T9s-65s."""
    first = last = sorted(map(deck.ranks.index, found[1]), reverse=True)
    if found[4]:
        first, last = sorted([first, sorted(map(deck.ranks.index, found[4]), reverse=True)])
    elif found[3] and first[0] - first[-1] <= 1:
        last = [rank + len(deck.ranks) - 1 - first[0] for rank in first]
    elif found[3]:
        last = [first[0], first[0] - 1]
    steps = last[-1] - first[-1]
    if len(first) != len(last) or last[0] - first[0] not in (0, steps) or steps < 0:
        raise GameError("the ends of a run must share their high card, or their gap")
    for step in range(steps + 1):
        yield [low + step * (high > low) for low, high in zip(first, last, strict=True)]
