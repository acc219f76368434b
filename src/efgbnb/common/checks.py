"""Checks on the arguments of public functions."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from numbers import Integral, Real
from typing import TypeGuard

from efgbnb.errors import GameError, type_name


def is_whole(value: object) -> TypeGuard[int]:
    return type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))


def whole_number(name: str, value: object, least: int, most: int) -> int:
    if not is_whole(value) or not least <= int(value) <= most:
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


def switch(name: str, value: object) -> bool:
    """True or False, NumPy's included. Truthiness would not do: "no" is true."""
    if not _is_boolean(value):
        raise GameError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def interval(name: str, value: object) -> float:
    """Seconds between two events; infinity for never."""
    return math.inf if value == math.inf else amount(name, value)


def optional_function(name: str, value: object) -> None:
    if value is not None and not callable(value):
        raise GameError(f"{name} must be a function, not {value!r}")


def asks_to_stop(answer: object) -> bool:
    """Whether a callback returned True, and not just something true, as `file.write` does."""
    return _is_boolean(answer) and bool(answer)


def _is_boolean(value: object) -> bool:
    numpy = sys.modules.get("numpy")  # the command checks its flags before it imports NumPy
    return isinstance(value, (bool, getattr(numpy, "bool_", bool)))


def file_name(path: object, kind: str = "file") -> str:
    name = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(name, str):
        raise TypeError(f"expected a path as a str or a Path, not {type_name(name)}")
    if not name or "\0" in name:
        raise GameError(f"{name!r} is not a {kind} name")
    return name
