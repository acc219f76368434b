"""Amounts of chips and sizes of bets, as users give them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any, TypeAlias

from efgbnb import _checks
from efgbnb.errors import GameError, warn

Bets: TypeAlias = str | Iterable[float | str] | Iterable[Iterable[float | str]]

MOST_CHIPS = 2**31 - 1
CHIP_PLACES = 5
"""Amounts are rounded to this many decimal places, so that equal sums compare as equal. Those that
users give have one fewer, which leaves room for half of a pot."""

# A bare number this large is far more often a percentage than so many pots.
_LEAST_PERCENTAGE = 10


def checked_chips(name: str, value: object) -> float:
    """An amount above 0, as an int if it is whole."""
    places = CHIP_PLACES - 1
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if is_number and 0 < value <= MOST_CHIPS:  # type: ignore[operator]
        rounded = round(amount := float(value), places)  # type: ignore[arg-type]
        if math.isclose(rounded, amount, rel_tol=1e-14):
            return int(rounded) if rounded.is_integer() else rounded
    raise GameError(
        f"{name} must be a number of chips above 0 and up to {MOST_CHIPS}, with at most {places} "
        f"decimal places, not {value!r}"
    )


def split_bets(text: str) -> list[str] | list[list[str]]:
    """From "0.5,1" for every round, or "33%,75%/none" by round."""
    rounds = [
        [] if some.strip().lower() in ("", "none") else some.split(",") for some in text.split("/")
    ]
    return rounds[0] if len(rounds) == 1 else rounds


def shares_by_round(bets: Bets, rounds: int) -> tuple[tuple[float, ...], ...]:
    """`bets` is one list of sizes for all rounds, or a list for each."""
    given: list[Any] = split_bets(bets) if isinstance(bets, str) else _listed(bets)
    is_flat = all(isinstance(size, Real | str) for size in given)
    sizes = [given] * rounds if is_flat else list(map(_listed, given))
    shares = tuple(tuple(sorted(set(map(share_of, some)))) for some in sizes)
    bare = [share_of(size) for some in sizes for size in some if "%" not in str(size)]
    if large := [share for share in bare if share >= _LEAST_PERCENTAGE]:
        warn(
            f"the bet {large[0]:g} was read as {large[0]:g} times the pot. If a percentage is "
            f"meant, write {large[0]:g}% or {large[0] / 100:g}; if not, {100 * large[0]:g}%"
        )
    return shares


def share_of(size: object) -> float:
    """Of the pot, from a number or from text such as "0.75" or "75%"."""
    if not isinstance(size, str):
        return _checks.amount("a bet", size)
    number = size.strip()
    try:
        # By its exponent, so that "33%" is the very number that 0.33 is.
        share = float(number[:-1].strip() + "e-2" if number.endswith("%") else number)
    except ValueError:
        share = math.nan
    if not 0 < share < math.inf:
        raise GameError(f"{size[:40]!r} is not a share of the pot, such as 0.5 or 50%")
    return share


def entries_of(given: object) -> list[Any] | None:
    """None unless it lists things: text does not, nor a mapping, nor an array with no axis."""
    if isinstance(given, str | bytes | Mapping) or getattr(given, "ndim", 1) == 0:
        return None
    return list(given) if isinstance(given, Iterable) else None


def _listed(bets: object) -> list[Any]:
    if (entries := entries_of(bets)) is None:
        raise GameError(f"bets must list shares of the pot, such as [0.5, 1], not {bets!r}")
    return entries
