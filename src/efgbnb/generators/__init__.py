"""Families of games. The same arguments give the same game on every machine."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from efgbnb import _core
from efgbnb.common import checks
from efgbnb.errors import GameError
from efgbnb.model.game import Game
from efgbnb.tree.game import TreeGame

__all__ = ["kuhn", "leduc", "random_game"]

OpponentRecall: TypeAlias = Literal["perfect", "a-loss", "general"]

_Observer: TypeAlias = Callable[[int, int | None], object]
"""Names all that a player knows of the cards, from the ranks of its own card and of the board."""


class _Rules(NamedTuple):
    """As cpp/tree/generators/one_card_poker.h describes them."""

    suits: int
    bet_of_round: tuple[int, ...]
    most_bets: int
    bet_name: str


_KUHN = _Rules(suits=1, bet_of_round=(1,), most_bets=1, bet_name="bet")
_LEDUC = _Rules(suits=2, bet_of_round=(2, 4), most_bets=2, bet_name="raise")
_MOST_KUHN_RANKS, _MOST_LEDUC_RANKS = 1000, 100
_FACES = "23456789TJQK"
_MOST_RANDOM_NODES = 10_000_000


def kuhn(ranks: int = 3) -> Game:
    """Kuhn poker: one card of each rank, an ante of 1, and at most one bet of 1.

    Raises:
        GameError: `ranks` is not from 2 to 1,000.
    """
    names = _names(checks.whole_number("ranks", ranks, 2, _MOST_KUHN_RANKS))
    return _poker(f"kuhn(ranks={ranks})", _KUHN, names, [_seeing_ranks(names)] * 2)


def leduc(
    ranks: int = 3,
    buckets: tuple[int, int] | Callable[[int, int | None], object] | None = None,
    *,
    seat: int = 1,
) -> Game:
    """Leduc hold'em: two suits, an ante of 1, and two rounds of at most two bets, of 2 and then 4.

    The game has about 75 ranks³ nodes. Both players remember all the betting.

    Args:
        ranks: From 2 to 100.
        buckets: All that `seat` knows of the cards; on seeing the board card it forgets its first
            bucket. Either the numbers of buckets before and after the board card, or a function
            of the ranks of its card and of the board (from 0; None before the board card) whose
            result, as text, names the bucket. By default nothing is abstracted.
        seat: The player whom `buckets` applies to. The other one sees and remembers all it may.

    Raises:
        GameError: An argument is out of range.
    """
    names = _names(checks.whole_number("ranks", ranks, 2, _MOST_LEDUC_RANKS))
    seat = checks.whole_number("seat", seat, 1, 2)
    observers, title = [_seeing_ranks(names)] * 2, f"leduc(ranks={ranks})"
    if callable(buckets):
        observers[seat - 1] = buckets
        title = f"leduc(ranks={ranks}, buckets=..., seat={seat})"
    elif buckets is not None:
        before, after = _bucket_counts(buckets, len(names))
        observers[seat - 1] = _seeing_strength(len(names), before, after)
        title = f"leduc(ranks={ranks}, buckets=({before}, {after}), seat={seat})"
    return _poker(title, _LEDUC, names, observers)


def random_game(
    branching: int = 3,
    depth: int = 6,
    seed: int = 0,
    *,
    observations: int = 2,
    merge: float = 0.6,
    chance: float = 0.0,
    opponent: OpponentRecall = "a-loss",
) -> Game:
    """A random two-player zero-sum game with imperfect recall and no absent-mindedness.

    Player 1 starts, and the turn passes after three moves in four. A player knows its own moves,
    and one observation of every other move. Every move adds -3 to 3 to player 1's payoff.

    Args:
        branching: The number of actions at every inner node.
        depth: The number of moves in every play.
        seed: Picks the game.
        observations: How many different observations there are; with 1, moves reveal nothing.
        merge: The probability that an information set joins another, at any level, if it can.
        chance: The probability that an inner node belongs to chance.
        opponent: The worst recall that merging may leave player 2 with.

    Raises:
        GameError: An argument is out of range, or the game would have over ten million nodes.
    """
    branching = checks.whole_number("branching", branching, 2, 1000)
    depth = checks.whole_number("depth", depth, 1, 30)
    seed = checks.whole_number("seed", seed, 0, 2**64 - 1)
    observations = checks.whole_number("observations", observations, 1, 1000)
    merge, chance = checks.probability("merge", merge), checks.probability("chance", chance)
    checks.one_of("opponent", opponent, get_args(OpponentRecall))
    size = sum(branching**level for level in range(depth + 1))
    if size > _MOST_RANDOM_NODES:
        raise GameError(
            f"branching {branching} and depth {depth} make {size:,} nodes; "
            f"at most {_MOST_RANDOM_NODES:,} are supported"
        )
    title = (
        f"random_game(branching={branching}, depth={depth}, seed={seed}, observations="
        f"{observations}, merge={merge}, chance={chance}, opponent='{opponent}')"
    )
    spec = branching, depth, observations, merge, chance, opponent
    return TreeGame(_core.random_game(title, *spec, random.Random(seed).random))


def _poker(title: str, rules: _Rules, names: list[str], observers: Sequence[_Observer]) -> Game:
    cards, has_board = range(len(names)), len(rules.bet_of_round) > 1
    boards = [*cards, None] if has_board else [None]
    seen = [str(observe(card, b)) for observe in observers for card in cards for b in boards]
    distinct, observations = np.unique(np.array(seen, object), return_inverse=True)

    def label(observation: int, rounds: list[list[str]]) -> str:
        initials = "/".join("".join(move[0] for move in moves) for moves in rounds)
        return f"{distinct[observation]} {initials if has_board else ' '.join(rounds[0])}".strip()

    return TreeGame(_core.one_card_poker(title, names, *rules, observations, label))


def _names(ranks: int) -> list[str]:
    return list(_FACES[-ranks:]) if ranks <= len(_FACES) else [f"r{r}" for r in range(ranks)]


def _bucket_counts(buckets: object, ranks: int) -> tuple[int, int]:
    if not isinstance(buckets, tuple | list) or len(buckets) != 2:
        raise GameError(
            "buckets must be two numbers, for before and after the board card, or a function, "
            f"not {buckets!r}"
        )
    return (
        checks.whole_number("the number of buckets before the board card", buckets[0], 1, ranks),
        checks.whole_number("the number of buckets after the board card", buckets[1], 1, ranks),
    )


def _seeing_ranks(names: Sequence[str]) -> _Observer:
    return lambda card, board: names[card] + ("" if board is None else names[board])


def _seeing_strength(ranks: int, before: int, after: int) -> _Observer:
    """Buckets of equal size, by the strength of the hand. A pair has the top bucket to itself."""

    def bucket(card: int, board: int | None) -> str:
        if board is None:
            return f"b{card * before // ranks}"
        weaker_hands = ranks - 1 if card == board else card - (board < card)
        return f"b{weaker_hands * (after - 1) // (ranks - 1)}"

    return bucket
