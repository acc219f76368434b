"""Reads and writes buckets: as NumPy arrays, as a table of cards, or as another tool has them."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb.cards.bucket_functions import BucketFunction, function_and_count, map_of_function
from efgbnb.cards.bucket_maps import BucketMap
from efgbnb.cards.bucket_tables import TableMap
from efgbnb.cards.buckets import (
    advice_on_length,
    buckets_in_order,
    by_round,
    checked_buckets,
    lengths_of,
    require_cards,
)
from efgbnb.cards.files.bucket_table import table_buckets
from efgbnb.cards.files.columns import Hands
from efgbnb.cards.files.poker_cfrm import is_poker_cfrm, read_poker_cfrm
from efgbnb.cards.files.slumbot import is_slumbot_buckets, read_slumbot_buckets
from efgbnb.cards.files.stored_buckets import KINDS, arrays_of, buckets_in
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import RoundMap, as_arrays_if_listable
from efgbnb.cards.orders import Order, checked_order
from efgbnb.common import checks
from efgbnb.common.arrays import Indices
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError, warn
from efgbnb.io.archive import arrays_in, holds_arrays, write_arrays
from efgbnb.io.atomic import FilePath, write_text
from efgbnb.io.frames import is_frame, is_labelled, text_index
from efgbnb.io.table import content_of

# Version 2 may have thresholds, centres, or a table in another order than ours.
_TABLES_VERSION, _VERSION = 1, 2
_ROWS_AT_ONCE = 100_000


@dataclass(frozen=True)
class BucketOptions:
    """How buckets from elsewhere are read. `read_buckets` describes each field."""

    order: Order | None = None
    commonest: bool = False

    def __post_init__(self) -> None:
        checked_order("order", self.order)
        object.__setattr__(self, "commonest", checks.switch("commonest", self.commonest))


def read_buckets(
    game: CardGame,
    path: FilePath | Any,  # noqa: ANN401
    *,
    order: Order | None = None,
    commonest: bool = False,
    limits: Limits | None = None,
) -> list[Any]:
    """By round, the buckets in a file or a data frame; None for a round that it lacks.

    They are arrays over `game.hands(round)`. In a game as large as hold'em they may be BucketMaps,
    which read a table where it lies on disk.

    Args:
        game: A card game.
        path: An .npz or .npy file, a file of poker-cfrm or slumbot2019, a table as text or
            Parquet, a data frame, or a pandas Series.
        order: Of NumPy arrays that another tool has written: "waugh", "waugh-rounds", "pio" or
            "slumbot". The other kinds, and the files of `write_buckets`, need none.
        commonest: Where hands that differ only in suits have different buckets, take the one that
            most of them have. Otherwise that is an error.
        limits: How large the file may be.

    Raises:
        GameError: Naming a hand, if a table misses it or gives it two buckets.
    """
    maps = read_maps(game, path, BucketOptions(order, commonest), limits)
    return as_arrays_if_listable(game._spec, maps)


def read_maps(
    game: CardGame,
    path: FilePath | Any,  # noqa: ANN401
    options: BucketOptions,
    limits: Limits | None = None,
) -> list[RoundMap]:
    require_cards(game)
    if not is_labelled(path):
        checks.file_name(path)
    return _read(game, path, limits, range(game.rounds), options)


def buckets_of_round(
    game: CardGame,
    round_: int,
    given: Any,  # noqa: ANN401
    options: BucketOptions,
) -> Indices | BucketMap:
    """From an array, a function, a map, or anything that names its hands. Rounds count from 0."""
    if isinstance(given, BucketMap):
        return given._for_game(game._spec, round_)
    if (function := function_and_count(given)) is not None:
        return _of_function(game, round_, *function, options)
    labels = None if is_frame(given) else text_index(given)
    if labels and not any(map(Hands(game).knows, labels)):
        warn(f"the index of round {round_ + 1}'s buckets names no hand, and was ignored")
        given = np.asarray(given)
    if not _names_hands(given):
        return buckets_in_order(game, round_, given, options.order, options.commonest)
    if (buckets := _read(game, given, None, [round_], options)[round_]) is None:
        is_file = isinstance(given, str | os.PathLike)
        name = f"{os.fspath(given)}: the file" if is_file else "the table"
        raise GameError(f"{name} has no buckets for round {round_ + 1}")
    return buckets


def _of_function(
    game: CardGame, round_: int, function: BucketFunction, count: int | None, options: BucketOptions
) -> Indices | BucketMap:
    if (found := map_of_function(game._spec, round_, function, count)) is not None:
        return found
    if (made := function(game.hands(round_ + 1))) is None:
        raise GameError(f"the function for round {round_ + 1} returned None, not buckets")
    if text_index(made) is not None:
        return buckets_of_round(game, round_, made, options)
    buckets = checked_buckets(game, round_, made)
    return buckets if count is None else TableMap(game._spec, round_, buckets, None, count)


def write_buckets(game: CardGame, buckets: Sequence[Any], path: FilePath) -> None:
    """Save the buckets of each round: as .npz if the name ends so, and otherwise as CSV.

    A BucketMap is saved as its thresholds or centres, if it has those.
    """
    entries = by_round(game, "buckets", buckets)
    if (name := checks.file_name(path).lower()).endswith((".npy", ".parquet")):
        raise GameError(f"{os.fspath(path)}: buckets are saved as .npz or .csv")
    given = {
        round_: _to_write(game, round_, some)
        for round_, some in enumerate(entries)
        if some is not None
    }
    if name.endswith(".npz"):
        arrays = {
            k: v for round_, some in given.items() for k, v in arrays_of(round_, some).items()
        }
        version = _TABLES_VERSION if all(key.startswith("round") for key in arrays) else _VERSION
        write_arrays(path, {"version": np.array(version), **arrays})
    elif not given:
        raise GameError("no round has buckets, so the table would be empty")
    elif not all(game._spec.dealt[1:]):
        raise GameError("a table cannot tell apart two rounds with the same cards; save as .npz")
    elif not game._spec.is_listable and game._spec.is_large(max(given)):
        hands = game.num_hands(max(given) + 1)
        raise GameError(f"a table would have a line for each of {hands:,} hands; save as .npz")
    else:
        listed = {
            r: some._array if isinstance(some, BucketMap) else some for r, some in given.items()
        }
        write_text(path, _table(game, listed))


def _to_write(game: CardGame, round_: int, given: object) -> Indices | BucketMap:
    is_array = not (
        _names_hands(given) or isinstance(given, BucketMap) or function_and_count(given)
    )
    if is_array and not game._spec.is_large(round_):
        return checked_buckets(game, round_, given)
    return buckets_of_round(game, round_, given, BucketOptions())


def _names_hands(given: object) -> bool:
    """Whether it is a table, or a file that may hold one, and not a plain array."""
    is_table = isinstance(given, str | os.PathLike | Mapping) or is_frame(given)
    return is_table or text_index(given) is not None


def _table(game: CardGame, given: dict[int, Indices]) -> Iterator[str]:
    yield "cards,bucket\n"
    for round_, buckets in given.items():
        hands = game.hands(round_ + 1)
        names = np.array(game._spec.deck.names)
        for first in range(0, len(hands), _ROWS_AT_ONCE):
            part = slice(first, first + _ROWS_AT_ONCE)
            rows = zip(names[hands[part]].tolist(), buckets[part].tolist(), strict=True)
            yield "".join(f"{''.join(cards)},{bucket}\n" for cards, bucket in rows)


def _read(
    game: CardGame,
    source: Any,  # noqa: ANN401
    limits: Limits | None,
    rounds: Sequence[int],
    options: BucketOptions,
) -> list[RoundMap]:
    """An array that fits several rounds is taken for the one among `rounds`."""
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    if name is not None and holds_arrays(name):
        with arrays_in(name, limits, maps=True) as arrays:
            return _from_arrays(game, arrays, rounds, options, name)
    if name is not None and is_slumbot_buckets(name):
        return read_slumbot_buckets(game, name, limits)
    if name is not None and is_poker_cfrm(name):
        return read_poker_cfrm(game, name, limits)
    with content_of(source, limits) as (content, warnings):
        found = table_buckets(game, content, options.commonest, warnings)
        if isinstance(found, list):
            return list(found)
        return _from_arrays(game, {"": found}, rounds, options, name)


def _from_arrays(
    game: CardGame,
    arrays: dict[str, NDArray[Any]],
    rounds: Sequence[int],
    options: BucketOptions,
    source: str | None,
) -> list[RoundMap]:
    if not arrays:
        raise GameError("the file has no buckets")
    is_ours = "version" in arrays
    version = arrays.pop("version", np.array(_VERSION))
    if (
        version.dtype.kind not in "iu"
        or version.shape
        or not _TABLES_VERSION <= version <= _VERSION
    ):
        raise GameError(
            f"the buckets are not of format version {_VERSION} or earlier; upgrade efgbnb"
        )
    if is_ours and version > _TABLES_VERSION:
        known = {f"{kind}{round_ + 1}" for kind in KINDS for round_ in range(game.rounds)}
        if others := sorted(set(arrays) - known):
            raise GameError(
                f"the file has {others[0][:40]}, but the game's rounds are 1 to {game.rounds}"
            )
        return [buckets_in(game, round_, arrays) for round_ in range(game.rounds)]
    order = None if is_ours else options.order
    found: list[RoundMap] = [None] * game.rounds
    for name, array in arrays.items():
        round_ = _round_of(game, name, array.size, rounds, order)
        if found[round_] is not None:
            raise GameError(f"the file has two arrays for round {round_ + 1}")
        if is_ours:
            found[round_] = buckets_in(game, round_, {f"round{round_ + 1}": array})
        else:
            found[round_] = buckets_in_order(game, round_, array, order, options.commonest, source)
    return found


def _round_of(
    game: CardGame, name: str, size: int, rounds: Sequence[int], order: Order | None
) -> int:
    """By the array's name, or else by its length."""
    if named := re.fullmatch(r"round[_ ]?([0-9]{1,3})", name, re.IGNORECASE):
        if not 1 <= int(named[1]) <= game.rounds:
            raise GameError(f"the file has {name}, but the game's rounds are 1 to {game.rounds}")
        return int(named[1]) - 1
    sizes = [lengths_of(game, round_).get(order) for round_ in range(game.rounds)]
    fitting = [round_ for round_ in range(game.rounds) if sizes[round_] == size]
    fitting = [round_ for round_ in fitting if round_ in rounds] or fitting
    if len(fitting) != 1:
        advice = "" if fitting else advice_on_length(game, range(game.rounds), size)
        raise GameError(
            f"the array {name[:40]!r} has {size:,} entries, and the rounds have "
            f"{', '.join(str(known) for known in sizes if known)} hands"
            + (advice or "; name the arrays round1, round2 and so on")
        )
    return fitting[0]
