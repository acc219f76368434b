"""Buckets as a table of hands: a text file, a Parquet file or a data frame."""

from __future__ import annotations

import re
from collections import defaultdict
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from efgbnb.cards.bucket_maps import MOST_BUCKETS
from efgbnb.cards.buckets import lengths_of, one_bucket_each
from efgbnb.cards.files.columns import (
    HEADER_HINT,
    ROWS_SAMPLED,
    Hands,
    card_columns,
    hand_in,
    is_bucket_heading,
    part_in,
    without_trailing_comments,
)
from efgbnb.cards.game import CardGame
from efgbnb.cards.range_notation import holes_named, holes_of
from efgbnb.common.arrays import Indices
from efgbnb.errors import GameError
from efgbnb.io.cells import bucket_in, note_lookalikes, whole_numbers
from efgbnb.io.table import Row, Table, check_width, table_in, without_comments

# For a line that no one delimiter splits, such as `As Kh: 3`.
_CARDS_THEN_BUCKET = re.compile(r"""(.*[^\s,;|:])[\s,;|:]+["']?([^\s,;|:"']+)["']?[\s,;|]*""")
# What programs write for a hand that they left out.
_NEGATIVE = re.compile(r"-[0-9.]+")


class _Entry(NamedTuple):
    row: Row
    hand: str
    bucket: str


def table_buckets(
    game: CardGame, content: object, commonest: bool, warnings: list[str]
) -> list[Indices | None] | NDArray[Any]:
    """By round if the table, as text or a frame, names its hands; else its numbers as an array."""
    hands = Hands(game)
    if isinstance(content, str) and "#" in content:
        content = without_trailing_comments(content, hands, warnings)
    table = _without_column_numbers(table_in(content, hands))
    if (listed := _listed_numbers(table, hands)) is not None:
        return _without_heading_0(game, listed, warnings)
    entries = _entries(table, hands, warnings)
    if not entries:
        raise GameError("the file has no row of cards and a bucket")
    found: list[Indices | None] = [None] * game.rounds
    for cards, places in _by_length(game, entries, warnings):
        rounds = [r for r in range(game.rounds) if game._spec.cards_in_hand(r) == cards.shape[1]]
        some = [entries[place] for place in places]
        if not rounds:
            raise GameError(f"{some[0].row.where}: no round has hands of {cards.shape[1]} card(s)")
        for round_ in rounds:
            found[round_] = _of_round(game, round_, cards, some, commonest, warnings)
    return found


def _without_column_numbers(table: Table) -> Table:
    """pandas heads unnamed columns 0, 1 and so on."""
    if table.header is not None or len(table.rows) < 2:
        return table
    first, second = table.rows[:2]
    is_numbered = first.filled == list(map(str, range(len(first.filled))))
    if is_numbered and (not first.cells[0] or not all(map(whole_numbers, second.cells))):
        return Table(None, table.rows[1:])
    return table


def _without_heading_0(game: CardGame, listed: NDArray[Any], warnings: list[str]) -> NDArray[Any]:
    lengths = {size for r in range(game.rounds) for size in lengths_of(game, r).values()}
    if len(listed) in lengths or len(listed) - 1 not in lengths or listed[0]:
        return listed
    warnings.append(
        "there is one number too many, so the first was taken for the heading of pandas"
    )
    return listed[1:]


def _listed_numbers(table: Table, hands: Hands) -> NDArray[Any] | None:
    """A column of buckets, perhaps after one that counts the hands from 0 in any order."""
    rows = table.rows
    if rows and not whole_numbers(rows[0].cells[-1]):
        rows = rows[1:]
    sampled = (cell for row in rows[:ROWS_SAMPLED] for cell in row.cells)
    if not rows or not all(map(whole_numbers, sampled)):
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
    index, buckets = numbers.T[::-1] if headings and is_bucket_heading(headings[0]) else numbers.T
    order = np.argsort(index)
    if not np.array_equal(index[order], np.arange(len(index))):
        # With one suit, a card's name may be a digit.
        if all(hands.knows(row.cells[0]) or hands.knows(row.cells[1]) for row in rows):
            return None
        raise GameError("the table names no hands, and does not list each index from 0 once")
    listed: NDArray[Any] = buckets[order]
    return listed


