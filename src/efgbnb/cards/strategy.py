"""Strategies of card games."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.cards.cost import require_hands, require_room
from efgbnb.cards.deck import masks_of
from efgbnb.cards.game import CardGame, Cards
from efgbnb.cards.layout import Layout, as_array
from efgbnb.cards.range_notation import holes_of
from efgbnb.cards.spec import CardSpec
from efgbnb.common.arrays import Indices, Reals
from efgbnb.errors import GameError, warn
from efgbnb.model.game import Game
from efgbnb.model.infosets import InfosetTable
from efgbnb.model.strategy import Strategy
from efgbnb.tree.fingerprint import Fingerprint, tree_mismatch

Weights: TypeAlias = NDArray[np.float16] | NDArray[np.float32] | Reals

RESULT_FORMAT, RESULT_VERSION = "efgbnb-card-result", 1
BETTING_VERSION = 3
"""The format version of a file whose rules meant another game in earlier versions."""
MAPS_VERSION = 4
"""That of a file whose buckets are not all arrays in our own order."""
NEWEST_VERSION = 5
"""That of a file whose game has bets that lists of pot fractions cannot describe, or whose arrays
leave out the hands outside a range, or have regrets in half precision."""

_MOST_SETS_LISTED = 2_000_000
_BYTES_PER_PLAN_ENTRY = 16

# A hand outside the range answers the opponent's softmax response, which mixes between actions of
# nearly equal value as an equilibrium would. It also trembles, so that every decision is reached.
_TEMPERATURE, _TREMBLE = 0.003, 1e-3

OLD_BETTING = (
    "the wrong betting of an earlier efgbnb, in which a big blind that opened also changed the "
    "small blind's stake, and a round had no limit of 64 actions"
)


class CardStrategy(Strategy):
    """A strategy of a CardGame. `at` and `look_up` read it at any size.

    As any Strategy it also maps the numbers of information sets, up to two million of them.
    """

    _kind = "cards"
    _fingerprint_pattern = "cards:[0-9a-f]{32}"
    _names_its_game = True

    def __init__(
        self,
        layout: Layout,
        weights: Weights | Callable[[], Weights] | None,
        stored: Layout | None = None,
    ) -> None:
        """A bucket plays in proportion to its weights, or evenly if they are all 0 or None.

        They are laid out as `stored`, which in a lifted strategy is coarser than `layout`.
        """
        if not isinstance(layout, Layout):
            raise TypeError(
                "only efgbnb makes a CardStrategy; pass a mapping from betting to arrays"
            )
        self._player, self._layout, self._stored = layout.player, layout, stored or layout
        self._source = weights

    @cached_property
    def game(self) -> CardGame:
        """The game that it is for, with the player's buckets."""
        return CardGame(self._layout.spec, self._layout)

    def at(self, betting: str) -> Reals:
        """A new array: a row for each bucket, and a column for each of `game.actions(betting)`."""
        return self._at(self._layout.spec.betting.decision(betting, self._player))

    def look_up(self, cards: Cards, betting: str) -> dict[str, float]:
        """The probability of each action, for the player's hole cards followed by the board.

        A hand outside the player's range draws a warning, since no bound speaks of its play.
        """
        spec = self._layout.spec
        node = spec.betting.decision(betting, self._player)
        held = self.game.cards(cards).ravel()
        round_ = self._layout.round_of(node) + 1
        bucket = self._stored_game.bucket(round_, held)
        probabilities = normalised(self._stored.rows(self._weights, node)[bucket])
        hole = np.searchsorted(spec.masks, masks_of(held[None, : spec.rules.hole_cards]))
        if not spec.weights[self._player - 1][hole[0]]:
            probabilities, source = self._out_of_range(node, held, probabilities)
            warn(
                f"{self.game.text(held[: spec.rules.hole_cards])} is not in player "
                f"{self._player}'s range, so no bound covers its play; this is {source}"
            )
        return dict(zip(spec.betting.actions[node], probabilities.tolist(), strict=True))

    def _out_of_range(self, node: int, held: Indices, stored: Reals) -> tuple[Reals, str]:
        """The hand's play, and where that comes from."""
        round_ = self._layout.round_of(node)
        is_by_hand = self._stored.is_compact or not self._stored.counts[round_]
        if is_by_hand and (stored != stored[0]).any():
            return stored, "the play that was given for it"
        if (response := self._response_with_every_hand) is None:
            return stored, "arbitrary, as there is no room to find a best response"
        layout, weights = response
        source = "a best response to the opponent's response to the strategy"
        return normalised(layout.rows(weights, node)[self.game.index(round_ + 1, held)]), source

    @cached_property
    def _stored_game(self) -> CardGame:
        return CardGame(self._stored.spec, self._stored)

    @cached_property
    def _response_with_every_hand(self) -> tuple[Layout, Weights] | None:
        try:
            return response_with_every_hand(self._stored, self._weights)
        except (GameError, MemoryError):
            return None

    def __len__(self) -> int:
        return self._layout.num_sets

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, CardStrategy):
            return super().__eq__(other)
        if not self._layout.is_like(other._layout):
            return False
        one, two = self._pending, other._pending
        if one is not None and two is not None and (one.func, one.args) == (two.func, two.args):
            return True
        mine, theirs = self, other
        if not self._layout.spec.is_listable:  # only what is stored can be compared
            if one or two or not self._stored.is_like(other._stored):
                return False
            mine, theirs = self._as_stored(), other._as_stored()
        return all(np.array_equal(mine._at(node), theirs._at(node)) for node in self._layout.nodes)

    __hash__ = Strategy.__hash__

    def __reduce__(self) -> tuple[Any, ...]:
        return CardStrategy, (self._layout, self._pending or self._weights, self._stored)

    def __repr__(self) -> str:
        return f"<CardStrategy of player {self._player} in {self._layout.spec.title!r}>"

    @property
    def _pending(self) -> partial[Weights] | None:
        """The call that will find the weights, if it can be pickled and has not been made."""
        is_found = "_weights" in vars(self)
        return self._source if isinstance(self._source, partial) and not is_found else None

    def _at(self, node: int) -> Reals:
        probabilities = normalised(self._stored.rows(self._weights, node))
        if self._stored is self._layout:
            return probabilities
        spec, round_ = self._layout.spec, self._layout.round_of(node)
        if not spec.is_listable and spec.is_large(round_):
            raise GameError(
                f"the strategy would have a row for each of {spec.num_hands[round_]:,} hands "
                "there; use look_up, or the strategy of the abstract game"
            )
        buckets = as_array(self._stored.maps[round_])
        return probabilities if buckets is None else probabilities[buckets]

    def _of_hands(self, node: int, hands: Indices) -> Reals:
        """By these rows of cards, and by action."""
        buckets = self._stored.bucket_of_cards(self._layout.round_of(node), hands)
        return normalised(self._stored.rows(self._weights, node)[buckets])

    def _as_stored(self) -> CardStrategy:
        """A lifted strategy as one of the abstraction that it came from."""
        return CardStrategy(self._stored, self._weights)

    def _laid_out(self) -> Weights:
        """The weights for the buckets of its own game."""
        stored = self._stored
        if stored is self._layout:
            return self._weights
        weights: NDArray[Any] = np.zeros(self._layout.size, self._weights.dtype)
        for node in self._layout.nodes:
            rows = stored.rows(self._weights, node)
            buckets = as_array(stored.maps[stored.round_of(node)])
            self._layout.rows(weights, node)[:] = rows if buckets is None else rows[buckets]
        return weights

    @property
    def _bytes_in_pass(self) -> int:
        """Of a pass's copy of the weights: as they are, or else as plans in double precision."""
        if (self._stored.per_hand or self._stored.is_compact) and self._weights.itemsize <= 4:
            return self._weights.nbytes
        return _BYTES_PER_PLAN_ENTRY * self._stored.size

    @cached_property
    def _exact_type(self) -> np.dtype[Any]:
        """That of its weights; or single precision, for lifted doubles that it holds exactly."""
        weights = self._weights
        if weights.itemsize == 8 and self._layout.per_hand and self._stored is not self._layout:
            with np.errstate(all="ignore"):
                if np.array_equal(weights.astype(np.float32), weights):
                    return np.dtype(np.float32)
        return weights.dtype

    def _compacted(self) -> Weights:
        """The weights in the `compact` layout of its own game, and in their `_exact_type`."""
        compact, weights = self._layout.compact, self._weights.astype(self._exact_type, copy=False)
        if compact is self._layout:
            return CardStrategy(compact, weights, self._stored)._laid_out()
        if self._stored.is_compact:
            return weights
        return compact.compacted(self._stored, weights, range(len(compact.first_set) - 1))

    def _by_buckets(self) -> CardStrategy:
        """As `_as_stored`, but a compact strategy has no buckets, and so gets every hand."""
        if self._stored.is_compact:
            return CardStrategy(self._layout, self._laid_out())
        return self._as_stored()

    @cached_property
    def _weights(self) -> Weights:
        source = self._source() if callable(self._source) else self._source
        return np.zeros(self._stored.size, np.float32) if source is None else source

    @cached_property
    def _table(self) -> InfosetTable:  # type: ignore[override]
        layout, actions = self._layout, self._layout.spec.betting.actions
        if len(self) > _MOST_SETS_LISTED:
            raise GameError(
                f"the strategy has {len(self):,} information sets, too many to list one by one; "
                "read it with at() or look_up(), and save it with write_result"
            )
        numbers, labels, widths, names = [], [], [0], list[str]()
        for node, buckets in layout.sets():
            numbers += layout.numbers(node, buckets).tolist()
            labels += layout.labels(node, buckets)
            widths += [len(actions[node])] * len(buckets)
            names += actions[node] * len(buckets)
        return InfosetTable(
            tuple(numbers), tuple(labels), tuple(np.cumsum(widths).tolist()), tuple(names)
        )

    @cached_property
    def _behaviour(self) -> Reals:  # type: ignore[override]
        parts = [self._at(node)[buckets].ravel() for node, buckets in self._layout.sets()]
        return np.concatenate([np.zeros(0), *parts])

    def _mismatch(self, game: Game, fingerprint: str) -> str:
        if isinstance(game, CardGame):
            # The rules and the buckets are compared whenever the strategy is used.
            is_old = self._layout.spec.rules.old_betting and not game._spec.rules.old_betting
            return "the wrong betting of an earlier efgbnb" if is_old else ""
        if self.game.num_nodes != game.num_nodes:
            return "another tree"
        of_own_tree = Fingerprint.of(self.game.to_tree(), self._player)
        return tree_mismatch(game, self._player, str(of_own_tree))

    def _is_quick_to_list(self, most: int) -> bool:
        # Counting the sets lists the hands. Narrow ranges leave most of them out.
        return self._layout.first_set[-1] <= 1000 * most and len(self) <= most

    def _as_data(self, document: str) -> dict[str, Any]:
        """The probabilities are left to the binary file."""
        spec, rules = self._layout.spec, self._layout.spec.rules
        game = {"title": spec.title, **rules.as_data(), "board": spec.deck.text(spec.board)}
        if spec.board_rounds:
            game["board_rounds"] = spec.board_rounds
        if document == "exploitability":
            newer = {"version": 2} if rules.has_bets_by_seat else {}
            return {"format": "efgbnb-card-exploitability", "game": game, **newer}
        version = BETTING_VERSION if rules.is_corrected else RESULT_VERSION
        version = MAPS_VERSION if self._layout.keeps_maps else version
        return {
            "format": RESULT_FORMAT,
            "version": NEWEST_VERSION if rules.has_bets_by_seat else version,
            "game": game,
            "buckets": self._layout.counts,
        }


