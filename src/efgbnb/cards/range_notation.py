"""Ranges as text, such as "QQ+,AKs:0.5", in the notations of the usual poker tools."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from efgbnb.cards.deck import Deck
from efgbnb.cards.rules import Rules
from efgbnb.common.arrays import Indices, Reals
from efgbnb.errors import GameError, prefixed, warn

_CLASS = re.compile(r"([^SO+-]{1,2})([SO]?)(\+|-([^SO+-]{1,2})\2)?")
_RUN = re.compile(r"([^+-]+)(?:\+|-([^+-]+))")
_EVERY_HAND = ("ANY", "RANDOM", "XX")
_TAG = re.compile(r"\[\s*(/?)\s*([\d.,]+\s*%?)\s*\]|\[\s*/\s*\]")
_ENTRY = re.compile(r"([^:@]*)(?:([:@])(.*))?")
_DECIMAL_COMMA = re.compile(r"[^\s,;]*[:@]0,\d+%?(?=[\s,;]|$)")


def holes_of(rules: Rules) -> Indices:
    """Every hole, in the order of itertools.combinations and of a range's weights."""
    return _holes(rules.deck.size, rules.hole_cards)


@lru_cache(maxsize=8)
def _holes(cards: int, hole_cards: int) -> Indices:
    holes = np.array(list(combinations(range(cards), hole_cards)), np.int32)
    holes.setflags(write=False)
    return holes


def parse_range(rules: Rules, text: str) -> Reals:
    """Entries are parted by commas, semicolons or spaces. A later one overrides an earlier one."""
    text = re.sub(r"\s*([-:@])\s*", r"\1", text)
    warnings = list[str]()
    comma = _DECIMAL_COMMA.search(text)
    advice = f"a comma parts entries, so write {comma[0].replace(',', '.')[:40]}" if comma else ""
    try:
        weights = _weights(rules, text, warnings)
    except GameError as error:
        raise GameError(f"{error}; {advice}" if advice else str(error)) from None
    if comma:
        warnings.append(f"{comma[0][:40]!r} was read as a weight of 0 and a further hand; {advice}")
    for warning in warnings:
        warn(f"in a range, {warning}")
    return weights


def holes_named(rules: Rules, text: str, warnings: list[str]) -> NDArray[np.bool_]:
    """By hole, whether one entry without a weight names it."""
    deck = rules.deck
    holes = holes_of(rules)
    letters = text.upper().replace("10", "T")
    if letters in _EVERY_HAND:
        return np.ones(len(holes), bool)
    found = _CLASS.fullmatch(letters)
    spelled = found[1] + (found[4] or "") if found else "?"
    if found and len(found[1]) == rules.hole_cards and set(spelled) <= set(deck.ranks):
        chosen = _of_classes(deck, holes, found, warnings)
    elif run := _RUN.fullmatch(letters):
        chosen = _of_suited_run(deck, holes, run, warnings)
    else:
        chosen = _with_cards(holes, deck.parse(text))
    if not chosen.any():
        raise GameError(f"no {rules.hole_cards} hole card(s) of this deck are like that")
    return chosen


def names_holes(rules: Rules, text: str) -> bool:
    try:
        holes_named(rules, text, [])
    except GameError:
        return False
    return True


def is_exception(holes: NDArray[np.bool_], earlier: NDArray[np.bool_]) -> bool:
    """Whether an entry's holes are a proper subset of an earlier one's, and so override it."""
    return bool(earlier[holes].all() and earlier[~holes].any())


def _weights(rules: Rules, text: str, warnings: list[str]) -> Reals:
    weights = np.zeros(len(holes_of(rules)))
    entry_of_hole = np.full(len(weights), -1)
    entries = list[tuple[str, NDArray[np.bool_]]]()
    conflict = ""
    for entry, default in _entries(text, warnings):
        hands, mark, number = _ENTRY.fullmatch(entry).groups()  # type: ignore[union-attr]
        with prefixed(repr(entry[:40])):
            chosen = holes_named(rules, hands, warnings)
            weight = _weight(number, mark == "@", warnings) if mark else default
        for place in set(entry_of_hole[chosen & (weights != weight)].tolist()) - {-1}:
            earlier, its_holes = entries[place]
            if not conflict and not is_exception(chosen, its_holes):
                conflict = (
                    f"{entry[:40]!r} overrides the weight that {earlier[:40]!r} gave; some tools "
                    "let the earlier entry win, so put an exception after the wider entry"
                )
        weights[chosen] = weight
        entry_of_hole[chosen] = len(entries)
        entries.append((entry, chosen))
    warnings += filter(None, [conflict])
    return weights


