"""A card game without buckets: its betting tree, deals and hands, each built when first needed."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from efgbnb import _core
from efgbnb.cards.deck import are_distinct, masks_of
from efgbnb.cards.orders import Indexer, Order, pio_indexer, slumbot_indexer, waugh_indexer
from efgbnb.cards.range_notation import holes_of
from efgbnb.cards.rules import Rules
from efgbnb.common.arrays import Indices, Reals
from efgbnb.common.log import INFO, log
from efgbnb.errors import GameError, type_name

# A count of the betting stops here, since the game is then far too large anyway.
_MOST_STATES_COUNTED = 100_000
# A round with more hands is listed only for work that cannot do without the list, such as a solve.
_MOST_LISTED_FREELY = 2**22
MOST_LISTED = 2**30
"""The core's indices of hands have 32 bits."""


class Betting:
    """The nodes in preorder, as in cpp/cards/game/betting.h. A stop raises OutOfTimeError."""

    def __init__(self, rules: Rules, stop: _core.Stop | None = None) -> None:
        self.core = core = _core.Betting(rules.of_betting(), stop or _core.Stop())
        self.parent, self.round, self.mover = core.parent, core.round, core.mover
        self.stake, self.texts = core.stake, core.texts()
        moves = core.moves()
        self.width = np.bincount(self.parent[1:], minlength=len(moves))
        self.children: list[list[int]] = [[] for _ in moves]
        for node, parent in enumerate(self.parent[1:].tolist(), 1):
            self.children[parent].append(node)
        self.actions = [tuple(moves[child] for child in children) for children in self.children]
        self._node_of_text = {text: node for node, text in enumerate(self.texts)}

    def decision(self, text: str, player: int | None = None) -> int:
        """The node after this betting. Raises GameError unless the player, or someone, acts."""
        if not isinstance(text, str):
            raise TypeError(f'expected betting as text, such as "cr", not {type_name(text)}')
        node = self._find("".join(text.lower().split()))
        if self.mover[node] < 0:
            raise GameError(f"nobody acts after the betting {text!r}")
        if player is not None and player != self.mover[node] + 1:
            raise GameError(
                f"after the betting {text!r} player {3 - player} acts, not player {player}"
            )
        return node

    def _find(self, text: str) -> int:
        """The text may leave out the slashes between rounds."""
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


