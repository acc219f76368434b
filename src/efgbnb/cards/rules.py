"""The rules of a heads-up card game, amounts of chips, and the usual games."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from numbers import Real
from typing import Any, Literal, TypeAlias, get_args

from efgbnb import _core
from efgbnb.cards.bet_sizes import (
    MOST_RAISES,
    BetsBySeat,
    RoundBets,
    check_round,
    round_as_data,
    seats_of,
)
from efgbnb.cards.deck import RANKS, SUITS, Deck
from efgbnb.common import checks
from efgbnb.errors import GameError

Ranking: TypeAlias = Literal["five-card", "three-card", "best-three", "short-deck"]

MOST_ROUNDS = 4
_MOST_BOARD_CARDS = 7

MOST_CHIPS = 2**31 - 1
CHIP_PLACES = 5
"""Amounts are rounded to this many decimal places, so that equal sums compare as equal. Those that
users give have one fewer, which leaves room for half of a pot."""

_ALIASES = {
    "texas": "limit-holdem",
    "texasholdem": "limit-holdem",
    "rhodeislandholdem": "rhode-island",
    "21holdem": "holdem-2-1",
}


@dataclass(frozen=True, kw_only=True)
class Rules:
    """Amounts are chips. Tuples are by round, but `blinds` is by player."""

    ranks: str
    suits: str
    hole_cards: int
    board_cards: tuple[int, ...]
    blinds: tuple[float, ...]
    """In a subgame, half of the pot each."""
    big_blind: int
    raise_sizes: tuple[int, ...]
    """Without a limit, the least bet."""
    max_raises: tuple[int, ...]
    first_players: tuple[int, ...]
    stack: float | None = None
    """The most that a player can put in during the hand."""
    bets: tuple[RoundBets, ...] | None = None
    """None in a limit game."""
    ranking: Ranking = "five-card"
    stacks: tuple[float, ...] | None = None
    """By player, if they differ. `stack` is the shorter: chips beyond it are never at stake."""
    old_betting: bool = False
    """The betting of format versions 1 and 2, which `differs_under_old_betting` describes."""

    def __post_init__(self) -> None:
        self._check_cards()
        self._check_betting()

    @cached_property
    def deck(self) -> Deck:
        return Deck(self.ranks, self.suits)

    @property
    def rounds(self) -> int:
        return len(self.board_cards)

    @cached_property
    def all_in_by_blind(self) -> tuple[int, ...]:
        """The seats, from 0, whose blind is their whole stack. They never act."""
        stacks = self.stacks or (self.stack, self.stack)
        return tuple(seat for seat in (0, 1) if self.blinds[seat] == stacks[seat])

    @property
    def has_bets_by_seat(self) -> bool:
        """Whether some round needs more than a list of pot fractions, and so a newer format."""
        return any(isinstance(bets, BetsBySeat) for bets in self.bets or ())

    def of_betting(self) -> _core.BettingRules:
        rounds = []
        for round_, bets in enumerate(self.bets or [()] * self.rounds):
            one, two = (seat.for_core(self.max_raises[round_]) for seat in seats_of(bets))
            rounds.append((self.raise_sizes[round_], self.first_players[round_] - 1, one, two))
        all_in = [seat in self.all_in_by_blind for seat in (0, 1)]
        stack, no_limit = self.stack or math.inf, self.bets is not None
        return _core.BettingRules(rounds, self.blinds, stack, no_limit, all_in, self.old_betting)

    @cached_property
    def differs_under_old_betting(self) -> bool:
        """Whether files of format versions 1 and 2 mean another game by these rules.

        There, a big blind that opened brought the small blind's stake up to its own, and a round
        could have any number of actions. They had no stack that a blind uses up, and no bets by
        seat.
        """
        if self.has_bets_by_seat or (self.stack is not None and self.stack <= max(self.blinds)):
            return False
        opener = self.first_players[0] - 1
        return (
            self.blinds[opener] > self.blinds[1 - opener]
            or self.of_betting().reaches_action_limit()
        )

    @property
    def is_corrected(self) -> bool:
        """Whether this is the true game of rules that differ under the old betting."""
        return self.differs_under_old_betting and not self.old_betting

    def as_data(self) -> dict[str, Any]:
        """What a file holds. Its format version tells `old_betting`."""
        left_out = ("old_betting",) if self.stacks else ("old_betting", "stacks")
        data = {f.name: getattr(self, f.name) for f in fields(self) if f.name not in left_out}
        return data | {"bets": self.bets and tuple(map(round_as_data, self.bets))}

    def facts(self) -> dict[str, Any]:
        """Equal if and only if the games are. Its digests are stored, so no key may change."""
        facts = self.as_data()
        facts.pop("stacks", None)
        if self.all_in_by_blind:
            facts["all_in_by_blind"] = self.all_in_by_blind
        if self.is_corrected:
            facts["betting"] = "corrected"
        return facts

    def facts_as_floats(self) -> Any:  # noqa: ANN401
        """For a digest, in which a blind of 1 and one of 1.0 are the same rule."""
        return json.loads(json.dumps(self.facts()), parse_int=float)

    def with_big_blind(self, big_blind: int | None) -> Rules:
        """The same game in other chips: the blinds, stacks and fixed raises keep their ratios."""
        if big_blind is None:
            return self
        chips = checks.whole_number("big_blind", big_blind, 1, MOST_CHIPS)

        def scaled(amount: float) -> Any:  # noqa: ANN401
            result = float(round(amount * chips / self.big_blind, CHIP_PLACES - 1))
            return int(result) if result.is_integer() else result

        sizes = tuple(map(scaled, self.raise_sizes))
        if broken := [size for size in sizes if not isinstance(size, int)]:
            raise GameError(f"a big blind of {chips} would make a raise of {broken[0]} chips")
        return replace(
            self,
            big_blind=chips,
            blinds=tuple(map(scaled, self.blinds)),
            raise_sizes=sizes,
            stack=self.stack and min(scaled(self.stack), MOST_CHIPS),
            stacks=self.stacks and tuple(min(scaled(s), MOST_CHIPS) for s in self.stacks),
        )

    def _check_cards(self) -> None:
        for name, letters, known in (("ranks", self.ranks, RANKS), ("suits", self.suits, SUITS)):
            if not isinstance(letters, str) or letters != "".join(c for c in known if c in letters):
                raise GameError(f"the {name} must be some of {known}, in that order")
        checks.one_of("ranking", self.ranking, get_args(Ranking))
        checks.whole_number("the number of hole cards", self.hole_cards, 1, 2)
        checks.whole_number("the number of rounds", self.rounds, 1, MOST_ROUNDS)
        for cards in self.board_cards:
            checks.whole_number("a round's number of board cards", cards, 0, _MOST_BOARD_CARDS)
        if (needed := 2 * self.hole_cards + sum(self.board_cards)) > self.deck.size:
            raise GameError(f"a hand takes {needed} cards, but the deck has {self.deck.size}")

    def _check_betting(self) -> None:
        by_round = (
            ("raise size", self.raise_sizes, 1, MOST_CHIPS),
            ("number of raises", self.max_raises, 0, MOST_RAISES),
            ("first player", self.first_players, 1, 2),
        )
        for name, values, least, most in by_round:
            if len(values) != self.rounds:
                raise GameError(f"each of the {self.rounds} round(s) needs its {name}")
            for value in values:
                checks.whole_number(f"a round's {name}", value, least, most)
        if len(self.blinds) != 2 or not any(self.blinds):
            raise GameError("there must be two blinds, and they cannot both be 0")
        for chips in (*self.blinds, *(self.stacks or [self.stack or 0])):
            amount = checks.amount("a blind or a stack", chips, MOST_CHIPS + 1)
            if round(amount, CHIP_PLACES) != chips:
                raise GameError(f"{chips} is not a number of chips")
        checks.whole_number("the big blind", self.big_blind, 1, MOST_CHIPS)
        self._check_stacks()
        if self.bets is None:
            return
        if self.stack is None:
            raise GameError("a no-limit game needs a stack")
        if len(self.bets) != self.rounds:
            raise GameError(f"bets has {len(self.bets)} lists for {self.rounds} round(s)")
        for bets in self.bets:
            check_round(bets)

    def _check_stacks(self) -> None:
        if self.stack is None and self.stacks is None:
            return
        stacks = self.stacks or (self.stack or 0,) * 2
        if len(stacks) != 2 or self.stack != min(stacks) or not self.stack:
            raise GameError("there must be two stacks, each above 0")
        short = [seat for seat in (0, 1) if stacks[seat] < self.blinds[seat]]
        if short or len(self.all_in_by_blind) == 2:
            seat = short[0] if short else 0
            raise GameError(
                f"a stack of {stacks[seat]:.15g} leaves nothing to bet after "
                f"{self.blinds[seat]:.15g} is paid"
            )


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


def entries_of(given: object) -> list[Any] | None:
    """None unless it lists things: text does not, nor a mapping, nor an array with no axis."""
    if isinstance(given, str | bytes | Mapping) or getattr(given, "ndim", 1) == 0:
        return None
    return list(given) if isinstance(given, Iterable) else None


def _rules(hole: int, board: tuple[int, ...], blinds: tuple[int, int], **rest: Any) -> Rules:  # noqa: ANN401
    """With unequal blinds the small one, player 2, is first to act in the first round."""
    first = (1 + (blinds[0] > blinds[1]),) + (1,) * (len(board) - 1)
    usual: dict[str, Any] = {"ranks": RANKS, "suits": SUITS, "first_players": first}
    return Rules(
        hole_cards=hole, board_cards=board, blinds=blinds, big_blind=max(blinds), **usual | rest
    )


GAMES = {
    "kuhn": _rules(1, (0,), (1, 1), ranks="JQK", suits="s", raise_sizes=(1,), max_raises=(1,)),
    "leduc": _rules(
        1, (0, 1), (1, 1), ranks="JQK", suits="hs", raise_sizes=(2, 4), max_raises=(2, 2)
    ),
    "rhode-island": _rules(
        1, (0, 1, 1), (5, 5), raise_sizes=(10, 20, 20), max_raises=(3, 3, 3), ranking="three-card"
    ),
    "numeral211": _rules(
        2,
        (0, 1, 1),
        (5, 5),
        ranks="23456789TA",
        raise_sizes=(10, 20, 20),
        max_raises=(4, 4, 4),
        ranking="best-three",
    ),
    "royal-flop": _rules(
        2, (0, 3), (100, 50), ranks="TJQKA", raise_sizes=(100, 100), max_raises=(3, 3)
    ),
    "holdem-2-1": _rules(2, (0, 3), (10, 5), raise_sizes=(10, 10), max_raises=(1, 1)),
    "flop-holdem": _rules(2, (0, 3), (100, 50), raise_sizes=(100, 100), max_raises=(3, 3)),
    "limit-holdem": _rules(
        2, (0, 3, 1, 1), (10, 5), raise_sizes=(10, 10, 20, 20), max_raises=(3, 4, 4, 4)
    ),
    "no-limit-holdem": _rules(
        2,
        (0, 3, 1, 1),
        (100, 50),
        raise_sizes=(100,) * 4,
        max_raises=(MOST_RAISES,) * 4,
        stack=20000,
        bets=((1.0,),) * 4,
    ),
}


def known_name(text: str) -> str | None:
    """The key of GAMES that a name stands for, whatever its case and punctuation."""
    names = {name.replace("-", ""): name for name in GAMES} | _ALIASES
    return names.get("".join(c for c in text.lower() if c not in " -_'[]"))
