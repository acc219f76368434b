"""The flags that shape a card game and its buckets. Only their form is checked here."""

from __future__ import annotations

import argparse
import os
import re
from typing import Any, TypeAlias

from efgbnb.cli.parser import flags_given
from efgbnb.common.limits import flag_of
from efgbnb.errors import GameError

Entry: TypeAlias = int | str | None
"""A round's buckets: how many to make, their file, or None to keep its hands apart."""

# Copies of the card back end's lists, which a command on a tree must not import.
RANKINGS = ("five-card", "three-card", "best-three", "short-deck")
ORDERS = ("waugh", "waugh-rounds", "pio", "slumbot")

_FLAGS = ("ranking", "bets", "board", "pot", "ranges", "range_order", "stack", "big_blind")
# By the setting in a mapping of bets: the argument, the name of its value, and its help.
_BET_FLAGS = {
    "bet": (
        "bet_sizes",
        "LIST",
        "a round's first bets, as 33%%,75%%,e,all-in. This and the next five flags may be "
        "repeated, each for a round, a player or both: flop=33%% or river,oop=75%%",
    ),
    "raise": ("raise_sizes", "LIST", "raises, which may be multiples of the bet faced, as 2.5x"),
    "donk": (
        "donk_sizes",
        "LIST",
        "the first player's bets after it called in the round before, or none (default: its bets)",
    ),
    "max_raises": ("max_raises", "N", "the most bets and raises in a round"),
    "all_in": (
        "all_in",
        "WHEN",
        "offer all-in always, never, or up to a multiple of the pot (default: always)",
    ),
    "all_in_threshold": (
        "all_in_threshold",
        "SHARE",
        "a bet that commits this share of the stack becomes all-in, as 67%%",
    ),
}
_BUCKET_FLAGS = ("buckets", "bucket_kind", "write_buckets")
_BUCKET_FILE_FLAGS = ("bucket_order", "commonest_bucket")
_NO_BUCKETS = ("all", "-", "none")


def add_card_flags(
    parser: argparse.ArgumentParser, *, buckets: bool = True, writes_buckets: bool = False
) -> argparse._ArgumentGroup:
    """A flag that the command does without is None in its arguments, as if it were not given."""
    group = parser.add_argument_group("card games")
    add = group.add_argument
    add("--ranking", choices=RANKINGS, help="of hands (default: a named game's own, or five-card)")
    add(
        "--bets",
        metavar="LIST",
        help="no-limit raises beside all-in, as fractions of the pot: 0.5,1 in every round, or "
        "50%%,100%%/100%% by round (default: 1)",
    )
    for name, value, text in _BET_FLAGS.values():
        add(flag_of(name), action="append", metavar=f"[WHERE=]{value}", help=text)
    add("--board", metavar="CARDS", help="take the subgame from this board, such as 7s9h9cTc")
    add(
        "--pot", type=_chips, metavar="CHIPS", help="the subgame's pot, half of it from each player"
    )
    add(
        "--ranges",
        nargs=2,
        metavar=("R1", "R2"),
        help="each player's hands in the subgame, as QQ+,AKs:0.5 or a file (default: any any)",
    )
    add("--range-order", choices=("pio", "waugh"), help="of a range that is a list of weights")
    add(
        "--big-blind",
        type=int,
        metavar="CHIPS",
        help="count in other chips; without a limit it is also the least bet",
    )
    add(
        "--stack",
        type=_chips,
        metavar="CHIPS",
        help="what each player starts the hand with or, in a subgame, has left to bet",
    )
    if buckets:
        add(
            "--buckets",
            type=bucket_spec,
            metavar="SPEC",
            help="the player's buckets: a file, or a list by round such as all,10,10, in which "
            "'all' keeps the hands apart, a number makes that many buckets, and a file gives them",
        )
        add(
            "--bucket-kind",
            choices=("equity", "features", "textures", "potential-aware"),
            help="what a number in --buckets makes (default: equity)",
        )
    add("--bucket-order", choices=ORDERS, help="of buckets in an array that another tool wrote")
    add(
        "--commonest-bucket",
        action="store_true",
        help="where a file gives a hand other buckets in other suits, take the commonest",
    )
    if writes_buckets:
        add("--write-buckets", metavar="FILE", help="save the buckets, as .npz or else as CSV")
    parser.set_defaults(**dict.fromkeys(_BUCKET_FLAGS))
    return group