class CardSpec:
    """Rounds count from 0. A subgame's first round has the fixed `board`, and it has `ranges`.

    `board_rounds` has how many of that board's cards came in each round of the whole game.
    """

    def __init__(
        self,
        rules: Rules,
        title: str,
        board: tuple[int, ...] = (),
        ranges: Reals | None = None,
        board_rounds: tuple[int, ...] = (),
    ) -> None:
        self.rules, self.title, self.board, self.ranges = rules, title, board, ranges
        self.board_rounds = board_rounds
        self.deck = rules.deck
        self.board_mask = sum(1 << card for card in board)
        self.dealt = (rules.board_cards[0] - len(board), *rules.board_cards[1:])
        self.listed_hands: dict[int, _core.Hands] = {}
        self._boards: dict[int, _core.Boards] = {}
        self._form: _core.CardForm | None = None
        self.equities: list[Reals] | None = None
        self.sampler: Any = None
        """Its HandSampler, once that is made."""
        self.locks: Mapping[int, Any] = {}
        """By player, its SeatLocks. Only a LockedSpec has any."""

    def is_like(self, other: CardSpec) -> bool:
        return self is other or (
            (self.rules.facts(), set(self.board)) == (other.rules.facts(), set(other.board))
            and np.array_equal(self.weights, other.weights)
        )

    def deals_like(self, other: CardSpec) -> bool:
        """Whether both games have the same hands, and rank them alike."""

        def facts(spec: CardSpec) -> tuple[object, ...]:
            cards = spec.deck, spec.rules.hole_cards, spec.rules.ranking, spec.board, spec.dealt
            return cards, np.array(spec.dealing.symmetries()).tolist()

        return self is other or facts(self) == facts(other)

    def amended(self, **changes: Any) -> CardSpec:  # noqa: ANN401
        """With these fields of its rules replaced."""
        rules = replace(self.rules, **changes)
        return CardSpec(rules, self.title, self.board, self.ranges, self.board_rounds)

    def indexer(self, round_: int, order: Order) -> Indexer:
        """Indexes the round's hands in another tool's order. Waugh's has all boards."""
        hole, dealt = self.rules.hole_cards, self.dealt[: round_ + 1]
        if order == "waugh":
            return waugh_indexer(self.deck, (hole, len(self.board) + sum(dealt)))
        if order == "pio":
            if any(dealt):
                raise GameError(
                    f"the order pio lists hole cards alone, but round {round_ + 1} has many boards"
                )
            return pio_indexer(self.deck, hole, self.board)
        if order == "slumbot":
            if self.rules.board_cards[0]:
                raise GameError("the order slumbot is for games whose first round has no board")
            return slumbot_indexer(self.deck, hole, dealt[1:])
        if sum(self.board_rounds) != len(self.board):
            raise GameError("this saved game does not say in which rounds its board was dealt")
        return waugh_indexer(self.deck, (hole, *self.board_rounds, *dealt))

    def rows_in_order(
        self, round_: int, canonical: NDArray[np.int8], order: Order
    ) -> NDArray[np.int64]:
        """Where another tool has these hands, which are as our own order lists them."""
        hands = canonical.astype(np.int32)
        # Waugh's rounds need a subgame's board in the order in which it was given.
        hands[:, self.rules.hole_cards :][:, : len(self.board)] = self.board
        return self.indexer(round_, order).index(hands)

    def holes_on_board(self, round_: int) -> int:
        """How many one board of the round leaves."""
        shown = sum(self.rules.board_cards[: round_ + 1])
        return math.comb(self.deck.size - shown, self.rules.hole_cards)

    def cards_in_hand(self, round_: int) -> int:
        return self.rules.hole_cards + sum(self.rules.board_cards[: round_ + 1])

    def are_hands(self, rows: Indices) -> NDArray[np.bool_]:
        """By row: whether its cards all differ, and its board begins with any fixed one."""
        fixed = rows[:, self.rules.hole_cards :][:, : len(self.board)]
        return np.asarray(are_distinct(rows) & (np.sort(fixed) == sorted(self.board)).all(axis=1))

    def strengths(self, hands: ArrayLike) -> Indices:
        """By row of cards. The greater wins a showdown."""
        rules, rows = self.rules, np.ascontiguousarray(hands, np.int32)
        return _core.strengths(len(rules.ranks), len(rules.suits), rules.ranking, rows)

    @cached_property
    def holes(self) -> Indices:
        """Every hole, in the core's order: by the highest card first."""
        holes = holes_of(self.rules)
        return holes[np.lexsort(holes.T)]

    @cached_property
    def weights(self) -> Reals:
        """By seat and hole. Each range is scaled by a power of two, which changes no chance."""
        if self.ranges is None:
            return np.ones((2, len(self.holes)))
        ranges = self.ranges[:, np.lexsort(holes_of(self.rules).T)]
        scaled: Reals = np.ldexp(ranges, 1 - np.frexp(ranges.max(axis=1, keepdims=True))[1])
        return scaled

    @cached_property
    def masks(self) -> NDArray[np.int64]:
        """By hole, with a bit for each of its cards."""
        return masks_of(self.holes)

    @cached_property
    def is_off_board(self) -> NDArray[np.bool_]:
        """By hole: whether it has none of the fixed board's cards."""
        return np.asarray(self.masks & self.board_mask == 0)

    @cached_property
    def counts(self) -> _core.BettingCounts:
        return self.rules.of_betting().count(_MOST_STATES_COUNTED)

    @property
    def payoff_bound(self) -> float:
        """The highest stake, rounded up if it has decimals that are not exact as a float."""
        return _rounded_up(self.counts.stake)

    def most_won(self, player: int) -> float:
        """An opponent who checks when it can, and otherwise folds, loses only its blind."""
        blinds = self.rules.blinds
        blind = max(blinds) if self.rules.old_betting else blinds[2 - player]
        return min(_rounded_up(blind), self.payoff_bound)

    @cached_property
    def betting(self) -> Betting:
        return Betting(self.rules)

    def listed_betting(self, stop: _core.Stop) -> Betting:
        """`betting`, but listing it raises OutOfTimeError once the stop is due."""
        if "betting" not in vars(self):
            self.betting = Betting(self.rules, stop)
        return self.betting

    @cached_property
    def num_deals(self) -> list[int]:
        """By round: the ways to deal both players' cards and the board so far."""
        one, two = (self.masks[weights > 0] for weights in self.weights)
        ways = [int(np.count_nonzero((one[:, None] & two) == 0))]
        left = self.deck.size - 2 * self.rules.hole_cards - len(self.board)
        for cards in self.dealt:
            ways.append(ways[-1] * math.comb(left, cards))
            left -= cards
        return ways[1:]

    @cached_property
    def num_hands(self) -> list[int]:
        """By round, without listing them: the mean number that a symmetry fixes (Burnside)."""
        sizes = (self.rules.hole_cards, *self.dealt)
        unseen = set(range(self.deck.size)) - set(self.board)
        images = self.dealing.symmetries()
        symmetries = Counter(_cycles(image.tolist(), set(unseen)) for image in images)
        fixed = [0] * self.rules.rounds
        for cycles, times in symmetries.items():
            ways = _ways_to_fill(sizes, cycles)
            for round_ in range(len(fixed)):
                filled = tuple(size * (place <= round_ + 1) for place, size in enumerate(sizes))
                fixed[round_] += times * ways[filled]
        return [total // symmetries.total() for total in fixed]

    def hands(self, round_: int, stop: _core.Stop | None = None) -> _core.Hands:
        stop = stop or _core.Stop()
        if round_ not in self.listed_hands:
            self.listed_hands[round_] = (
                self.hands(round_ - 1, stop).next(stop)
                if round_
                else _core.Hands(self.dealing, stop)
            )
        return self.listed_hands[round_]

    def is_large(self, round_: int) -> bool:
        return self.num_hands[round_] > _MOST_LISTED_FREELY

    @property
    def is_listable(self) -> bool:
        """Whether a machine with enough memory could list the hands of every round."""
        return max(self.num_hands) < MOST_LISTED

    def boards(self, round_: int) -> _core.Boards:
        """They number the round's hands as `hands` does, with no list of them."""
        if round_ not in self._boards:
            self._boards[round_] = (
                self.boards(round_ - 1).next(_core.Stop())
                if round_
                else _core.Boards(self.dealing, _core.Stop())
            )
        return self._boards[round_]

    def form(self, stop: _core.Stop) -> _core.CardForm:
        """Raises OutOfTimeError once the stop is due."""
        if self._form is None:
            log(INFO, "indexing and ranking %d hands", sum(self.num_hands), is_step=True)
            betting = self.listed_betting(stop)
            deals = _core.Deals(self.hands(self.rules.rounds - 1, stop), self.rules.ranking, stop)
            self._form = _core.CardForm(deals, betting.core)
        return self._form

    def passes(self, stop: _core.Stop, threads: int = 1) -> _core.Passes:
        return _core.Passes(self.form(stop), threads, stop)

    def chances(self, round_: int, seats: tuple[int, ...] = (0, 1)) -> Reals:
        """By hand: how likely one of the seats is to hold it, ignoring card removal."""
        hands = self.hands(round_)
        by_hole = sum(self.weights[seat] / self.weights[seat].sum() for seat in seats)
        chances: Reals = np.asarray(by_hole)[hands.holes()] * hands.isomorphic_hands()
        return chances / float(chances.sum())

    def __reduce__(self) -> tuple[type[CardSpec], tuple[object, ...]]:
        return CardSpec, (self.rules, self.title, self.board, self.ranges, self.board_rounds)

    @cached_property
    def dealing(self) -> _core.Dealing:
        return self.dealing_of(self.dealt)

    def dealing_of(self, dealt: tuple[int, ...]) -> _core.Dealing:
        """The same deck and ranges, with these numbers of new cards by round."""
        shape = len(self.deck.ranks), len(self.deck.suits), self.rules.hole_cards
        return _core.Dealing(*shape, dealt, self.board_mask, *self.weights)


def _rounded_up(chips: float) -> float:
    return float(chips * (1 + 1e-14) if chips % 0.0625 else chips)


def _cycles(image: list[int], cards: set[int]) -> tuple[int, ...]:
    """The lengths of a permutation's cycles among these cards. It empties the set."""
    lengths = []
    while cards:
        card, length = cards.pop(), 1
        while (card := image[card]) in cards:
            cards.remove(card)
            length += 1
        lengths.append(length)
    return tuple(sorted(lengths))


def _ways_to_fill(sizes: tuple[int, ...], cycles: tuple[int, ...]) -> Counter[tuple[int, ...]]:
    """A permutation fixes a hand if its hole and each round's board are unions of cycles.

    By the number of cards in each of those groups, up to `sizes`: the ways to choose the cycles.
    """
    ways = Counter([(0,) * len(sizes)])
    for length in cycles:
        for filled, times in list(ways.items()):
            for group, size in enumerate(sizes):
                if filled[group] + length <= size:
                    ways[(*filled[:group], filled[group] + length, *filled[group + 1 :])] += times
    return ways
