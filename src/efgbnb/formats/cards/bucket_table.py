"""Buckets as a table of hands: a text file, a Parquet file or a data frame."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from efgbnb._arrays import Indices
from efgbnb.cards.buckets import MOST_BUCKETS, one_bucket_each
from efgbnb.cards.game import CardGame
from efgbnb.cards.range_notation import holes_named, holes_of
from efgbnb.errors import GameError
from efgbnb.io.bucket_names import (
    BUCKET_HEADINGS,
    NO_VALUE,
    bucket_in,
    note_lookalikes,
    whole_numbers,
)
from efgbnb.io.table import Row, Table, check_width, table_in, without_comments, word_of

# Columns of cards are joined in this order, and those of one kind from left to right.
_KINDS_OF_CARDS = (
    "hand|hands|combo|combos|holding|class|key",
    "hole|pocket|private",
    "",  # plain "card" or "cards"
    "board|public|community",
    "flop",
    "turn",
    "river",
)
_HAND, _HOLE, _CARDS, _BOARD = range(4)
_CARD_HEADINGS = [re.compile(f"(?:{words})(?:cards?)?[0-9]*") for words in _KINDS_OF_CARDS]
_HEADER_HINT = 'Say which columns count with a header row that has "cards" and "bucket"'
_ROWS_SAMPLED = 50
# For a line that no one delimiter splits, such as `As Kh: 3`.
_CARDS_THEN_BUCKET = re.compile(r"""(.*[^\s,;|:])[\s,;|:]+["']?([^\s,;|:"']+)["']?[\s,;|]*""")
# A # is part of a name, as in `cluster #1`, unless it follows a number or stands alone.
_REMARK = re.compile(
    r"""^((?:"[^"\n]*"|[^"\n#])*?(?:(?P<number>[\s,;|:][\d.]+"?)[ \t]*(?=#)"""
    r"""|[^\s#"]"?[ \t,;]+(?=#(?:\s|$))))#.*""",
    re.MULTILINE,
)
# What programs write for a hand that they left out.
_NEGATIVE = re.compile(r"-[0-9.]+")


class _Entry(NamedTuple):
    row: Row
    hand: str
    bucket: str


class _Hands:
    """The keys of a card table, as io.table asks for them."""

    def __init__(self, game: CardGame) -> None:
        self.rules, self.deck = game._setting.rules, game._setting.deck
        self.knows = cache(self._knows)

    def is_cards(self, cell: str) -> bool:
        with suppress(GameError):
            return bool(self.deck.parse(cell))
        return False

    def _knows(self, cell: str) -> bool:
        with suppress(GameError):
            return self.is_cards(cell) or holes_named(self.rules, cell, []) is not None
        return False

    def labelled(self, cell: str) -> bool:
        return False

    def is_header(self, cells: Sequence[str]) -> bool:
        has_bucket = any(map(_is_bucket_heading, cells))
        return has_bucket and any(_kind_of(cell) is not None for cell in cells)


def table_buckets(
    game: CardGame, content: object, commonest: bool, doubts: list[str]
) -> list[Indices | None] | NDArray[Any]:
    """By round, the buckets of a table that names its hands. One that only lists numbers gives
    them as an array. `content` is text or a data frame."""
    hands = _Hands(game)
    if isinstance(content, str) and "#" in content:
        content = _without_remarks(content, doubts)
    table = table_in(content, hands)
    if (listed := _listed_numbers(table, hands)) is not None:
        return listed
    entries = _entries(table, hands, doubts)
    if not entries:
        raise GameError("the file has no row of cards and a bucket")
    found: list[Indices | None] = [None] * game.rounds
    for cards, places in _by_length(game, entries, doubts):
        rounds = [r for r in range(game.rounds) if game._setting.cards_in_hand(r) == cards.shape[1]]
        some = [entries[place] for place in places]
        if not rounds:
            raise GameError(f"{some[0].row.where}: no round has hands of {cards.shape[1]} card(s)")
        for round_ in rounds:
            found[round_] = _of_round(game, round_, cards, some, commonest, doubts)
    return found


def _without_remarks(text: str, doubts: list[str]) -> str:
    after_names = [at for at in _REMARK.finditer(text) if not at["number"] and at[0][0] != "#"]
    if doubtful := [at for at in after_names if re.match(r"#\s+\d", at[0][len(at[1]) :])]:
        line = text.count("\n", 0, doubtful[0].start()) + 1
        doubts.append(
            f"line {line}: {doubtful[0][0][len(doubtful[0][1]) :][:40]!r} was taken for a comment; "
            "if it is part of a bucket's name, put quotes around the name"
        )
    return _REMARK.sub(r"\1", text)


@cache
def _kind_of(heading: str) -> int | None:
    word = word_of(heading)
    kinds = (kind for kind, pattern in enumerate(_CARD_HEADINGS) if pattern.fullmatch(word))
    return next(kinds, None) if word and not word.isdecimal() else None


def _is_bucket_heading(heading: str) -> bool:
    return word_of(heading) in BUCKET_HEADINGS or word_of(heading) in ("clusterid", "bucketindex")