def card_flags_given(arguments: argparse.Namespace) -> list[str]:
    bets = (name for name, _, _ in _BET_FLAGS.values())
    return flags_given(arguments, *_FLAGS, *bets, *_BUCKET_FLAGS, *_BUCKET_FILE_FLAGS)


def bets_given(arguments: argparse.Namespace) -> str | dict[str, Any] | None:
    """The `bets` argument of a game. Beside other flags for bets, --bets is what they override."""
    bets: dict[str, Any] = {}
    for setting, (name, _, _) in _BET_FLAGS.items():
        for text in getattr(arguments, name) or ():
            where, _, value = text.rpartition("=")
            inner = bets
            for key in where.split(",") if where else ():
                if key in (*_BET_FLAGS, "sizes"):
                    raise GameError(f"{flag_of(name)} {text}: {key} is not a round or a player")
                inner = inner.setdefault(key, {})
            if setting in inner:
                raise GameError(
                    f"{flag_of(name)} is given twice for {where or 'all rounds and players'}"
                )
            is_count = setting == "max_raises" and re.fullmatch(r"[0-9]{1,9}", value.strip())
            inner[setting] = int(value) if is_count else value
    plain: str | None = arguments.bets
    if not bets:
        return plain
    return bets if plain is None else bets | {"sizes": plain}


def check_card_flags(arguments: argparse.Namespace) -> None:
    """Refuse the flags that mean nothing without another."""
    if arguments.write_buckets is not None:
        if arguments.buckets is None:
            raise GameError("--write-buckets needs --buckets")
        check_bucket_output(arguments.write_buckets)
    if arguments.bucket_kind and not any(isinstance(e, int) for e in _entries(arguments)):
        raise GameError("--bucket-kind needs a number in --buckets, as in --buckets all,10")


def check_bucket_output(path: str) -> None:
    if path.lower().endswith(".npy"):
        raise GameError(f"{path}: buckets are saved as .npz or as CSV")


def bucket_options(arguments: argparse.Namespace, has_files: bool = True) -> dict[str, Any]:
    """The arguments of `read_buckets`."""
    if not has_files and (flags := flags_given(arguments, *_BUCKET_FILE_FLAGS)):
        raise GameError(f"{flags[0]} needs a file of buckets")
    return {"order": arguments.bucket_order, "commonest": arguments.commonest_bucket}


def input_files(arguments: argparse.Namespace) -> list[str]:
    """The files of buckets and ranges, which no output may replace."""
    buckets = [entry for entry in _entries(arguments) if isinstance(entry, str)]
    return [*buckets, *filter(os.path.isfile, arguments.ranges or ())]


def bucket_spec(text: str) -> str | list[Entry]:
    """One file for all rounds, or an entry for each."""
    if "," in text and os.path.exists(text):
        return text
    entries = [_entry(part.strip()) for part in text.split(",")]
    return text if len(entries) == 1 and isinstance(entries[0], str) else entries


def bucket_numbers(text: str) -> list[int | None]:
    """As `bucket_spec`, where no file will do."""
    numbers: list[int | None] = []
    for part in map(str.strip, text.split(",")):
        if part.lower() not in _NO_BUCKETS and not _is_count(part):
            raise argparse.ArgumentTypeError(
                f"{part!r} is not 'all' or a number of buckets from 1 up; --start takes a file"
            )
        numbers.append(int(part) if _is_count(part) else None)
    return numbers


def _is_count(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,9}", text) and int(text))


def _entries(arguments: argparse.Namespace) -> list[Entry]:
    spec = arguments.buckets
    return [spec] if isinstance(spec, str) else spec or []


def _entry(text: str) -> Entry:
    if text.lower() in _NO_BUCKETS:
        return None
    if _is_count(text):
        return int(text)
    if not os.path.exists(text):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not 'all', a number of buckets from 1 up, or a file that exists"
        )
    return text


def _chips(text: str) -> float:
    try:
        return int(text) if text.strip().isdecimal() else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of chips") from None
