"""A game that is given by its rules, and has no tree until something needs one."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from efgbnb import _core
from efgbnb.cards.bet_notation import Bets, with_bets
from efgbnb.cards.bet_sizes import pot_fractions, seats_of
from efgbnb.cards.bucket_maps import own_index, own_unindex
from efgbnb.cards.cost import (
    evaluation_cost,
    require_betting,
    require_hands,
    require_list,
    require_room,
)
from efgbnb.cards.deck import are_distinct
from efgbnb.cards.layout import Layout, LockedSpec
from efgbnb.cards.orders import Indexer, Order, checked_indices, checked_order
from efgbnb.cards.ranges import Ranges, given_ranges
from efgbnb.cards.rules import CHIP_PLACES, Rules, checked_chips
from efgbnb.cards.spec import CardSpec
from efgbnb.cards.tree import count_nodes, expand
from efgbnb.common import checks
from efgbnb.common.arrays import Indices
from efgbnb.errors import GameError, warn
from efgbnb.model.game import Game, Recall
from efgbnb.model.infosets import Infoset
from efgbnb.tree.game import TreeGame, explicit

Cards: TypeAlias = str | Sequence[str] | ArrayLike

MOST_NODES = 20_000_000


class CardGame(Game):
    """Heads-up poker, from `efgbnb.poker`. Rounds count from 1, and values are chips.

    Solving and evaluating work from the rules. Whatever else takes a Game writes the tree out
    first, which works up to 20 million nodes.
    """

    _kind = "cards"

    def __init__(
        self, spec: CardSpec, abstracted: Layout | None = None, serves_both: bool = False
    ) -> None:
        """With `serves_both` it stands for two games: in each, one seat has those buckets."""
        if not isinstance(spec, CardSpec):
            raise TypeError("make a CardGame with efgbnb.poker.read_game or efgbnb.poker.game")
        self._spec = spec
        self._abstracted = None if abstracted is None or abstracted.per_hand else abstracted
        self._serves_both = serves_both and self._abstracted is not None
        maps = abstracted.maps if abstracted and serves_both else None
        self._layouts = [
            abstracted if abstracted and abstracted.player == player else Layout(spec, player, maps)
            for player in (1, 2)
        ]

    @property
    def title(self) -> str:
        return self._spec.title

    @property
    def comment(self) -> str:
        return ""

    @property
    def players(self) -> tuple[str, ...]:
        return ("Player 1", "Player 2")

    @property
    def num_nodes(self) -> int:
        """The size of the whole tree, with no use of symmetry."""
        return count_nodes(self._spec)

    @property
    def num_leaves(self) -> int:
        rounds = zip(self._spec.num_deals, self._spec.counts.rounds, strict=True)
        return sum(deals * counts.endings for deals, counts in rounds)

    @property
    def is_constant_sum(self) -> bool:
        return True

    @property
    def depth(self) -> int:
        return self._written_out.depth

    def infosets(self, player: int) -> tuple[Infoset, ...]:
        return self._written_out.infosets(self._player(player))

    def num_sequences(self, player: int) -> int:
        return self._written_out.num_sequences(self._player(player))

    def recall(self, player: int) -> Recall:
        return self._written_out.recall(self._player(player))

    def to_arrays(self, *, exact: bool = False, labels: bool = True) -> dict[str, Any]:
        return self._written_out.to_arrays(exact=exact, labels=labels)

    @property
    def rounds(self) -> int:
        return self._spec.rules.rounds

    def num_hands(self, round: int, *, order: Order | None = None) -> int:
        """Up to suit symmetry, or in another tool's `order`. It is known at once, however large."""
        round_ = self._round(round)
        indexer = self._indexer(round_, order)
        return self._spec.num_hands[round_] if indexer is None else indexer.size

    def hands(
        self, round: int, indices: ArrayLike | None = None, *, order: Order | None = None
    ) -> NDArray[np.int8]:
        """A row for each hand, up to suit symmetry: its hole cards, then the board as dealt.

        With `indices`, only those rows, which is the inverse of `index`.
        """
        round_ = self._round(round)
        size = self.num_hands(round, order=order)
        wanted = None if indices is None else checked_indices(indices, size)
        width = self._spec.cards_in_hand(round_)
        if (indexer := self._indexer(round_, order)) is None:
            if wanted is None:
                return self._hands(round_).cards()
            return own_unindex(self._spec, round_, wanted.ravel()).reshape(*wanted.shape, width)
        if wanted is None:
            require_list(self._spec, round_, size, size * (width + 8), "give indices")
            wanted = np.arange(size)
        return indexer.unindex(wanted.ravel()).reshape(*wanted.shape, width)

    def index(self, round: int, cards: Cards, *, order: Order | None = None) -> NDArray[Any]:
        """The rows of `hands(round, order=order)` for hands in any suits, as numbers or as text.

        Args:
            round: From 1.
            cards: One hand, or an array of them.
            order: "waugh" is Waugh's index with two groups of cards, the hole and the board, and
                "waugh-rounds" with a group for each round. "pio" is PioSOLVER's order of holes.
                "slumbot" is the row that slumbot2019 reads. These give 64-bit indices.
        """
        round_ = self._round(round)
        flat, shape = self._checked_hands(round_, cards)
        indexer = self._indexer(round_, order)
        rows = own_index(self._spec, round_, flat) if indexer is None else indexer.index(flat)
        self._refuse_hands(flat, rows < 0)
        return rows.reshape(shape)[()]

    def bucket(self, round: int, cards: Cards) -> NDArray[Any]:
        """The buckets of hands in any suits, as numbers or as text: their rows in a strategy.

        In a round without buckets it is `index`.
        """
        layout = self._abstracted or self._layouts[0]
        round_ = self._round(round)
        flat, shape = self._checked_hands(round_, cards)
        self._refuse_hands(flat, ~self._spec.are_hands(flat))
        return layout.bucket_of_cards(round_, flat).reshape(shape)[()]

    def cards(self, cards: Cards) -> Indices:
        """The cards as numbers: a row for text such as "AsKh", and rows for several texts."""
        deck = self._spec.deck
        if isinstance(cards, str):
            return np.array(deck.parse(cards), np.int32)
        try:
            array = np.asarray(cards)
        except ValueError:
            raise GameError("the hands must all have the same number of cards") from None
        if array.dtype.kind in "UO" and array.size and all(isinstance(t, str) for t in array.flat):
            texts: list[str] = array.ravel().tolist()
            letters = list(map(deck.letters, texts))
            if len(set(map(len, letters))) > 1:
                raise GameError("the hands must all have the same number of cards")
            return deck.parse_all(letters, texts).reshape(*array.shape, -1)
        if array.ndim == 0 or (array.dtype.kind not in "iu" and array.size):
            raise GameError("cards must be text, or an array of integers")
        if array.size and not 0 <= array.min() <= array.max() < deck.size:
            wrong = array.min() if array.min() < 0 else array.max()
            raise GameError(f"there is no card {wrong}; the cards are 0 to {deck.size - 1}")
        return array.astype(np.int32)

    def text(self, cards: Iterable[int]) -> str:
        """The inverse of `cards`, for one hand."""
        hand = self.cards(cards if isinstance(cards, str) else list(cards))
        return self._spec.deck.text(hand.ravel().tolist())

    def strength(self, cards: Cards) -> Indices:
        """A number for each hand. At a showdown the higher one wins."""
        hands = self.cards(cards)
        flat = hands.reshape(int(np.prod(hands.shape[:-1])), hands.shape[-1])
        if (twice := ~are_distinct(flat)).any():
            raise GameError(f"the hand {self.text(flat[twice.argmax()])} has a card twice")
        return self._spec.strengths(flat).reshape(hands.shape[:-1])[()]

    def bettings(self, player: int) -> tuple[str, ...]:
        """Each betting after which the player acts."""
        nodes = self._layout(player).nodes
        return tuple(self._spec.betting.texts[node] for node in nodes)

    def actions(self, betting: str) -> tuple[str, ...]:
        """The fold if there is a bet to face, the call, and the raises from the smallest."""
        tree = self._layout(1).spec.betting
        return tree.actions[tree.decision(betting)]

    def mbb(self, chips: float) -> float:
        """A value in thousandths of a big blind per game."""
        return 1000 * chips / self._spec.rules.big_blind

    def subgame(
        self,
        *,
        board: Cards,
        pot: float,
        ranges: Ranges = ("any", "any"),
        bets: Bets | None = None,
        stack: float | None = None,
        big_blind: int | None = None,
        range_order: Order | None = None,
    ) -> CardGame:
        """The rest of a hand, from the start of the round that shows this board.

        Args:
            board: Such as "7s9h9cTc".
            pot: Each player has paid half of it.
            ranges: One for each player: text such as "QQ+,AKs:0.5", weights by hand such as
                {"QQ+": 1}, a weight for each of `itertools.combinations(range(cards in the deck),
                hole cards)`, or the path of a file with the text or the weights.
            bets: As in `read_game`, by the subgame's rounds. A list replaces the game's bets, and
                a mapping what it names.
            stack: What each player has left to bet, if that is not what the game leaves.
            big_blind: In the chips of `pot` and `stack`, if they are not the game's. Without a
                limit it is the least bet.
            range_order: Of a list of weights, if it is "pio" or "waugh".
        """
        if self._abstracted:
            raise GameError("take the subgame from the original game, and then abstract it")
        order = checked_order("range_order", range_order)
        whole = self._spec.rules.with_big_blind(big_blind)
        shown = tuple(self.cards(board).ravel().tolist())
        sizes = list(accumulate(whole.board_cards))
        if len(set(shown)) < len(shown):
            raise GameError(f"the board {self.text(shown)} has a card twice")
        if len(shown) not in sizes:
            known = " or ".join(map(str, sorted(set(sizes))))
            raise GameError(f"a board has {known} cards, but {self.text(shown)!r} has {len(shown)}")
        half = round(checked_chips("pot", pot) / 2, CHIP_PLACES)
        first = sizes.index(len(shown))
        limit = whole.stack
        if stack is not None:
            limit = round(half + checked_chips("stack", stack), CHIP_PLACES)
        if limit is not None and limit <= half:
            raise GameError(
                f"a stack of {limit:.15g} leaves nothing to bet after {half:.15g} is paid"
            )
        rules = replace(
            whole,
            board_cards=(len(shown), *whole.board_cards[first + 1 :]),
            blinds=(half, half),
            raise_sizes=whole.raise_sizes[first:],
            max_raises=whole.max_raises[first:],
            first_players=whole.first_players[first:],
            stack=limit,
            stacks=whole.stacks if stack is None else None,
            bets=whole.bets and whole.bets[first:],
            old_betting=False,
        )
        rules = with_bets(rules, bets)
        title = f"{self.title} on {self.text(shown)}" if shown else f"{self.title} with ranges"
        weights = given_ranges(rules, ranges, shown, order)
        _warn_of_least_bet(rules)
        if big_blind is not None or pot % 1:
            _warn_of_whole_chips(rules)
        board_rounds = (*self._spec.board_rounds, *self._spec.dealt[: first + 1])
        return CardGame(CardSpec(rules, title, shown, weights, tuple(filter(None, board_rounds))))

    def to_tree(self, max_nodes: int = MOST_NODES) -> Game:
        """The same game as an explicit Game. A strategy of one is a strategy of the other."""
        checks.whole_number("max_nodes", max_nodes, 1, 2**31 - 2)
        if self._serves_both:
            raise GameError(
                "each seat has these buckets against an opponent who has none, which makes two "
                "trees; abstract the game for player 1 or 2"
            )
        if self.num_nodes > max_nodes:
            raise GameError(
                f"{self.title} has {self.num_nodes:,} nodes, and this needs its tree, which is "
                f"written out only up to {max_nodes:,}"
            )
        require_betting(self._spec)
        tree = expand(self._layouts, self.players)
        if isinstance(self._spec, LockedSpec):
            tree = self._spec.locked_tree(tree, self._layouts)
        return TreeGame(tree)

    def __repr__(self) -> str:
        layout = self._abstracted
        whose = "each player" if self._serves_both or not layout else f"player {layout.player}"
        buckets = f", {whose} with {layout.sizes} buckets" if layout else ""
        return f"<CardGame {self.title!r}: {self.num_nodes:.3g} nodes{buckets}>"

    def __reduce__(self) -> tuple[type[CardGame], tuple[object, ...]]:
        return CardGame, (self._spec, self._abstracted, self._serves_both)

    def _for_player(self, player: int) -> CardGame:
        return CardGame(self._spec, self._layouts[player - 1]) if self._serves_both else self

    @cached_property
    def _written_out(self) -> TreeGame:
        return explicit(self.to_tree())

    @property
    def _largest_payoff(self) -> float:
        return self._spec.counts.stake

    def _round(self, round_: int) -> int:
        return checks.whole_number("round", round_, 1, self.rounds) - 1

    def _checked_hands(self, round_: int, cards: Cards) -> tuple[Indices, tuple[int, ...]]:
        """A row for each hand, and the shape in which the hands were given."""
        hands = self.cards(cards)
        if hands.shape[-1] != (wanted := self._spec.cards_in_hand(round_)):
            raise GameError(
                f"a hand of round {round_ + 1} has {wanted} card(s), not {hands.shape[-1]}"
            )
        return hands.reshape(-1, wanted), hands.shape[:-1]

    def _refuse_hands(self, hands: Indices, is_wrong: NDArray[np.bool_]) -> None:
        if is_wrong.any():
            hand = hands[is_wrong.argmax()].tolist()
            cause = f"is not on the board {self.text(self._spec.board)}"
            cause = "has a card twice" if len(set(hand)) < len(hand) else cause
            raise GameError(f"the hand {self.text(hand)} {cause}")

    def _indexer(self, round_: int, order: Order | None) -> Indexer | None:
        named = checked_order("order", order)
        return None if named is None else self._spec.indexer(round_, named)

    def _hands(self, round_: int) -> _core.Hands:
        require_hands(self._spec, round_)
        return self._spec.hands(round_)

    def _layout(self, player: int) -> Layout:
        """Raises GameError if the betting is too large to list."""
        spec = self._spec
        if "betting" not in vars(spec):
            actions = sum(sum(counts.actions) for counts in spec.counts.rounds)
            if actions > MOST_NODES // 10 or not spec.counts.complete:
                needed = evaluation_cost(spec, 1, [1] * self.rounds).size
                require_room(spec, "a pass", needed, lists_hands=False)
        return self._layouts[self._player(player) - 1]

    def _maximiser(self, player: int) -> Layout:
        """The player's layout. Raises GameError if its opponent has buckets."""
        layout = self._layouts[self._player(player) - 1]
        if self._abstracted not in (None, layout):
            raise GameError(
                f"the buckets are player {3 - player}'s, and a card game is solved against an "
                f"opponent who has none; pass player={3 - player}, or abstract player {player} "
                'or "both"'
            )
        return layout


