"""Spellings of labels and numbers that both Gambit and OpenSpiel read."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction
from functools import reduce
from typing import TypeAlias

from efgbnb.game.numbers import EXPONENT_DIGITS, LONGEST_SPELLING, common_numerators, exact_sum

Payoff: TypeAlias = str | Fraction

# Gambit refuses a plus sign, in an exponent too. OpenSpiel reads a fraction's parts as int32.
_PLAIN_NUMBER = re.compile(rf"-?(\d+(\.\d+)?([eE]-?{EXPONENT_DIGITS})?|\d{{1,9}}/\d{{1,9}})")
_INT32_END = 2**31
_ROUNDED = Context(prec=20)
_EXACT = Context(prec=LONGEST_SPELLING - 20)
_UNROUNDED = Context(prec=MAX_PREC)  # for sums alone
# The two disagree on a backslash that could be an escape.
_DOUBTFUL_BACKSLASH = re.compile(r"\\(?=\\|\Z)")
_NOT_PRINTABLE_ASCII = re.compile(r"[^ -~]")


def plain_text(text: str) -> str:
    """A title or a comment that needs no escapes."""
    return _DOUBTFUL_BACKSLASH.sub("/", text.replace('"', "'").replace("\r\n", "\n"))


def plain_label(label: str) -> str:
    """A label of printable ASCII words and single spaces, which needs no escapes."""
    words = " ".join(label.split())
    return plain_text(_NOT_PRINTABLE_ASCII.sub(lambda found: ascii(found[0])[1:-1], words))


def distinct(labels: list[str]) -> list[str]:
    """The labels, with a number added to each that is blank or has come before."""
    taken = {"", *labels}
    last_number = {"": 0}
    result = []
    for label in labels:
        if label not in last_number:
            last_number[label] = 1
            result.append(label)
            continue
        numbered = label
        while numbered in taken:
            last_number[label] += 1
            numbered = f"{label} #{last_number[label]}".lstrip()
        taken.add(numbered)
        result.append(numbered)
    return result


def plain_payoffs(payoffs: Sequence[Payoff]) -> tuple[list[str], bool]:
    """Spell one leaf's payoffs, and say whether that is exact."""
    texts = [payoff.replace("+", "") for payoff in payoffs if isinstance(payoff, str)]
    if len(texts) == len(payoffs) and all(map(is_plain, texts)):
        return texts, True
    return _respelled([Fraction(payoff) for payoff in payoffs])


def plain_probabilities(written: list[str]) -> tuple[list[str], bool]:
    """Likewise one node's probabilities, so that they sum to exactly 1."""
    weights, whole = common_numerators(written)
    total = sum(weights)
    if total == whole and all(map(is_plain, written)):
        return written, True
    if total == whole or total < _INT32_END * math.gcd(*weights):
        return _respelled([Fraction(weight, total) for weight in weights])
    # Full-precision floats come here by the million, and decimals are far quicker than fractions.
    return _summing_to([_ROUNDED.divide(weight, total) for weight in weights], Decimal(1)), False


def added(first: Payoff, second: Payoff) -> Payoff:
    """The exact sum. Raises GameError if it is too long to work with."""
    if isinstance(first, str) and isinstance(second, str) and "/" not in first + second:
        return str(_UNROUNDED.add(Decimal(first), Decimal(second)))
    return exact_sum([Fraction(first), Fraction(second)])


def _respelled(values: list[Fraction]) -> tuple[list[str], bool]:
    """Rounding keeps the sum whenever a decimal can express it."""
    texts = [text for value in values if (text := _exactly(value)) is not None]
    if len(texts) == len(values):
        return texts, True
    rounded, total = [_decimal(value, _ROUNDED) for value in values], exact_sum(values)
    if Fraction(decimal := _decimal(total, _EXACT)) == total:
        return _summing_to(rounded, decimal), False
    return list(map(_spelled, rounded)), False


def _summing_to(numbers: list[Decimal], total: Decimal) -> list[str]:
    """The largest makes up the difference, unless that takes too many digits."""
    miss = _UNROUNDED.subtract(total, reduce(_UNROUNDED.add, numbers))
    largest = numbers.index(max(numbers, key=Decimal.copy_abs))
    if is_plain(_spelled(mended := _UNROUNDED.add(numbers[largest], miss))):
        numbers[largest] = mended
    return list(map(_spelled, numbers))


def is_plain(text: str) -> bool:
    return len(text) <= LONGEST_SPELLING and bool(_PLAIN_NUMBER.fullmatch(text))


def _exactly(value: Fraction) -> str | None:
    if max(abs(value.numerator), value.denominator) < _INT32_END:
        return str(value)
    number = _decimal(value, _EXACT)
    return _spelled(number) if Fraction(number) == value else None


def _decimal(value: Fraction, context: Context) -> Decimal:
    return context.divide(value.numerator, value.denominator)


def _spelled(number: Decimal) -> str:
    return str(number).replace("+", "")
