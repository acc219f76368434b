"""The parts of a row in a table of hands: the columns that hold cards, and a closing comment."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache

from efgbnb.cards.game import CardGame
from efgbnb.cards.range_notation import names_holes
from efgbnb.errors import GameError
from efgbnb.io.cells import BUCKET_HEADINGS, NO_VALUE
from efgbnb.io.table import Row, word_of

HEADER_HINT = 'Say which columns count with a header row that has "cards" and "bucket"'
ROWS_SAMPLED = 50

# Columns of cards are joined in this order, and those of one kind from left to right.
_KINDS_OF_CARDS = (
    "hand|hands|combo|combos|holding|class|key",
    "hole|pocket|private|preflop|hero",
    "",  # plain "card" or "cards"
    "board|public|community",
    "flop",
    "turn",
    "river",
)
_HAND, _HOLE, _CARDS, _BOARD = range(4)
_CARD_HEADINGS = [re.compile(f"(?:{words})(?:cards?)?[0-9]*") for words in _KINDS_OF_CARDS]

_FIRST_HASH = re.compile(r'^((?:"[^"\n]*"|[^"\n#])+)#(.*)', re.MULTILINE)
_DELIMITER = re.compile(r"[,;|\t]")
_BUCKET_NUMBER = re.compile(r'"?[\d.]+"?')


class Hands:
    """The keys of a card table, as io.table asks for them."""

    def __init__(self, game: CardGame) -> None:
        self.rules, self.deck = game._spec.rules, game._spec.deck
        self._lengths = {self.rules.hole_cards, *map(game._spec.cards_in_hand, range(game.rounds))}
        self.knows = cache(self._knows)

    def is_cards(self, cell: str) -> bool:
        with suppress(GameError):
            return bool(self.deck.parse(cell))
        return False

    def is_hand(self, text: str) -> bool:
        if not self.is_cards(text):
            return self.knows(text)
        cards = self.deck.parse(text)
        return len(set(cards)) == len(cards) and len(cards) in self._lengths

    def _knows(self, cell: str) -> bool:
        return self.is_cards(cell) or names_holes(self.rules, cell)

    def labelled(self, cell: str) -> bool:
        return False

    def is_header(self, cells: Sequence[str]) -> bool:
        has_bucket = any(map(is_bucket_heading, cells))
        return has_bucket and any(_kind_of(cell) is not None for cell in cells)


def is_bucket_heading(heading: str) -> bool:
    return word_of(heading) in BUCKET_HEADINGS or word_of(heading) in ("clusterid", "bucketindex")


def hand_in(cells: Sequence[str], columns: Sequence[int]) -> str:
    parts = (cells[at] for at in columns if at < len(cells))
    return " ".join(part for part in parts if part.casefold() not in NO_VALUE).strip()


def card_columns(
    header: Row, rows: list[Row], hands: Hands, bucket: int, warnings: list[str]
) -> list[int]:
    """The columns of cards, in a hand's order: by their headings, or else by their content."""
    sample = rows[:: len(rows) // ROWS_SAMPLED + 1] + rows[-1:]
    sample = [row for row in sample if len(row.cells) > bucket]

    def cells_of(column: int) -> list[str]:
        return [cell for row in sample if (cell := hand_in(row.cells, [column]))]

    def holds(column: int, test: Callable[[str], bool]) -> bool:
        return bool(cells := cells_of(column)) and all(map(test, cells))

    kinds = {at: _kind_of(heading) for at, heading in enumerate(header.cells) if at != bucket}
    named = {at: kind for at, kind in kinds.items() if kind is not None}
    # A heading such as `combos`, `class` or `preflop` may stand over counts or words.
    if any(any(map(hands.knows, cells_of(at))) for at in named):
        named = {
            at: kind
            for at, kind in named.items()
            if any(map(hands.knows, cells_of(at)))
            or not (kind == _HAND or holds(at, str.isdecimal))
        }
    # With one suit, a column of numbers could pass for cards.
    others = [
        at
        for at, kind in kinds.items()
        if kind is None
        and holds(at, hands.is_cards if named else hands.knows)
        and not (named and holds(at, str.isdecimal))
    ]
    named |= {at: part for at in others if (part := part_in(header.cells[at])) is not None}
    others = [at for at in others if at not in named]
    # Beside the parts of a hand, a column may have the whole of it, or its class.
    for whole in (_HAND, _CARDS):
        parts = {kind for kind in named.values() if kind != whole}
        if _HOLE in parts or (whole == _HAND and _CARDS in parts):
            named = {at: kind for at, kind in named.items() if kind != whole}
    if not named and not others:
        raise GameError(f"no column holds cards of this deck. {HEADER_HINT}")

    def make_hands(columns: Sequence[int]) -> bool:
        return all(hands.is_hand(hand) for row in sample if (hand := hand_in(row.cells, columns)))

    columns = _in_dealt_order(named, others)
    wholes = [at for at in sorted(named) if named[at] in (_HAND, _CARDS) and make_hands([at])]
    if wholes and max(named.values()) < _BOARD and not make_hands(columns):
        return [max(wholes, key=lambda at: holds(at, hands.is_cards))]
    if len(others) > 1 or (others and _HOLE in named.values() and max(named.values()) >= _BOARD):
        listed = ", ".join(repr(header.cells[at][:40]) for at in columns)
        warnings.append(
            f"the columns {listed} were taken for the hole cards and then the board as dealt; if "
            "that is not so, head them hole and board, or flop, turn and river"
        )
    return columns


def _in_dealt_order(named: dict[int, int], others: list[int]) -> list[int]:
    """Columns of no known kind are the hole if no other is, and otherwise some of the board."""
    ordered = sorted(named, key=lambda at: (named[at], at))
    hole = [at for at in ordered if named[at] < _BOARD]
    board = ordered[len(hole) :]
    return [*hole, *sorted(others + board)] if hole and others else [*others, *ordered]


@cache
def _kind_of(heading: str) -> int | None:
    word = word_of(heading)
    kinds = (kind for kind, pattern in enumerate(_CARD_HEADINGS) if pattern.fullmatch(word))
    return next(kinds, None) if word and not word.isdecimal() else None


def part_in(heading: str) -> int | None:
    """The kind of cards, the hole or some of the board, that a word in the heading names."""
    parts = (_HOLE, *range(_BOARD, len(_KINDS_OF_CARDS)))
    word = word_of(heading)
    return next((part for part in parts if re.search(_KINDS_OF_CARDS[part], word)), None)


def without_trailing_comments(text: str, hands: Hands, warnings: list[str]) -> str:
    """A # starts a comment if it follows a number or stands alone, and not in `cluster #1`.

    Where the other reading would group the hands differently, a warning is added.
    """
    ambiguous: dict[tuple[str, bool], dict[str, int]] = {}

    def cut(found: re.Match[str]) -> str:
        before, comment = found.groups()
        cells = _DELIMITER.split(before.rstrip())
        by_spaces = len(cells) == 1
        cell = re.split(r"[ :]", cells[0])[-1] if by_spaces else cells[-1].strip()
        if not before.strip() or (
            any(map(is_bucket_heading, _DELIMITER.split(comment)[1:]))
            and not any(map(is_bucket_heading, cells))
        ):
            return found[0]
        is_number = bool(_BUCKET_NUMBER.fullmatch(cell))
        is_apart = before[-1] in " \t,;"
        stands_alone = is_apart and not comment[:1].strip()
        is_cut = is_number or stands_alone or (by_spaces and is_apart and not hands.knows(cell))
        if is_cut:
            is_clear = re.match(r"\D*[^\W\d]{2}", comment) is not None
        else:
            is_clear = not (cell and is_apart and re.match(r"[^\W\d]{3}", comment))
        if not is_clear:
            ambiguous.setdefault((cell, is_cut), {}).setdefault(comment, found.start())
        return before if is_cut else found[0]

    cleaned = _FIRST_HASH.sub(cut, text)
    for (_, is_cut), start_of_comment in ambiguous.items():
        if len(start_of_comment) > 1:
            comment, start = next(iter(start_of_comment.items()))
            line = text.count("\n", 0, start) + 1
            reading = (
                "a comment; if it is part of a bucket's name, put quotes around the name"
                if is_cut
                else "part of a bucket's name; if it is a comment, put a space after the #"
            )
            warnings.append(f"line {line}: {'#' + comment[:40]!r} was taken for {reading}")
            break
    return cleaned


def may_have_been_misread(text: str) -> bool:
    """By releases that cut a row at any #, and joined the columns of cards from left to right."""
    return re.search(r"(?im)^[^#\n]+#|hole|pocket|private|board|public|flop", text) is not None
