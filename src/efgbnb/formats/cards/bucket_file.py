"""Buckets as NumPy arrays, or as a table of cards and buckets."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from efgbnb import _checks
from efgbnb._arrays import Indices
from efgbnb.cards.buckets import MOST_BUCKETS, by_round, checked_buckets, require_cards
from efgbnb.cards.deck import Deck
from efgbnb.cards.game import CardGame
from efgbnb.errors import GameError
from efgbnb.io.archive import arrays_in, holds_arrays, write_arrays
from efgbnb.io.atomic import FilePath, write_text
from efgbnb.io.lines import lines_of
from efgbnb.limits import Limits

_VERSION = 1
_ROW = re.compile(r"""(.*[^\s,;|:])[\s,;|:]+["']?([^\s,;|:"']+)["']?[\s,;|]*""")
# What programs write for a hand that they left out.
_NO_BUCKET = re.compile(r"-[0-9.]+|nan|n/?a|null|none", re.IGNORECASE)
_ROWS_AT_ONCE = 100_000


def read_buckets(
    game: CardGame, path: FilePath, *, limits: Limits | None = None
) -> list[Indices | None]:
    """By round, the buckets in an .npz or .npy file or a table; None for a round that it lacks.

    Raises GameError, naming a hand, if a table misses it or gives it two buckets.
    """
    require_cards(game)
    return _read(game, path, limits, range(game.rounds))


def read_round(game: CardGame, round_: int, path: FilePath) -> Indices:
    """The round counts from 0."""
    if (buckets := _read(game, path, None, [round_])[round_]) is None:
        raise GameError(f"{os.fspath(path)}: the file has no buckets for round {round_ + 1}")
    return buckets


def write_buckets(game: CardGame, buckets: Sequence[ArrayLike | None], path: FilePath) -> None:
    """Save the buckets of each round: as .npz if the name ends so, and otherwise as CSV."""
    entries = enumerate(by_round(game, "buckets", buckets))
    given = {r: checked_buckets(game, r, some) for r, some in entries if some is not None}
    if (name := _checks.file_name(path).lower()).endswith(".npy"):
        raise GameError(f"{os.fspath(path)}: buckets are saved as .npz or .csv")
    if name.endswith(".npz"):
        arrays = {f"round{round_ + 1}": array for round_, array in given.items()}
        write_arrays(path, {"version": np.array(_VERSION), **arrays})
    elif not given:
        raise GameError("no round has buckets, so the table would be empty")
    elif not all(game._setting.dealt[1:]):
        raise GameError("a table cannot tell apart two rounds with the same cards; save as .npz")
    else:
        write_text(path, _table(game, given))


def _table(game: CardGame, given: dict[int, Indices]) -> Iterator[str]:
    yield "cards,bucket\n"
    for round_, buckets in given.items():
        hands, names = game.hands(round_ + 1), np.array(game._setting.deck.names)
        for first in range(0, len(hands), _ROWS_AT_ONCE):
            part = slice(first, first + _ROWS_AT_ONCE)
            rows = zip(names[hands[part]].tolist(), buckets[part].tolist(), strict=True)
            yield "".join(f"{''.join(cards)},{bucket}\n" for cards, bucket in rows)


def _read(
    game: CardGame, path: FilePath, limits: Limits | None, rounds: Sequence[int]
) -> list[Indices | None]:
    if not holds_arrays(path):
        with lines_of(path, limits) as lines:
            return _from_table(game, lines)
    found: list[Indices | None] = [None] * game.rounds
    with arrays_in(path, limits) as arrays:
        if not arrays:
            raise GameError("the file has no buckets")
        version = arrays.pop("version", np.array(_VERSION))
        if version.dtype.kind not in "iu" or version.shape or version != _VERSION:
            raise GameError(f"the buckets are not of format version {_VERSION}; upgrade efgbnb")
        for name, array in arrays.items():
            round_ = _round_of(game, name, array.size, rounds)
            if found[round_] is not None:
                raise GameError(f"the file has two arrays for round {round_ + 1}")
            found[round_] = checked_buckets(game, round_, array)
    return found


def _round_of(game: CardGame, name: str, size: int, rounds: Sequence[int]) -> int:
    """By the array's name, or else by its length."""
    if named := re.fullmatch(r"round[_ ]?([0-9]{1,3})", name, re.IGNORECASE):
        if not 1 <= int(named[1]) <= game.rounds:
            raise GameError(f"the file has {name}, but the game's rounds are 1 to {game.rounds}")
        return int(named[1]) - 1
    sizes = game._setting.num_hands
    fitting = [round_ for round_ in range(game.rounds) if sizes[round_] == size]
    fitting = [round_ for round_ in fitting if round_ in rounds] or fitting
    if len(fitting) != 1:
        raise GameError(
            f"the array {name[:40]!r} has {size:,} entries, and the rounds have "
            f"{', '.join(map(str, sizes))} hands; name the arrays round1, round2 and so on"
        )
    return fitting[0]


