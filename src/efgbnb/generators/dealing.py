"""The tree of one-card limit poker: the betting, laid out under every deal."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from efgbnb import _core
from efgbnb.common.arrays import Indices

CHANCE, NOBODY = 0, -1

NO_BOARD = -1

View: TypeAlias = Callable[[int, int], str]
"""All that a player knows of the cards, from the ranks of its own card and of the board."""


class Rules(NamedTuple):
    """Each player antes 1 and gets one card. A second round begins with one board card."""

    suits: int
    bets: tuple[int, ...]
    """The size of a bet in each of the one or two rounds."""
    most_bets: int
    """In one round."""
    bet_name: str


class Spot(NamedTuple):
    """A place in the betting."""

    rounds: tuple[tuple[str, ...], ...]
    """The moves so far, by round."""
    mover: int
    actions: tuple[str, ...] = ()
    fold_payoff: int = 0
    """What player 1 wins, where a player has folded."""
    showdown_stake: int = 0
    """What the better hand wins, where the cards are shown."""


def spots(rules: Rules, rounds: tuple[tuple[str, ...], ...], stake: int) -> Iterator[Spot]:
    """In preorder, with one board card standing for all. `stake` is from before this round."""
    *earlier, moves = rounds
    bets, bet, mover = moves.count(rules.bet_name), rules.bets[len(earlier)], 1 + len(moves) % 2
    if moves[-1:] == ("fold",):
        lost = stake + (bets - 1) * bet
        yield Spot(rounds, NOBODY, fold_payoff=lost if mover == 1 else -lost)
    elif len(moves) < 2 or moves[-1] == rules.bet_name:
        actions: tuple[str, ...] = ("fold", "call") if bets else ("check",)
        actions += (rules.bet_name,) * (bets < rules.most_bets)
        yield Spot(rounds, mover, actions)
        for action in actions:
            yield from spots(rules, (*earlier, (*moves, action)), stake)
    elif len(rounds) < len(rules.bets):
        yield Spot(rounds, CHANCE)
        yield from spots(rules, (*rounds, ()), stake + bets * bet)
    else:
        yield Spot(rounds, NOBODY, showdown_stake=stake + bets * bet)


class _Infoset(NamedTuple):
    mover: int
    label: str
    actions: Sequence[str]
    weights: Sequence[int] = ()


class Dealer:
    """Builds a game tree. Ranks count from 0, and suits show only in chance's probabilities.

    An information set has a key: a spot and a view, or two cards for the deal of the board.
    """

    def __init__(self, rules: Rules, names: Sequence[str], views: tuple[View, View]) -> None:
        self._rules, self._names, self._ranks = rules, names, len(names)
        self._spots = list(spots(rules, ((),), 1))
        self._largest_payoff = max(spot.showdown_stake for spot in self._spots)
        cards = range(self._ranks)
        boards = [*cards, NO_BOARD] if len(rules.bets) > 1 else [NO_BOARD]
        seen = np.array([[[view(c, b) for b in boards] for c in cards] for view in views], object)
        self._views, numbers = np.unique(seen, return_inverse=True)
        self._view_of = numbers.reshape(seen.shape)
        self._first_board_key = len(self._spots) * len(self._views)
        self._root_key = self._first_board_key + self._ranks**2
        self._deals = {
            (first, second): weight
            for first in cards
            for second, weight in self._left(first).items()
        }

    def tree(self, title: str, history: Callable[[Spot], str]) -> _core.Tree:
        """`history` spells the betting for a set's label."""
        key_of_node, outcome_of_node = map(np.concatenate, zip(*self._nodes(), strict=True))
        keys = _in_order_met(key_of_node, self._root_key + 1)
        infoset_of_key = np.full(self._root_key + 2, -1, np.int32)  # the last is for the leaves
        infoset_of_key[keys] = np.arange(len(keys))
        histories = [history(spot) for spot in self._spots]
        infosets = [self._infoset(key, histories) for key in keys.tolist()]
        payoffs = np.arange(-self._largest_payoff, self._largest_payoff + 1)
        return _tree(title, infosets, infoset_of_key[key_of_node], outcome_of_node, payoffs)

    def _left(self, *dealt: int) -> dict[int, int]:
        """How many cards of each rank the deck still has, if any."""
        counts = (self._rules.suits - dealt.count(rank) for rank in range(self._ranks))
        return {rank: count for rank, count in enumerate(counts) if count}

    def _places(self) -> Iterator[tuple[int, int]]:
        """The spot and the board of each node under a deal that leaves every rank in the deck."""
        numbered = enumerate(self._spots)
        for rounds, group in itertools.groupby(numbered, lambda item: len(item[1].rounds)):
            boards = [NO_BOARD] if rounds == 1 else range(self._ranks)
            for board, (index, _) in itertools.product(boards, group):
                yield index, board

    def _nodes(self) -> Iterator[tuple[Indices, Indices]]:
        """The key and the outcome of the root, then of the nodes of each deal; -1 for none."""
        yield np.array([self._root_key], np.int32), np.array([-1], np.int32)
        spot, board = np.array(list(self._places())).T
        facts = np.array([(s.mover, s.fold_payoff, s.showdown_stake) for s in self._spots])
        mover, fold_payoff, stake = facts[spot].T
        for cards in self._deals:
            key = np.full(len(spot), -1, np.int32)
            key[mover == CHANCE] = self._first_board_key + min(cards) * self._ranks + max(cards)
            for player, card in enumerate(cards, 1):
                own = mover == player
                view = self._view_of[player - 1, card, board[own]]
                key[own] = spot[own] * len(self._views) + view
            first, second = (np.where(board == card, self._ranks, card) for card in cards)
            payoff = fold_payoff + stake * np.sign(first - second)
            outcome = np.where(mover == NOBODY, payoff + self._largest_payoff, -1)
            possible = np.isin(board, [NO_BOARD, *self._left(*cards)])
            yield key[possible], outcome[possible].astype(np.int32)

    def _infoset(self, key: int, histories: Sequence[str]) -> _Infoset:
        names = self._names
        if key == self._root_key:
            deals = [names[first] + names[second] for first, second in self._deals]
            return _Infoset(CHANCE, "", deals, list(self._deals.values()))
        if key >= self._first_board_key:
            left = self._left(*divmod(key - self._first_board_key, self._ranks))
            return _Infoset(CHANCE, "", [names[rank] for rank in left], list(left.values()))
        index, view = divmod(key, len(self._views))
        spot = self._spots[index]
        return _Infoset(spot.mover, f"{self._views[view]} {histories[index]}".strip(), spot.actions)


