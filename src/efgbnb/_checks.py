"""Checks on the arguments of public functions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from numbers import Integral, Real

from efgbnb.errors import GameError


def whole_number(name: str, value: object, least: int, most: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise GameError(f"{name} must be a whole number from {least} to {most}, not {value!r}")
    return int(value)


def amount(name: str, value: object, beyond: float = math.inf) -> float:
    """A finite number that is not negative."""
    if not isinstance(value, bool) and isinstance(value, Real):
        with suppress(OverflowError):
            if 0 <= (number := float(value)) < beyond:
                return number
    limit = f" and below {beyond}" if beyond < math.inf else ""
    raise GameError(f"{name} must be a finite number, at least 0{limit}, not {value!r}")


def probability(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or value < 0 or not value <= 1:
        raise GameError(f"{name} must be a number from 0 to 1, not {value!r}")
    return float(value)


def one_of(name: str, value: object, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise GameError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
