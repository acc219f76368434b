"""The flags that shape a card game and its buckets. Only their form is checked here."""

from __future__ import annotations

import argparse
import os
import re
from typing import Any, TypeAlias

from efgbnb.errors import GameError

Entry: TypeAlias = int | str | None
"""A round's buckets: how many to make, their file, or None to keep its hands apart."""

RANKINGS = ("five-card", "three-card", "best-three", "short-deck")
ORDERS = ("waugh", "waugh-rounds", "pio")

_FLAGS = ("ranking", "bets", "board", "pot", "ranges", "range_order", "stack", "big_blind")
_BUCKET_FLAGS = ("buckets", "bucket_kind", "write_buckets")
_BUCKET_FILE_FLAGS = ("bucket_order", "commonest_bucket")
_APART = ("all", "-", "none")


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
            choices=("equity", "potential-aware"),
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
    names = _FLAGS + _BUCKET_FLAGS + _BUCKET_FILE_FLAGS
    given = (name for name in names if _is_given(arguments, name))
    return ["--" + name.replace("_", "-") for name in given]


def check_card_flags(arguments: argparse.Namespace) -> None:
    """Refuse the flags that mean nothing without another."""
    if arguments.write_buckets is not None:
        if arguments.buckets is None:
            raise GameError("--write-buckets needs --buckets")
        if arguments.write_buckets.lower().endswith(".npy"):
            raise GameError(f"{arguments.write_buckets}: buckets are saved as .npz or as CSV")
    if arguments.bucket_kind and not any(isinstance(e, int) for e in _entries(arguments)):
        raise GameError("--bucket-kind needs a number in --buckets, as in --buckets all,10")


def bucket_options(arguments: argparse.Namespace, has_files: bool = True) -> dict[str, Any]:
    """The arguments of `read_buckets`."""
    given = [name for name in _BUCKET_FILE_FLAGS if _is_given(arguments, name)]
    if given and not has_files:
        raise GameError(f"--{given[0].replace('_', '-')} needs a file of buckets")
    return {"order": arguments.bucket_order, "commonest": arguments.commonest_bucket}


def input_files(arguments: argparse.Namespace) -> list[str]:
    """Of buckets and ranges. No output may replace one."""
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
        if part.lower() not in _APART and not _is_count(part):
            raise argparse.ArgumentTypeError(
                f"{part!r} is not 'all' or a number of buckets from 1 up; --start takes a file"
            )
        numbers.append(int(part) if _is_count(part) else None)
    return numbers


def _is_given(arguments: argparse.Namespace, name: str) -> bool:
    value = getattr(arguments, name)
    return value is not None and value is not False


def _is_count(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,9}", text) and int(text))


def _entries(arguments: argparse.Namespace) -> list[Entry]:
    spec = arguments.buckets
    return [spec] if isinstance(spec, str) else spec or []


def _entry(text: str) -> Entry:
    if text.lower() in _APART:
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
