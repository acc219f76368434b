"""Exact numbers, as users and .efg files spell them."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import TypeAlias

import numpy as np

from efgbnb import _core
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError

Number: TypeAlias = int | float | Fraction | Decimal | str

# The reader's grammar and default limits, so that any number given can be written and read back.
EXPONENT_DIGITS = rf"\d{{1,{Limits.max_exponent_length}}}"
_SPELLING = re.compile(rf"[+-]?(\d+/\d+|(\d+\.?\d*|\.\d+)([eE][+-]?{EXPONENT_DIGITS})?)", re.ASCII)
LONGEST_SPELLING = Limits.max_number_length
# Every new denominator lengthens a sum, so that without a limit a small file could take hours.
_LONGEST_SUM = 10_000
_SUM_DENOMINATOR_END = 10**_LONGEST_SUM
_SMALLEST, _LARGEST = Fraction(sys.float_info.min), int(sys.float_info.max)


def spell(number: object) -> str:
    """A number given in Python, as .efg text that `parse` then checks."""
    if isinstance(number, Rational) and not isinstance(number, bool):
        if max(abs(int(number.numerator)), int(number.denominator)) > _LARGEST:
            raise GameError("a number has parts outside the range of floating point")
        return str(number)
    if isinstance(number, str | float | np.floating | Decimal):
        return str(number).strip()
    raise GameError(f"{number!r} is not a number")


def parse(text: str) -> Fraction:
    """The value of an integer, a decimal or a fraction. A double can stand for it."""
    if len(text) > LONGEST_SPELLING:
        raise GameError(f"'{text[:40]}...' is too long for a number")
    if not _SPELLING.fullmatch(text):
        raise GameError(f"{text!r} is not a finite number, written like 2, -0.5, 1e-3 or 1/3")
    try:
        value = Fraction(text)
    except ZeroDivisionError:
        raise GameError(f"{text!r} divides by zero") from None
    parts = [value, *map(Fraction, text.split("/"))] if "/" in text else [value]
    if any(part and not _SMALLEST <= abs(part) <= _LARGEST for part in parts):
        raise GameError(f"{text!r} is outside the range of floating point")
    return value


def rounding_explains(probabilities: Sequence[str]) -> bool:
    """Whether probabilities sum to 1, or miss it by no more than their digits explain."""
    # The reader owns this rule, so it judges a game of one chance node.
    moves = "".join(f'"" {text} ' for text in probabilities)
    game = f'EFG 2 R "" {{ "" }} c "" 1 {{ {moves}}} 0' + ' t "" 0' * len(probabilities)
    try:
        _core.read_efg([game.encode()], Limits())
    except GameError:
        return False
    return True


def normalised(weights: list[Fraction]) -> list[Fraction]:
    total = exact_sum(weights)
    if total == 1:
        return weights
    scaled = {weight: weight / total for weight in set(weights)}
    return [scaled[weight] for weight in weights]


def exact_sum(terms: Iterable[Fraction]) -> Fraction:
    """Raises GameError as soon as the sum grows too long to work with."""
    total = Fraction()
    for term in terms:
        total += term
        _check_length(total.denominator)
    return total


def common_numerators(texts: Sequence[str]) -> tuple[list[int], int]:
    """Numbers over one denominator, and that denominator. Raises GameError if it is too long."""
    ratios = [(Fraction if "/" in text else Decimal)(text).as_integer_ratio() for text in texts]
    whole = 1
    for _, denominator in ratios:
        _check_length(whole := math.lcm(whole, denominator))
    return [numerator * (whole // denominator) for numerator, denominator in ratios], whole


def double_of(text: str) -> float:
    """As `parse` gives it, but quickly. The text must be spelled as a number."""
    value = 0.0 if "/" in text else float(text)
    return value if sys.float_info.min < abs(value) < sys.float_info.max else float(parse(text))


def _check_length(denominator: int) -> None:
    if denominator >= _SUM_DENOMINATOR_END:
        raise GameError(
            f"adding the fractions exactly takes more than {_LONGEST_SUM:,} digits; "
            "give them a common denominator, or write them as decimals"
        )
