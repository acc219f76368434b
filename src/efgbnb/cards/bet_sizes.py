"""The bets of a no-limit round as the rules keep them, and as files and the core take them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from efgbnb.common import checks
from efgbnb.errors import GameError

Size: TypeAlias = float | str
"""A fraction of the pot after calling, a multiple as "2.5x", a geometric size as "3e" or ALL_IN."""
Sizes: TypeAlias = tuple[Size, ...]

ALL_IN = "all-in"
MOST_RAISES = 255
ALL_IN_WORDS = {"always": math.inf, "never": 0.0}
PLAYERS = ("player1", "player2")

_MOST_SIZES, _MOST_GEOMETRIC_BETS = 30, 9


@dataclass(frozen=True)
class SeatBets:
    """What one player may bet in one round. docs/bets.md defines the terms."""

    bet: Sizes
    raise_: Sizes
    donk: Sizes | None = None
    """None if they are those of `bet`. If empty, the player must check, whatever `all_in` is."""
    all_in: float = math.inf
    """It is offered where a raise of this many pots would be all-in."""
    all_in_threshold: float = 1.0
    max_raises: int = MOST_RAISES
    """Matters only below the round's own cap."""

    def __post_init__(self) -> None:
        for sizes in (self.bet, self.raise_, self.donk or ()):
            _check_number(sizes)
            if sizes != in_order(map(checked_size, sizes)):
                raise GameError("the sizes of a round's bets are out of order")
        if self.all_in != math.inf:
            checks.amount("all_in", self.all_in)
        if not checks.probability("all_in_threshold", self.all_in_threshold):
            raise GameError("all_in_threshold must be above 0")
        checks.whole_number("max_raises", self.max_raises, 0, MOST_RAISES)

    def as_data(self) -> dict[str, Any]:
        word = [word for word, pots in ALL_IN_WORDS.items() if pots == self.all_in]
        return {
            "bet": self.bet,
            "raise": self.raise_,
            "donk": self.donk,
            "all_in": word[0] if word else self.all_in,
            "all_in_threshold": self.all_in_threshold,
            "max_raises": self.max_raises,
        }

    def for_core(self, max_raises: int) -> tuple[int, float, Any, Any, Any]:
        bet, raise_ = (_for_core(sizes, self.all_in) for sizes in (self.bet, self.raise_))
        donk = bet if self.donk is None else _for_core(self.donk, self.all_in if self.donk else 0)
        return min(self.max_raises, max_raises), self.all_in_threshold, bet, raise_, donk


@dataclass(frozen=True)
class BetsBySeat:
    """The bets of a round that one list of pot fractions cannot describe."""

    seats: tuple[SeatBets, SeatBets]


RoundBets: TypeAlias = tuple[float, ...] | BetsBySeat
"""A tuple has the pot fractions for every bet and raise of both players, beside all-in."""


def seats_of(bets: RoundBets) -> tuple[SeatBets, SeatBets]:
    if isinstance(bets, BetsBySeat):
        return bets.seats
    sizes = in_order(map(float, bets))
    return SeatBets(sizes, sizes), SeatBets(sizes, sizes)


def simplest(seats: Iterable[SeatBets], max_raises: int, donk_seat: int | None) -> RoundBets:
    """One form for the many ways to say the same, so that equal games have equal rules.

    `max_raises` is the round's cap, and `donk_seat` the seat that can make a donk bet in it.
    """
    one, two = (_simplest(bets, max_raises, seat == donk_seat) for seat, bets in enumerate(seats))
    fractions = pot_fractions(one.bet)
    is_plain = one == two == SeatBets(fractions, fractions)
    return fractions if is_plain or not max_raises else BetsBySeat((one, two))