def _listed_numbers(table: Table, hands: _Hands) -> NDArray[Any] | None:
    """A column of buckets, perhaps after one that counts the hands from 0 in any order."""
    rows = table.rows
    if rows and not whole_numbers(rows[0].cells[-1]):
        rows = rows[1:]
    if not rows or not all(
        whole_numbers(cell) for row in rows[:_ROWS_SAMPLED] for cell in row.cells
    ):
        return None
    widths = {len(row.cells) for row in rows}
    if widths != {1} and (widths != {2} or not any(row.cells[0] == "0" for row in rows)):
        return None
    try:
        numbers = np.array([row.cells for row in rows], np.float64)
    except ValueError:
        return None
    if widths == {1}:
        return numbers[:, 0]
    headings = table.rows[0].cells if len(rows) < len(table.rows) else []
    headings = table.header.cells if table.header else headings
    index, buckets = numbers.T[::-1] if headings and _is_bucket_heading(headings[0]) else numbers.T
    order = np.argsort(index)
    if not np.array_equal(index[order], np.arange(len(index))):
        # With one suit, a card's name may be a digit.
        if all(hands.knows(row.cells[0]) or hands.knows(row.cells[1]) for row in rows):
            return None
        raise GameError("the table names no hands, and does not list each index from 0 once")
    listed: NDArray[Any] = buckets[order]
    return listed


def _entries(table: Table, hands: _Hands, doubts: list[str]) -> list[_Entry]:
    header, rows = table
    if header is None:
        start = next((at for at, row in enumerate(rows) if _is_entry(row, hands)), len(rows))
        titles, rows = rows[:start], rows[start:]
        if titles and sum(map(_is_bucket_heading, titles[-1].cells)) == 1:
            header = titles[-1] if len(titles[-1].cells) > 1 else None
    if header is None:
        return _without_header(rows, hands, doubts)
    buckets = [at for at, heading in enumerate(header.cells) if _is_bucket_heading(heading)]
    if len(buckets) > 1:
        raise GameError(
            f"{header.where}: the columns {header.cells[buckets[0]]!r} and "
            f"{header.cells[buckets[1]]!r} mean the same; rename or remove one"
        )
    columns = _card_columns(header, rows, hands, buckets[0])
    if 0 in columns:
        rows = without_comments(rows, hands, doubts)
    entries = []
    for row in rows:
        if row.cells == header.cells:
            continue
        if (
            columns == [0]
            and buckets == [1] == [len(header.cells) - 1]
            and len(row.cells) != 2
            and (len(row.cells) > 2 or not hands.knows(row.cells[0]))
        ):
            entries.append(_cards_then_bucket(row, row.filled, hands))
            continue
        check_width(row, header)
        cells = row.cells + [""] * (len(header.cells) - len(row.cells))
        hand = " ".join(cells[at] for at in columns if cells[at].casefold() not in NO_VALUE)
        if hand:
            entries.append(_Entry(row, hand, cells[buckets[0]]))
        elif cells[buckets[0]]:
            raise GameError(f"{row} has a bucket, but names no hand")
    return entries


def _is_entry(row: Row, hands: _Hands) -> bool:
    """A title or a heading has neither cards nor a bucket's number."""
    filled = row.filled
    if len(filled) == 1 and (split := _CARDS_THEN_BUCKET.fullmatch(filled[0])):
        return hands.knows(split[1])
    return any(map(hands.knows, filled)) or (len(filled) > 1 and filled[-1].isdecimal())