def _entries(text: str, warnings: list[str]) -> Iterator[tuple[str, float]]:
    """Each with the weight of the tags around it, as in [50]AA,KK[/50], or else with 1."""
    weight, start, is_open = 1.0, 0, False
    for tag in [*_TAG.finditer(text), None]:
        for entry in re.findall(r"[^\s,;]+", text[start : tag.start() if tag else None]):
            yield entry, weight
        if tag is None:
            break
        opens = tag[1] == ""
        if opens == is_open:
            cause = "follows a tag that is still open" if opens else "closes no tag"
            raise GameError(f"{tag[0][:40]!r} {cause}; write weights as in [50]AA,KK[/50]")
        with prefixed(repr(tag[0][:40])):
            weight = _weight(tag[2].replace(",", "."), True, warnings) if opens else 1.0
        start, is_open = tag.end(), opens
    if is_open:
        raise GameError("a tag is never closed; write weights as in [50]AA,KK[/50]")


def _weight(text: str, is_percentage: bool, warnings: list[str]) -> float:
    has_sign = text.endswith("%")
    try:
        weight = float(text.removesuffix("%")) / (100 if has_sign or is_percentage else 1)
    except ValueError:
        weight = -1
    if not 0 <= weight <= 1:
        raise GameError("a weight must be from 0 to 1, or a percentage")
    if is_percentage and not has_sign and 0 < weight < 0.01:
        warnings.append(
            f"the weight {text[:40]} was read as a percentage; write {text[:40]}% if so"
        )
    return weight


def _with_cards(holes: Indices, cards: list[int]) -> NDArray[np.bool_]:
    if len(cards) != holes.shape[1]:
        return np.zeros(len(holes), bool)
    chosen: NDArray[np.bool_] = (holes == sorted(cards)).all(axis=1)
    return chosen


def _of_classes(
    deck: Deck, holes: Indices, found: re.Match[str], warnings: list[str]
) -> NDArray[np.bool_]:
    """The holes of QQ, AKo, QQ+, A2s+, 76s+, A5s-A2s or T9s-65s."""
    first, last = (sorted(map(deck.ranks.index, found[at] or ""), reverse=True) for at in (1, 4))
    ranks, suits = np.divmod(holes[:, ::-1], len(deck.suits))
    chosen = np.zeros(len(holes), bool)
    for kind in _run(deck, first, last, warnings) if found[3] else [first]:
        chosen |= (ranks == kind).all(axis=1)
    if found[2] and holes.shape[1] == 2:
        chosen &= (suits[:, 0] == suits[:, 1]) == (found[2] == "S")
    elif found[2]:
        chosen &= suits[:, 0] == deck.suits.find(found[2].lower())
    return chosen


def _of_suited_run(
    deck: Deck, holes: Indices, run: re.Match[str], warnings: list[str]
) -> NDArray[np.bool_]:
    """The holes of 8s8h+ or 9d8d-6d5d: the ranks move as for classes, and the suits stay."""
    first, last = (sorted(deck.parse(run[at] or ""), reverse=True) for at in (1, 2))
    chosen = np.zeros(len(holes), bool)
    suit_count = len(deck.suits)
    if len(first) != holes.shape[1] or (run[2] and len(last) != len(first)):
        return chosen
    suits = [card % suit_count for card in first]
    if last and suits != [card % suit_count for card in last]:
        raise GameError("the ends of a run must have the same suits")
    ends = ([card // suit_count for card in cards] for cards in (first, last))
    for kind in _run(deck, next(ends), next(ends), warnings):
        cards = [rank * suit_count + suit for rank, suit in zip(kind, suits, strict=True)]
        chosen |= _with_cards(holes, cards)
    return chosen


def _run(deck: Deck, first: list[int], last: list[int], warnings: list[str]) -> Iterator[list[int]]:
    """The ranks, highest first, of each hand from one end to the other; upward if there is one."""
    if last:
        first, last = sorted([first, last])
    elif first[0] - first[-1] > 1:
        last = [first[0], first[0] - 1]
    else:
        last = [rank + len(deck.ranks) - 1 - first[0] for rank in first]
        if first[0] > first[-1] and last != first:
            low, high = ("".join(deck.ranks[rank] for rank in end) for end in (first, last))
            warnings.append(
                f"the + after {low} was read as all connectors up to {high}, where most libraries "
                f"read {low} alone; write both ends, as in {low}s-{high}s, or leave the + out"
            )
    steps = last[-1] - first[-1]
    if len(first) != len(last) or last[0] - first[0] not in (0, steps) or steps < 0:
        raise GameError("the ends of a run must share their high card, or their gap")
    for step in range(steps + 1):
        yield [low + step * (high > low) for low, high in zip(first, last, strict=True)]