def _in_order_met(key_of_node: Indices, keys: int) -> Indices:
    """The keys that occur. Sorting the nodes instead would take most of the time."""
    nodes = len(key_of_node)
    first_node = np.full(keys + 1, nodes, np.int32)
    np.minimum.at(first_node, key_of_node, np.arange(nodes, dtype=np.int32))
    return key_of_node[np.unique(first_node[:-1][first_node[:-1] < nodes])]


def _tree(
    title: str,
    infosets: Sequence[_Infoset],
    infoset_of_node: Indices,
    outcome_of_node: Indices,
    payoffs: Iterable[int],
) -> _core.Tree:
    texts = {"": 0}

    def stored(words: Iterable[str]) -> Indices:
        return np.array([texts.setdefault(word, len(texts)) for word in words], np.int32)

    probabilities, spellings = [], []
    for infoset in infosets:
        total = sum(infoset.weights)
        spelled = {weight: str(Fraction(weight, total)) for weight in set(infoset.weights)}
        probabilities += [w / total for w in infoset.weights] or [0.0] * len(infoset.actions)
        spellings += [spelled[w] for w in infoset.weights] or [""] * len(infoset.actions)
    counters = [itertools.count(1) for _ in range(3)]
    both_payoffs = np.array([(payoff, -payoff) for payoff in payoffs], np.float64)
    zero_by_node = np.zeros(len(infoset_of_node), np.int32)
    arrays = {
        "infoset_of_node": infoset_of_node,
        "outcome_of_node": outcome_of_node,
        "label_of_node": zero_by_node,
        "line_of_node": zero_by_node,
        "player_of_infoset": np.array([i.mover for i in infosets], np.int32),
        "number_of_infoset": np.array([next(counters[i.mover]) for i in infosets], np.int64),
        "label_of_infoset": stored(i.label for i in infosets),
        "first_action": np.cumsum([0, *(len(i.actions) for i in infosets)], dtype=np.int32),
        "label_of_action": stored(action for i in infosets for action in i.actions),
        "probability_of_action": np.array(probabilities),
        "text_of_probability": stored(spellings),
        "label_of_outcome": np.zeros(len(both_payoffs), np.int32),
        "payoffs": both_payoffs.ravel(),
        "text_of_payoff": np.zeros(both_payoffs.size, np.int32),
    }
    header = {"title": title, "comment": "", "player_names": ["Player 1", "Player 2"]}
    return _core.Tree({**header, **arrays, "texts": list(texts)})