def _card_columns(header: Row, rows: list[Row], hands: _Hands, bucket: int) -> list[int]:
    """In the order of a hand. A column counts by its heading, or else by holding only cards."""
    sample = rows[:: len(rows) // _ROWS_SAMPLED + 1] + rows[-1:]

    def holds(column: int, test: Any) -> bool:  # noqa: ANN401
        cells = [cell for row in sample for cell in row.cells[column : column + 1]]
        cells = [cell for cell in cells if cell.casefold() not in ("", *NO_VALUE)]
        return bool(cells) and all(map(test, cells))

    kinds = {at: _kind_of(heading) for at, heading in enumerate(header.cells) if at != bucket}
    named = {at: kind for at, kind in kinds.items() if kind is not None}
    # With one suit, a column of numbers could pass for cards.
    others = [
        at
        for at in kinds
        if at not in named
        and holds(at, hands.is_cards if named else hands.knows)
        and not (named and holds(at, str.isdecimal))
    ]
    # Beside the parts of a hand, a column may have the whole of it, or its class.
    for whole in (_HAND, _CARDS):
        parts = {kind for kind in named.values() if kind != whole}
        if _HOLE in parts or (whole == _HAND and _CARDS in parts):
            named = {at: kind for at, kind in named.items() if kind != whole}
    if not named and not others:
        raise GameError(f"no column holds cards of this deck. {_HEADER_HINT}")
    if others:
        return sorted([*named, *others])
    return sorted(named, key=lambda at: (named[at], at))


def _without_header(rows: list[Row], hands: _Hands, doubts: list[str]) -> list[_Entry]:
    """The bucket comes last, unless the first row shows that it comes first."""
    first = rows[0].filled if rows else []
    lead = len(first) > 1 and not hands.knows(first[0]) and hands.knows(first[1])
    if lead and all(map(hands.knows, first[1:])) and not first[-1].isdecimal():
        return [_Entry(row, " ".join(row.filled[1:]), row.filled[0]) for row in rows]
    counts_rows = lead and first[0].isdecimal()  # as the index of pandas or R does
    return [
        _cards_then_bucket(row, row.filled[counts_rows:], hands)
        for row in without_comments(rows, hands, doubts)
    ]


def _cards_then_bucket(row: Row, cells: list[str], hands: _Hands) -> _Entry:
    if len(cells) > 2 and not all(map(hands.knows, cells[1:-1])) and hands.knows(cells[0]):
        raise GameError(f"{row} has more than cards and a bucket. {_HEADER_HINT}")
    split = _CARDS_THEN_BUCKET.fullmatch(cells[-1]) if cells else None
    if split and (len(cells) == 1 or (not split[1].isdecimal() and hands.is_cards(split[1]))):
        cells = [*cells[:-1], split[1], split[2]]
    if len(cells) < 2:
        raise GameError(
            f"{row.where}: expected cards and then a bucket, not {row.filled[0][:60]!r}"
        )
    return _Entry(row, " ".join(cells[:-1]), cells[-1].strip("'"))


def _by_length(
    game: CardGame, entries: list[_Entry], doubts: list[str]
) -> list[tuple[Indices, list[int]]]:
    """For each number of cards, the hands, and the entry that each comes from."""
    setting, deck = game._setting, game._setting.deck
    hole_letters = setting.rules.hole_cards * len(deck.names[0])
    board, holes = deck.letters(deck.text(setting.board)), holes_of(setting.rules)
    groups = defaultdict[int, tuple[list[str], list[int]]](lambda: ([], []))
    for place, entry in enumerate(entries):
        spelled = [deck.letters(entry.hand)]
        # Hole cards alone, or a class of them such as AKs. A subgame's board goes without saying.
        if len(spelled[0]) <= hole_letters or "-" in entry.hand[2:5] or "+" in entry.hand:
            with suppress(GameError):
                chosen = holes[holes_named(setting.rules, entry.hand.strip(), doubts)]
                chosen = chosen[~np.isin(chosen, setting.board).any(axis=1)]
                spelled = [deck.letters(deck.text(hole)) + board for hole in chosen.tolist()]
        for letters in spelled:
            hands, places = groups[len(letters)]
            hands.append(letters)
            places.append(place)
    return [(deck.parse_all(hands, hands), places) for hands, places in groups.values()]


def _of_round(
    game: CardGame,
    round_: int,
    cards: Indices,
    entries: list[_Entry],
    commonest: bool,
    doubts: list[str],
) -> Indices:
    """There is an entry for each row of `cards`."""
    first_of_cell = {entry.bucket: entry for entry in reversed(entries)}
    names = {
        cell: "" if _NEGATIVE.fullmatch(cell) else bucket_in(cell, entry.row.where)
        for cell, entry in first_of_cell.items()
    }
    numbers = _numbered(sorted(set(names.values()) - {""}), doubts) | {"": -1}
    label = np.array([numbers[names[entry.bucket]] for entry in entries], np.int32)
    hands, is_needed = game.index(round_ + 1, cards), game._setting.chances(round_) > 0
    if (blank := (label < 0) & is_needed[hands]).any():
        entry = entries[at := int(blank.argmax())]
        raise GameError(
            f"{entry.row.where}: the hand {game.text(cards[at])} has {entry.bucket[:40]!r}, which "
            "is no bucket"
        )

    def describe(at: int) -> str:
        entry = entries[at]
        return f"{game.text(cards[at])} has {entry.bucket[:40]!r} on {entry.row.where}"

    buckets = one_bucket_each(len(is_needed), hands, label, describe, commonest)
    if (missing := (buckets < 0) & is_needed).any():
        hand = game.text(game.hands(round_ + 1)[missing.argmax()])
        raise GameError(
            f"{np.count_nonzero(missing):,} hand(s) of round {round_ + 1} have no bucket, "
            f"such as {hand}"
        )
    return np.maximum(buckets, 0)


def _numbered(names: list[str], doubts: list[str]) -> dict[str, int]:
    """Names that are all whole numbers keep them. Others are numbered in their order."""
    readings = [whole_numbers(name) for name in names]
    # `1.000` is 1 with three decimal places, or else a thousand.
    for choose in (min, max) if all(readings) else ():
        numbers = [choose(reading) for reading in readings]
        is_padded = all(name.isdecimal() for name in names)
        if max(numbers, default=0) < MOST_BUCKETS and (
            is_padded or len(set(numbers)) == len(names)
        ):
            return dict(zip(names, numbers, strict=True))
    note_lookalikes(names, doubts)
    return {name: number for number, name in enumerate(names)}
