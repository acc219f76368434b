"""The rules of a heads-up card game."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias, get_args

from efgbnb import _checks
from efgbnb.cards.bets import CHIP_PLACES, MOST_CHIPS, Bets, shares_by_round
from efgbnb.cards.deck import RANKS, SUITS, Deck
from efgbnb.errors import GameError

Ranking: TypeAlias = Literal["five-card", "three-card", "best-three", "short-deck"]

MOST_RAISES, MOST_ROUNDS = 255, 4
MOST_ACTIONS = 64
"""In one round. The ACPC dealer allows no raise whose call would pass this."""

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
    stacks: tuple[float, ...] | None = None
    """By player, if they differ. `stack` is the shorter: chips beyond it are never at stake."""
    old_betting: bool = False
    """The betting of files of format versions 1 and 2, where that is wrong: see `has_old_twin`."""

    def __post_init__(self) -> None:
        self._check_cards()
        self._check_betting()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle without `old_betting` was made under that betting."""
        vars(self).update(state)
        if "old_betting" not in state:
            vars(self)["old_betting"] = self.has_old_twin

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

    @cached_property
    def reaches_most_actions(self) -> bool:
        """Whether a check and then the smallest raises can fill a round, in some round."""
        for round_ in range(self.rounds):
            own = other = max(self.blinds)
            raises = 0
            while raises < self.max_raises[round_] and (
                totals := self.raise_totals(round_, own, other)
            ):
                own, other = other, totals[0]
                raises += 1
            if 1 + raises + 1 > MOST_ACTIONS:
                return True
        return False

    @property
    def has_old_twin(self) -> bool:
        """Whether files of format versions 1 and 2 mean another game by these rules.

        There, a big blind that opened brought the small blind's stake up to its own, and a round
        could have any number of actions. They had no stack that a blind uses up.
        """
        if self.stack is not None and self.stack <= max(self.blinds):
            return False
        opener = self.first_players[0] - 1
        return self.blinds[opener] > self.blinds[1 - opener] or self.reaches_most_actions

    @property
    def is_corrected(self) -> bool:
        """Whether this is the true game of rules that have an old twin."""
        return self.has_old_twin and not self.old_betting

    def raise_totals(self, round_: int, own: float, other: float) -> list[float]:
        """What a player who has paid `own` may raise to, from the least. Rounds count from 0."""
        top, stack = max(own, other), self.stack or math.inf
        sizes: list[float] = [self.raise_sizes[round_]]
        if self.bets is not None:
            least = max(sizes[0], top - own)
            wanted = (min(share * (top + other), stack) for share in self.bets[round_])
            sizes = [stack, *(max(least, math.floor(size + 0.5)) for size in wanted)]
        totals = {min(round(top + size, CHIP_PLACES), stack) for size in sizes}
        return sorted(total for total in totals if total > top)

    def as_data(self) -> dict[str, Any]:
        """What a file holds. Its format version tells `old_betting`."""
        left_out = ("old_betting",) if self.stacks else ("old_betting", "stacks")
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name not in left_out}

    def facts(self) -> dict[str, Any]:
        """Equal just if the games are. Digests of it are stored, so a key must never change."""
        facts = self.as_data()
        facts.pop("stacks", None)
        if self.all_in_by_blind:
            facts["all_in_by_blind"] = self.all_in_by_blind
        if self.is_corrected:
            facts["betting"] = "corrected"
        return facts

    def with_bets(self, bets: Bets | None) -> Rules:
        if bets is None:
            return self
        if self.bets is None:
            raise GameError("bets are for no-limit games; this one has fixed raises")
        return replace(self, bets=shares_by_round(bets, self.rounds))

    def with_big_blind(self, big_blind: int | None) -> Rules:
        """The same game in other chips: the blinds, stacks and fixed raises keep their ratios."""
        if big_blind is None:
            return self
        chips = _checks.whole_number("big_blind", big_blind, 1, MOST_CHIPS)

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
        for chips in (*self.blinds, *(self.stacks or [self.stack or 0])):
            if (
                round(_checks.amount("a blind or a stack", chips, MOST_CHIPS + 1), CHIP_PLACES)
                != chips
            ):
                raise GameError(f"{chips} is not a number of chips")
        _checks.whole_number("the big blind", self.big_blind, 1, MOST_CHIPS)
        self._check_stacks()
        if self.bets is None:
            return
        if self.stack is None:
            raise GameError("a no-limit game needs a stack")
        if len(self.bets) != self.rounds:
            raise GameError(f"bets has {len(self.bets)} lists for {self.rounds} round(s)")
        for shares in self.bets:
            if len(shares) > _MOST_BETS or not all(_checks.amount("a bet", b) for b in shares):
                raise GameError(f"a round takes up to {_MOST_BETS} bets, each a share above 0")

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