def _entries(table: Table, hands: Hands, warnings: list[str]) -> list[_Entry]:
    header, rows = table
    if header is None:
        start = next((at for at, row in enumerate(rows) if _is_entry(row, hands)), len(rows))
        titles, rows = rows[:start], rows[start:]
        header = titles[-1] if titles and _may_be_header(titles[-1], rows) else None
    if header is None:
        return _without_header(rows, hands, warnings)
    header = _aligned(header, rows, hands)
    last = len(header.cells) - 1
    buckets = [at for at, heading in enumerate(header.cells) if is_bucket_heading(heading)]
    if len(buckets) > 1:
        raise GameError(
            f"{header.where}: the columns {header.cells[buckets[0]]!r} and "
            f"{header.cells[buckets[1]]!r} mean the same; rename or remove one"
        )
    bucket = buckets[0] if buckets else last
    columns = card_columns(header, rows, hands, bucket, warnings)
    if 0 in columns:
        rows = without_comments(rows, hands, warnings)
    ends_in_bucket = bucket == last == len(columns)

    def is_ragged(row: Row) -> bool:
        """Whether it has cards and then a bucket, in more or fewer cells than the header."""
        if len(row.cells) > last:
            return last == 1 and len(row.cells) > 2
        in_order = len(row.filled) <= 2 or columns == sorted(columns)
        return in_order and (row.cells[-1].isdecimal() or not hands.knows(row.cells[-1]))

    entries = []
    for row in rows:
        if row.cells == header.cells:
            continue
        if ends_in_bucket and is_ragged(row):
            entries.append(_cards_then_bucket(row, row.filled, hands))
            continue
        check_width(row, header)
        name = row.cells[bucket] if bucket < len(row.cells) else ""
        if hand := hand_in(row.cells, columns):
            entries.append(_Entry(row, hand, name))
        elif name:
            raise GameError(f"{row} has a bucket, but names no hand")
    return entries


def _may_be_header(title: Row, rows: list[Row]) -> bool:
    """It names the buckets, or else it names parts of the hand and the buckets come last."""
    *headings, last = title.cells
    if not headings or (buckets := sum(map(is_bucket_heading, title.cells))) == 1:
        return bool(headings)
    widest = max((len(row.cells) for row in rows), default=0)
    fits = widest == len(title.cells) - (headings[0] == "#") > 2
    return fits and not buckets and any(map(part_in, headings)) and not part_in(last)


def _aligned(header: Row, rows: list[Row], hands: Hands) -> Row:
    """NumPy puts a # before the headings, and R gives its row numbers none."""
    widths = {len(row.cells) for row in rows}
    if header.cells[0] == "#" and max(widths, default=0) < len(header.cells):
        return header._replace(cells=header.cells[1:])
    if widths == {len(header.cells) + 1} and all(
        row.cells[0] == str(number) or (row.cells[0].isdecimal() and not hands.knows(row.cells[0]))
        for number, row in enumerate(rows, 1)
    ):
        return header._replace(cells=["", *header.cells])
    return header


def _is_entry(row: Row, hands: Hands) -> bool:
    """A title or a heading has neither cards nor a bucket's number."""
    filled = row.filled
    if len(filled) == 1 and (split := _CARDS_THEN_BUCKET.fullmatch(filled[0])):
        return hands.knows(split[1])
    return any(map(hands.knows, filled)) or (len(filled) > 1 and filled[-1].isdecimal())


def _without_header(rows: list[Row], hands: Hands, warnings: list[str]) -> list[_Entry]:
    """The bucket comes last, unless the first row shows that it comes first."""
    first = rows[0].filled if rows else []
    lead = len(first) > 1 and not hands.knows(first[0]) and hands.knows(first[1])
    if lead and all(map(hands.knows, first[1:])) and not first[-1].isdecimal():
        return [_Entry(row, " ".join(row.filled[1:]), row.filled[0]) for row in rows]
    counts_rows = lead and first[0].isdecimal()  # as the index of pandas or R does
    return [
        _cards_then_bucket(row, row.filled[counts_rows:], hands)
        for row in without_comments(rows, hands, warnings)
    ]


