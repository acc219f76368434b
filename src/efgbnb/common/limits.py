"""The limits on what is read from a file."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real

from efgbnb.common import checks
from efgbnb.errors import GameError, type_name

_HIGHEST = {
    "max_nodes": 2**31 - 2,  # the core's indices have 32 bits
    "max_players": 2**31 - 2,
    "max_token_length": 2**31 - 2,
    "max_number_length": 4000,  # Python refuses to parse integers of over 4,300 digits
    "max_exponent_length": 9,  # an exponent has 32 bits too
}


@dataclass(frozen=True, kw_only=True)
class Limits:
    """How much a file may hold. Reading stops with a GameError as soon as it passes a limit.

    Attributes:
        max_nodes: Nodes in a game.
        max_players: Players in a game.
        max_game_size: Megabytes in a game file, once it is decompressed.
        max_data_size: The same for any other file, such as a result, which is read whole.
        max_token_length: Bytes in one label, comment or word of a game file.
        max_number_length: Characters in one payoff or probability of a game file.
        max_exponent_length: Digits in the exponent of such a number.
    """

    max_nodes: int = 100_000_000
    max_players: int = 1000
    max_game_size: float = 8000
    max_data_size: float = 500
    max_token_length: int = 1_000_000
    max_number_length: int = 1000
    max_exponent_length: int = 4

    def __post_init__(self) -> None:
        for name, highest in _HIGHEST.items():
            value = checks.whole_number(name, getattr(self, name), 1, highest)
            object.__setattr__(self, name, value)
        for name in ("max_game_size", "max_data_size"):
            size = getattr(self, name)
            if isinstance(size, bool) or not isinstance(size, Real) or not float(size) > 0:
                raise GameError(f"{name} must be a positive number of megabytes, not {size!r}")
            object.__setattr__(self, name, float(size))


def limits_or_default(limits: Limits | None) -> Limits:
    if limits is not None and not isinstance(limits, Limits):
        raise TypeError(f"limits must be an efgbnb.Limits, not {type_name(limits)}")
    return limits or Limits()


def flag_of(name: str) -> str:
    """The command-line flag that sets an argument, such as a field of `Limits`."""
    return "--" + name.replace("_", "-")