def _warn_of_least_bet(rules: Rules) -> None:
    """A pot that is counted in other chips than the big blind turns bets into larger ones."""
    pot = sum(rules.blinds)
    least = rules.raise_sizes[0]
    seats = [seat for bets in rules.bets or () for seat in seats_of(bets)]
    fractions = [f for seat in seats for f in pot_fractions(seat.bet + (seat.donk or ()))]
    if not fractions or min(fractions) * pot >= least:
        return
    # A real pot has at least two big blinds. In such a pot, one tiny fraction is a way to ask for
    # the least bet, so only a list in which all are tiny is suspect.
    if pot < 2 * rules.big_blind or 3 * max(fractions) * pot <= least:
        warn(
            f"the least bet is the big blind, {least}, so a bet of {100 * min(fractions):.12g}% of "
            f"the pot of {pot:.15g} becomes that or all-in. If the pot is counted in other chips, "
            "give big_blind (--big-blind)"
        )


def _warn_of_whole_chips(rules: Rules) -> None:
    """A pot that is counted in big blinds leaves few sizes of whole chips."""
    pot = sum(rules.blinds)
    left = (rules.stack or 0) - rules.blinds[0]
    for seat in seats_of(rules.bets[0] if rules.bets else ()):
        wanted = [
            f * pot for f in pot_fractions(seat.bet) if rules.raise_sizes[0] <= f * pot < left
        ]
        sizes = [math.floor(size + 0.5) for size in wanted]
        for exact, size in zip(wanted, sizes, strict=True):
            if abs(size - exact) > 0.1 * exact or (size != exact and sizes.count(size) > 1):
                return warn(
                    f"bets are whole chips, so {100 * exact / pot:.6g}% of the pot of {pot:.15g} "
                    f"becomes {size}. For finer sizes, multiply the pot, the stack and big_blind "
                    "by 100"
                )