def _cards_then_bucket(row: Row, cells: list[str], hands: Hands) -> _Entry:
    if len(cells) > 2 and not all(map(hands.knows, cells[1:-1])) and hands.knows(cells[0]):
        raise GameError(f"{row} has more than cards and a bucket. {HEADER_HINT}")
    split = _CARDS_THEN_BUCKET.fullmatch(cells[-1]) if cells else None
    if split and (len(cells) == 1 or (not split[1].isdecimal() and hands.is_cards(split[1]))):
        cells = [*cells[:-1], split[1], split[2]]
    if len(cells) < 2:
        raise GameError(
            f"{row.where}: expected cards and then a bucket, not {row.filled[0][:60]!r}"
        )
    return _Entry(row, " ".join(cells[:-1]), cells[-1].strip("'"))


def _by_length(
    game: CardGame, entries: list[_Entry], warnings: list[str]
) -> list[tuple[Indices, list[int]]]:
    """For each number of cards, the hands, and the entry that each comes from."""
    spec, deck = game._spec, game._spec.deck
    hole_letters = spec.rules.hole_cards * len(deck.names[0])
    board = deck.letters(deck.text(spec.board))
    holes = holes_of(spec.rules)
    groups = defaultdict[int, tuple[list[str], list[int]]](lambda: ([], []))
    for place, entry in enumerate(entries):
        spelled = [deck.letters(entry.hand)]
        # Hole cards alone, or a class of them such as AKs. A subgame's board goes without saying.
        if len(spelled[0]) <= hole_letters or "-" in entry.hand[2:5] or "+" in entry.hand:
            with suppress(GameError):
                chosen = holes[holes_named(spec.rules, entry.hand.strip(), warnings)]
                chosen = chosen[~np.isin(chosen, spec.board).any(axis=1)]
                spelled = [deck.letters(deck.text(hole)) + board for hole in chosen.tolist()]
        for letters in spelled:
            hands, places = groups[len(letters)]
            hands.append(letters)
            places.append(place)
    try:
        return [(deck.parse_all(hands, hands), places) for hands, places in groups.values()]
    except GameError as error:
        knows = Hands(game).knows
        wrong = next((entry for entry in entries if not knows(entry.hand)), None)
        raise GameError(f"{wrong.row.where}: {error}" if wrong else str(error)) from None


def _of_round(
    game: CardGame,
    round_: int,
    cards: Indices,
    entries: list[_Entry],
    commonest: bool,
    warnings: list[str],
) -> Indices:
    """There is an entry for each row of `cards`."""
    first_of_cell = {entry.bucket: entry for entry in reversed(entries)}
    names = {
        cell: "" if _NEGATIVE.fullmatch(cell) else bucket_in(cell, entry.row.where)
        for cell, entry in first_of_cell.items()
    }
    numbers = _numbered(sorted(set(names.values()) - {""}), warnings) | {"": -1}
    label = np.array([numbers[names[entry.bucket]] for entry in entries], np.int32)
    hands = game.index(round_ + 1, cards)
    is_needed = game._spec.chances(round_) > 0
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


def _numbered(names: list[str], warnings: list[str]) -> dict[str, int]:
    """Names that are all whole numbers keep them. Others are numbered in their order."""
    readings = [whole_numbers(name) for name in names]
    # `1.000` is 1 with three decimal places, or else a thousand.
    for choose in (min, max) if all(readings) else ():
        numbers = [choose(reading) for reading in readings]
        is_padded = all(name.isdecimal() for name in names)
        are_distinct = len(set(numbers)) == len(names)
        if max(numbers, default=0) < MOST_BUCKETS and (is_padded or are_distinct):
            return dict(zip(names, numbers, strict=True))
    note_lookalikes(names, warnings)
    return {name: number for number, name in enumerate(names)}