def normalised(weights: NDArray[Any]) -> Reals:
    probabilities: Reals = weights.astype(np.float64)
    # A row whose sum is subnormal plays uniformly. The core's bounds assume the same.
    tiny = np.finfo(np.float64).smallest_normal
    probabilities += probabilities.sum(axis=-1, keepdims=True) < tiny
    probabilities /= probabilities.sum(axis=-1, keepdims=True)
    return probabilities


def response_with_every_hand(layout: Layout, weights: Weights) -> tuple[Layout, Weights]:
    """For every hand of the player, a best response to the opponent's response to these weights.

    Raises GameError if there is no room for it.
    """
    spec, player, stop = layout.spec, layout.player, _core.Stop()
    assert spec.ranges is not None
    # Every hole gets a positive weight, and two weights are equal only if they were before. So the
    # game keeps its suit symmetries, and with them its list of hands.
    level = np.unique(spec.ranges[player - 1], return_inverse=True)[1]
    is_blocked = np.isin(holes_of(spec.rules), spec.board).any(axis=1)
    ranges = spec.ranges.copy()
    ranges[player - 1] = np.where(is_blocked, 0, 1 + level / (level.max() + 1))
    wider = CardSpec(spec.rules, spec.title, spec.board, ranges)
    own, theirs = Layout(wider, player), Layout(wider, 3 - player)
    needed = own.cost().pass_bytes + theirs.cost().pass_bytes + 32 * max(own.size, theirs.size)
    require_room(wider, "a best response with every hand", needed)

    response = spec.passes(stop).best_response(layout.view(), weights, _TEMPERATURE)
    response += np.float32(_TREMBLE)
    return own, wider.passes(stop).best_response(theirs.compact.view(), response, 0)