def _simplest(bets: SeatBets, max_raises: int, can_donk: bool) -> SeatBets:
    cap = bets.max_raises if bets.max_raises < max_raises else MOST_RAISES
    bet, donk = bets.bet, bets.donk if can_donk else None
    raise_ = bets.raise_ if max_raises > 1 else bet
    all_in = bets.all_in
    if all(ALL_IN in sizes for sizes in (bet, raise_, donk or bet)):
        all_in = math.inf
    if all_in == math.inf:
        bet, raise_ = _without_all_in(bet), _without_all_in(raise_)
        donk = donk and (_without_all_in(donk) or (ALL_IN,))
    simple = SeatBets(bet, raise_, donk, all_in, bets.all_in_threshold, cap)
    *_, first_bets, _, donk_bets = simple.for_core(cap)
    return replace(simple, donk=None) if donk_bets == first_bets else simple


def round_as_data(bets: RoundBets) -> Any:  # noqa: ANN401
    if not isinstance(bets, BetsBySeat):
        return bets
    return {player: seat.as_data() for player, seat in zip(PLAYERS, bets.seats, strict=True)}


def round_in(data: Any) -> RoundBets:  # noqa: ANN401
    """The inverse of `round_as_data`, after JSON. Damaged data may raise KeyError or TypeError."""
    if not isinstance(data, dict):
        return tuple(data)
    one, two = (
        SeatBets(
            tuple(seat["bet"]),
            tuple(seat["raise"]),
            None if seat["donk"] is None else tuple(seat["donk"]),
            ALL_IN_WORDS.get(seat["all_in"], seat["all_in"]),
            seat["all_in_threshold"],
            seat["max_raises"],
        )
        for seat in (data[player] for player in PLAYERS)
    )
    return BetsBySeat((one, two))


def check_round(bets: RoundBets) -> None:
    if not isinstance(bets, BetsBySeat):
        _check_number(bets)
        for fraction in bets:
            checked_size(checks.amount("a bet", fraction))


def checked_size(size: object) -> Size:
    """The size in its one spelling: "2x" for "2.0x", and ALL_IN for "1e"."""
    if not isinstance(size, str):
        if not (fraction := checks.amount("a bet", size)):
            raise GameError("a bet must be a share of the pot above 0")
        return fraction
    if size in (ALL_IN, "1e"):
        return ALL_IN
    try:
        number = float(size[:-1])
    except ValueError:
        number = math.nan
    if size.endswith("x") and 1 < number < math.inf:
        return repr(number).removesuffix(".0") + "x"
    if size.endswith("e") and number in range(2, _MOST_GEOMETRIC_BETS + 1):
        return f"{number:.0f}e"
    raise GameError(
        f"{size[:40]!r} is not a share of the pot, such as 0.5 or 50%, a multiple above 1, such "
        f"as 2.5x, a geometric size from 1e to {_MOST_GEOMETRIC_BETS}e, or {ALL_IN}"
    )


def in_order(sizes: Iterable[Size]) -> Sizes:
    """Each once: the pot fractions, the multiples, the geometric sizes, and all-in."""
    distinct = set(sizes)
    multiples, geometric = (
        sorted(_ending(distinct, letter), key=lambda size: float(size[:-1])) for letter in "xe"
    )
    return (*sorted(pot_fractions(distinct)), *multiples, *geometric, *distinct & {ALL_IN})


def pot_fractions(sizes: Iterable[Size]) -> tuple[float, ...]:
    return tuple(size for size in sizes if not isinstance(size, str))


def multiples(sizes: Iterable[Size]) -> list[str]:
    return _ending(sizes, "x")


def _ending(sizes: Iterable[Size], letter: str) -> list[str]:
    return [size for size in sizes if isinstance(size, str) and size.endswith(letter)]


def _without_all_in(sizes: Sizes) -> Sizes:
    return tuple(size for size in sizes if size != ALL_IN)


def _check_number(sizes: Sizes) -> None:
    if len(sizes) > _MOST_SIZES:
        raise GameError(f"a round takes up to {_MOST_SIZES} bets, each a share above 0")


def _for_core(sizes: Sizes, all_in: float) -> tuple[Any, list[float], list[int], float]:
    return (
        pot_fractions(sizes),
        [float(size[:-1]) for size in multiples(sizes)],
        [int(size[:-1]) for size in _ending(sizes, "e")],
        math.inf if ALL_IN in sizes else all_in,
    )
