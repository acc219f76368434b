"""The text of the dealer's messages and logs."""

from __future__ import annotations

import re
from typing import NamedTuple

from efgbnb.cards.deck import RANKS, SUITS, Deck
from efgbnb.cards.rules import CHIP_PLACES, Rules
from efgbnb.errors import GameError

VERSION = "VERSION:2.0.0"

_CARDS = "(?:[2-9TJQKA][cdhs])*"
_STATE = re.compile(
    rf"MATCHSTATE:(?P<seat>[0-9]{{1,2}}):(?P<number>[0-9]{{1,10}})"
    rf":(?P<betting>(?:[fc/]|r(?:[1-9][0-9]{{0,9}})?)*)"
    rf":(?P<cards>{_CARDS}(?:[|/]{_CARDS})*)"
)


class MatchState(NamedTuple):
    """What the dealer tells one player. Cards are still text."""

    seat: int
    number: int
    betting: str
    cards: str

    @classmethod
    def parse(cls, line: str) -> MatchState:
        if (found := _STATE.fullmatch(line)) is None:
            raise GameError(
                f"the dealer sent a malformed line, {line[:100]!r}; expected "
                "MATCHSTATE:position:hand:betting:cards"
            )
        return cls(int(found["seat"]), int(found["number"]), found["betting"], found["cards"])


class Shown(NamedTuple):
    holes: list[tuple[int, ...]]
    """By seat; empty where the cards are hidden."""
    board: tuple[int, ...]


def card_names(deck: Deck) -> list[str]:
    """By our number. The dealer's short deck has the highest ranks and the last suits.

    So its Leduc has Q, K and A where ours has J, Q and K.
    """
    return [r + s for r in RANKS[-len(deck.ranks) :] for s in SUITS[-len(deck.suits) :]]


def chips_text(chips: float) -> str:
    return f"{chips + 0.0:.{CHIP_PLACES}f}".rstrip("0").rstrip(".")


class CardReader:
    """For a game whose first round has no board."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._card_of_name = {name: card for card, name in enumerate(card_names(rules.deck))}

    def read(self, state: MatchState, round_: int) -> Shown:
        """Raises GameError unless our game shows such cards by that round."""
        rules = self._rules
        first, *later = state.cards.split("/")
        holes = list(map(self._cards, first.split("|")))
        if len(holes) != 2 or state.seat > 1:
            raise GameError(f"it has {max(len(holes), state.seat + 1)} player(s), and we have 2")
        boards = [(), *map(self._cards, later)]
        for seat, hole in enumerate(holes):
            if len(hole) != rules.hole_cards and (hole or seat == state.seat):
                raise GameError(
                    f"it deals {len(hole)} hole card(s), and we deal {rules.hole_cards}"
                )
        dealt, wanted = list(map(len, boards)), list(rules.board_cards[: round_ + 1])
        if dealt != wanted:
            raise GameError(f"by round it has dealt {dealt} board card(s), and we deal {wanted}")
        board = sum(boards, ())
        if len(set(cards := holes[0] + holes[1] + board)) < len(cards):
            raise GameError("it has dealt a card twice")
        return Shown(holes, board)

    def _cards(self, text: str) -> tuple[int, ...]:
        try:
            return tuple(self._card_of_name[text[at : at + 2]] for at in range(0, len(text), 2))
        except KeyError as error:
            names = list(self._card_of_name)
            raise GameError(
                f"it deals {error.args[0]}, and with our deck it would deal only the "
                f"{len(names)} cards from {names[0]} to {names[-1]}"
            ) from None
