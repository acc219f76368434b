"""The rules of a heads-up card game."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Literal, TypeAlias, get_args

from efgbnb import _checks
from efgbnb.cards.deck import RANKS, SUITS, Deck
from efgbnb.errors import GameError

Ranking: TypeAlias = Literal["five-card", "three-card", "best-three"]
Bets: TypeAlias = Iterable[float] | Iterable[Iterable[float]]

MOST_CHIPS, MOST_RAISES, MOST_ROUNDS = 2**31 - 1, 255, 4
_MOST_BOARD_CARDS, _MOST_BETS = 7, 30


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
    bets: tuple[tuple[float, ...], ...] | None = None
    """The raises beside all-in, as shares of the pot after calling. None in a limit game."""
    ranking: Ranking = "five-card"

    def __post_init__(self) -> None:
        self._check_cards()
        self._check_betting()

    @property
    def deck(self) -> Deck:
        return Deck(self.ranks, self.suits)

    @property
    def rounds(self) -> int:
        return len(self.board_cards)

    def with_bets(self, bets: Bets | None) -> Rules:
        """`bets` is one list of shares for all rounds, or a list for each."""
        if bets is None:
            return self
        if self.bets is None:
            raise GameError("bets are for no-limit games; this one has fixed raises")
        given = _listed(bets)
        by_round = [given] * self.rounds if all(isinstance(b, Real) for b in given) else given
        shares = ({_checks.amount("a bet", b) for b in _listed(some)} for some in by_round)
        return replace(self, bets=tuple(tuple(sorted(some)) for some in shares))

    def _check_cards(self) -> None:
        for name, letters, known in (("ranks", self.ranks, RANKS), ("suits", self.suits, SUITS)):
            if not isinstance(letters, str) or letters != "".join(c for c in known if c in letters):
                raise GameError(f"the {name} must be some of {known}, in that order")
        _checks.one_of("ranking", self.ranking, get_args(Ranking))
        _checks.whole_number("the number of hole cards", self.hole_cards, 1, 2)
        _checks.whole_number("the number of rounds", self.rounds, 1, MOST_ROUNDS)
        for cards in self.board_cards:
            _checks.whole_number("a round's number of board cards", cards, 0, _MOST_BOARD_CARDS)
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
                _checks.whole_number(f"a round's {name}", value, least, most)
        if len(self.blinds) != 2 or not any(self.blinds):
            raise GameError("there must be two blinds, and they cannot both be 0")
        for chips in (*self.blinds, self.stack or 0):
            if 2 * _checks.amount("a blind or a stack", chips, MOST_CHIPS + 1) % 1:
                raise GameError(f"{chips} is not a number of chips")
        _checks.whole_number("the big blind", self.big_blind, 1, MOST_CHIPS)
        if self.stack is not None and self.stack <= max(self.blinds):
            raise GameError(
                f"a stack of {self.stack:.12g} leaves nothing to bet after {max(self.blinds):.12g} "
                "is paid"
            )
        if self.bets is None:
            return
        if self.stack is None:
            raise GameError("a no-limit game needs a stack")
        if len(self.bets) != self.rounds:
            raise GameError(f"bets has {len(self.bets)} lists for {self.rounds} round(s)")
        for shares in self.bets:
            if len(shares) > _MOST_BETS or not all(_checks.amount("a bet", b) for b in shares):
                raise GameError(f"a round takes up to {_MOST_BETS} bets, each a share above 0")


def entries_of(given: object) -> list[Any] | None:
    """None unless it lists things: text does not, nor a mapping, nor an array with no axis."""
    if isinstance(given, str | bytes | Mapping) or getattr(given, "ndim", 1) == 0:
        return None
    return list(given) if isinstance(given, Iterable) else None


def _listed(bets: object) -> list[Any]:
    if (entries := entries_of(bets)) is None:
        raise GameError(f"bets must list shares of the pot, such as [0.5, 1], not {bets!r}")
    return entries
