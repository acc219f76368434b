"""Spellings of labels and numbers that both Gambit and OpenSpiel read."""

from __future__ import annotations

import re
from decimal import Context, Decimal
from fractions import Fraction

from efgbnb.game.numbers import EXPONENT_DIGITS, LONGEST_SPELLING, exact_sum

# Gambit refuses a plus sign, in an exponent too. OpenSpiel reads a fraction's parts as int32.
_PLAIN_NUMBER = re.compile(rf"-?(\d+(\.\d+)?([eE]-?{EXPONENT_DIGITS})?|\d{{1,9}}/\d{{1,9}})")
_INT32_END = 2**31
_ROUNDED = Context(prec=20)
_EXACT = Context(prec=LONGEST_SPELLING - 20)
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


def plain_numbers(values: list[Fraction], written: list[str]) -> tuple[list[str], bool]:
    """Spell one node's probabilities or one leaf's payoffs, and say whether that is exact.

    `written` is kept if it will do. Rounding keeps the sum whenever a decimal can express it.
    """
    if all(map(_is_plain, written)) and list(map(Fraction, written)) == values:
        return written, True
    texts = [text for value in values if (text := _exactly(value)) is not None]
    if len(texts) == len(values):
        return texts, True
    rounded = [_decimal(value, _ROUNDED) for value in values]
    largest = max(range(len(values)), key=lambda index: abs(values[index]))
    rest = exact_sum(values) + Fraction(rounded[largest]) - sum(map(Fraction, rounded))
    if Fraction(_decimal(rest, _EXACT)) == rest:
        rounded[largest] = _decimal(rest, _EXACT)
    return [str(number).replace("+", "") for number in rounded], False


def _is_plain(text: str) -> bool:
    return len(text) <= LONGEST_SPELLING and bool(_PLAIN_NUMBER.fullmatch(text))


def _exactly(value: Fraction) -> str | None:
    if max(abs(value.numerator), value.denominator) < _INT32_END:
        return str(value)
    number = _decimal(value, _EXACT)
    return str(number).replace("+", "") if Fraction(number) == value else None


def _decimal(value: Fraction, context: Context) -> Decimal:
    return context.divide(Decimal(value.numerator), Decimal(value.denominator))
