"""The betting, which is the same whatever the cards."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from efgbnb import _core
from efgbnb.cards.rules import MOST_ACTIONS, Rules
from efgbnb.errors import GameError

FOLD, SHOWDOWN = -1, -2

# A count stops here, since the game is then far too large anyway.
_MOST_STATES_COUNTED = 100_000


class State(NamedTuple):
    """All that the rest of the betting depends on. Seats and rounds count from 0."""

    round: int
    mover: int
    """A seat, FOLD or SHOWDOWN."""
    paid: tuple[float, ...]
    opened: bool = False
    """Whether anybody has acted in the round."""
    raises: int = 0
    began_with_call: bool = False
    """Set only in rules under which that action counts, since it doubles the states."""

    @classmethod
    def first(cls, rules: Rules) -> State:
        seat = rules.first_players[0] - 1
        return cls(0, 1 - seat if seat in rules.all_in_by_blind else seat, rules.blinds)

    @property
    def stake(self) -> float:
        """What seat 0 wins by a fold; elsewhere the most that a player has put in."""
        if self.mover != FOLD:
            return max(self.paid)
        return self.paid[1] if self.paid[1] < self.paid[0] else -self.paid[0]


def moves(rules: Rules, state: State) -> list[tuple[str, State]]:
    """The fold if there is a bet to face, the call, and the raises from the smallest."""
    round_, seat, paid, opened, raises, began_with_call = state
    if seat < 0:
        return []
    top = max(paid)
    other = top if rules.old_betting else paid[1 - seat]
    has_action_limit = rules.reaches_most_actions and not rules.old_betting

    def paying(total: float) -> tuple[float, float]:
        return (total, other) if seat == 0 else (other, total)

    found = [("f", State(round_, FOLD, paid))] if paid[seat] < top else []
    # Only a blind can be more than the shorter stack.
    matched = top if rules.stack is None else min(top, rules.stack)
    if not opened and 1 - seat not in rules.all_in_by_blind:
        stakes = paying(max(matched, paid[seat]))
        called = State(round_, 1 - seat, stakes, True, 0, has_action_limit)
    elif round_ + 1 == rules.rounds or matched == rules.stack:
        called = State(rules.rounds - 1, SHOWDOWN, (matched, matched))
    else:
        called = State(round_ + 1, rules.first_players[round_ + 1] - 1, (top, top))
    found.append(("c", called))

    is_full = has_action_limit and began_with_call + raises + 2 > MOST_ACTIONS
    if raises < rules.max_raises[round_] and not is_full:
        for total in rules.raise_totals(round_, paid[seat], other):
            name = "r" if rules.bets is None else f"r{total:.15g}"
            raised = State(round_, 1 - seat, paying(total), True, raises + 1, began_with_call)
            found.append((name, raised))
    return found


@dataclass
class RoundCounts:
    """Of the nodes of one round's betting."""

    decisions: list[int] = field(default_factory=lambda: [0, 0])
    actions: list[int] = field(default_factory=lambda: [0, 0])
    endings: int = 0
    lines: int = 0
    """That go on into the next round, all-in or not."""


class Counts(NamedTuple):
    rounds: list[RoundCounts]
    stake: float
    """The most that a hand can win or lose."""
    complete: bool
    """If not, the betting is larger still."""


def count(rules: Rules) -> Counts:
    """Without listing the nodes, of which there may be billions."""
    rounds, stake, counted = [RoundCounts() for _ in range(rules.rounds)], 0.0, 0
    level = Counter([State.first(rules)])
    while level:
        following: Counter[State] = Counter()
        counted += len(level)
        for state, times in level.items():
            if counted + len(following) >= _MOST_STATES_COUNTED:
                return Counts(rounds, float(stake), False)
            here, stake = rounds[state.round], max(stake, abs(state.stake))
            if state.mover < 0:
                here.endings += times
                continue
            here.decisions[state.mover] += times
            for _, child in moves(rules, state):
                here.actions[state.mover] += times
                following[child] += times
                for passed in rounds[state.round : child.round]:
                    passed.lines += times
        level = following
    return Counts(rounds, float(stake), True)


class Betting:
    """The nodes in preorder. Listing them raises OutOfTimeError once the stop is due."""

    def __init__(self, rules: Rules, stop: _core.Stop | None = None) -> None:
        self.texts: list[str] = []
        self.actions: list[tuple[str, ...]] = []
        parents, states = list[int](), list[State]()
        waiting = [(-1, "", State.first(rules))]
        while waiting:
            if stop is not None and len(states) % 1024 == 1023 and stop.due:
                raise _core.OutOfTimeError
            parent, text, state = waiting.pop()
            following = moves(rules, state)
            for name, child in reversed(following):
                waiting.append(
                    (len(states), text + name + "/" * (child.round - state.round), child)
                )
            parents.append(parent)
            states.append(state)
            self.texts.append(text)
            self.actions.append(tuple(name for name, _ in following))
        self.parent = np.array(parents, np.int32)
        self.round = np.array([state.round for state in states], np.int32)
        self.mover = np.array([state.mover for state in states], np.int32)
        self.stake = np.array([state.stake for state in states], np.float64)
        self.width = np.array(list(map(len, self.actions)), np.int64)
        self.children: list[list[int]] = [[] for _ in parents]
        for node, parent in enumerate(parents[1:], 1):
            self.children[parent].append(node)
        self._node_of_text = {text: node for node, text in enumerate(self.texts)}

    def nodes_of(self, player: int) -> list[int]:
        nodes: list[int] = np.flatnonzero(self.mover == player - 1).tolist()
        return nodes

    def decision(self, text: str, player: int | None = None) -> int:
        """The node after this betting. Raises GameError unless the player, or someone, acts."""
        if not isinstance(text, str):
            raise TypeError(f'expected betting as text, such as "cr", not {type(text).__name__}')
        node = self._find("".join(text.lower().split()))
        if self.mover[node] < 0:
            raise GameError(f"nobody acts after the betting {text!r}")
        if player is not None and player != self.mover[node] + 1:
            raise GameError(
                f"after the betting {text!r} player {3 - player} acts, not player {player}"
            )
        return node

    def _find(self, text: str) -> int:
        if text in self._node_of_text:
            return self._node_of_text[text]
        known = ""
        for word in re.findall(r"r[\d.]*|.", text):
            if word == "/" and known.endswith("/"):
                continue
            longer = (known + word + "/" * dealt for dealt in range(4))
            if (found := next((t for t in longer if t in self._node_of_text), None)) is None:
                actions = ", ".join(self.actions[self._node_of_text[known]])
                raise GameError(
                    f"the betting {text!r} is not in the game: after {known!r} "
                    + (f"come {actions}, not {word!r}" if actions else "the hand is over")
                )
            known = found
        return self._node_of_text[known]
