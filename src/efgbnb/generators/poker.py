"""Kuhn poker, and Leduc hold'em with a card abstraction that forgets."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from efgbnb.common import checks
from efgbnb.errors import GameError
from efgbnb.generators.dealing import NO_BOARD, Dealer, Rules, Spot, View
from efgbnb.model.game import Game
from efgbnb.tree.game import TreeGame

_KUHN = Rules(suits=1, bets=(1,), most_bets=1, bet_name="bet")
_LEDUC = Rules(suits=2, bets=(2, 4), most_bets=2, bet_name="raise")
_MOST_KUHN_RANKS, _MOST_LEDUC_RANKS = 1000, 100
_FACES = "23456789TJQK"


def kuhn(ranks: int = 3) -> Game:
    """Kuhn poker: one card of each rank, an ante of 1, and at most one bet of 1.

    Raises:
        GameError: `ranks` is not from 2 to 1,000.
    """
    names = _names(checks.whole_number("ranks", ranks, 2, _MOST_KUHN_RANKS))
    view = _full_view(names)
    return TreeGame(Dealer(_KUHN, names, (view, view)).tree(f"kuhn(ranks={ranks})", _in_words))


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
    own = other = _full_view(names)
    title = f"leduc(ranks={ranks})"
    if callable(buckets):
        own, title = _chosen_view(buckets), f"leduc(ranks={ranks}, buckets=..., seat={seat})"
    elif buckets is not None:
        before, after = _bucket_counts(buckets, len(names))
        own = _strength_view(len(names), before, after)
        title = f"leduc(ranks={ranks}, buckets=({before}, {after}), seat={seat})"
    views = (own, other) if seat == 1 else (other, own)
    return TreeGame(Dealer(_LEDUC, names, views).tree(title, _in_letters))


def _names(ranks: int) -> list[str]:
    return list(_FACES[-ranks:]) if ranks <= len(_FACES) else [f"r{r}" for r in range(ranks)]


def _in_words(spot: Spot) -> str:
    return " ".join(spot.rounds[0])


def _in_letters(spot: Spot) -> str:
    return "/".join("".join(move[0] for move in moves) for moves in spot.rounds)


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


def _full_view(names: Sequence[str]) -> View:
    return lambda card, board: names[card] + ("" if board == NO_BOARD else names[board])


def _chosen_view(bucket: Callable[[int, int | None], object]) -> View:
    return lambda card, board: str(bucket(card, None if board == NO_BOARD else board))


def _strength_view(ranks: int, before: int, after: int) -> View:
    """Even runs of the hands in order of strength. A pair has the top bucket to itself."""

    def view(card: int, board: int) -> str:
        if board == NO_BOARD:
            return f"b{card * before // ranks}"
        weaker_hands = ranks - 1 if card == board else card - (board < card)
        return f"b{weaker_hands * (after - 1) // (ranks - 1)}"

    return view