def is_under_old_betting(given: CardSpec, wanted: CardSpec) -> bool:
    """Whether the first game is the second one under the old betting."""
    if not given.rules.old_betting or wanted.rules.old_betting:
        return False
    return given.amended(old_betting=False).is_like(wanted)


def carried_over(strategy: CardStrategy, spec: CardSpec) -> CardStrategy:
    """A strategy of the corrected game, with the same buckets.

    It plays the actions that both games have as before, and evenly where it played none of those.
    """
    old = strategy._stored
    new = Layout(spec, strategy.player, strategy._stored.maps)
    before, after = old.spec.betting, spec.betting
    old_node_of_text = {before.texts[node]: node for node in old.nodes}
    weights: NDArray[Any] = np.zeros(new.size, strategy._weights.dtype)
    for node in new.nodes:
        if (old_node := old_node_of_text.get(after.texts[node])) is None:
            continue
        rows = old.rows(strategy._weights, old_node)
        actions = before.actions[old_node]
        for position, action in enumerate(after.actions[node]):
            if action in actions:
                new.rows(weights, node)[:, position] = rows[:, actions.index(action)]
    return CardStrategy(new, weights)


def reach_by_hand(
    layout: Layout, first: NDArray[Any], play: Callable[[int], NDArray[Any]]
) -> Iterator[tuple[int, NDArray[Any], NDArray[Any]]]:
    """Each betting node of the player in preorder, its reach by hand, and `play(node)`.

    That has a row for each hand. `first` is the reach before any move, and may be of booleans.
    """
    spec, tree = layout.spec, layout.spec.betting
    require_hands(spec, spec.rules.rounds - 1)
    parents = [spec.hands(round_).parents() for round_ in range(spec.rules.rounds)]
    waiting = [(0, 0, first)]
    while waiting:
        node, round_, reach = waiting.pop()
        if tree.round[node] > round_:
            round_, reach = round_ + 1, reach[parents[round_ + 1]]
        rows = play(node) if tree.mover[node] == layout.player - 1 else None
        if rows is not None:
            yield node, reach, rows
        for action, child in reversed(list(enumerate(tree.children[node]))):
            if tree.mover[child] >= 0:
                waiting.append((child, round_, reach if rows is None else reach * rows[:, action]))
