"""One hand's betting at an ACPC dealer, which takes a no-limit raise of any size."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from efgbnb.cards.rules import Rules
from efgbnb.errors import GameError

# In one round. The dealer allows no raise whose call would pass this.
_MOST_ACTIONS = 64


class Action(NamedTuple):
    kind: str
    """f, c or r."""
    total: int | None = None
    """Of a no-limit raise: what the player has then put in during the hand."""

    def __str__(self) -> str:
        return self.kind if self.total is None else f"r{self.total}"


FOLD, CALL, LIMIT_RAISE = Action("f"), Action("c"), Action("r")


def actions_in(text: str) -> list[Action]:
    words = re.findall(r"([fcr])([0-9]*)", text)
    return [Action(kind, int(total) if total else None) for kind, total in words]


class DealerBetting:
    """Seats and rounds count from 0. The rules must have whole chips."""

    def __init__(self, rules: Rules, most_raises: Sequence[int] | None = None) -> None:
        """`most_raises` replaces the rules' own cap in each round."""
        self._rules, self._most_raises = rules, most_raises or rules.max_raises
        self.is_no_limit = rules.bets is not None
        self.stacks = rules.stacks or (rules.stack or float("inf"),) * 2
        self.paid = list(rules.blinds)
        self.text = ""
        self.folder: int | None = None
        self.mover: int | None = None
        """None once the hand is over."""
        self._least_step = 0.0  # of the next no-limit raise
        self._begin_round(0)

    @property
    def top(self) -> float:
        """The most that a player has put in."""
        return max(self.paid)

    @property
    def can_fold(self) -> bool:
        return self.mover is not None and self.paid[self.mover] < self.top

    def raise_range(self) -> tuple[float, float] | None:
        """The least and the greatest total that the mover may raise to, if it may raise."""
        seat = self.mover
        is_capped = self.raises >= self._most_raises[self.round] or self._acted + 2 > _MOST_ACTIONS
        if seat is None or is_capped or self._is_all_in(1 - seat):
            return None
        # With a limit, the dealer lets a player "raise" all-in for no more than a call.
        if self.is_no_limit and self.top >= self.stacks[seat]:
            return None
        step = self._least_step if self.is_no_limit else self._rules.raise_sizes[self.round]
        least = min(self.top + step, self.stacks[seat])
        return least, self.stacks[seat] if self.is_no_limit else least

    def nearest_raise(self, total: float) -> Action:
        """The legal raise that is nearest to this total, or the call if none is more than that."""
        if (allowed := self.raise_range()) is None or allowed[1] <= self.top:
            return CALL
        if not self.is_no_limit:
            return LIMIT_RAISE
        return Action("r", int(min(max(total + 0.5, allowed[0]), allowed[1])))

    def total_of(self, raise_: Action) -> float:
        """What the mover has put in after that raise, if its stack allows."""
        return raise_.total or self.top + self._rules.raise_sizes[self.round]

    def check(self, action: Action) -> None:
        """Raises GameError if the action is not legal."""
        if (fault := self._fault(action)) is not None:
            raise GameError(f"after the betting {self.text!r} comes {action}, but {fault}")

    def apply(self, action: Action) -> None:
        self.check(action)
        seat = self.mover
        assert seat is not None
        self.text += str(action)
        self._acted += 1
        self.mover = 1 - seat
        if action == FOLD:
            self.folder, self.mover = seat, None
        elif action == CALL:
            self.paid[seat] = min(self.top, self.stacks[seat])
            self._end_round_if_due()
        else:
            total = self.total_of(action)
            self._least_step = max(self._least_step, total - self.top)
            self.paid[seat] = min(total, self.stacks[seat])
            self.raises += 1

    def _fault(self, action: Action) -> str | None:
        if self.mover is None:
            return "the hand is over"
        if action.kind != "r":
            return "there is no bet to face" if action == FOLD and not self.can_fold else None
        if self.is_no_limit != (action.total is not None):
            return "our game has " + ("no limit" if self.is_no_limit else "fixed raises")
        if (allowed := self.raise_range()) is None:
            return (
                "our game has no raise there; if only its cap or stacks differ, give --dealer-game"
            )
        if action.total is not None and not allowed[0] <= action.total <= allowed[1]:
            return f"in our game a raise there is to between {allowed[0]:.0f} and {allowed[1]:.0f}"
        return None

    def _is_all_in(self, seat: int) -> bool:
        return self.paid[seat] >= self.stacks[seat]

    def _begin_round(self, round_: int) -> None:
        first = self._rules.first_players[round_] - 1
        self.round, self.mover = round_, 1 - first if self._is_all_in(first) else first
        self.raises = self._acted = 0
        self._least_step = self._rules.raise_sizes[round_]

    def _end_round_if_due(self) -> None:
        """After a call. A round goes on only if that opened it, and the other player has chips."""
        assert self.mover is not None
        if self._acted == 1 and not self._is_all_in(self.mover):
            return
        last = self._rules.rounds - 1
        if self.round == last or any(map(self._is_all_in, (0, 1))):
            self.text += "/" * (last - self.round)
            self.round, self.mover = last, None
        else:
            self.text += "/"
            self._begin_round(self.round + 1)


def dealer_text(rules: Rules, text: str) -> str:
    """A betting of our game, as the dealer would have it.

    Our all-in is a raise to the shorter stack. For the player with the longer one that may be less
    than the least raise, which has the same effect.
    """
    if rules.stacks is None or rules.bets is None:
        return text
    if any(chips % 1 for chips in (*rules.blinds, *rules.stacks)):  # no dealer has such a game
        return text
    betting = DealerBetting(rules)
    for action in actions_in(text):
        betting.apply(action if action.total is None else betting.nearest_raise(action.total))
    return betting.text