def _from_table(game: CardGame, lines: list[tuple[int, str]]) -> list[Indices | None]:
    setting, rows_of_length = game._setting, defaultdict[int, list[tuple[int, str, str]]](list)
    for place, (number, line) in enumerate(lines):
        if place < 2 and not rows_of_length and _is_heading(setting.deck, line):
            continue
        if (row := _ROW.fullmatch(line)) is None:
            raise GameError(f"line {number}: expected cards and then a bucket, not {line[:60]!r}")
        letters = setting.deck.letters(row[1])
        rows_of_length[len(letters)].append((number, letters, row[2]))
    if not rows_of_length:
        raise GameError("the file has no row of cards and a bucket")
    found: list[Indices | None] = [None] * game.rounds
    for rows in rows_of_length.values():
        numbers, hands, labels = zip(*rows, strict=True)
        cards = setting.deck.parse_all(hands, hands)
        rounds = [r for r in range(game.rounds) if setting.cards_in_hand(r) == cards.shape[1]]
        if not rounds:
            raise GameError(f"line {numbers[0]}: no round has hands of {cards.shape[1]} card(s)")
        for round_ in rounds:
            found[round_] = _by_hand(game, round_, cards, labels, numbers)
    return found


def _is_heading(deck: Deck, line: str) -> bool:
    """It has neither cards nor a bucket's number."""
    if (row := _ROW.fullmatch(line)) is None:
        return line.lower().startswith("sep=")
    try:
        deck.parse(row[1])
    except GameError:
        return not row[2][0].isdigit()
    return False


def _by_hand(
    game: CardGame, round_: int, cards: Indices, labels: Sequence[str], numbers: Sequence[int]
) -> Indices:
    names, label = np.unique(labels, return_inverse=True)
    if blanks := [name for name in names.tolist() if _NO_BUCKET.fullmatch(name)]:
        at = labels.index(blanks[0])
        raise GameError(
            f"line {numbers[at]}: the hand {game.text(cards[at])} has {blanks[0][:40]!r}, which "
            "is no bucket"
        )
    whole = [re.fullmatch(r"([0-9]{1,8})(\.0*)?", name) for name in names.tolist()]
    if all(whole) and max(values := [int(match[1]) for match in whole if match]) < MOST_BUCKETS:
        label = np.array(values)[label]
    hands, buckets = (
        game.index(round_ + 1, cards),
        np.full(game.num_hands(round_ + 1), -1, np.int32),
    )
    buckets[hands] = label
    if (wrong := buckets[hands] != label).any():
        one = int(wrong.argmax())
        two = int(((hands == hands[one]) & (label != label[one])).argmax())
        first, second = (
            f"{game.text(cards[at])} has {labels[at][:40]!r} on line {numbers[at]}"
            for at in (one, two)
        )
        raise GameError(f"{first} and {second}, but they are the same hand up to suits")
    if (missing := (buckets < 0) & (game._setting.chances(round_) > 0)).any():
        hand = game.text(game.hands(round_ + 1)[missing.argmax()])
        raise GameError(
            f"{np.count_nonzero(missing):,} hand(s) of round {round_ + 1} have no bucket, "
            f"such as {hand}"
        )
    return np.maximum(buckets, 0)
